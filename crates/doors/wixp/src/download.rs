//! The rows of a growing object as a table, at `…/data`.

mod parquet;

use axum::{
    body::Body,
    http::{HeaderName, header},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, TryStreamExt, stream};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use wellgate_door::streamed;
use wellgate_format::{BlockTables, LasHeader, LasRange, LogTable, Sheet, Writer};
use wellgate_resource::{Batch, ErrorKind, MemoryUse, Result, Selection, Series, invalid};
use wellgate_witsml::{Address, Curve, Growth, Object, Row, excerpt};

use self::parquet::parquet_body;
use crate::{call::Call, format::Format, live, render};

/// A LAS header gives the range of the rows after it, so this many bytes of them are read first.
const LAS_READ_AHEAD: usize = 8 << 20;

/// The longest name of a file, in characters, without its extension.
const MAX_FILE_NAME: usize = 120;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

pub(crate) async fn get(call: Call<'_>, address: Address) -> Result<Response> {
    let (mut selection, format) = (call.selection()?, call.format);
    let last = call.query.parsed("last", "a whole number")?;
    if last.is_some() && (selection.limit.is_some() || format == Format::Events) {
        return Err(invalid("The parameter last goes with neither limit nor a live stream."));
    }
    if format == Format::Events {
        return live::follow(&call, address, selection).await;
    }
    let (growth, session) = (address.kind().growth(), &call.context.session);
    let is_log = growth == Growth::Rows;
    let mnemonics = if is_log { Vec::new() } else { std::mem::take(&mut selection.mnemonics) };
    // A limit would count the nodes that the table does not show.
    let first = selection.limit.take_if(|_| !Sheet::shows_all_of(address.kind()));
    let conditions = format.read_conditions(&call.headers)?;
    let (version, series) = match last {
        Some(last) => {
            session.read_last_if(address.clone(), selection.clone(), last, conditions).await?
        }
        None => session.read_series_if(address.clone(), selection.clone(), conditions).await?,
    };
    let Some(mut series) = series else { return Ok(render::unchanged(&version, format)) };
    if first.or(last).is_some() {
        Sheet::keep_nodes(&mut series.object, first, last);
    }
    let download = (format != Format::Json).then(|| attachment(&address, &series.object, format));
    let body = match format {
        Format::Parquet => parquet_body(*series, &mnemonics, call.context.memory()).await?,
        _ if is_log => log_body(&call, &address, *series, &selection).await?,
        _ => sheet_body(&call, *series, &mnemonics).await?,
    };
    let content_type = [(header::CONTENT_TYPE, format.content_type())];
    Ok((format.validators(&version), download, content_type, body).into_response())
}

/// Names the file after the well and the object, in full and for clients that take only ASCII.
fn attachment(address: &Address, object: &Object, format: Format) -> [(HeaderName, String); 1] {
    let well = object.element.value("nameWell").or(address.uids().first().map(String::as_str));
    let name = format!(
        "{}_{}",
        well.unwrap_or_default(),
        object.element.value("name").unwrap_or(address.uid())
    );
    let letters = name.chars().map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' });
    let name = format!("{}.{}", letters.take(MAX_FILE_NAME).collect::<String>(), format.name());
    let mut value =
        format!("attachment; filename=\"{}\"", name.replace(|c: char| !c.is_ascii(), "_"));
    if !name.is_ascii() {
        value += &format!("; filename*=UTF-8''{}", utf8_percent_encode(&name, ESCAPED));
    }
    [(header::CONTENT_DISPOSITION, value)]
}

