//! Finds the one object that a request changes, before anything is changed.

use std::collections::HashSet;

use wellgate_door::Context;
use wellgate_resource::{Error, Listing, Result, invalid};
use wellgate_witsml::{Address, Collection, Schema};

use crate::{
    infoset::{FullName, Item},
    mapping::{ROWS, Role, local, object_name},
    target::{Target, child_address, child_kind, require_id},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    Put,
    Post,
    Update,
}

/// What is to happen to one object.
pub(super) enum Step {
    /// This is to be merged into it, or to become it.
    Merge(Address, Item),
    Create(Address, Item),
    Delete(Address),
}

impl Step {
    pub(super) fn address(&self) -> &Address {
        let (Self::Merge(address, _) | Self::Create(address, _) | Self::Delete(address)) = self;
        address
    }
}

#[derive(Default)]
struct Survey {
    steps: Vec<Step>,
    /// The objects that the body only names, or only passes through.
    mentioned: Vec<Address>,
}

/// `None` if the request asks for no change.
pub(super) async fn plan(
    context: &Context,
    method: Method,
    target: &Target,
    mut source: Item,
) -> Result<Option<Step>> {
    let own = target.name();
    if method == Method::Post {
        let is_known = child_kind(context.schema, target.object.as_ref(), &source.name.name)
            .is_some_and(|_| target.steps.is_empty())
            || target
                .role()
                .and_then(|role| role.child(&source.name.name))
                .is_some_and(Role::recurs);
        if !is_known || !source.name.is_new() {
            return Err(invalid(format!(
                "A POST adds an element that may recur in {own}, and has an empty ID. A PUT sets any other."
            )));
        }
        source = Item { children: vec![source], ..Item::new(own) };
    } else if source.name.name != own.name
        || source.name.id.as_ref().is_some_and(|id| Some(id) != own.id.as_ref())
    {
        return Err(invalid(format!(
            "The body is {}, but its address is that of {own}.",
            source.name
        )));
    } else {
        source.name = own;
    }
    if method != Method::Update && source.any(&|item| !item.deletes.is_empty()) {
        return Err(invalid("Only an UPDATE may hold Web3S:delete."));
    }
    if method == Method::Put && source.any(&|item| item.name.is_new()) {
        return Err(invalid("Only a POST or an UPDATE may hold an empty ID."));
    }
    let mut survey = Survey::default();
    let whole = target
        .object
        .iter()
        .fold(source, |source, address| enclose(address, &target.steps, source));
    survey.visit(context.schema, target.object.as_ref(), whole)?;

    let mut missing = absent(
        context,
        survey.mentioned.iter().filter(|address| Some(*address) != target.object.as_ref()),
    )
    .await?;
    match (survey.steps.pop(), missing.pop()) {
        (_, Some(address)) => Err(Error::not_found(&address)),
        (Some(last), _) if !survey.steps.is_empty() => {
            let addresses = survey.steps.iter().chain([&last]).map(|step| step.address().clone());
            let message = "A request changes one object, all or nothing, and this one spans several. Nothing was changed.";
            Err(Error { objects: addresses.collect(), ..invalid(message) })
        }
        // With nothing to change, the target must still exist and meet the conditions.
        (None, _) => Ok(target.object.clone().map(|address| Step::Merge(address, Item::default()))),
        (only, _) => Ok(only),
    }
}

impl Survey {
    /// Parts what `item` says of the object at `address`, or the repository, from what it says of those in it.
    fn visit(
        &mut self,
        schema: &'static Schema,
        address: Option<&Address>,
        mut item: Item,
    ) -> Result<()> {
        let kind_of = |name: &FullName| child_kind(schema, address, &name.name);
        let inner = |name: &FullName, given: Option<&str>| {
            require_id(name, true)?;
            let uid = name
                .id
                .as_deref()
                .filter(|id| !id.is_empty())
                .or(given)
                .map_or_else(new_uid, str::to_owned);
            kind_of(name).map(|kind| child_address(address, kind, &uid)).transpose()
        };
        let (objects, gone): (Vec<Item>, Vec<FullName>) = (
            item.children.extract_if(.., |child| kind_of(&child.name).is_some()).collect(),
            item.deletes.extract_if(.., |name| kind_of(name).is_some()).collect(),
        );
        if let Some(address) = address {
            for (name, uid) in address.kind().identifiers().zip(address.uids()) {
                drop_uid(&mut item, name, uid)?;
            }
            keep_known(&mut item, Role::Shaped(address.kind().shape()))?;
            item.check()?;
            match (item.name.is_new(), item.is_empty()) {
                (true, _) => self.steps.push(Step::Create(address.clone(), item)),
                (false, false) => self.steps.push(Step::Merge(address.clone(), item)),
                (false, true) => self.mentioned.push(address.clone()),
            }
        }
        for name in gone {
            self.steps.extend(inner(&name, None)?.map(Step::Delete));
        }
        objects.into_iter().try_for_each(|object| {
            self.visit(schema, inner(&object.name, given_uid(&object))?.as_ref(), object)
        })
    }
}

