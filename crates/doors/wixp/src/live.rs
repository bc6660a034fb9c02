//! `…/data` as server-sent events. The id of each is the place after its last row, so a client
//! that comes back with Last-Event-ID misses none and gets none twice.

use std::{convert::Infallible, sync::Arc, time::Duration};

use axum::{
    body::Body,
    http::{HeaderName, header},
    response::{IntoResponse, Response},
};
use futures_util::{StreamExt, future::Either, stream};
use serde_json::json;
use wellgate_door::problem_json;
use wellgate_format::{LogTable, Sheet, curves_json, push_json_row};
use wellgate_resource::{
    Following, LiveEvent, Origin, Result, Selection, StoreStatus, invalid, layout_of,
};
use wellgate_witsml::{Address, ColumnMap, Curve, Growth, Object, Position, Row, excerpt};

use crate::{call::Call, format::Format};

/// A comment this often keeps proxies from closing a quiet stream, and finds clients that have gone.
const HEARTBEAT: Duration = Duration::from_secs(15);

/// Writes what the store has gained as server-sent events.
enum EventWriter {
    Log(Box<(LogTable, ColumnMap)>),
    /// A wellLog or trajectory, with the place that has been reached in each of its parts.
    Sheet {
        mnemonics: Vec<String>,
        columns: Vec<Curve>,
        places: Vec<Position>,
    },
}

pub(crate) async fn follow(
    call: &Call<'_>,
    address: Address,
    selection: Selection,
) -> Result<Response> {
    if selection.end.is_some() || selection.limit.is_some() {
        return Err(invalid(
            "A live stream has no end, so it takes start and mnemonic, but not end or limit.",
        ));
    }
    let last_event = call
        .headers
        .get("last-event-id")
        .map(|id| String::from_utf8_lossy(id.as_bytes()).into_owned());
    let origin = last_event
        .filter(|id| !id.is_empty())
        .map(Origin::Resumed)
        .or(selection.start.map(Origin::Index))
        .unwrap_or(Origin::Now);
    let (Following { object, position, news }, statuses) =
        call.context.session.follow_with_status(address, origin.clone()).await?;
    let (writer_of_events, opening) = match object.kind.growth() {
        Growth::Rows => EventWriter::of_log(&object, &selection.mnemonics, position)?,
        _ => EventWriter::of_sheet(&object, selection.mnemonics, &origin)?,
    };
    let context = Arc::new(call.context.clone());
    let news = stream::select(news.map(Either::Left), statuses.map(Either::Right));
    let events = stream::unfold(Some((writer_of_events, news)), move |state| {
        let context = Arc::clone(&context);
        async move {
            let (mut writer_of_events, mut news) = state?;
            let text = match tokio::time::timeout(HEARTBEAT, news.next()).await {
                Ok(None) => return None,
                Ok(Some(Either::Left(news))) => news.and_then(|news| writer_of_events.tell(&news)),
                Ok(Some(Either::Right(status))) => Ok(status_event(&status)),
                Err(_) => Ok(":\n\n".to_owned()),
            };
            Some(match text {
                Ok(text) => (text, Some((writer_of_events, news))),
                Err(error) => {
                    (format!("event: problem\ndata: {}\n\n", problem_json(&context, &error)), None)
                }
            })
        }
    });
    let headers = [
        (header::CONTENT_TYPE, Format::Events.media_type()),
        (HeaderName::from_static("x-accel-buffering"), "no"),
    ];
    Ok((headers, Body::from_stream(stream::iter([opening]).chain(events).map(Ok::<_, Infallible>)))
        .into_response())
}

impl EventWriter {
    fn of_log(log: &Object, mnemonics: &[String], position: Position) -> Result<(Self, String)> {
        let stored = layout_of(log)?;
        let layout = stored.with_curves(mnemonics)?;
        let (map, table) = (stored.map_to(&layout), LogTable::new(layout));
        let opening = curves_event(table.columns(), &position.text(stored.axis()));
        Ok((Self::Log(Box::new((table, map))), opening))
    }

