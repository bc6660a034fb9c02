//! Which objects have a mixin, and changes to that.

use axum::http::Method;
use wellgate_door::Context;
use wellgate_resource::{Conditions, Detail, PartEdit, Result, Tag, TagRequest, invalid};
use wellgate_witsml::{Address, Object, excerpt};
use wellgate_xml::Element;

use crate::{
    call::Call,
    catalogue::{Class, ITEM_STATES, STATES},
    in_turn::in_turn,
    members::{listed, members},
    message::Message,
    stored_mixins::{NO_STATE, STATE, mixins_of, set_tags, tags_of},
    target::Scope,
};

/// A check that each mixin of a rendering is defined, or is one that the object has already.
pub(crate) async fn require_defined(
    context: &Context,
    message: &Message,
) -> Result<impl Fn(&Element) -> Result<()> + use<>> {
    let mut unknown = message.ids(Class::Mixin);
    unknown.retain(|id| !id.strip_prefix(STATES).is_some_and(|state| ITEM_STATES.contains(&state)));
    if !unknown.is_empty() {
        let defined: Vec<String> =
            context.session.tags(TagRequest::List).await?.iter().map(Tag::id).collect();
        unknown.retain(|id| !defined.contains(id));
    }
    Ok(move |object: &Element| match unknown.iter().find(|id| !tags_of(object).contains(id)) {
        Some(id) => {
            Err(invalid(format!("The mixin {} is not defined. POST it to /-/ first.", excerpt(id))))
        }
        None => Ok(()),
    })
}

/// POST associates the objects that are listed, PUT makes them the only members, and DELETE
/// disassociates them, or all if the request is no list.
pub(crate) async fn change_members(call: &Call<'_>, mixin: &str) -> Result<()> {
    let (context, message, listed) = (call.context, &call.message, listed(call).await?);
    let says_more = !message.attributes.is_empty()
        || message.categories.iter().any(|category| category.id() != mixin);
    let says_nothing = match call.method {
        Method::POST => listed.is_empty(),
        Method::PUT => {
            !message.is_list
                && (!message.categories.is_empty() || !call.headers.contains_key("content-type"))
        }
        _ => false,
    };
    if says_more || says_nothing {
        return Err(invalid(
            "The members of a mixin are given as a collection: by X-OCCI-Location, text/uri-list or resources in JSON.",
        ));
    }
    let mut changed = listed.clone();
    if call.method == Method::PUT || !message.is_list {
        changed.extend(
            all_members(context, mixin)
                .await?
                .into_iter()
                .filter(|member| !listed.contains(member)),
        );
    }
    in_turn(changed, |address| {
        let is_member = call.method != Method::DELETE && listed.contains(&address);
        set_membership(context, address, mixin.to_owned(), is_member)
    })
    .await
}

pub(crate) async fn all_members(context: &Context, mixin: &str) -> Result<Vec<Address>> {
    let entries =
        members(context, &Scope::Mixin(mixin.to_owned()), &Message::default(), false).await?;
    Ok(entries.into_iter().map(|entry| entry.address).collect())
}

pub(crate) async fn set_membership(
    context: &Context,
    address: Address,
    mixin: String,
    is_member: bool,
) -> Result<()> {
    let change = Box::new(move |mut object: Object| {
        let state = match (mixin.strip_prefix(STATES), is_member) {
            _ if mixins_of(&object.element).contains(&mixin) == is_member => return Ok(object),
            (Some(state), true) => state,
            (Some(NO_STATE), false) => "",
            (Some(_), false) => NO_STATE,
            (None, _) => {
                let others = tags_of(&object.element).into_iter().filter(|tag| *tag != mixin);
                let tags = others.chain(is_member.then(|| mixin.clone())).collect();
                set_tags(&mut object, tags);
                return Ok(object);
            }
        };
        object.set_properties(&[(object.kind.property(STATE)?, state.to_owned())])?;
        Ok(object)
    });
    context
        .session
        .edit_part(address, PartEdit::new(Detail::Header, change), Conditions::default())
        .await
        .map(drop)
}