/// Drops the elements that the schema does not know, checks the IDs of the rest, and makes up the
/// uids that are asked for.
fn keep_known(item: &mut Item, role: Role) -> Result<()> {
    // To ignore a unit would change what the number beside it means.
    if let Role::Shaped(shape) = role
        && let Some(name) = item.attributes.iter().find(|name| shape.has_attribute(name))
    {
        return Err(invalid(format!(
            "Web3S has no attributes. Give the {name} of {} as an element in it.",
            item.name
        )));
    }
    item.children.retain(|child| role.child(&child.name.name).is_some());
    item.deletes.retain(|name| role.child(&name.name).is_some());
    for name in &item.deletes {
        role.child(&name.name).map_or(Ok(()), |inner| require_id(name, inner.recurs()))?;
    }
    for child in &mut item.children {
        let Some(inner) = role.child(&child.name.name) else { continue };
        require_id(&child.name, inner.recurs())?;
        match child.name.id.clone().filter(|_| inner.has_uid()).as_deref() {
            Some("") if given_uid(child).is_none() => child.name.id = Some(new_uid()),
            Some(id) if !id.is_empty() && !id.starts_with('~') => drop_uid(child, "uid", id)?,
            _ => {}
        }
        keep_known(child, inner)?;
        match local(&child.name.name) {
            ROWS if !child.text.is_empty() => {
                return Err(invalid(format!(
                    "A row belongs in a data element, not directly in {ROWS}."
                )));
            }
            "customData" if child.held_elements && child.is_empty() => {
                return Err(invalid("customData is a string. Escape the XML in it."));
            }
            _ => {}
        }
    }
    // An element that held only unknown ones does not ask for its value to be removed.
    item.children.retain(|child| child.name.is_new() || !(child.held_elements && child.is_empty()));
    Ok(())
}

/// The uid that an element gives as a child, as a new one may.
pub(super) fn given_uid(item: &Item) -> Option<&str> {
    let child = item.children.iter().find(|child| local(&child.name.name) == "uid")?;
    Some(child.text.trim_ascii()).filter(|uid| !uid.is_empty())
}

/// A uid that is in the path is no element, so a child called `name` may only repeat it.
fn drop_uid(item: &mut Item, name: &str, uid: &str) -> Result<()> {
    let given: Vec<Item> =
        item.children.extract_if(.., |child| local(&child.name.name) == name).collect();
    let is_deleted = item.deletes.iter().any(|gone| local(&gone.name) == name);
    item.held_elements &= given.is_empty();
    match is_deleted || given.iter().any(|child| child.text.trim_ascii() != uid.trim_ascii()) {
        true => Err(invalid(format!(
            "The {name} of {} is in its address, and cannot be changed.",
            item.name
        ))),
        false => Ok(()),
    }
}

fn new_uid() -> String {
    uuid::Uuid::new_v4().to_string()
}

/// Those of `addresses` at which there is no object.
async fn absent(
    context: &Context,
    addresses: impl Iterator<Item = &Address>,
) -> Result<Vec<Address>> {
    let mut addresses: Vec<Address> = addresses.cloned().collect();
    let (mut listed, mut present) = (HashSet::new(), HashSet::new());
    for address in &addresses {
        let collection = Collection { kind: address.kind(), parent: address.parent() };
        if listed.insert(collection.to_string()) {
            let entries = context.session.list(Listing::Members(collection), Vec::new()).await?;
            present.extend(entries.into_iter().map(|entry| entry.address.folded().to_string()));
        }
    }
    addresses.retain(|address| !present.contains(&address.folded().to_string()));
    Ok(addresses)
}

/// An element at `steps` in an object, inside empty elements for the steps before it.
pub(super) fn enclose(address: &Address, steps: &[FullName], item: Item) -> Item {
    let names = [object_name(address)]
        .into_iter()
        .chain(steps.iter().cloned())
        .take(steps.len())
        .collect::<Vec<_>>();
    names.into_iter().rfold(item, |inner, name| Item { children: vec![inner], ..Item::new(name) })
}