async fn log_body(
    call: &Call<'_>,
    address: &Address,
    series: Series,
    selection: &Selection,
) -> Result<Body> {
    let layout = series.log_layout()?;
    let Series { object, batches, .. } = series;
    let mut pages = batches.map_ok(|(_, rows)| rows).boxed();
    // The first page is written before the answer begins, so that a fault in it can be told.
    let (mut first, mut bytes): (Vec<Row>, usize) = (Vec::new(), 0);
    let (mut ended, is_las) = (false, call.format == Format::Las);
    while !ended && (first.is_empty() || (is_las && bytes < LAS_READ_AHEAD)) {
        let page = pages.try_next().await?;
        ended = page.is_none();
        bytes += page.iter().flatten().map(|row| row.line.len() + size_of::<Row>()).sum::<usize>();
        first.extend(page.into_iter().flatten());
        // They are held as rows, and as text.
        call.context.memory().hold(MemoryUse::Collected, 2 * bytes).await?;
    }
    let (axis, table) = (layout.axis(), LogTable::new(layout));
    let (head, mut writer) = if is_las {
        let ends = [
            table.layout().extent(&object.element)[1],
            selection.end.as_deref().and_then(|end| axis.key(end)),
        ];
        let range = LasRange::of(axis, first.iter());
        let range = if ended { range } else { range.until(ends.into_iter().flatten().min()) };
        let well = well_of(call, address).await?;
        let mut header = LasHeader::new(&object, axis, &range);
        (header.well, header.first_rows, header.has_more_rows) = (well.as_ref(), &first, !ended);
        if call.query.flag("strict")? == Some(true) {
            header.make_strict(table.columns())?;
        }
        let writer = Writer::las_with(table.columns(), &header);
        (writer.head(), writer)
    } else {
        begin(call, table.columns())?
    };
    let tail = writer.tail().to_owned();
    let mut text_of = move |page: Vec<Row>| writer.page(&table, &page);
    let first = text_of(first)?;
    let rest = if ended { stream::empty().boxed() } else { pages };
    Ok(streamed(head, stream::iter([Ok(first)]).chain(rest.map(move |page| text_of(page?))), tail))
}

/// `None` if the caller may read the log, and not its well.
async fn well_of(call: &Call<'_>, log: &Address) -> Result<Option<Object>> {
    let Some(well) = log.ancestors().into_iter().next() else { return Ok(None) };
    match call.context.session.read(well, Selection::default()).await {
        Err(error) if matches!(error.kind, ErrorKind::Forbidden | ErrorKind::NotFound) => Ok(None),
        reading => Ok(Some(reading?.object)),
    }
}

/// The rows that the object holds, and then those that are still to come.
async fn sheet_body(call: &Call<'_>, series: Series, mnemonics: &[String]) -> Result<Body> {
    let Series { object, mut batches, .. } = series;
    let sheet = Sheet::with_columns(&object, mnemonics)?;
    let (mut head, mut writer) = begin(call, &sheet.columns)?;
    let tail = writer.tail().to_owned();
    for (key, cells) in sheet.parts.iter().flat_map(|part| &part.rows) {
        writer.row(*key, &cells.iter().map(String::as_str).collect::<Vec<_>>(), &mut head);
    }
    let Some(first) = batches.try_next().await? else { return Ok((head + &tail).into()) };
    let blocks = BlockTables::of(&object, &sheet.columns)?;
    let mut text_of = move |batch: Batch| writer.batch(&blocks, &batch);
    head.push_str(&text_of(first)?);
    Ok(streamed(head, batches.map(move |batch| text_of(batch?)), tail))
}

/// What comes before the rows of CSV or JSON, and their writer.
fn begin(call: &Call<'_>, columns: &[Curve]) -> Result<(String, Writer)> {
    let writer = match call.query.single("headings")? {
        _ if call.format != Format::Csv => Writer::json(columns),
        None | Some("mnemonics") => Writer::csv(columns),
        Some("units") => Writer::csv_with_units(columns),
        Some(other) => {
            return Err(invalid(format!(
                "The parameter headings is mnemonics or units, not {}.",
                excerpt(other)
            )));
        }
    };
    let has_mark = call.format == Format::Csv && call.query.flag("bom")? == Some(true);
    Ok((format!("{}{}", if has_mark { "\u{feff}" } else { "" }, writer.head()), writer))
}
