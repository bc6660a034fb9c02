//! A WITSML document as the body of a response. Every door serves the same one.

use axum::body::Body;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use wellgate_resource::{Error, Reading, Result};
use wellgate_witsml::{Object, Row};
use wellgate_xml::{DECLARATION, Element, Node, escape_text};

/// The depth of a row in an indented document.
const ROW_INDENT: &str = "\n      ";

/// A tree as a body.
pub fn xml_body(root: &Element) -> Body {
    root.to_document().into()
}

/// The document for a reading, inside whatever `wrap` puts round it. A log's rows are streamed, and
/// a failure among them aborts the body: it never ends as a tidy, shorter document.
pub fn document_body(reading: Reading, wrap: impl FnOnce(Element) -> Element) -> Body {
    let Reading { mut object, rows, .. } = reading;
    let Some(rows) = rows else { return xml_body(&wrap(indented(object))) };
    let data = object.element.new_child("logData");
    let name = data.name.clone();
    object.kind.shape().put(&mut object.element, "logData", [data]);
    let (head, tail) =
        wrap(indented(object)).split_at(|element| element.name == name && element.nodes.is_empty());
    streamed(
        format!("{DECLARATION}{head}"),
        rows.pages.map_ok(|page| lines(&page)),
        format!("\n    {tail}\n"),
    )
}

/// A body of pieces. A failure among them is logged and aborts it, so that `tail` never comes.
pub fn streamed(
    head: String,
    pieces: impl Stream<Item = Result<String>> + Send + 'static,
    tail: String,
) -> Body {
    let span = tracing::Span::current();
    let pieces = pieces.inspect_err(move |error: &Error| {
        span.in_scope(|| tracing::error!(code = error.kind.code(), cause = ?error.message, "aborting a download"));
    });
    let [head, tail] = [head, tail].map(|text| stream::iter([Ok(text)]));
    Body::from_stream(head.chain(pieces).chain(tail))
}

/// The document for a reading as one tree, rows and all.
pub async fn whole_document(reading: Reading) -> Result<Element> {
    let Reading { mut object, rows, .. } = reading;
    if let Some(rows) = rows {
        let blank = object.element.new_child("data");
        let rows: Vec<Row> = rows.pages.try_concat().await?;
        let mut data = object.element.new_child("logData");
        data.nodes
            .extend(rows.into_iter().map(|row| Node::Element(blank.clone().with_text(&*row.line))));
        object.kind.shape().put(&mut object.element, "logData", [data]);
    }
    Ok(object.into_document())
}

fn indented(object: Object) -> Element {
    let namespace = object.kind.schema().namespace();
    let mut document = object.into_document();
    document.indent(&|element| {
        element.name.namespace() == namespace && element.local() != "customData"
    });
    document
}

fn lines(page: &[Row]) -> String {
    let mut text = String::with_capacity(page.iter().map(|row| row.line.len() + 20).sum());
    for row in page {
        text.push_str(ROW_INDENT);
        text.push_str("<data>");
        escape_text(&row.line, &mut text);
        text.push_str("</data>");
    }
    text
}
