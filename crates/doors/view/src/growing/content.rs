//! What is asked of the page of a growing object, and what it shows.

use wellgate_door::Context;
use wellgate_resource::Selection;
use wellgate_witsml::{Address, Object};

use super::{live::Live, picker::Picker, rows::RowTable};
use crate::{
    parameters::Parameters,
    plot::{Chart, Lithology, Tracks},
    quality::Findings,
};

pub(super) struct Request<'a> {
    pub(super) context: &'a Context,
    pub(super) address: Address,
    /// The object without its rows.
    pub(super) header: Object,
    pub(super) parameters: Parameters,
}

/// It is filled step by step, so that a failure leaves what came before it.
#[derive(Default)]
pub(super) struct Content {
    pub(super) picker: Picker,
    /// The curves and the range that the user has chosen, for the downloads.
    pub(super) selection: Selection,
    /// The object as it came with its rows, which may say more than its header.
    pub(super) object: Option<Object>,
    /// One for a log, and one for each block of a wellLog.
    pub(super) tracks: Vec<Tracks>,
    pub(super) lithology: Option<Lithology>,
    pub(super) charts: Vec<Chart>,
    /// What was assumed or left out in drawing those.
    pub(super) notes: Vec<String>,
    pub(super) table: Option<RowTable>,
    pub(super) live: Option<Live>,
    pub(super) findings: Option<Findings>,
    /// The link to all rows, if only the last are shown.
    pub(super) whole: Option<String>,
    /// Why the rows could not all be read.
    pub(super) failure: Option<String>,
}
