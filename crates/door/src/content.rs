//! WITSML in a request's body, which is known by how it begins: clients send any Content-Type.

use wellgate_format::{DecimalMark, Json, Purpose, Upload, from_json};
use wellgate_resource::{Addition, Result, Supply, invalid};
use wellgate_witsml::{Kind, Object};

use crate::{Context, Payload};

impl Payload {
    /// The objects in an XML or JSON document. JSON that does not name its type is an `expected`.
    pub fn objects(self, context: &Context, expected: Option<Kind>) -> Result<Vec<Object>> {
        let text = self.text()?;
        if self.is_json() {
            return from_json(context.schema, expected, &Json::parse(&text)?, context.parser());
        }
        let document = context.parser().document(&text)?;
        drop(text);
        drop(self);
        Ok(Object::from_document(context.schema, document)?)
    }

    /// Rows or nodes for a growing object: an XML fragment, or a table in JSON or CSV.
    pub fn rows(
        self,
        context: &Context,
        purpose: Purpose,
        decimal_mark: Option<DecimalMark>,
    ) -> Result<Supply> {
        if self.is_xml() {
            let fragment = context.parser().fragment(&self.text()?)?;
            return Ok(Box::new(|_| Ok(Addition::Elements(fragment))));
        }
        Ok(Box::new(move |stored| match wellgate_format::Sheet::exists_for(stored.kind) {
            true => Upload { text: &self.text()?, decimal_mark, purpose }.fit(stored),
            false => {
                Err(invalid(format!("A {} grows by XML elements, not by a table.", stored.kind)))
            }
        }))
    }

    /// Whether it begins as XML does.
    pub fn is_xml(&self) -> bool {
        self.first_character() == Some(b'<')
    }

    /// Whether it begins as a JSON object or array does.
    pub fn is_json(&self) -> bool {
        matches!(self.first_character(), Some(b'{' | b'['))
    }
}
