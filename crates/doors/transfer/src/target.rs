//! Which resource a request means. It can say so in several ways, and those must agree.

use axum::http::Uri;
use wellgate_door::Context;
use wellgate_resource::{Error, ErrorKind};
use wellgate_witsml::{Address, Collection, Kind, Path, Schema};
use wellgate_xml::{Element, Name};

use crate::{addressing::Addressing, failure::Failure, management, route::ROUTE};

/// The namespace of the reference parameters.
pub(crate) const NAMESPACE: &str = "urn:wellgate:resource";

/// Each reference parameter for a uid, and the attribute or selector that it stands for.
const PARAMETERS: [(&str, &str); 4] = [
    ("UidWell", "uidWell"),
    ("UidWellbore", "uidWellbore"),
    ("UidTrajectory", "uidTrajectory"),
    ("Uid", "uid"),
];

pub(crate) struct Target {
    pub(crate) resource: Resource,
    /// What the address says by `?cascade=`.
    pub(crate) cascade: Option<bool>,
    /// What it says by `?version=`.
    pub(crate) version: Option<&'static Schema>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Resource {
    Path(Path),
    Contents(Address),
}

/// What is wrong with a set of uids, under WS-Management's name for it.
type Flaw = (&'static str, String);

pub(crate) fn understands(name: &Name) -> bool {
    name.namespace() == NAMESPACE
        && (name.local() == "Type" || PARAMETERS.iter().any(|(local, _)| *local == name.local()))
}

impl Target {
    pub(crate) fn resolve(
        context: &Context,
        uri: &Uri,
        addressing: &Addressing,
        headers: &[Element],
    ) -> Result<Self, Failure> {
        let posted_to = uri
            .path_and_query()
            .map_or("", |address| address.as_str())
            .trim_start_matches('/')
            .strip_prefix(ROUTE);
        let addresses =
            [posted_to, addressing.to.as_deref().and_then(|to| below_the_door(context, to))];
        let mut named = vec![by_parameters(context, headers)?, by_selectors(context, headers)?];
        let (mut cascade, mut version) = (None, None);
        for address in addresses.into_iter().flatten() {
            let (path, query) = address.split_once('?').unwrap_or((address, ""));
            match query {
                "" | "wsdl" => {}
                "cascade=false" | "cascade=0" => cascade = cascade.or(Some(false)),
                "cascade=true" | "cascade=1" => cascade = Some(true),
                _ if let Some(asked) = query.strip_prefix("version=").and_then(Schema::named) => {
                    version = Some(asked)
                }
                // To ignore a range here would turn the Delete of some rows into that of the log.
                _ => {
                    return Err(unreachable(format!(
                        "an address takes only the query cascade=true, version=1.3.1.1 or version=1.4.1.1, not {query:?}"
                    )));
                }
            }
            named.push(match Path::holder_in(context.schema, path) {
                Some(holder) => Resource::Contents(holder),
                None => Resource::Path(Path::parse(context.schema, path).map_err(unreachable)?),
            });
        }
        named.retain(|resource| *resource != Resource::Path(Path::Root));
        named.dedup();
        match (named.pop(), named.is_empty()) {
            (resource, true) => Ok(Self {
                resource: resource.unwrap_or(Resource::Path(Path::Root)),
                cascade,
                version,
            }),
            _ => Err(unreachable(
                "the URL, the To header and the reference parameters do not name the same resource",
            )),
        }
    }
}

/// What follows `/transfer` in an address. A proxy may have given it another host and prefix.
fn below_the_door<'a>(context: &Context, address: &'a str) -> Option<&'a str> {
    let path = address.strip_prefix(&context.base_url).or_else(|| {
        let after_scheme = address.split_once("://").map_or(address, |(_, rest)| rest);
        after_scheme.get(after_scheme.find('/')?..)
    })?;
    let door = format!("/{ROUTE}");
    let mut rests = path.match_indices(&door).filter_map(|(at, _)| path.get(at + door.len()..));
    rests.find(|rest| rest.is_empty() || rest.starts_with(['/', '?']))
}

fn by_parameters(context: &Context, headers: &[Element]) -> Result<Resource, Failure> {
    let (types, uids): (Vec<&Element>, Vec<&Element>) = headers
        .iter()
        .filter(|block| block.name.namespace() == NAMESPACE)
        .partition(|block| block.local() == "Type");
    let uids: Vec<(&str, &str)> =
        uids.into_iter().map(|block| (block.local(), uid_in(block))).collect();
    match types.as_slice() {
        [] if uids.is_empty() => Ok(Resource::Path(Path::Root)),
        [name] => {
            let name = name.text().trim();
            let kind = context
                .schema
                .kind(name)
                .ok_or_else(|| unreachable(format!("{name:?} is not a WITSML object type")))?;
            path_of(kind, &uids).map(Resource::Path).map_err(|(_, cause)| unreachable(cause))
        }
        _ => Err(unreachable("the reference parameters need exactly one Type")),
    }
}

