use axum::http::Method;
use percent_encoding::percent_decode_str;
use wellgate_door::Context;
use wellgate_resource::{ErrorKind, Result, TagRequest, invalid};
use wellgate_witsml::{Address, Kind, excerpt};

use crate::{
    catalogue::{CONTAINS, ITEM_STATE, ITEM_STATES, STATES},
    id,
    route::ROUTE,
};

/// What a path names.
pub(crate) enum Target {
    Query,
    Resource(Address),
    /// The link to this object from the one that holds it.
    Link(Address),
    Collection(Scope),
}

/// What the members of a collection are.
pub(crate) enum Scope {
    Kind(Kind),
    Resources,
    Links,
    /// By its identifier.
    Mixin(String),
}

impl Target {
    pub(crate) async fn find(context: &Context, path: &str) -> Result<Self> {
        let Some(path) =
            path.trim_start_matches('/').strip_prefix(ROUTE).map(|path| path.trim_matches('/'))
        else {
            return Ok(Self::Query);
        };
        let missing = |what: &str| {
            ErrorKind::NotFound
                .error(format!("{} is not {what}. /-/ lists the locations.", excerpt(path)))
        };
        let (first, rest) = path.split_once('/').unwrap_or((path, ""));
        Ok(match (first, rest, context.schema.kind(first)) {
            ("" | "resource", "", _) => Self::Collection(Scope::Resources),
            ("link" | CONTAINS, "", _) => Self::Collection(Scope::Links),
            (CONTAINS, id, _) => {
                let held = decoded(id)
                    .strip_prefix(CONTAINS)
                    .and_then(|id| id::parse(context.schema, id.strip_prefix(':')?));
                Self::Link(
                    held.filter(|held| held.parent().is_some()).ok_or_else(|| missing("a link"))?,
                )
            }
            (ITEM_STATE, state, _) if ITEM_STATES.contains(&state) => {
                Self::Collection(Scope::Mixin(format!("{STATES}{state}")))
            }
            (_, "", Some(kind)) => Self::Collection(Scope::Kind(kind)),
            (_, _, Some(kind)) => Self::Resource(resource_at(context, path).map_err(|_| {
                let uids: Vec<String> =
                    kind.identifiers().map(|name| format!("{{{name}}}")).collect();
                missing(&format!(
                    "the location of a {kind}, whose id is like {kind}:{}",
                    uids.join(":")
                ))
            })?),
            _ => {
                let tag = context
                    .session
                    .tags(TagRequest::List)
                    .await?
                    .into_iter()
                    .find(|tag| tag.location == path);
                Self::Collection(Scope::Mixin(
                    tag.ok_or_else(|| missing("the location of a kind or a mixin"))?.id(),
                ))
            }
        })
    }

    pub(crate) fn methods(&self) -> &'static str {
        match self {
            Self::Resource(address) if !address.kind().is_snapshot() => {
                "GET, HEAD, PUT, POST, DELETE, OPTIONS"
            }
            Self::Collection(Scope::Mixin(_)) => "GET, HEAD, PUT, POST, DELETE, OPTIONS",
            Self::Collection(Scope::Kind(kind)) if !kind.is_snapshot() => {
                "GET, HEAD, POST, DELETE, OPTIONS"
            }
            Self::Query => "GET, HEAD, POST, DELETE, OPTIONS",
            _ => "GET, HEAD, OPTIONS",
        }
    }

    /// An empty PUT to a mixin leaves it no members, and a DELETE needs a rendering only at `/-/`.
    pub(crate) fn needs_a_rendering(&self, method: &Method) -> bool {
        match (self, method) {
            (Self::Collection(Scope::Mixin(_)), &Method::PUT) => false,
            (Self::Query, &Method::DELETE) => true,
            _ => matches!(*method, Method::PUT | Method::POST),
        }
    }

    pub(crate) fn is_listing(&self) -> bool {
        matches!(self, Self::Collection(_))
    }
}

/// Whether a path is that of a type that the store lacks, or of an object of one.
pub(crate) async fn names_a_missing_kind(context: &Context, path: &str) -> bool {
    let kind = match Target::find(context, path).await {
        Ok(Target::Resource(address) | Target::Link(address)) => address.kind(),
        Ok(Target::Collection(Scope::Kind(kind))) => kind,
        _ => return false,
    };
    context.session.describe().await.is_ok_and(|kinds| !kinds.contains(&kind))
}

/// Whether a path below `/occi` is, or may become, that of a kind or of one of the gateway's mixins.
pub(crate) fn is_reserved(context: &Context, path: &str) -> bool {
    let first = path.split('/').next().unwrap_or_default();
    ["", "entity", "resource", "link", CONTAINS, ITEM_STATE].contains(&first)
        || context.schema.kind(first).is_some()
}

/// The object at a location, which may be a URL or a path, or with an id.
pub(crate) fn resource_at(context: &Context, location: &str) -> Result<Address> {
    let mut steps = location.trim_end_matches('/').rsplit('/');
    let address = id::parse(context.schema, &decoded(steps.next().unwrap_or_default()));
    let kind = steps.next().map(|kind| context.schema.kind(kind));
    address
        .filter(|address| kind.is_none_or(|kind| kind == Some(address.kind())))
        .ok_or_else(|| invalid(format!("{} is neither the location of a resource nor an id. A well's id is its uid, and a log's is log:W:B:L.", excerpt(location))))
}

pub(crate) fn location_of(context: &Context, address: &Address) -> String {
    context.url(ROUTE, format_args!("{}/{}", address.kind(), id::of(address)))
}

fn decoded(segment: &str) -> String {
    percent_decode_str(segment).decode_utf8().map(String::from).unwrap_or_default()
}
