use std::fmt;

use percent_encoding::percent_decode_str;
use wellgate_resource::{Error, ErrorKind, Result, invalid};
use wellgate_witsml::{Address, Growth, Kind, Schema, excerpt};

use crate::{
    infoset::FullName,
    mapping::{ROWS, Role, kind_name, local, name, object_name},
    route::ROUTE,
};

/// What a path names: an object, or the repository, and the steps from there to an element in it.
#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) object: Option<Address>,
    pub(crate) steps: Vec<FullName>,
}

impl Target {
    pub(crate) fn at(object: Address) -> Self {
        Self { object: Some(object), steps: Vec::new() }
    }

    pub(crate) fn parse(schema: &'static Schema, path: &str) -> Result<Self> {
        let path = path.trim_start_matches('/').strip_prefix(ROUTE).unwrap_or(path);
        let mut names = path.strip_prefix('/').unwrap_or(path).split_terminator('/').map(full_name);
        if names.next().transpose()?.is_some_and(|first| first != root_name()) {
            return Err(
                ErrorKind::NotFound.error(format!("Every path starts with {}.", root_name()))
            );
        }
        let mut target = Self { object: None, steps: Vec::new() };
        for name in names {
            let name = name?;
            let kind = child_kind(schema, target.object.as_ref(), &name.name)
                .filter(|_| target.steps.is_empty());
            let Some(recurs) =
                kind.map(|_| true).or_else(|| Some(target.role()?.child(&name.name)?.recurs()))
            else {
                return Err(ErrorKind::NotFound.error(format!(
                    "{} cannot hold an element {}.",
                    target.name(),
                    excerpt(&name.name)
                )));
            };
            require_id(&name, recurs)?;
            match (kind, name.id.as_deref()) {
                (_, Some("")) => return Err(invalid("An ID in a path cannot be empty.")),
                (Some(kind), Some(uid)) => {
                    target.object = Some(child_address(target.object.as_ref(), kind, uid)?)
                }
                _ => target.steps.push(name),
            }
        }
        Ok(target)
    }

    /// The full name of its last step.
    pub(crate) fn name(&self) -> FullName {
        self.steps
            .last()
            .cloned()
            .or(self.object.as_ref().map(object_name))
            .unwrap_or_else(root_name)
    }

    /// `None` for the repository.
    pub(crate) fn role(&self) -> Option<Role> {
        self.steps
            .iter()
            .try_fold(Role::Shaped(self.object.as_ref()?.kind().shape()), |role, step| {
                role.child(&step.name)
            })
    }

    /// Whether it is the rows of a log, or one of them.
    pub(crate) fn is_in_rows(&self) -> bool {
        self.object.as_ref().is_some_and(|object| object.kind().growth() == Growth::Rows)
            && self.steps.first().is_some_and(|step| local(&step.name) == ROWS)
    }

    pub(crate) fn missing(&self) -> Error {
        ErrorKind::NotFound.error(format!("There is no element at {self}."))
    }
}

/// The type of the objects that `holder`, or else the repository, has under this name.
pub(crate) fn child_kind(
    schema: &'static Schema,
    holder: Option<&Address>,
    name: &str,
) -> Option<Kind> {
    schema.kinds().find(|kind| {
        name.contains(kind.name())
            && kind.parent() == holder.map(Address::kind)
            && kind_name(*kind) == name
    })
}

pub(crate) fn child_address(holder: Option<&Address>, kind: Kind, uid: &str) -> Result<Address> {
    Ok(Address::new(kind, [holder.map_or(&[][..], Address::uids), &[uid.to_owned()]].concat())?)
}

pub(crate) fn require_id(name: &FullName, recurs: bool) -> Result<()> {
    match (recurs, &name.id) {
        (true, None) => Err(invalid(format!("{name} may recur, so it needs an ID."))),
        (false, Some(_)) => Err(invalid(format!("{} does not recur, so it has no ID.", name.name))),
        _ => Ok(()),
    }
}

fn root_name() -> FullName {
    name("repository", None)
}

/// Reads `name` or `name(id)`. Some clients encode the brackets, so the segment is decoded first.
fn full_name(segment: &str) -> Result<FullName> {
    let malformed = || {
        invalid(format!(
            "The path segment {} is not a name, or a name with an ID in brackets.",
            excerpt(segment)
        ))
    };
    let text = percent_decode_str(segment).decode_utf8().map_err(|_| malformed())?;
    match text.split_once('(') {
        Some((name, rest)) => Ok(FullName {
            name: name.to_owned(),
            id: Some(rest.strip_suffix(')').ok_or_else(malformed)?.to_owned()),
        }),
        None if text.is_empty() || text.contains(')') => Err(malformed()),
        None => Ok(FullName { name: text.into_owned(), id: None }),
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let objects = self
            .object
            .iter()
            .flat_map(|object| [object.ancestors(), vec![object.clone()]].concat());
        root_name().fmt(f)?;
        objects
            .map(|object| object_name(&object))
            .chain(self.steps.iter().cloned())
            .try_for_each(|step| write!(f, "/{step}"))
    }
}
