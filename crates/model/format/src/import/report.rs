//! What was understood of an upload: the warnings of any, and all of it for a dry run.

use wellgate_resource::{Addition, Error, Result, invalid};
use wellgate_witsml::{Curve, Growth, Key, Layout, Line, Object, Row, dialect};

use super::table::Heading;
use crate::{
    export::{curves_json, push_json_row},
    json::Json,
    sheet::Sheet,
    table::LogTable,
};

/// How many rows a dry run shows.
const FIRST_ROWS: usize = 10;

const MAX_WARNINGS: usize = 20;

/// How a file was read.
#[derive(Debug, Clone)]
pub struct Understanding {
    pub(super) format: &'static str,
    pub(super) encoding: Option<&'static str>,
    pub(super) sheet: Option<String>,
    columns: Vec<Json>,
    warnings: Vec<String>,
}

/// The rows of an upload as a table.
#[derive(Default)]
struct Preview {
    curves: Vec<Curve>,
    first_rows: Vec<Vec<String>>,
    /// The index of each row, as it was sent, for each block.
    indexes: Vec<Vec<Key>>,
    /// The first and the last index in the order of the object.
    range: [Option<String>; 2],
    count: usize,
}

/// That of rows in XML, about which there is nothing to find out.
impl Default for Understanding {
    fn default() -> Self {
        Self {
            format: "xml",
            encoding: None,
            sheet: None,
            columns: Vec::new(),
            warnings: Vec::new(),
        }
    }
}

impl Understanding {
    /// What was assumed or changed, in sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn note_column(&mut self, heading: &Heading, curve: Option<&Curve>) {
        let members = [
            ("heading", Json::from(heading.text.as_str())),
            ("unit", heading.units.first().cloned().into()),
            ("curve", curve.map(|curve| curve.mnemonic.as_str()).into()),
        ];
        self.columns
            .push(Json::Object(members.map(|(name, value)| (name.to_owned(), value)).into()));
    }

    /// The answer to a dry run of `rows` for `object`. With `is_append`, rows that overlap the stored ones are noted.
    pub fn report(mut self, object: &Object, rows: Addition, is_append: bool) -> Result<Json> {
        let preview = match object.kind.growth() {
            Growth::Rows => self.preview_log(object, rows, is_append)?,
            _ => preview_sheet(object, rows)?,
        };
        let row = |cells: &Vec<String>| {
            let mut text = String::new();
            push_json_row(
                &preview.curves,
                &cells.iter().map(String::as_str).collect::<Vec<_>>(),
                &mut text,
            );
            Json::parse(&text)
        };
        let index = |text: &Option<String>| {
            text.as_ref()
                .map(|text| Ok::<_, Error>(row(&vec![text.clone()])?.items().first().cloned()))
                .transpose()
        };
        let [start, end] = &preview.range;
        let range = Json::object([
            ("start", index(start)?.flatten().into()),
            ("end", index(end)?.flatten().into()),
        ]);
        let rows: Json = preview.first_rows.iter().map(row).collect::<Result<_>>()?;
        let repeats: usize = preview
            .indexes
            .iter()
            .map(|keys| keys.windows(2).filter(|pair| pair.first() == pair.last()).count())
            .sum();
        if repeats > 0 && object.kind.growth() != Growth::Rows {
            self.warn(format!("An index is repeated, in {repeats} of the rows."));
        }
        Ok(Json::object([
            ("format", self.format.into()),
            ("encoding", self.encoding.into()),
            ("sheet", self.sheet.into()),
            ("columns", Json::Array(self.columns)),
            ("curves", curves_json(&preview.curves)),
            ("count", Json::Number(preview.count.to_string())),
            ("range", range),
            ("rows", rows),
            ("warnings", self.warnings.into_iter().collect()),
        ]))
    }

    fn preview_log(&mut self, log: &Object, rows: Addition, is_append: bool) -> Result<Preview> {
        let mut layout = Layout::of_log(&log.element)?;
        let stored_end = layout.extent(&log.element)[1].filter(|_| is_append);
        if let Some((end, step)) = stored_end.zip(layout.step()) {
            layout = layout.clone().starting_at(Some(layout.axis().advance(end, step)));
        }
        let lines = match rows {
            Addition::Lines(lines) => layout.lines(&lines).collect(),
            Addition::Elements(elements)
                if elements.iter().all(|row| row.local() == dialect::ROW) =>
            {
                elements.iter().map(|row| layout.line_from_xml(row.text())).collect::<Vec<Line>>()
            }
            Addition::Elements(_) => {
                return Err(invalid("A dry run takes a table or <data> rows, and no other XML."));
            }
        };
        let keys = lines
            .iter()
            .enumerate()
            .map(|(nth, line)| layout.row(nth, line.clone()).map(|row| row.key));
        let is_in_order = keys.collect::<std::result::Result<Vec<Key>, _>>()?.is_sorted();
        let rows: Vec<Row> = layout.checked_rows(lines.into_iter().enumerate())?;
        let mut repeats =
            rows.iter().zip(rows.iter().skip(1)).filter(|(row, next)| row.key == next.key);
        if let Some((first, _)) = repeats.next() {
            let (index, count) = (layout.index_text(first), repeats.count() + 1);
            self.warn(format!("An index is repeated, first {index}, in {count} of the rows."));
        }
        if !is_in_order {
            self.warn(
                "The rows are not in the order of the log's index, and will be sorted.".to_owned(),
            );
        }
        if let Some(first) = rows.first().filter(|first| Some(first.key) <= stored_end) {
            let index = layout.index_text(first);
            self.warn(format!("The row at {index} is not after the log's end, so an append is refused unless it is stored already."));
        }
        let range = [rows.first(), rows.last()].map(|row| row.map(|row| layout.index_text(row)));
        let (table, mut first_rows) = (LogTable::new(layout), Vec::new());
        table.each_row(rows.get(..FIRST_ROWS).unwrap_or(&rows), |_, cells| {
            first_rows.push(cells.iter().map(|cell| (*cell).to_owned()).collect());
        })?;
        Ok(Preview {
            curves: table.columns().to_vec(),
            first_rows,
            indexes: Vec::new(),
            range,
            count: rows.len(),
        })
    }
}

/// Puts the rows or nodes into a copy of the object that has no others.
fn preview_sheet(object: &Object, rows: Addition) -> Result<Preview> {
    let (kind, mut element) = (object.kind, object.element.clone());
    element.retain(|child| !kind.growth().elements().contains(&child.local()));
    let items: Vec<_> = match rows {
        Addition::Lines(lines) => lines
            .with_blocks()
            .map(|(block, line)| dialect::new_row(&element, block, &line))
            .collect(),
        Addition::Elements(elements) => elements,
    };
    let count = items.len();
    match kind.growth() {
        Growth::Blocks => dialect::put_table(&mut element, kind.shape(), items),
        _ => element = element.with_children(items),
    }
    let object = Object::from_client(kind, element)?;
    let Sheet { columns, parts } = Sheet::of(&object)?;
    let all =
        || parts.iter().flat_map(|part| part.rows.iter().map(|(_, cells)| (cells, part.index)));
    Ok(Preview {
        first_rows: all().take(FIRST_ROWS).map(|(cells, _)| cells.clone()).collect(),
        indexes: parts
            .iter()
            .map(|part| part.rows.iter().filter_map(|(key, _)| *key).collect())
            .collect(),
        range: [all().next(), all().next_back()]
            .map(|row| row.and_then(|(cells, index)| cells.get(index).cloned())),
        curves: columns,
        count,
    })
}
