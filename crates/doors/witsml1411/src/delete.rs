//! DeleteFromStore. Only a template of nothing but uids takes the object.

mod log;

use wellgate_door::Context;
use wellgate_resource::{Conditions, Detail, Selection};
use wellgate_witsml::{Growth, Object};

use crate::{
    call::Call,
    code::{Answer, Result},
    edit::edit,
    nodes::Depths,
    options::Inclusion,
    prune::{check, prune},
    range::Range,
};

pub(crate) async fn delete(context: &Context, mut call: Call) -> Result<Answer> {
    let mut template = call.take_only()?;
    let (address, cascade) = (call.address_of(&template)?, call.options.flag("cascadedDelete")?);
    if template.elements().next().is_none() {
        context.session.delete(address, cascade, Conditions::default()).await?;
        return Ok(Answer::success());
    }

    let growth = address.kind().growth();
    let (mut range, mut of_log) = (Range::default(), None);
    match growth {
        Growth::Rows => of_log = Some(log::Removal::take(&mut template)?),
        Growth::Nodes { range: names, .. } => {
            range = Range::take(&mut template, names);
            template.retain(|child| !names.contains(&child.local()));
        }
        _ => {}
    }
    check(&template, call.kind.shape())?;
    // To pass over an item could leave its parent empty, which would then go as a whole.
    let template = call.in_stored_version(template)?.element;
    if let Some(removal) = of_log {
        removal.apply(context, &address, template).await?;
        return Ok(Answer::success());
    }

    let names_nodes = !range.is_open()
        || template.elements().any(|child| growth.elements().contains(&child.local()));
    let change = move |stored: &mut Object| {
        if let Growth::Nodes { types, .. } = growth
            && !range.is_open()
        {
            let depths = Depths::new(&range, Inclusion::Top, types, &stored.element)?;
            stored.element.retain(|child| !(depths.is_node(child) && depths.holds(child)));
        }
        prune(&mut stored.element, &template);
        Ok(())
    };
    edit(
        context,
        &address,
        Selection::of(if names_nodes { Detail::Everything } else { Detail::Header }),
        change,
    )
    .await?;
    Ok(Answer::success())
}
