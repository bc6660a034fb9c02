//! WITSML in a request's body, which is known by how it begins: clients send any Content-Type.

use tokio::runtime::RuntimeFlavor;
use wellgate_format::{DecimalMark, Json, Purpose, Upload, from_json};
use wellgate_resource::{Addition, Result, Supply, invalid};
use wellgate_witsml::{Draft, Growth, Kind, Lines, Object};

use crate::{Context, Payload};

impl Payload {
    /// The objects in an XML or JSON document. JSON that does not name its type is an `expected`.
    pub fn drafts(self, context: &Context, expected: Option<Kind>) -> Result<Vec<Draft>> {
        let (is_json, text, parser) = (self.is_json(), self.into_text()?, context.parser());
        without_holding_up(text.len(), move || {
            if is_json {
                return Ok(from_json(context.schema, expected, &Json::parse(&text)?, parser)?
                    .into_iter()
                    .map(Draft::from)
                    .collect());
            }
            let (root, mut lines) = match Lines::lift(&text, |rest| parser.document(rest).ok()) {
                Some((root, lines)) => (root, Some(lines)),
                None => (parser.document(&text)?, None),
            };
            drop(text);
            Ok(Object::from_document(context.schema, root)?
                .into_iter()
                .map(|object| Draft { object, lines: lines.take() })
                .collect())
        })
    }

    /// Rows or nodes for a growing object: an XML fragment, or a table in JSON or CSV.
    pub fn rows(
        self,
        context: &Context,
        purpose: Purpose,
        decimal_mark: Option<DecimalMark>,
    ) -> Result<Supply> {
        let (is_xml, text, parser) = (self.is_xml(), self.into_text()?, context.parser());
        if is_xml {
            let lines = Lines::of_fragment(&text);
            let fragment = move || {
                without_holding_up(text.len(), || parser.fragment(&text)).map(Addition::Elements)
            };
            let Some(lines) = lines else {
                return Ok(fragment().map(|addition| Box::new(|_: &Object| Ok(addition)))?);
            };
            return Ok(Box::new(move |stored| {
                Ok(if stored.kind.growth() == Growth::Rows {
                    Addition::Lines(lines)
                } else {
                    fragment()?
                })
            }));
        }
        Ok(Box::new(move |stored| match wellgate_format::Sheet::exists_for(stored.kind) {
            true => without_holding_up(text.len(), || {
                Upload { text: &text, decimal_mark, purpose }.fit(stored)
            }),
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

/// Does the work on a body of this size. If that will take long, other requests move to another thread.
fn without_holding_up<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let has_others = || {
        tokio::runtime::Handle::try_current()
            .is_ok_and(|runtime| runtime.runtime_flavor() == RuntimeFlavor::MultiThread)
    };
    if bytes > 1 << 20 && has_others() { tokio::task::block_in_place(work) } else { work() }
}