fn by_selectors(context: &Context, headers: &[Element]) -> Result<Resource, Failure> {
    let selectors =
        management::header(headers, "SelectorSet").into_iter().flat_map(Element::elements);
    let uids: Vec<(&str, &str)> = selectors
        .map(|selector| (selector.attribute("Name").unwrap_or_default(), uid_in(selector)))
        .collect();
    let uri = match management::header(headers, "ResourceURI") {
        None if uids.is_empty() => return Ok(Resource::Path(Path::Root)),
        uri => uri.map_or("", |uri| uri.text().trim()),
    };
    let namespace = context.schema.namespace();
    let name = Schema::all().into_iter().find_map(|schema| uri.strip_prefix(schema.namespace()));
    match name.map(|name| name.trim_matches('/')) {
        Some("") if uids.is_empty() => Ok(Resource::Path(Path::Root)),
        name => {
            let unknown = || {
                Failure::UnknownResourceUri(format!(
                    "The ResourceURI {uri:?} is not a type such as {namespace}/well."
                ))
            };
            let path = path_of(
                name.and_then(|name| context.schema.kind(name)).ok_or_else(unknown)?,
                &uids,
            );
            let invalid = |(detail, cause): Flaw| {
                Failure::Management(
                    "InvalidSelectors",
                    Some(detail),
                    Error::caused_by(ErrorKind::Invalid, cause).message,
                )
            };
            path.map(Resource::Path).map_err(invalid)
        }
    }
}

/// A uid may begin or end with a space, so only the line breaks and indents of a printer are dropped.
fn uid_in(element: &Element) -> &str {
    let text = element.text();
    if text.contains(['\n', '\t']) { text.trim_ascii() } else { text }
}

/// The object that has these uids; or without its own, its collection.
fn path_of(kind: Kind, uids: &[(&str, &str)]) -> Result<Path, Flaw> {
    let names: Vec<&str> = kind.identifiers().chain(kind.is_snapshot().then_some("uid")).collect();
    if let Some((stranger, _)) =
        uids.iter().find(|(given, _)| !names.iter().any(|name| name.eq_ignore_ascii_case(given)))
    {
        return Err(("UnexpectedSelectors", format!("a {kind} has no {stranger:?}")));
    }
    let given = |name: &&str| {
        uids.iter()
            .find(|(given, _)| given.eq_ignore_ascii_case(name))
            .map(|(_, uid)| (*uid).to_owned())
    };
    let values: Vec<String> = names.iter().map_while(given).collect();
    if names.iter().filter_map(given).count() < uids.len() {
        return Err(("DuplicateSelectors", "a uid is given twice".to_owned()));
    }
    let address = |kind: Kind, values: Vec<String>| {
        Address::new(kind, values).map_err(|cause| ("InvalidValue", cause.to_string()))
    };
    match kind.parent() {
        _ if uids.is_empty() => Ok(Path::Collection(Collection { kind, parent: None })),
        _ if values.len() == names.len() => address(kind, values).map(Path::Object),
        Some(parent) if values.len() + 1 == names.len() => {
            Ok(Path::Collection(Collection { kind, parent: Some(address(parent, values)?) }))
        }
        _ => Err(("InsufficientSelectors", format!("a {kind} is named by {}", names.join(", ")))),
    }
}

/// The reference parameters that name an object. They repeat what its address says, so the
/// reference works in a client that drops either.
pub(crate) fn parameters_of(address: &Address, as_selectors: bool) -> Vec<Element> {
    let kind = address.kind();
    let uids = kind.identifiers().zip(address.uids());
    if as_selectors {
        let selectors = uids.map(|(name, uid)| {
            management::element("Selector").with_attribute("Name", name).with_text(uid)
        });
        let uri = management::element("ResourceURI")
            .with_text(format!("{}/{kind}", kind.schema().namespace()));
        return vec![uri, management::element("SelectorSet").with_children(selectors)];
    }
    let parameter =
        |local: &str, value: &str| Element::new(NAMESPACE, &format!("wg:{local}")).with_text(value);
    let uids = uids.filter_map(|(name, uid)| {
        PARAMETERS
            .iter()
            .find(|(_, attribute)| *attribute == name)
            .map(|(local, _)| parameter(local, uid))
    });
    [parameter("Type", kind.name())].into_iter().chain(uids).collect()
}

fn unreachable(cause: impl std::fmt::Display) -> Failure {
    Failure::Resource(Error::caused_by(ErrorKind::NotFound, cause))
}
