//! Lets a client finish sending a body that was refused early.
//!
//! Many clients read the answer only when they have sent everything. If the connection were closed
//! on them, they would report a broken pipe and never see the 401 or 413 that explains it.

use std::time::Duration;

use axum::{
    body::{Body, BodyDataStream, HttpBody},
    http::{header, request::Parts},
};
use futures_util::{StreamExt, stream};

const LINGER: Duration = Duration::from_secs(2);

/// The part of a body that nobody has read yet.
struct Unread(Option<BodyDataStream>);

/// The same body, whose rest is read and thrown away for a short while if it is dropped.
pub(crate) fn lingering(request: &Parts, body: Body) -> Body {
    // A client that waits for 100 Continue sends nothing unless it is asked to.
    if body.is_end_stream() || request.headers.contains_key(header::EXPECT) {
        return body;
    }
    Body::from_stream(stream::unfold(
        Unread(Some(body.into_data_stream())),
        |mut unread| async move {
            let chunk = unread.0.as_mut()?.next().await;
            if chunk.is_none() {
                unread.0 = None;
            }
            Some((chunk?, unread))
        },
    ))
}

impl Drop for Unread {
    fn drop(&mut self) {
        if let (Some(mut rest), Ok(runtime)) =
            (self.0.take(), tokio::runtime::Handle::try_current())
        {
            runtime.spawn(tokio::time::timeout(LINGER, async move {
                while let Some(Ok(_)) = rest.next().await {}
            }));
        }
    }
}
