use std::fmt;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use wellgate_xml::{Element, is_xml_char};

use crate::{
    Error, Kind, Schema,
    error::{excerpt, refuse},
};

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What stands in a path for the uid that a snapshot does not have.
const LATEST: &str = "latest";

/// The identity of one object. Displays as its path, percent-encoded.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    kind: Kind,
    /// One for each ancestor, then the object's own. None is blank.
    uids: Vec<String>,
}

/// The objects of one type, under one parent or across all wells.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Collection {
    /// Their type.
    pub kind: Kind,
    /// The object that holds them.
    pub parent: Option<Address>,
}

/// Anything that a path can name.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Path {
    /// The whole repository.
    Root,
    /// A list of objects.
    Collection(Collection),
    /// One object.
    Object(Address),
}

impl Address {
    /// The object of type `kind` with these uids, outermost first.
    pub fn new(kind: Kind, uids: Vec<String>) -> Result<Self, Error> {
        let holders: Vec<Kind> = kind.ancestors().chain([kind]).collect();
        if uids.len() != holders.len() {
            refuse!(
                "a {kind} is identified by {}",
                kind.identifiers().collect::<Vec<_>>().join(", ")
            );
        }
        for (holder, uid) in holders.iter().zip(&uids) {
            // To a store, an empty uid means every object.
            if uid.trim().is_empty() {
                refuse!("the uid of the {holder} is missing or empty");
            }
            if !uid.chars().all(is_xml_char) {
                refuse!("the uid {} holds a control character", excerpt(uid));
            }
        }
        if kind.is_snapshot() && uids.last().is_some_and(|uid| uid != LATEST) {
            refuse!("a {kind} has no uid; its one snapshot is at {kind}/{LATEST}");
        }
        Ok(Self { kind, uids })
    }

    /// The address that an object's attributes give it.
    pub fn of(kind: Kind, element: &Element) -> Result<Self, Error> {
        let uids = kind.identifiers().map(|name| element.attribute(name).unwrap_or_default());
        Self::new(
            kind,
            uids.chain(kind.is_snapshot().then_some(LATEST)).map(str::to_owned).collect(),
        )
    }

    /// The object's type.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The uids, outermost first.
    pub fn uids(&self) -> &[String] {
        &self.uids
    }

    /// The object's own uid.
    pub fn uid(&self) -> &str {
        self.uids.last().map_or("", String::as_str)
    }

    /// The uid of the well that it is, or lies in. WITSML 1.4.1 has types that belong to none.
    pub fn well(&self) -> Option<&str> {
        let outermost = self.kind.ancestors().next().unwrap_or(self.kind);
        self.uids.first().map(String::as_str).filter(|_| outermost.name() == "well")
    }

    /// The object that holds this one directly.
    pub fn parent(&self) -> Option<Self> {
        self.ancestors().pop()
    }

    /// The objects that hold this one, outermost first.
    pub fn ancestors(&self) -> Vec<Self> {
        let at_depth = |(kind, depth): (Kind, usize)| Self {
            kind,
            uids: self.uids.iter().take(depth).cloned().collect(),
        };
        self.kind.ancestors().zip(1..).map(at_depth).collect()
    }

    /// The same address in lower case. Most stores ignore the case of a uid, but not all.
    pub fn folded(&self) -> Self {
        Self { kind: self.kind, uids: self.uids.iter().map(|uid| uid.to_lowercase()).collect() }
    }

    /// Writes the uids into the identifying attributes of `element`.
    pub fn stamp(&self, element: &mut Element) {
        for (name, uid) in self.kind.identifiers().zip(&self.uids) {
            element.set_attribute(name, uid);
        }
    }

    /// The object's element with its uids and nothing else.
    pub fn element(&self) -> Element {
        let mut element = Element::new(self.kind.schema().namespace(), self.kind.name());
        self.stamp(&mut element);
        element
    }
}

impl Path {
    /// The innermost object on the path.
    pub fn holder(&self) -> Option<&Address> {
        match self {
            Self::Root => None,
            Self::Collection(collection) => collection.parent.as_ref(),
            Self::Object(address) => Some(address),
        }
    }

