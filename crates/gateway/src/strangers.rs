//! Keeps a caller who has not signed in from holding a place or memory.
//!
//! Such a request has no place yet while the start of its body is read. A small body goes on to its
//! door, where it costs little and is refused in the usual way. Any other needs a sign-in first.

use axum::{
    body::{Body, HttpBody},
    http::{Method, header, request::Parts},
};
use wellgate_door::{BodyStart, Context, Door};
use wellgate_resource::Result;

use crate::gate::Gate;

/// Gives the body back, unless its sender has to sign in for it and cannot.
pub(crate) async fn screen(
    gate: &Gate,
    door: &dyn Door,
    context: &Context,
    request: &Parts,
    body: Body,
) -> Result<Body> {
    let caller = &context.session.caller;
    if gate.sign_in.is_some()
        && !door.takes_credentials_in_body()
        && request.method != Method::OPTIONS
    {
        return gate.require_sign_in(caller).await.map(|()| body);
    }
    // A password that has to wait does so here, where it holds no place.
    if !door.takes_credentials_in_body() && gate.is_slowed(caller) {
        gate.require_sign_in(caller).await?;
    }
    // A body that is announced as too long is refused unread.
    let length = request.headers.get(header::CONTENT_LENGTH);
    let length = length.and_then(|length| length.to_str().ok()?.parse::<usize>().ok());
    if body.is_end_stream() || length > Some(context.limits.max_body_bytes) || gate.knows(caller) {
        return Ok(body);
    }
    let (start, body) = BodyStart::read(body, context.limits).await?;
    let mut caller = caller.clone();
    caller.credentials = door.credentials_in(context, &start).or(caller.credentials);
    if !start.is_small_body() || gate.is_slowed(&caller) {
        gate.require_sign_in(&caller).await?;
    }
    Ok(body)
}
