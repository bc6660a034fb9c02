//! The conditions of a write. They are about the element that it is sent to, which may be inside the
//! object that changes, or hold it.

use std::sync::Arc;

use axum::http::{HeaderMap, header};
use wellgate_door::{Context, conditions_in};
use wellgate_resource::{Conditions, Error, ErrorKind, Result, Session, Tags};
use wellgate_witsml::Address;

use crate::{
    target::Target,
    version::{covering_now, current},
};

/// The tags of other doors may end in a format, which is shorter than a hash.
const LONGEST_FORMAT: usize = 16;

pub(super) struct WriteConditions {
    /// The context to write in. Its session checks a tag that covers more than one object.
    pub(super) context: Context,
    /// What must be true of the object that changes.
    pub(super) of_object: Conditions,
    pub(super) of_element: Existence,
}

/// What `If-Match: *` and `If-None-Match: *` ask of an element inside an object.
#[derive(Clone, Copy, Default)]
pub(super) struct Existence {
    must_exist: bool,
    must_be_new: bool,
}

impl WriteConditions {
    /// For a request to `target` that changes the object at `changed`.
    pub(super) async fn read(
        context: &Context,
        headers: &HeaderMap,
        target: &Target,
        changed: &Address,
    ) -> Result<Self> {
        let (mut context, mut of_object) = (context.clone(), conditions_in(headers)?);
        let (mut of_element, is_own) =
            (Existence::default(), target.object.as_ref() == Some(changed));
        if !is_own || !target.steps.is_empty() {
            let is_any = |tags: &mut Tags| matches!(tags, Tags::Any);
            of_element.must_exist = of_object.if_match.take_if(is_any).is_some();
            of_element.must_be_new = of_object.if_none_match.take_if(is_any).is_some();
        }
        if !is_own {
            // What holds the object exists, or the write fails anyway.
            std::mem::take(&mut of_element).allow(true)?;
        }
        let tags = covering_tags(headers);
        if !tags.is_empty() {
            context.session = depending_on(&context.session, tags.into(), changed).await?;
            of_object.if_match = None;
        }
        Ok(Self { context, of_object, of_element })
    }
}

impl Existence {
    pub(super) fn allow(self, exists: bool) -> Result<()> {
        let cause = match exists {
            false if self.must_exist => "The element does not exist, and If-Match requires it.",
            true if self.must_be_new => "The element exists, and If-None-Match rules that out.",
            _ => return Ok(()),
        };
        Err(ErrorKind::PreconditionFailed.error(cause))
    }
}

/// The tags in If-Match that come from a well, a wellbore or a trajectory as a whole.
fn covering_tags(headers: &HeaderMap) -> Vec<String> {
    let lines = headers.get_all(header::IF_MATCH).iter().filter_map(|line| line.to_str().ok());
    let tags = lines.flat_map(|line| line.split(',')).map(|tag| tag.trim().trim_matches('"'));
    let is_covering =
        |tag: &&str| tag.split_once('.').is_some_and(|(_, hash)| hash.len() > LONGEST_FORMAT);
    tags.filter(is_covering).map(str::to_owned).collect()
}

/// A session that writes only while the object that one of `tags` is from still has it.
async fn depending_on(
    session: &Session,
    tags: Arc<[String]>,
    changed: &Address,
) -> Result<Session> {
    for holder in changed.ancestors().into_iter().chain([changed.clone()]) {
        let Some(own) = current(session, &holder).await? else { break };
        if tags.iter().any(|tag| tag.split('.').next() == Some(&own.tag)) {
            let address = holder.clone();
            let check = move |session| require_tag(session, address.clone(), Arc::clone(&tags));
            return Ok(session.with_precondition(holder, check));
        }
    }
    Err(has_changed())
}

async fn require_tag(session: Session, holder: Address, tags: Arc<[String]>) -> Result<()> {
    let own = current(&session, &holder).await?.ok_or_else(has_changed)?;
    let version = covering_now(&session, &holder, &own).await?;
    if tags.contains(&version.tag) { Ok(()) } else { Err(has_changed()) }
}

fn has_changed() -> Error {
    ErrorKind::PreconditionFailed.error(
        "The element that the ETag is from, or something below it, has changed since you read it.",
    )
}
