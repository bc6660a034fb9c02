//! The rows of a log, wellLog or trajectory as a table, at `…/data`.

use axum::{
    body::Body,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_door::streamed;
use wellgate_format::{LasRange, LogTable, Purpose, Sheet, Writer};
use wellgate_resource::{
    Addition, Read, Reading, Result, RowSource, Rows, Selection, Tags, Version,
};
use wellgate_witsml::{Address, Curve, Growth, Object, Row};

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
    let reading = match call
        .context
        .session
        .read_if(address, selection.clone(), format.read_conditions(&call.headers)?)
        .await?
    {
        Read::Unchanged(version) => return Ok(render::unchanged(&version, format)),
        Read::Found(reading) => *reading,
    };
    let validators = format.validators(&reading.version);
    let body = if is_log {
        log_body(reading, &selection, format).await?
    } else {
        sheet_body(&reading.object, &mnemonics, format)?
    };
    Ok((validators, download, [(header::CONTENT_TYPE, format.content_type())], body)
        .into_response())
}

async fn log_body(
    Reading { object, rows, .. }: Reading,
    selection: &Selection,
    format: Format,
) -> Result<Body> {
    let Rows { layout, mut pages } = match rows {
        Some(rows) => rows,
        None => Rows { layout: render::layout_of(&object)?, pages: stream::empty().boxed() },
    };
    // The first page is written before the answer begins, so that a fault in it can be told.
    let (mut first, mut bytes): (Vec<Row>, usize) = (Vec::new(), 0);
    let mut ended = false;
    while !ended && (first.is_empty() || (format == Format::Las && bytes < LAS_READ_AHEAD)) {
        let page = pages.try_next().await?;
        ended = page.is_none();
        bytes += page.iter().flatten().map(|row| row.line.len() + size_of::<Row>()).sum::<usize>();
        first.extend(page.into_iter().flatten());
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

fn sheet_body(object: &Object, mnemonics: &[String], format: Format) -> Result<Body> {
    let mut sheet = Sheet::of(object)?;
    sheet.narrow(mnemonics)?;
    let mut writer = writer(&sheet.columns, format);
    let mut text = writer.head();
    for (key, cells) in sheet.parts.iter().flat_map(|part| &part.rows) {
        writer.row(*key, &cells.iter().map(String::as_str).collect::<Vec<_>>(), &mut text);
    }
    Ok((text + writer.tail()).into())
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
    let supply: RowSource = match action {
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
        Action::Post => session.append(address, supply, conditions).await?,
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
