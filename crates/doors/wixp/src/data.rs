//! The rows of a log, wellLog or trajectory as a table, at `…/data`.

use axum::{
    body::Body,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_door::streamed;
use wellgate_format::{BlockTables, LasRange, LogTable, Purpose, Sheet, Writer};
use wellgate_resource::{Addition, Batch, Fit, Result, Selection, Series, Tags, Version};
use wellgate_resource::{MemoryShare, MemoryUse};
use wellgate_witsml::{Address, Curve, Growth, Row};

use crate::{call::Call, format::Format, live, render, routes::Action};

/// A LAS header gives the range of the rows after it, so this many bytes of them are read first.
const LAS_READ_AHEAD: usize = 8 << 20;

pub(crate) async fn get(call: Call<'_>, address: Address) -> Result<Response> {
    let (mut selection, format) = (call.selection()?, call.format);
    if format == Format::Events {
        return live::follow(&call, address, selection).await;
    }
    let is_log = address.kind().growth() == Growth::Rows;
    let mnemonics = if is_log { Vec::new() } else { std::mem::take(&mut selection.mnemonics) };
    let download = matches!(format, Format::Csv | Format::Las).then(|| {
        let name = address.uid().replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
        [(
            header::CONTENT_DISPOSITION,
            format!("attachment; filename=\"{name}.{}\"", format.name()),
        )]
    });
    let conditions = format.read_conditions(&call.headers)?;
    let (version, series) =
        call.context.session.read_series_if(address, selection.clone(), conditions).await?;
    let Some(series) = series else { return Ok(render::unchanged(&version, format)) };
    let validators = format.validators(&version);
    let body = match is_log {
        true => log_body(*series, &selection, format, call.context.memory()).await?,
        false => sheet_body(*series, &mnemonics, format).await?,
    };
    Ok((validators, download, [(header::CONTENT_TYPE, format.content_type())], body)
        .into_response())
}

async fn log_body(
    series: Series,
    selection: &Selection,
    format: Format,
    memory: &MemoryShare,
) -> Result<Body> {
    let Series { object, mut blocks, batches, .. } = series;
    let layout =
        blocks.pop().map_or_else(|| render::layout_of(&object), |block| Ok(block.layout))?;
    let mut pages = batches.map_ok(|(_, rows)| rows).boxed();
    // The first page is written before the answer begins, so that a fault in it can be told.
    let (mut first, mut bytes): (Vec<Row>, usize) = (Vec::new(), 0);
    let mut ended = false;
    while !ended && (first.is_empty() || (format == Format::Las && bytes < LAS_READ_AHEAD)) {
        let page = pages.try_next().await?;
        ended = page.is_none();
        bytes += page.iter().flatten().map(|row| row.line.len() + size_of::<Row>()).sum::<usize>();
        first.extend(page.into_iter().flatten());
        // They are held as rows, and as text.
        memory.hold(MemoryUse::Collected, 2 * bytes).await?;
    }
    let (axis, table) = (layout.axis(), LogTable::new(layout));
    let mut writer = match format {
        Format::Las => {
            let ends = [
                table.layout().extent(&object.element)[1],
                selection.end.as_deref().and_then(|end| axis.key(end)),
            ];
            let range = LasRange::of(axis, first.iter());
            Writer::las(
                table.columns(),
                &object,
                axis,
                &if ended { range } else { range.until(ends.into_iter().flatten().min()) },
            )
        }
        _ => writer(table.columns(), format),
    };
    let (head, tail) = (writer.head(), writer.tail().to_owned());
    let mut text_of = move |page: Vec<Row>| writer.page(&table, &page);
    let first = text_of(first)?;
    let rest = if ended { stream::empty().boxed() } else { pages };
    Ok(streamed(head, stream::iter([Ok(first)]).chain(rest.map(move |page| text_of(page?))), tail))
}

/// The rows that the object holds, and then those that are still to come.
async fn sheet_body(series: Series, mnemonics: &[String], format: Format) -> Result<Body> {
    let Series { object, mut batches, .. } = series;
    let mut sheet = Sheet::of(&object)?;
    sheet.narrow(mnemonics)?;
    let mut writer = writer(&sheet.columns, format);
    let (mut head, tail) = (writer.head(), writer.tail().to_owned());
    for (key, cells) in sheet.parts.iter().flat_map(|part| &part.rows) {
        writer.row(*key, &cells.iter().map(String::as_str).collect::<Vec<_>>(), &mut head);
    }
    let Some(first) = batches.try_next().await? else { return Ok((head + &tail).into()) };
    let blocks = BlockTables::of(&object, &sheet.columns)?;
    let mut text_of = move |batch: Batch| writer.batch(&blocks, &batch);
    head.push_str(&text_of(first)?);
    Ok(streamed(head, batches.map(move |batch| text_of(batch?)), tail))
}

fn writer(columns: &[Curve], format: Format) -> Writer {
    if format == Format::Csv { Writer::csv(columns) } else { Writer::json(columns) }
}

pub(crate) async fn write(
    mut call: Call<'_>,
    action: Action,
    address: Address,
) -> Result<Response> {
    let mark = call.query.decimal_mark()?;
    let supply: Fit = match action {
        Action::Delete => Box::new(|_| Ok(Addition::Elements(Vec::new()))),
        Action::Post => call.document()?.into_rows(call.context, Purpose::Append, mark).await?,
        _ => call.document()?.into_rows(call.context, Purpose::Replace, mark).await?,
    };
    // These writes name their own range, so the tag from a read of that range may guard them.
    let (mut conditions, session) = (call.conditions()?, &call.context.session);
    if let Some(Tags::Listed(tags)) = &mut conditions.if_match {
        tags.iter_mut().for_each(|tag| *tag = tag.replace(Version::PART, ""));
    }
    match action {
        Action::Post => session.append_series(address, supply, conditions).await?,
        _ => {
            session
                .splice(
                    address,
                    [call.query.index("start")?, call.query.index("end")?],
                    supply,
                    conditions,
                )
                .await?
        }
    }
    Ok(StatusCode::NO_CONTENT.into_response())
}