    /// The object and the rest of a path that has the form `{object}/{word}` or `{object}/{word}/…`.
    pub fn split_at<'a>(
        schema: &'static Schema,
        path: &'a str,
        word: &str,
    ) -> Option<(Address, &'a str)> {
        // Only where a type would stand, since a uid may be the same word.
        let path = path.strip_prefix('/').unwrap_or(path);
        let ends = path.match_indices('/').map(|(at, _)| at).skip(1).step_by(2);
        let (object, rest) =
            ends.filter_map(|end| path.split_at_checked(end)).find_map(|(object, rest)| {
                let rest = rest.get(1..)?.strip_prefix(word)?;
                Some((object, rest.strip_prefix('/').or(rest.is_empty().then_some(""))?))
            })?;
        match Self::parse(schema, object) {
            Ok(Self::Object(address)) => Some((address, rest.strip_suffix('/').unwrap_or(rest))),
            _ => None,
        }
    }

    /// The object whose contents `path` names, if it has the form `{object}/contains`.
    pub fn holder_in(schema: &'static Schema, path: &str) -> Option<Address> {
        let (address, rest) = Self::split_at(schema, path, "contains")?;
        (rest.is_empty() && address.kind.is_container()).then_some(address)
    }

    /// Parses a percent-encoded path. It is split first, so a uid may hold an encoded slash.
    pub fn parse(schema: &'static Schema, path: &str) -> Result<Self, Error> {
        let path = path.strip_prefix('/').unwrap_or(path);
        let mut segments = path.split_terminator('/').map(|segment| {
            let decoded = percent_decode_str(segment).decode_utf8();
            decoded
                .map_err(|_| Error(format!("the path segment {} is not UTF-8", excerpt(segment))))
        });
        let mut parent: Option<Address> = None;
        while let Some(name) = segments.next().transpose()? {
            let Some(kind) = schema.kind(&name) else {
                refuse!("{} is not a WITSML object type", excerpt(&name));
            };
            let uid = segments.next().transpose()?;
            let across_wells = parent.is_none() && uid.is_none();
            if kind.parent() != parent.as_ref().map(Address::kind) && !across_wells {
                let steps: Vec<String> =
                    kind.ancestors().chain([kind]).map(|kind| format!("{kind}/{{uid}}")).collect();
                refuse!("the path of a {kind} is {}", steps.join("/"));
            }
            let Some(uid) = uid else {
                return Ok(Self::Collection(Collection { kind, parent }));
            };
            let mut uids = parent.map(|parent| parent.uids).unwrap_or_default();
            uids.push(uid.into_owned());
            parent = Some(Address::new(kind, uids)?);
        }
        Ok(parent.map_or(Self::Root, Self::Object))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for (kind, uid) in self.kind.ancestors().chain([self.kind]).zip(&self.uids) {
            write!(f, "{separator}{kind}/")?;
            match uid.as_str() {
                // Left as they are, these would be read as steps of a relative path.
                "." | ".." => f.write_str(&uid.replace('.', "%2E"))?,
                _ => utf8_percent_encode(uid, RESERVED).fmt(f)?,
            }
            separator = "/";
        }
        Ok(())
    }
}

impl fmt::Display for Collection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.parent {
            Some(parent) => write!(f, "{parent}/{}", self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => Ok(()),
            Self::Collection(collection) => collection.fmt(f),
            Self::Object(address) => address.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(path: &str) -> Result<Path, Error> {
        Path::parse(Schema::v1311(), path)
    }

    #[test]
    fn any_uid_survives_its_path() {
        let mut rng = fastrand::Rng::with_seed(2);
        let pieces = ["a", "/", "#", " ", "{", "+", "%", "%2F", "?", ".", "ø", "井"];
        let kind = Schema::v1311().kind("trajectoryStation").unwrap();
        for _ in 0..500 {
            let uids =
                (0..4).map(|_| (0..rng.usize(1..5)).map(|_| rng.choice(pieces).unwrap()).collect());
            if let Ok(address) = Address::new(kind, uids.collect()) {
                assert_eq!(parse(&address.to_string()), Ok(Path::Object(address)));
            }
        }
    }

    #[test]
    fn a_trailing_slash_changes_nothing() {
        for path in ["", "log", "well/W", "well/W/wellbore", "well/W/wellbore/B/realtime/latest"] {
            assert_eq!(parse(&format!("{path}/")).unwrap().to_string(), path);
        }
    }

    #[test]
    fn a_blank_uid_or_a_wrong_nesting_is_no_path() {
        for path in [
            "well//",
            "well//wellbore",
            "well/%20",
            "well/%00",
            "well/%ff",
            "log/L",
            "well/W/log",
            "wells",
        ] {
            assert!(parse(path).is_err(), "{path}");
        }
    }
}
