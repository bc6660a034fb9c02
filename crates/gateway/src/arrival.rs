//! Where a request is going, and the context in which it is answered.

use std::sync::Arc;

use axum::http::{Uri, request::Parts};
use wellgate_door::{Context, Door};

use crate::{
    overview,
    sign_in::SignIn,
    stores::{ServedStore, Stores},
};

/// A request that has been routed.
pub(crate) struct Arrival {
    /// `None` at a root that serves none.
    pub(crate) store: Option<Arc<ServedStore>>,
    pub(crate) destination: Destination,
    pub(crate) context: Context,
    /// The address as the client wrote it. That in `request` lacks the name of a store.
    pub(crate) address: Uri,
    pub(crate) request: Parts,
}

pub(crate) enum Destination {
    /// A door to one store.
    Door(Arc<dyn Door>),
    /// The list of the stores, as a door's page or else as JSON.
    Overview(Option<Arc<dyn Door>>),
    /// A route of the way to sign in, whose errors a door may show.
    SignIn(Arc<dyn SignIn>, Option<Arc<dyn Door>>),
    /// A route that holds no data.
    Public,
}

impl Destination {
    pub(crate) fn of(
        address: &Uri,
        request: &Parts,
        stores: &Stores,
        doors: &[Arc<dyn Door>],
        sign_in: Option<&Arc<dyn SignIn>>,
    ) -> Self {
        let path = address.path().trim_end_matches('/');
        let of_overview =
            doors.iter().find(|door| stores.are_several() && door.overview_path() == Some(path));
        if path == overview::PATH || of_overview.is_some() {
            return Self::Overview(of_overview.cloned());
        }
        let door = doors.iter().find(|door| door.claims(request)).cloned();
        match sign_in.filter(|sign_in| sign_in.claims(path)) {
            Some(sign_in) => Self::SignIn(Arc::clone(sign_in), door),
            None => door.map_or(Self::Public, Self::Door),
        }
    }

    pub(crate) fn door(&self) -> Option<&dyn Door> {
        match self {
            Self::Door(door) | Self::Overview(Some(door)) | Self::SignIn(_, Some(door)) => {
                Some(&**door)
            }
            Self::Overview(None) | Self::SignIn(_, None) | Self::Public => None,
        }
    }
}
