//! AddToStore.

use wellgate_door::Context;
use wellgate_resource::{Detail, MemoryUse, Selection, layout_of};
use wellgate_witsml::{Address, Growth, Object, Path, excerpt};
use wellgate_xml::Element;

use crate::{
    call::Call,
    cells::Cells,
    checks::{prepare, uid_of},
    code::{Answer, Code, Result},
    stored_log::Clock,
    table::SentTables,
};

pub(crate) async fn add(context: &Context, mut call: Call) -> Result<Answer> {
    let mut element = call.take_only()?;
    let tables = SentTables::take(&mut element, call.stored_kind)?;
    prepare(&mut element, call.kind, Code::AddedWithoutUid)?;
    let has_uid = uid_of(&element).is_some();
    let parent = parent_of(&call, &element)?;

    let element = Object::from_client(call.kind, element)?.element;
    let converted = call.in_stored_version(element)?;
    let mut object = Object::from_client(converted.kind, converted.element)?;
    if call.kind.growth() == Growth::Rows && !tables.is_empty() {
        let layout = layout_of(&object).map_err(|error| Code::Invalid.because(error.message))?;
        context.memory().hold_more(MemoryUse::Body, tables.memory(layout.curves().len())).await?;
        let mut cells = Cells::of(&object)?;
        for table in tables.checked(&layout, &Clock::Zoned)? {
            cells.merge(&table)?;
        }
        cells.put_into(&mut object);
    }
    if let Some(parent) = parent {
        require_same_case(context, parent).await?;
    }
    let written = context.session.create(Path::Root, object).await?;
    let message = if has_uid { String::new() } else { written.address.uid().to_owned() };
    Ok(Answer { message, ..Answer::success() })
}

fn parent_of(call: &Call, element: &Element) -> Result<Option<Address>> {
    let named = element.shell().with_attribute("uid", "new");
    let address = Address::of(call.stored_kind, &named);
    let address = address.map_err(|_| {
        Code::AddedWithoutUid.because(format!("A {} needs the uids of its parents.", call.kind))
    })?;
    Ok(address.parent())
}

async fn require_same_case(context: &Context, parent: Address) -> Result<()> {
    let stored = context
        .session
        .read(parent.clone(), Selection::of(Detail::NoRows))
        .await?
        .object
        .address()?;
    match stored.uids().iter().zip(parent.uids()).find(|(own, sent)| own != sent) {
        Some((own, sent)) => Err(Code::ParentCase.because(format!(
            "The stored uid is {}, not {}.",
            excerpt(own),
            excerpt(sent)
        ))),
        None => Ok(()),
    }
}
