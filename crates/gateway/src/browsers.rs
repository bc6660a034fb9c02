//! Where a browser is sent in place of an answer that it could do nothing with.

use axum::{
    http::{Method, header},
    response::{IntoResponse, Redirect, Response},
};
use url::form_urlencoded::byte_serialize;
use wellgate_door::accepts_by_name;

use crate::{
    arrival::{Arrival, Destination},
    pipeline::Pipeline,
};

/// A gateway with several stores starts at the page about them all.
pub(crate) fn to_overview(pipeline: &Pipeline, arrival: &Arrival) -> Option<Response> {
    let Arrival { store, address, context, request, .. } = arrival;
    let mut doors =
        pipeline.doors.iter().filter(|_| pipeline.stores.are_several() && request.method.is_safe());
    let (overview, start) =
        doors.find_map(|door| Some((door.overview_path()?, door.start_path())))?;
    let path = address.path().trim_end_matches('/');
    (path.is_empty() || (path == start && store.is_none()))
        .then(|| Redirect::temporary(&format!("{}{overview}", context.root_url())).into_response())
}

/// Where to go in place of a 401: to the page that signs browsers in, if there is one.
///
/// Also, a browser sends a password, unasked, to all that is in the folder where it was asked for. That
/// of `/view` is `/`, which holds the other stores, so the password of the root is asked for at `/view/`.
pub(crate) fn to_sign_in(pipeline: &Pipeline, arrival: &Arrival) -> Option<Response> {
    let Arrival { address, context, request, destination, .. } = arrival;
    if request.method != Method::GET || !accepts_by_name(&request.headers, "text/html") {
        return None;
    }
    if let Some(start) = pipeline.sign_in.as_ref().and_then(|sign_in| sign_in.start_path()) {
        let is_trying = request.headers.contains_key(header::AUTHORIZATION)
            || matches!(destination, Destination::SignIn(..));
        let way_back: String =
            byte_serialize(address.path_and_query()?.as_str().as_bytes()).collect();
        return (!is_trying).then(|| {
            Redirect::to(&format!("{}{start}?to={way_back}", context.root_url())).into_response()
        });
    }
    let is_in_top_folder = address.path().matches('/').count() == 1;
    (pipeline.sign_in.is_none() && pipeline.stores.are_several() && is_in_top_folder).then(|| {
        let query = address.query().map(|query| format!("?{query}")).unwrap_or_default();
        Redirect::temporary(&format!("{}{}/{query}", context.root_url(), address.path()))
            .into_response()
    })
}