    fn of_sheet(
        object: &Object,
        mnemonics: Vec<String>,
        origin: &Origin,
    ) -> Result<(Self, String)> {
        let sheet = Sheet::of(object)?;
        let places = sheet.parts.iter().zip(0..).map(|(part, nth)| match origin {
            Origin::Now => Ok(part
                .rows
                .iter()
                .filter_map(|(key, _)| *key)
                .fold(Position::default(), |mut place, key| place.pass(key))),
            Origin::Resumed(id) => Ok(id
                .split('|')
                .nth(nth)
                .map(|id| Position::parse(part.axis, id))
                .transpose()?
                .unwrap_or_default()),
            Origin::Index(start) => part.axis.key(start).map(Position::before).ok_or_else(|| {
                invalid(format!("The start {} is not {}.", excerpt(start), part.axis.expectation()))
            }),
        });
        let mut writer_of_events =
            Self::Sheet { mnemonics, columns: Vec::new(), places: places.collect::<Result<_>>()? };
        let opening = writer_of_events.tell(&LiveEvent::Object(Arc::new(object.clone())))?;
        Ok((writer_of_events, opening))
    }

    fn tell(&mut self, news: &LiveEvent) -> Result<String> {
        let (mut events, mut rows) = (String::new(), String::new());
        let mut add = |columns: &[Curve], cells: &[&str]| {
            rows.push(if rows.is_empty() { '[' } else { ',' });
            push_json_row(columns, cells, &mut rows);
        };
        let id = match (self, news) {
            (Self::Log(log), LiveEvent::Rows(page, position)) => {
                let (table, map) = &**log;
                let page: Vec<Row> = page
                    .iter()
                    .map(|row| map.apply(row.clone()))
                    .collect::<std::result::Result<_, _>>()?;
                table.each_row(&page, |_, cells| add(table.columns(), cells))?;
                position.text(table.layout().axis())
            }
            (Self::Sheet { mnemonics, columns, places }, LiveEvent::Object(object)) => {
                let sheet = Sheet::with_columns(object, mnemonics)?;
                places.resize(sheet.parts.len(), Position::default());
                let id = |places: &[Position]| {
                    places
                        .iter()
                        .zip(&sheet.parts)
                        .map(|(place, part)| place.text(part.axis))
                        .collect::<Vec<_>>()
                        .join("|")
                };
                if *columns != sheet.columns {
                    events = curves_event(&sheet.columns, &id(places));
                    columns.clone_from(&sheet.columns);
                }
                for (part, reached) in sheet.parts.iter().zip(places.iter_mut()) {
                    let mut place = Position::default();
                    for (_, cells) in part
                        .rows
                        .iter()
                        .filter(|(key, _)| key.is_some_and(|key| place.pass(key) > *reached))
                    {
                        add(columns, &cells.iter().map(String::as_str).collect::<Vec<_>>());
                    }
                    *reached = place.max(*reached);
                }
                id(places)
            }
            _ => return Ok(events),
        };
        Ok(if rows.is_empty() {
            events
        } else {
            format!("{events}event: rows\nid: {id}\ndata: {{\"rows\":{rows}]}}\n\n")
        })
    }
}

fn curves_event(columns: &[Curve], id: &str) -> String {
    format!("event: curves\nid: {id}\ndata: {{\"curves\":{}}}\n\n", curves_json(columns))
}

/// It has no id, since it is no place among the rows.
fn status_event(status: &StoreStatus) -> String {
    let data = json!({
        "store": if status.outage.is_some() { "down" } else { "up" },
        "code": status.outage.as_ref().map(|error| error.kind.code()),
        "detail": status.outage.as_ref().map(|error| &error.message),
        "lastRowAge": status.last_growth.and_then(|time| time.elapsed().ok()).map(|age| age.as_secs()),
    });
    format!("event: status\ndata: {data}\n\n")
}
