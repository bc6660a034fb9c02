//! Checks what a client adds to a growing object.

use wellgate_resource::{Addition, Error, ErrorKind, Result};
use wellgate_witsml::{Object, Schema, dialect, realtime_rows};
use wellgate_xml::Element;

use super::{
    identity::bind,
    separators::require_separable,
    series::{SentRows, SeriesHeader},
};
use crate::read::Loaded;

/// Checks the rows of an addition, and sorts them into their series.
pub(super) fn receive(
    stored: &Loaded,
    all: Vec<SeriesHeader>,
    addition: Addition,
) -> Result<Vec<SentRows>> {
    let sent = match addition {
        Addition::Lines(lines) => SeriesHeader::receive_lines(all, &lines)?,
        Addition::Elements(fragment) => {
            let data = data_elements(stored, &all, fragment)?;
            SeriesHeader::receive(all, &data)?
        }
    };
    sent.iter().try_for_each(|sent| require_separable(&sent.series, &sent.rows))?;
    Ok(sent)
}

/// The `data` elements that a fragment comes to.
fn data_elements(
    stored: &Loaded,
    all: &[SeriesHeader],
    fragment: Vec<Element>,
) -> Result<Vec<Element>> {
    let mut data = Vec::with_capacity(fragment.len());
    for element in fragment {
        match (element.local(), all) {
            (dialect::ROW, _) => data.push(element),
            (dialect::TABLE, [log]) if dialect::in_141(&log.header) && !element.has_text() => {
                let rows = log.layout.checked_rows_of(&[element], None)?;
                data.extend(rows.iter().map(|row| log.row_element(&row.line)));
            }
            (dialect::TABLE, _) if !element.has_text() => data.extend(element.into_elements()),
            ("realtimes" | "realtime", [log]) if !log.is_block() && log.layout.step().is_none() => {
                // WITSML 1.4.1 has no such type, but its logs take the values all the same.
                for mut snapshot in Object::from_document(Schema::v1311(), element)? {
                    stored
                        .address
                        .parent()
                        .iter()
                        .try_for_each(|wellbore| bind(&mut snapshot, wellbore))?;
                    let lines = realtime_rows(&snapshot.element, &log.layout)?;
                    data.extend(lines.iter().map(|line| log.row_element(line)));
                }
            }
            _ => {
                return Err(does_not_grow_by(
                    stored,
                    &element,
                    &format!("<{}> rows", dialect::ROW),
                ));
            }
        }
    }
    Ok(data)
}

pub(super) fn does_not_grow_by(stored: &Loaded, element: &Element, expected: &str) -> Error {
    ErrorKind::Invalid
        .error(format!("A {} grows by {expected}, not by <{}>.", stored.object.kind, element.name))
}
