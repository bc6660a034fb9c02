//! A change to a fragment as an edit of the stored object.

use std::{
    num::NonZeroU32,
    sync::{Arc, OnceLock},
};

use wellgate_door::Context;
use wellgate_resource::{Conditions, Detail, Error, ErrorKind, IfMissing};
use wellgate_witsml::{Address, Content, Layout, Object, Shape, dialect};
use wellgate_xml::Element;

use crate::{
    expression::{Expression, Leaf, Step},
    failure::{Failure, FragmentFault},
    fragment::{self, Item, Matches, Mode, Refusal},
    reach::{Reach, names_the_whole},
    request::Selector,
};

/// Puts, deletes or creates a fragment, as one edit.
pub(crate) async fn edit(
    context: &Context,
    address: Address,
    selector: Selector,
    mode: Mode,
    mut value: Vec<Item>,
    conditions: Conditions,
) -> Result<(), Failure> {
    let expression = &selector.expression;
    let reach = Reach::of(address.kind(), expression).map_err(|cause| selector.useless(&cause))?;
    let is_first = expression
        .root
        .iter()
        .chain(&expression.steps)
        .all(|step| step.position.is_none_or(|position| position.get() == 1));
    if names_the_whole(expression) && is_first && matches!(mode, Mode::Replace | Mode::ReplaceOrAdd)
    {
        // This is a whole Put by another name, and like one it leaves rows alone unless it has some.
        if let Some(Item::Element(document)) =
            value.pop_if(|item| matches!(item, Item::Element(_))).filter(|_| value.is_empty())
        {
            return Ok(context
                .session
                .replace(
                    address,
                    Object::only_one_in(context.schema, document).map_err(Error::from)?,
                    conditions,
                    IfMissing::Fail,
                )
                .await
                .map(drop)?);
        }
        return Err(ErrorKind::Invalid.error("The Value must be one element.").into());
    }
    if let Some(name) = reach
        .maintained(&expression.leaf)
        .filter(|_| !matches!(mode, Mode::InsertBefore | Mode::InsertAfter))
    {
        return Err(Failure::Fragment(
            FragmentFault::ReadOnly,
            format!("The store maintains {name}, so it cannot be changed."),
        ));
    }
    let holder = if mode == Mode::Add { reach.target() } else { reach.parent() };
    require_known(holder, &value, context.schema.namespace())?;
    let brings_rows = value
        .iter()
        .any(|item| matches!(item, Item::Element(element) if dialect::is_table(element)));
    let detail = if brings_rows { Detail::Everything } else { reach.detail };

    let (schema, target, edited) = (context.schema, reach.target(), selector.clone());
    let useless: Arc<OnceLock<&'static str>> = Arc::default();
    let noted = Arc::clone(&useless);
    let change = move |object: Object| {
        let mut document = object.into_document();
        fragment::change(&mut document, &edited.expression, edited.matches, mode, value).map_err(
            |refusal| match refusal {
                Refusal::Expression(cause) => {
                    Error::caused_by(ErrorKind::Invalid, noted.get_or_init(|| cause))
                }
                Refusal::Value(cause) => {
                    ErrorKind::Invalid.error(format!("The Value cannot be used: {cause}."))
                }
            },
        )?;
        if mode == Mode::Create {
            require_place_is_kept(&document, &edited.expression, target)?;
        }
        Ok(Object::only_one_in(schema, document)?)
    };
    match (context.session.edit(address, detail, Box::new(change), conditions).await, useless.get())
    {
        (Ok(_), _) => Ok(()),
        (Err(_), Some(cause)) => Err(selector.useless(cause)),
        (Err(error), None) => Err(error.into()),
    }
}

/// Refuses a misspelt element, which a store would ignore after removing the one that it replaces.
fn require_known(holder: Option<&Shape>, value: &[Item], namespace: &str) -> Result<(), Error> {
    let Some(holder) = holder.filter(|holder| holder.content == Content::Elements) else {
        return Ok(());
    };
    for item in value {
        if let Item::Element(element) = item
            && ["", namespace].contains(&element.name.namespace())
            && holder.child(element.local()).is_none()
        {
            return Err(ErrorKind::Invalid
                .error(format!("<{}> has no child <{}>.", holder.name, element.name)));
        }
    }
    Ok(())
}

/// A Create promises that the expression names the new node afterwards. But a store puts a new
/// element with a uid last among its like, and a row where its index belongs.
fn require_place_is_kept(
    document: &Element,
    expression: &Expression,
    target: Option<&Shape>,
) -> Result<(), Error> {
    let Some((shape, (last, way))) =
        target.zip(expression.steps.split_last()).filter(|_| expression.leaf == Leaf::Element)
    else {
        return Ok(());
    };
    if shape.recurring && shape.has_attribute("uid") && !way.is_empty() {
        let first_of_each = way
            .iter()
            .map(|step| Step { position: step.position.or(Some(NonZeroU32::MIN)), ..step.clone() });
        let all = Expression {
            steps: first_of_each.chain([Step { position: None, ..last.clone() }]).collect(),
            ..expression.clone()
        };
        let count = fragment::get(document, &all, Matches::Siblings).len();
        if last.position.map_or(1, |position| position.get() as usize) != count {
            return Err(ErrorKind::Invalid.error(format!(
                "A store puts a new {0} last, so create it as {0}[{count}].",
                shape.name
            )));
        }
    }
    for log in document.children("log").filter(|_| shape.name == dialect::ROW) {
        let (layout, rows) =
            (Layout::of_log(log)?, log.children(dialect::TABLE).flat_map(Element::elements));
        let rows = rows.enumerate().map(|(position, row)| layout.row(position, row.text()));
        if !rows.collect::<Result<Vec<_>, _>>()?.is_sorted_by_key(|row| row.key) {
            return Err(ErrorKind::Invalid.error("Rows lie in the order of their index, and this one does not belong at that position."));
        }
    }
    Ok(())
}
