//! Released items that have been renamed.

use crate::{error::ErrorKind, operation::RowSource, outcome::LiveEvent};

/// The earlier name of [`LiveEvent`].
#[deprecated(note = "use `LiveEvent`")]
pub type News = LiveEvent;

/// The earlier name of [`RowSource`].
#[deprecated(note = "use `RowSource`")]
pub type Supply = RowSource;

impl ErrorKind {
    /// The earlier name of [`ErrorKind::is_transient`].
    #[deprecated(note = "use `is_transient`")]
    pub fn is_passing(self) -> bool {
        self.is_transient()
    }
}
