//! The page of one object.

use askama::Template;
use axum::{http::StatusCode, response::Response};
use futures_util::TryStreamExt;
use wellgate_door::{Context, Query, REPOSITORY};
use wellgate_format::{BlockTables, LogTable, Sheet};
use wellgate_resource::{Detail, Listing, Result, Selection, Series};
use wellgate_witsml::{Address, Curve, Growth, Layout, Path};

use crate::{
    details::Details,
    frame::{Frame, Link, respond},
    list::{Group, SHOWN},
    plot::{Chart, Reduction, Survey, Tracks},
};

/// How many curves are plotted until some are chosen, and at most.
const FIRST_TRACKS: usize = 6;
const MAX_TRACKS: usize = 24;

#[derive(Template)]
#[template(path = "object.html")]
struct ObjectPage<'a> {
    frame: Frame,
    /// What it holds, if it is a well or a wellbore.
    contents: Option<Option<Group>>,
    plot: Plot<'a>,
    details: Details,
}

#[derive(Default)]
struct Plot<'a> {
    /// Each curve that can be plotted, and whether it is.
    choices: Vec<(String, bool)>,
    start: &'a str,
    end: &'a str,
    /// One for a log, and one for each block of a wellLog.
    tracks: Vec<Tracks>,
    charts: Vec<Chart>,
    /// What was assumed or left out in drawing those.
    notes: Vec<String>,
    /// The address of the stream of new rows.
    live: Option<String>,
    is_growing: bool,
    /// Why there is no plot.
    fault: Option<String>,
}

pub(crate) async fn page(context: &Context, address: Address, query: &Query) -> Result<Response> {
    let (kind, session) = (address.kind(), &context.session);
    let bound = |name| {
        Ok::<_, wellgate_resource::Error>(
            query.index(name)?.filter(|index| !index.is_empty() && Sheet::exists_for(kind)),
        )
    };
    let selection = Selection {
        start: bound("start")?,
        end: bound("end")?,
        ..Selection::of(Detail::Everything)
    };
    let mut series = session.read_series(address.clone(), selection.clone()).await?;
    let contents = match kind.is_container() && kind.growth() == Growth::None {
        true => Some(Group::of(
            context,
            session.list(Listing::Contents(address.clone()), SHOWN.into()).await?,
        )),
        false => None,
    };
    let element = &series.object.element;
    let mut frame = Frame::of(
        context,
        &Path::Object(address.clone()),
        element.value("name").unwrap_or(address.uid()),
        Some(element),
    );
    let details = Details::of(element, kind.shape(), String::new());
    let [start, end] =
        [&selection.start, &selection.end].map(|index| index.as_deref().unwrap_or_default());
    let mut plot = Plot {
        start,
        end,
        is_growing: matches!(element.value("objectGrowing"), Some("true" | "1")),
        ..Plot::default()
    };
    if Sheet::exists_for(kind) {
        plot.fault = plot.draw(&mut series, query).await.err().map(|error| error.to_string());
    }
    if Sheet::exists_for(kind) && context.open.wixp {
        let data = context.path(REPOSITORY, format_args!("{address}/data"));
        let range = Query(
            [("start", start), ("end", end)]
                .into_iter()
                .filter(|(_, index)| !index.is_empty())
                .map(|(name, index)| (name.into(), index.into()))
                .collect(),
        );
        let formats = ["csv", "las", "parquet"]
            .into_iter()
            .filter(|format| *format != "las" || kind.growth() == Growth::Rows);
        frame.downloads.splice(
            ..0,
            formats.map(|format| Link {
                url: range.link(&data, "format", format),
                text: format.to_uppercase(),
            }),
        );
        plot.live = (end.is_empty() && kind.growth() == Growth::Rows).then_some(data);
    }
    Ok(respond(StatusCode::OK, &ObjectPage { frame, contents, plot, details }))
}

impl Plot<'_> {
    async fn draw(&mut self, series: &mut Series, query: &Query) -> Result<()> {
        match series.object.kind.growth() {
            Growth::Rows => self.draw_log(series, query).await?,
            Growth::Blocks => self.draw_blocks(series, query).await?,
            _ => {
                let survey = Survey::of(&series.object.element);
                self.charts = Chart::of_survey(&survey);
                self.notes = survey.notes.into_iter().collect();
            }
        }
        Ok(())
    }

    /// Every curve has been read, since a store leaves out the rows in which the chosen ones are null.
    async fn draw_log(&mut self, series: &mut Series, query: &Query) -> Result<()> {
        let layout = series.blocks.pop().map(|block| Ok(block.layout));
        let table =
            LogTable::new(layout.unwrap_or_else(|| Layout::of_log(&series.object.element))?);
        let mut reduction =
            Reduction::new(table.layout().axis(), self.choose(table.columns(), &[0], query));
        while let Some((_, rows)) = series.batches.try_next().await? {
            table.each_row(&rows, |key, cells| reduction.add(key, cells))?;
        }
        self.tracks.push(Tracks::of(&reduction, table.columns(), 0, ""));
        Ok(())
    }

    async fn draw_blocks(&mut self, series: &mut Series, query: &Query) -> Result<()> {
        let sheet = Sheet::of(&series.object)?;
        let tables = BlockTables::of(&series.object, &sheet.columns)?;
        let indexes: Vec<usize> = sheet.parts.iter().map(|part| part.index).collect();
        let chosen = self.choose(&sheet.columns, &indexes, query);
        let mut reductions = Vec::new();
        for part in &sheet.parts {
            let mut reduction = Reduction::new(part.axis, chosen.clone());
            for (key, cells) in part.rows.iter().filter_map(|(key, cells)| key.zip(Some(cells))) {
                reduction.add(key, &cells.iter().map(String::as_str).collect::<Vec<_>>());
            }
            reductions.push(reduction);
        }
        while let Some(batch) = series.batches.try_next().await? {
            for reduction in reductions.iter_mut().skip(batch.0).take(1) {
                tables.each_row(&batch, |key, cells| reduction.add(key, cells))?;
            }
        }
        for (part, reduction) in sheet.parts.iter().zip(&reductions) {
            self.tracks.push(Tracks::of(reduction, &sheet.columns, part.index, &part.name));
        }
        Ok(())
    }

    /// The columns to plot: those that the query names, or else the first few.
    fn choose(&mut self, columns: &[Curve], indexes: &[usize], query: &Query) -> Vec<usize> {
        let named: Vec<&str> = query.values("mnemonic").collect();
        let is_plottable = |column: &Curve| {
            column.array_length.is_none() && !column.is_text() && !column.is_time()
        };
        let mut chosen = Vec::new();
        for (column, at) in columns
            .iter()
            .zip(0..)
            .filter(|(column, at)| is_plottable(column) && !indexes.contains(at))
        {
            let is_chosen = match named.is_empty() {
                true => chosen.len() < FIRST_TRACKS,
                false => chosen.len() < MAX_TRACKS && named.contains(&column.mnemonic.as_str()),
            };
            chosen.extend(is_chosen.then_some(at));
            self.choices.push((column.mnemonic.clone(), is_chosen));
        }
        chosen
    }
}
