//! The formats of an answer, and the ETag that each has.

use axum::http::HeaderMap;
use wellgate_door::{Query, conditions_for, preferred, validators};
use wellgate_resource::{Conditions, ErrorKind, Result, Version};
use wellgate_witsml::excerpt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Xml,
    Json,
    Csv,
    Las,
    Parquet,
    Text,
    Events,
}

pub(crate) const WITSML: &str = "application/witsml+xml";

impl Format {
    /// The one of `offers` that `?format=` names, or else that Accept prefers.
    pub(crate) fn choose(offers: &[Self], query: &Query, headers: &HeaderMap) -> Result<Self> {
        let (chosen, kind, asked) = match query.single("format")? {
            Some(name) => (
                offers.iter().copied().find(|offer| offer.name().eq_ignore_ascii_case(name)),
                ErrorKind::Invalid,
                excerpt(name),
            ),
            None => (
                preferred(headers, offers, Self::media_types),
                ErrorKind::NotAcceptable,
                "what Accept names".to_owned(),
            ),
        };
        chosen.ok_or_else(|| {
            let offers: Vec<String> = offers
                .iter()
                .map(|offer| format!("{} ({})", offer.name(), offer.media_type()))
                .collect();
            kind.error(format!(
                "This resource cannot be had as {asked}. Its formats are: {}.",
                offers.join(", ")
            ))
        })
    }

    /// Its name in `?format=`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Xml => "xml",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Las => "las",
            Self::Parquet => "parquet",
            Self::Text => "text",
            Self::Events => "events",
        }
    }

    fn media_types(self) -> &'static [&'static str] {
        match self {
            Self::Xml => &["application/xml", WITSML, "text/xml"],
            Self::Json => &["application/json"],
            Self::Csv => &["text/csv"],
            Self::Las => &["text/x-las", "application/x-las"],
            Self::Parquet => &["application/vnd.apache.parquet"],
            Self::Text => &["text/plain"],
            Self::Events => &["text/event-stream"],
        }
    }

    pub(crate) fn media_type(self) -> &'static str {
        self.media_types().first().copied().unwrap_or_default()
    }

    pub(crate) fn content_type(self) -> String {
        let charset =
            if matches!(self, Self::Csv | Self::Las | Self::Text) { "; charset=utf-8" } else { "" };
        format!("{}{charset}", self.media_type())
    }

    /// The validators of an object in this format. XML has the bare tag, as the other doors do.
    pub(crate) fn validators(self, version: &Version) -> HeaderMap {
        match self {
            Self::Xml => validators(version),
            _ => {
                validators(&Version { tag: format!("{}.{}", version.tag, self.name()), ..*version })
            }
        }
    }

    /// The conditions of a read. A client that has another format has nothing that it could reuse.
    pub(crate) fn read_conditions(self, headers: &HeaderMap) -> Result<Conditions> {
        conditions_for(headers, Some(if self == Self::Xml { "" } else { self.name() }))
    }
}
