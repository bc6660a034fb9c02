//! A door reads a request by the store's version of WITSML, so the first request has to wait until that is known.

use std::{sync::Arc, time::Duration};

use axum::{body::Body, http::request::Parts};
use wellgate_door::{BodyStart, Context, Door};
use wellgate_resource::{ErrorKind, Result, Session};
use wellgate_witsml::Schema;

use crate::gate::Gate;

/// How long a description waits for the store, before it describes 1.3.1.
const PATIENCE: Duration = Duration::from_secs(2);

/// The store's version; or until that is known, the oldest that has the types in the request's path.
pub(crate) fn presumed(gate: &Gate, request: &Parts) -> &'static Schema {
    let types_in = |schema: &'static Schema| {
        request.uri.path().split('/').filter(|segment| schema.kind(segment).is_some()).count()
    };
    gate.upstream.schema().unwrap_or_else(|| {
        let [old, new] = Schema::all();
        if types_in(new) > types_in(old) { new } else { old }
    })
}

/// Gives `context` the store's version. If that cannot be learnt, the door may still find fault with
/// the request, and any operation of its fails with the cause.
pub(crate) async fn settle(
    gate: &Gate,
    door: &dyn Door,
    context: &mut Context,
    mut body: Body,
) -> Result<Body> {
    let mut caller = context.session.caller.clone();
    if door.takes_credentials_in_body() {
        let start;
        (start, body) = BodyStart::read(body, context.limits).await?;
        caller.credentials = door.credentials_in(context, &start).or(caller.credentials);
    }
    match gate.learn_schema(&caller).await {
        Ok(schema) => context.schema = schema,
        Err(error) if error.kind == ErrorKind::NotSignedIn && !door.takes_credentials_in_body() => {
            return Err(error);
        }
        Err(error) => {
            let (failing, cascades) =
                (Gate { failure: Some(error), ..gate.clone() }, context.session.cascades(None));
            context.session = Session::new(Arc::new(failing), context.session.caller.clone())
                .cascading_by_default(cascades);
        }
    }
    Ok(body)
}

/// The context for a description, which anybody may read.
pub(crate) async fn for_description(gate: &Gate, context: &Context) -> Context {
    let mut caller = context.session.caller.clone();
    if gate.sign_in.is_some() {
        caller.credentials.clone_from(&gate.account);
    }
    let learnt = tokio::time::timeout(PATIENCE, gate.upstream.learn_schema(caller)).await;
    Context {
        schema: learnt.ok().and_then(Result::ok).unwrap_or(context.schema),
        ..context.clone()
    }
}
