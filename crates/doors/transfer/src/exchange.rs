//! The versions that a request is in, as far as it has been read.

use axum::http::{header, request::Parts};
use wellgate_soap::Version;

use crate::{
    addressing::{Addressing, AddressingVersion},
    generation::{Generation, Verb},
    management::Management,
};

/// What is known of a request so far. A fault can come at any stage, and must use all of it.
pub(crate) struct Exchange {
    pub(crate) soap: Version,
    pub(crate) addressing: Addressing,
    pub(crate) action: Option<(Generation, Verb)>,
    pub(crate) management: Management,
}

impl Exchange {
    /// Until the envelope has been read, its media type is all that tells its version.
    pub(crate) fn new(http: &Parts) -> Self {
        let is_soap12 = http
            .headers
            .get(header::CONTENT_TYPE)
            .is_some_and(|value| value.as_bytes().starts_with(b"application/soap+xml"));
        let soap = if is_soap12 { Version::Soap12 } else { Version::Soap11 };
        Self {
            soap,
            addressing: Addressing::default(),
            action: None,
            management: Management::default(),
        }
    }

    pub(crate) fn generation(&self) -> Generation {
        self.action.map_or(Generation::Draft, |(generation, _)| generation)
    }

    /// The request's version of WS-Addressing, or else the one that goes with its generation.
    pub(crate) fn addressing_version(&self) -> AddressingVersion {
        let usual = if self.generation() == Generation::Submission {
            AddressingVersion::V2004
        } else {
            AddressingVersion::V10
        };
        self.addressing.version.unwrap_or(usual)
    }
}
