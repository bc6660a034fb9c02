//! A series as a JSON document, with its rows streamed into their place.

use axum::body::Body;
use futures_util::TryStreamExt;
use wellgate_door::streamed;
use wellgate_format::{Json, element_to_json, push_json_string, to_json};
use wellgate_resource::{Block, ErrorKind, Result, Series};
use wellgate_witsml::{Object, dialect};

/// XML cannot hold this character, so it marks the place of a row's cells and no other.
const GAP: &str = "\0";

/// The depth of a row in an indented document.
const ROW_INDENT: &str = "\n      ";

pub(crate) fn json_body(Series { mut object, blocks, batches, .. }: Series) -> Result<Body> {
    let Some(first) = blocks.first() else { return Ok(format!("{:#}\n", to_json(&object)).into()) };
    let row = dialect::new_row(&object.element, first.uid.as_deref(), GAP);
    first.put_table(&mut object, [row]);
    let [head, tail] = around(&format!("{:#}\n", to_json(&object)), &empty_row(&object, first))?;
    let gap = Json::from(GAP).to_string();
    let frames = blocks.iter().map(|block| around(&empty_row(&object, block), &gap));
    let frames: Vec<[String; 2]> = frames.collect::<Result<_>>()?;
    let mut separator = "";
    let pieces = batches.map_ok(move |(block, rows)| {
        let mut text = String::new();
        let own = frames.get(block).zip(blocks.get(block));
        for (row, ([before, after], block)) in rows.iter().zip(own.into_iter().cycle()) {
            text.extend([std::mem::replace(&mut separator, ","), before]);
            push_json_string(&block.layout.line_in_xml(&row.line), &mut text);
            text.push_str(after);
        }
        text
    });
    Ok(streamed(head, pieces, tail))
}

/// The text of a row of `block` that holds the gap, as it stands in the document.
fn empty_row(object: &Object, block: &Block) -> String {
    let row = dialect::new_row(&object.element, block.uid.as_deref(), GAP);
    let table = object.kind.shape().child(dialect::TABLE);
    let json =
        table.and_then(|table| table.child(dialect::ROW)).map(|shape| element_to_json(&row, shape));
    // A table that may recur is in an array.
    let deeper = if table.is_some_and(|table| table.recurring) { "  " } else { "" };
    format!("\n{:#}", Json::from(json)).replace('\n', &format!("{ROW_INDENT}{deeper}"))
}

fn around(text: &str, part: &str) -> Result<[String; 2]> {
    let parts = text.split_once(part).map(|(before, after)| [before, after].map(str::to_owned));
    parts.ok_or_else(|| ErrorKind::Internal.error("A document has no place for its rows."))
}
