//! A WITSML document as the body of a response. Every door serves the same one.

use axum::body::Body;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use wellgate_resource::{Block, Error, ErrorKind, Result, Series};
use wellgate_witsml::{Object, Row, dialect};
use wellgate_xml::{DECLARATION, Element, escape_text};

/// The depth of a row in an indented document.
const ROW_INDENT: &str = "\n      ";

/// A tree as a body.
pub fn xml_body(root: &Element) -> Body {
    root.to_document().into()
}

/// The document for a series, inside whatever `wrap` puts round it. Its rows are streamed, and a
/// failure among them aborts the body: it never ends as a tidy, shorter document.
pub fn series_body(series: Series, wrap: impl FnOnce(Element) -> Element) -> Body {
    let Series { mut object, blocks, batches, .. } = series;
    let Some(first) = blocks.first() else { return xml_body(&wrap(indented(object))) };
    let name = object.element.name.sibling(dialect::TABLE);
    first.put_table(&mut object, []);
    let (head, tail) = wrap(indented(object))
        .split_at(|element| element.name == name && element.child(dialect::ROW).is_none());
    let pieces =
        batches.map_ok(move |(block, rows)| blocks.get(block).map(|block| lines(block, &rows)));
    let pieces = pieces.and_then(async |text| {
        text.ok_or_else(|| ErrorKind::Internal.error("Rows came for no block."))
    });
    streamed(format!("{DECLARATION}{head}"), pieces, format!("\n    {tail}\n"))
}

/// A body of pieces. A failure among them is logged and aborts it, so that `tail` never comes.
pub fn streamed(
    head: String,
    pieces: impl Stream<Item = Result<String>> + Send + 'static,
    tail: String,
) -> Body {
    let [head, tail] = [head, tail].map(|text| stream::iter([Ok(text)]));
    streamed_bytes(head.chain(pieces).chain(tail).map_ok(String::into_bytes))
}

/// As [`streamed`], for a body that is no text.
pub fn streamed_bytes(pieces: impl Stream<Item = Result<Vec<u8>>> + Send + 'static) -> Body {
    let span = tracing::Span::current();
    Body::from_stream(pieces.inspect_err(move |error: &Error| {
        span.in_scope(|| tracing::error!(code = error.kind.code(), cause = ?error.message, "aborting a download"));
    }))
}

fn indented(object: Object) -> Element {
    let namespace = object.kind.schema().namespace();
    let mut document = object.into_document();
    document.indent(&|element| {
        element.name.namespace() == namespace && element.local() != "customData"
    });
    document
}

fn lines(block: &Block, rows: &[Row]) -> String {
    let [opening, closing] = dialect::row_tags(block.uid.as_deref());
    let markup = ROW_INDENT.len() + opening.len() + closing.len();
    let mut text = String::with_capacity(rows.iter().map(|row| row.line.len() + markup).sum());
    for row in rows {
        text.extend([ROW_INDENT, &opening]);
        escape_text(&block.layout.line_in_xml(&row.line), &mut text);
        text.push_str(&closing);
    }
    text
}
