//! GetFromStore.

mod latest;
mod log;
mod objects;
mod query;
mod reader;

use wellgate_door::Context;
use wellgate_witsml::{Growth, Notes};
use wellgate_xml::Element;

use self::{query::Query, reader::Reader};
use crate::{
    call::{Call, is_change_log, schema},
    capabilities,
    code::{Answer, Code, Result},
};

pub(crate) async fn get(context: &Context, mut call: Call) -> Result<Answer> {
    let mut reader = Reader::new(context);
    let mut found = Vec::new();
    if call.options.asks_for_capability()? {
        found.push(selection_capability(&call)?);
    } else {
        let templates = std::mem::take(&mut call.elements).into_iter();
        let queries: Vec<Query> =
            templates.map(|template| Query::new(&call, template)).collect::<Result<_>>()?;
        for query in &queries {
            found.extend(run(&mut reader, query).await?);
        }
    }
    found.retain(|object| !(object.attributes.is_empty() && object.nodes.is_empty()));
    reader.document.text = call.kind.document(schema().version(), found).to_string();
    Ok(Answer {
        code: if reader.is_cut { Code::Partial } else { Code::Success } as i32,
        document: reader.document,
        message: message(&reader.notes),
    })
}

async fn run(reader: &mut Reader<'_>, query: &Query) -> Result<Vec<Element>> {
    if is_change_log(query.kind) {
        return objects::change_logs(reader, query).await;
    }
    if !query.wants_nodes {
        return Ok(objects::headers(reader, query)
            .await?
            .into_iter()
            .map(|(_, header)| header)
            .collect());
    }
    let address = match query.address() {
        Some(address) => address,
        None => match objects::headers(reader, query).await?.as_slice() {
            [] => return Ok(Vec::new()),
            [(address, _)] => address.clone(),
            all => {
                return Err(Code::SeveralMatches
                    .because(format!("{} objects match. Name one by its uids.", all.len())));
            }
        },
    };
    let found = match query.kind.growth() {
        Growth::Nodes { range, types } => {
            objects::with_nodes(reader, query, &address, range, types).await
        }
        _ => log::with_rows(reader, query, &address).await,
    };
    Ok(Vec::from_iter(reader::unless_missing(found)?.flatten()))
}

fn selection_capability(call: &Call) -> Result<Element> {
    if call.options.count() > 1 {
        return Err(Code::CapabilityWithOptions
            .because("requestObjectSelectionCapability must be the only option."));
    }
    match call.elements.as_slice() {
        [only] if wellgate_witsml::is_blank(only) && only.elements().next().is_none() => {
            capabilities::of_selection(call.stored_kind)
        }
        _ => Err(Code::CapabilityWithTemplate
            .because(format!("The template must be one empty <{}/>.", call.kind))),
    }
}

/// How the objects that were read differ from the stored ones.
fn message(notes: &Notes) -> String {
    let left_out = notes
        .losses()
        .map(|losses| format!("Left out, since WITSML 1.4.1.1 cannot hold it: {losses}."));
    let supplied = notes.supplied().collect::<Vec<_>>().join(", ");
    let supplied = (!supplied.is_empty())
        .then(|| format!("Completed, as WITSML 1.4.1.1 requires: {supplied}."));
    left_out.into_iter().chain(supplied).collect::<Vec<_>>().join(" ")
}
