//! UpdateInStore.

mod log;

use wellgate_door::Context;
use wellgate_resource::{Detail, Selection};
use wellgate_witsml::Growth;

use crate::{
    call::Call,
    checks::prepare,
    code::{Answer, Code, Result},
    edit::edit,
    merge::merge,
    table::SentTables,
};

pub(crate) async fn update(context: &Context, mut call: Call) -> Result<Answer> {
    let mut element = call.take_only()?;
    let address = call.address_of(&element)?;
    let tables = SentTables::take(&mut element, call.stored_kind)?;
    let has_range = log::has_range(&element);
    prepare(&mut element, call.kind, Code::UpdatedWithoutUid)?;
    let sent = call.in_stored_version(element)?.element;

    let growth = address.kind().growth();
    if growth == Growth::Rows {
        log::update(context, &address, sent, tables, has_range).await?;
    } else {
        let has_nodes = sent.elements().any(|child| growth.elements().contains(&child.local()));
        let selection = Selection::of(if has_nodes { Detail::Everything } else { Detail::Header });
        edit(context, &address, selection, |stored| {
            merge(&mut stored.element, sent, stored.kind.shape())
        })
        .await?;
    }
    Ok(Answer::success())
}
