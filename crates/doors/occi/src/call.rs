use axum::http::{HeaderMap, Method};
use wellgate_door::{Context, Query};

use crate::{message::Message, rendering::Rendering};

/// A request that has been read.
pub(crate) struct Call<'a> {
    pub(crate) context: &'a Context,
    pub(crate) method: Method,
    pub(crate) headers: HeaderMap,
    pub(crate) query: Query,
    pub(crate) message: Message,
    pub(crate) rendering: Rendering,
}
