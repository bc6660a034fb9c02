//! The whole WS-Transfer door, with its envelopes, addressing and expressions, in front of one well.
//! Every answer must be well-formed XML, or empty.

#![no_main]

use std::{sync::Arc, time::Duration};

use axum::{body::Body, http::Request};
use futures_util::future::BoxFuture;
use tokio_util::task::TaskTracker;
use wellgate_door::{Context, Limits, OpenDoors};
use wellgate_resource::{
    Caller, ErrorKind, Operation, Outcome, Read, Reading, Resources, Result, Session, Version,
};
use wellgate_transfer::{Callbacks, Transfer};
use wellgate_witsml::{Object, Schema};
use wellgate_xml::parse;

struct OneWell;

impl Resources for OneWell {
    fn execute(&self, _: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>> {
        Box::pin(async move {
            let object = Object::only_one_in(
                Schema::v1311(),
                parse(include_str!("../../fixtures/well.xml"))?,
            )?;
            match operation {
                Operation::Read { .. } => Ok(Outcome::Read(Read::Found(Box::new(Reading {
                    version: Version::of(&object),
                    object,
                    rows: None,
                })))),
                Operation::Edit { change, .. } => {
                    Err(ErrorKind::Forbidden.error(change(object)?.element.to_string()))
                }
                _ => Err(ErrorKind::Forbidden.error("")),
            }
        })
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let context = Context {
        session: Session::new(Arc::new(OneWell), Caller::new("transfer", String::new())),
        schema: Schema::v1311(),
        base_url: "http://gateway".to_owned(),
        open: OpenDoors { wixp: true, transfer: true, view: true },
        limits: Limits {
            max_body_bytes: 1 << 20,
            max_depth: 64,
            body_timeout: Duration::from_secs(60),
        },
    };
    let door = Transfer::new(Callbacks::new(Vec::new(), TaskTracker::new()).unwrap());
    let request = Request::post("/transfer").body(Body::from(bytes.to_vec())).unwrap();
    let answer = async {
        axum::body::to_bytes(door.handle(context, request).await.into_body(), usize::MAX)
            .await
            .unwrap()
    };
    let answer = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .unwrap()
        .block_on(answer);
    if !answer.is_empty() {
        parse(str::from_utf8(&answer).unwrap()).unwrap();
    }
});
