//! A WITSML document as the body of a response. Every door serves the same one.

use axum::body::Body;
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use wellgate_resource::{Error, MemoryShare, MemoryUse, Reading, Result};
use wellgate_witsml::{Object, Row, dialect};
use wellgate_xml::{DECLARATION, Element, escape_text};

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
    let name = object.element.name.sibling(dialect::TABLE);
    dialect::put_table(&mut object.element, object.kind.shape(), []);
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

/// The document for a reading as one tree, rows and all, within the request's memory.
pub async fn document_tree(reading: Reading, memory: &MemoryShare) -> Result<Element> {
    let Reading { mut object, rows, .. } = reading;
    if let Some(mut rows) = rows {
        let mut elements = Vec::new();
        while let Some(page) = rows.pages.try_next().await? {
            let page: Vec<Element> =
                page.iter().map(|row| dialect::new_row(&object.element, None, &row.line)).collect();
            // The answer is made of a copy.
            let bytes: usize = page.iter().map(Element::size_in_memory).sum();
            memory.hold_more(MemoryUse::Collected, 2 * bytes).await?;
            elements.extend(page);
        }
        dialect::put_table(&mut object.element, object.kind.shape(), elements);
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
        text.extend(["<", dialect::ROW, ">"]);
        escape_text(&row.line, &mut text);
        text.extend(["</", dialect::ROW, ">"]);
    }
    text
}
