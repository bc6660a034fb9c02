//! The query interface: the categories, and the tags that users add to them.

use axum::http::Method;
use wellgate_door::Context;
use wellgate_resource::{ErrorKind, Result, Tag, TagRequest, invalid};
use wellgate_witsml::excerpt;

use crate::{
    call::Call,
    catalogue::{self, Category, Class, OWN},
    in_turn::in_turn,
    mixin::{all_members, set_membership},
    reply::Reply,
    route::ROUTE,
    target::is_reserved,
};

const MAX_LENGTH: usize = 256;

pub(crate) async fn answer(call: &Call<'_>) -> Result<Reply> {
    let (context, given) = (call.context, &call.message.categories);
    call.query.require_known(&[])?;
    if call.method == Method::GET {
        let mut all = catalogue::all(
            context,
            &context.session.describe().await?,
            &context.session.tags(TagRequest::List).await?,
        );
        let ids: Vec<String> = given.iter().map(Category::id).collect();
        let actions: Vec<String> = all
            .iter()
            .filter(|own| ids.contains(&own.id()))
            .flat_map(|own| own.actions.clone())
            .collect();
        all.retain(|own| {
            ids.is_empty()
                || ids.contains(&own.id())
                || actions.contains(&own.id())
                || own.parent.as_ref().is_some_and(|parent| ids.contains(parent))
        });
        return Ok(Reply::Categories(all));
    }
    if given.is_empty() {
        return Err(invalid("The request needs the Category of a mixin."));
    }
    if let Some(fixed) = given.iter().find(|own| {
        own.class != Class::Mixin
            || own.scheme.starts_with(OWN)
            || own.scheme.starts_with("http://schemas.ogf.org/occi/")
    }) {
        return Err(ErrorKind::Forbidden.error(format!(
            "{} is not a mixin in a scheme of your own, so it cannot be added or removed.",
            excerpt(&fixed.id())
        )));
    }
    if call.method == Method::DELETE {
        return forget(context, given).await.map(|()| Reply::Done);
    }
    let tags: Vec<Tag> =
        given.iter().map(|category| tag(context, category)).collect::<Result<_>>()?;
    context.session.tags(TagRequest::Define(tags.clone())).await?;
    Ok(Reply::Categories(tags.iter().map(|tag| catalogue::of_tag(context, tag)).collect()))
}

fn tag(context: &Context, category: &Category) -> Result<Tag> {
    let Category { scheme, term, title, .. } = category.clone();
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphanumeric())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    };
    let is_uri = scheme.strip_suffix('#').is_some_and(|uri| {
        uri.contains(':') && uri.chars().all(|c| c.is_ascii_graphic() && !"#\"<>\\".contains(c))
    });
    let location = match &category.location {
        Some(given) => [context.url(ROUTE, ""), context.path(ROUTE, "")]
            .iter()
            .find_map(|base| given.strip_prefix(base)?.strip_prefix('/'))
            .unwrap_or_default()
            .trim_end_matches('/')
            .to_owned(),
        None => format!("tag/{term}"),
    };
    let fault = match () {
        () if !is_word(&term) => "a term of ASCII letters, digits, -, _ and .".to_owned(),
        () if !is_uri => "a scheme that is a URI and ends in #".to_owned(),
        () if is_reserved(context, &location) || !location.split('/').all(is_word) => {
            format!(
                "a free location below {0}/, such as {0}/tag/{term}/, which it gets if it names none",
                context.path(ROUTE, "")
            )
        }
        () if category.has_more => "no attributes, actions or related mixins".to_owned(),
        () if [&scheme, &term, &title, &location].iter().any(|text| text.len() > MAX_LENGTH) => {
            format!("no part longer than {MAX_LENGTH} bytes")
        }
        () => return Ok(Tag { scheme, term, title, location }),
    };
    Err(invalid(format!("The tag {} must have {fault}.", excerpt(&category.id()))))
}

/// The members are unmarked first, so that a failure leaves a tag that can be deleted again.
async fn forget(context: &Context, given: &[Category]) -> Result<()> {
    // Forgetting nothing lists the tags, and fails now for a caller who may not forget any.
    let defined = context.session.tags(TagRequest::Forget(Vec::new())).await?;
    let find = |category: &Category| {
        let tag = defined.iter().find(|tag| tag.id() == category.id()).cloned();
        tag.ok_or_else(|| {
            ErrorKind::NotFound.error(format!("There is no tag {}.", excerpt(&category.id())))
        })
    };
    let tags: Vec<Tag> = given.iter().map(find).collect::<Result<_>>()?;
    for tag in &tags {
        in_turn(all_members(context, &tag.id()).await?, |address| {
            set_membership(context, address, tag.id(), false)
        })
        .await?;
    }
    context.session.tags(TagRequest::Forget(tags)).await.map(drop)
}
