//! WITSML in a request's body, which is known by how it begins: clients send any Content-Type.
//!
//! Each way to parse a body first holds the memory for what it builds.

use wellgate_format::{Json, TableFile, from_json};
use wellgate_resource::{MemoryUse, Result, invalid, without_holding_up};
use wellgate_witsml::{Draft, Kind, Lines, Path, Schema, SplitDocument};
use wellgate_xml::Element;

use crate::{context::Context, cost, payload::Payload, sent::Sent};

impl Payload {
    /// The body as an XML document.
    pub async fn xml(&self, context: &Context) -> Result<Element> {
        let text = self.text()?;
        self.hold_tree(context.memory(), cost::of_xml(&text)).await?;
        Ok(without_holding_up(text.len(), || context.parser().document(&text))?)
    }

    /// The body as XML elements that follow one another.
    pub async fn xml_fragment(&self, context: &Context) -> Result<Vec<Element>> {
        let text = self.text()?;
        self.hold_tree(context.memory(), cost::of_xml(&text)).await?;
        Ok(without_holding_up(text.len(), || context.parser().fragment(&text))?)
    }

    /// The body as an XML document, and apart from that the rows of a log or wellLog in it. `find`
    /// leads from the root to the WITSML document.
    pub async fn xml_and_rows(
        &self,
        context: &Context,
        find: fn(&mut Element) -> Option<&mut Element>,
    ) -> Result<(Element, Option<Lines>)> {
        let text = self.shared_text()?;
        if let Some(split) = without_holding_up(text.len(), || SplitDocument::of(&text)) {
            let rest = split.without_rows();
            let bytes = cost::of_xml(rest).saturating_add(cost::of_rows(split.row_count()));
            context.memory().hold_more(MemoryUse::Body, bytes).await?;
            // An error is left for the whole text, which has the right line numbers.
            if let Ok(mut root) = without_holding_up(rest.len(), || context.parser().document(rest))
                && let Some(lines) = find(&mut root).and_then(|document| split.rows_of(document))
            {
                return Ok((root, Some(lines)));
            }
        }
        drop(text);
        Ok((self.xml(context).await?, None))
    }

    /// The body as JSON.
    pub async fn json(&self, context: &Context) -> Result<Json> {
        let text = self.text()?;
        self.hold_tree(context.memory(), cost::of_json(&text)).await?;
        without_holding_up(text.len(), || Json::parse(&text))
    }

    /// The objects in an XML or JSON document that is sent to `within`, in the store's version.
    pub async fn into_drafts(self, context: &Context, within: &Path) -> Result<Vec<Draft>> {
        let expected =
            if let Path::Collection(collection) = within { Some(collection.kind) } else { None };
        self.into_sent(context, expected).await?.into_drafts(context, within.holder()).await
    }

    /// The same as they were sent. JSON that does not name its type is an `expected`.
    pub async fn into_sent(self, context: &Context, expected: Option<Kind>) -> Result<Sent> {
        let size = self.bytes.len();
        if TableFile::is_workbook_or_las(&self.bytes) {
            return Err(invalid(
                "A LAS file or a workbook is no WITSML document. Send it to a log, or to the logs of a wellbore.",
            ));
        }
        if self.is_json() {
            let json = self.json(context).await?;
            let read = |schema: &'static Schema| {
                let expected = expected.and_then(|kind| schema.kind(kind.name()));
                from_json(schema, expected, &json, context.parser())
            };
            // JSON names no version, so it is of the other only if it does not fit the store's.
            let mut others = Schema::all().into_iter().filter(|schema| !schema.is(context.schema));
            let objects = without_holding_up(size, || {
                read(context.schema)
                    .or_else(|error| others.find_map(|schema| read(schema).ok()).ok_or(error))
            })?;
            return Ok(Sent(objects.into_iter().map(Draft::from).collect()));
        }
        let (root, lines) = self.xml_and_rows(context, |root| Some(root)).await?;
        drop(self);
        without_holding_up(size, || Sent::of(context.schema, root, lines))
    }
}
