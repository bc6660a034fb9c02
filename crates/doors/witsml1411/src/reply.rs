//! The envelope of an answer. A page of rows is nearly all of one, so they go into it as text.

use uuid::Uuid;
use wellgate_resource::{ErrorKind, Result};
use wellgate_soap::RpcMessage;
use wellgate_witsml::{Line, dialect};
use wellgate_xml::{DECLARATION, Element, escape_text};

/// A document, and apart from it the rows of each of its logs.
pub(crate) struct Document {
    pub(crate) text: String,
    /// One for each time that `gap` is in the text, in order.
    tables: Vec<Vec<Line>>,
    /// What the only row of a table holds in the text. It is made up afresh, so that no stored value can be it.
    gap: String,
}

impl Document {
    pub(crate) fn of_text(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    /// Takes the rows of the next table, and gives what stands for them in `log`.
    pub(crate) fn add_table(&mut self, log: &Element, lines: Vec<Line>) -> Element {
        self.tables.push(lines);
        dialect::new_row(log, None, &self.gap)
    }
}

impl Default for Document {
    fn default() -> Self {
        Self { text: String::new(), tables: Vec::new(), gap: Uuid::new_v4().to_string() }
    }
}

/// `reply` with `document` in its empty part called `part`.
pub(crate) fn envelope(reply: RpcMessage, part: &str, document: &Document) -> Result<String> {
    let (head, tail) =
        reply.into_envelope().into_element().split_at(|element| element.local() == part);
    let [opening, closing] = dialect::row_tags(None);
    let mut between = String::new();
    escape_text(&(closing + &opening), &mut between);

    let rows = document.tables.iter().flatten().map(|line| line.len() + between.len());
    let mut body = String::with_capacity(
        head.len() + 2 * document.text.len() + rows.sum::<usize>() + tail.len() + 64,
    );
    body.extend([DECLARATION, &head]);
    let (mut pieces, mut once) = (document.text.split(&document.gap), String::new());
    for lines in &document.tables {
        escape_text(pieces.next().unwrap_or_default(), &mut body);
        for (nth, line) in lines.iter().enumerate() {
            if nth > 0 {
                body.push_str(&between);
            }
            // Once for the document, and once more for the envelope.
            once.clear();
            escape_text(line, &mut once);
            if once.len() == line.len() {
                body.push_str(line);
            } else {
                escape_text(&once, &mut body);
            }
        }
    }
    let (Some(rest), None) = (pieces.next(), pieces.next()) else {
        return Err(ErrorKind::Internal.error("A document has no place for its rows."));
    };
    escape_text(rest, &mut body);
    body.push_str(&tail);
    Ok(body)
}
