//! A log: one pass over its rows makes the plot, a page of the table and the findings.

use wellgate_door::{QualityCheck, REPOSITORY};
use wellgate_format::{FindingKind, LogTable, Quality, Report};
use wellgate_resource::{Result, Selection, layout_of};
use wellgate_witsml::{Axis, dialect::row_count};

use super::{
    content::{Content, Request},
    live::Latest,
    other_logs::{self, OtherLog},
    range,
    rows::RowTable,
};
use crate::{
    activity::is_growing,
    plot::{Gap, Reduction, Source, Tracks},
    quality::Findings,
    route::ROUTE,
    words::counted,
};

/// How many rows the last stretch has.
const LAST_ROWS: usize = 600;

/// A log with more rows than these opens at its last stretch: if it is growing, and in any case.
const MAX_GROWING_ROWS: usize = 2000;
const MAX_ROWS: usize = 100_000;

/// How many findings are listed below the plot.
const FIRST_FINDINGS: usize = 10;

pub(super) async fn fill(request: &Request<'_>, content: &mut Content) -> Result<()> {
    let Request { context, address, header, parameters } = request;
    let table = LogTable::new(layout_of(header)?);
    let (axis, columns) = (table.layout().axis(), table.columns());
    let chosen = content.picker.offer_own(parameters, columns, &[0]);
    let is_last_stretch = opens_at_end(request)?;
    let mut others = Vec::new();
    // The last stretch is to open quickly, and a list of logs costs two calls.
    if is_last_stretch && parameters.get("with").is_empty() && parameters.get("others").is_empty() {
        content.picker.other_logs = Some(parameters.with("others", true).link());
    } else {
        others = other_logs::offer(request, table.layout(), content).await?;
    }
    let range = range::selection(parameters, Some(axis))?;
    content.selection = Selection { mnemonics: chosen.named.clone(), ..range.clone() };

    // Every curve is read, since a store leaves out the rows in which the chosen ones are null.
    let series = if is_last_stretch {
        context.session.read_last(address.clone(), range.clone(), LAST_ROWS).await?
    } else {
        context.session.read_series(address.clone(), range.clone()).await?
    };
    let layout = series.log_layout()?;
    let mnemonics: Vec<String> =
        chosen.columns.iter().filter_map(|at| Some(columns.get(*at)?.mnemonic.clone())).collect();
    let quality = Quality::new(layout.clone(), &mnemonics, None)?
        .of_range(range.start.is_some() || is_last_stretch, range.end.is_some());
    // The log may have gained a curve since its header was read.
    let into_table = layout.map_to(table.layout());
    let mut check = QualityCheck::new(context, address.clone(), series, quality).await?;

    let shown = [vec![0], chosen.columns.clone()].concat();
    let shows_end = is_last_stretch || (range.end.is_none() && is_growing(&header.element));
    let mut rows = RowTable::new(parameters, columns, &shown, shows_end)?;
    let mut latest = Latest::new(&rows.columns);
    let mut reduction = Reduction::new(axis, 0, chosen.plotted_columns());
    let mut left_out = 0;
    while let Some(batch) = check.next_rows().await {
        for row in batch {
            let placed = into_table.apply(row).ok().and_then(|row| {
                let take = |key, cells: &[&str]| {
                    reduction.add(key, cells);
                    rows.add(cells);
                    latest.add(key, cells);
                };
                table.each_row(&[row], take).ok()
            });
            left_out += usize::from(placed.is_none());
        }
    }
    let (log, report) = check.finish(context).await?;

    if left_out > 0 {
        content.notes.push(format!(
            "Left out, for having more cells than there are curves: {}.",
            counted(left_out, "row")
        ));
    }
    if report.more_findings > 0 {
        content.notes.push(
            "There are too many findings for every gap to be shaded. Zoom in for the rest."
                .to_owned(),
        );
    }
    let mut plotted_range = range.clone();
    if is_last_stretch && rows.count == LAST_ROWS {
        plotted_range.start.clone_from(&report.index.first);
        content.whole = Some(parameters.without(&["page"]).with("all", true).link());
        rows.parameters =
            parameters.with("start", report.index.first.as_deref().unwrap_or_default());
    }
    if range.end.is_none() && report.failure.is_none() {
        let stream =
            context.open.wixp.then(|| context.path(REPOSITORY, format_args!("{address}/data")));
        content.live = Some(latest.into_live(&log.element, stream, content.whole.is_some()));
    }
    let mut sources = vec![Source { reduction, curves: chosen.plotted }];
    for other in others {
        sources.extend(
            OtherLog::read(other, context, axis, &plotted_range, &mut content.notes).await?,
        );
    }
    content.tracks.extend(Tracks::of(table.layout().index_curve(), &sources, &gaps(&report, axis)));
    content.findings =
        Some(Findings::of(&report, axis, &context.path(ROUTE, address), FIRST_FINDINGS));
    content.failure = report.failure.map(|failure| failure.to_string());
    (content.table, content.object) = (Some(rows), Some(log));
    Ok(())
}

/// Whether no range is asked for, and the log is too long to be read whole unasked.
fn opens_at_end(request: &Request<'_>) -> Result<bool> {
    let is_ranged = ["start", "end"].iter().any(|end| !request.parameters.get(end).is_empty());
    if is_ranged || request.parameters.query().flag("all")? == Some(true) {
        return Ok(false);
    }
    let (count, is_growing) =
        (row_count(&request.header.element), is_growing(&request.header.element));
    Ok(match count {
        Some(count) => count > if is_growing { MAX_GROWING_ROWS } else { MAX_ROWS },
        None => is_growing,
    })
}

fn gaps(report: &Report, axis: Axis) -> Vec<Gap> {
    let value = |index: &Option<String>| Some(axis.value(axis.key(index.as_deref()?)?));
    let findings = report.findings.iter().filter(|finding| finding.kind == FindingKind::Gap);
    let gaps = findings.filter_map(|finding| {
        let curve =
            Some(finding.mnemonic.clone()).filter(|mnemonic| *mnemonic != report.index.mnemonic);
        Some(Gap { curve, ends: [value(&finding.start)?, value(&finding.end)?] })
    });
    gaps.collect()
}
