//! Whether the store of a followed object answers.

use std::time::SystemTime;

use crate::error::Error;

/// What the poll of an object knows of its store.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StoreStatus {
    /// Why the store does not answer, if it does not.
    pub outage: Option<Error>,
    /// When the poll last found the object grown or changed.
    pub last_growth: Option<SystemTime>,
}
