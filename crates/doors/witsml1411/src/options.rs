//! OptionsIn. A keyword that is not known is passed over, since real clients send such.

use std::num::NonZeroUsize;

use wellgate_witsml::excerpt;

use crate::code::{Code, Result};

pub(crate) struct Options(Vec<(String, String)>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Returned {
    Requested,
    All,
    Ids,
    Header,
    Data,
    StationLocations,
    LatestChange,
}

/// Which intervals count as inside a range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inclusion {
    Top,
    Whole,
    AnyPart,
}

impl Options {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let pair = |pair: &str| match pair.split_once('=') {
            Some((keyword, value)) => Ok((keyword.trim().to_owned(), value.trim().to_owned())),
            None => Err(Code::OptionSyntax.because(format!("{} has no value.", excerpt(pair)))),
        };
        text.split(';')
            .filter(|pair| !pair.trim().is_empty())
            .map(pair)
            .collect::<Result<_>>()
            .map(Self)
    }

    pub(crate) fn count(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn get(&self, keyword: &str) -> Option<&str> {
        self.0.iter().rfind(|(own, _)| own == keyword).map(|(_, value)| value.as_str())
    }

    /// The meaning of the keyword's value. The first of the `choices` is the default.
    fn choice<T: Copy, const N: usize>(&self, keyword: &str, choices: [(&str, T); N]) -> Result<T> {
        let value = self.get(keyword);
        let chosen = choices
            .iter()
            .find(|(name, _)| value.is_none_or(|value| value.eq_ignore_ascii_case(name)));
        chosen.map(|(_, meaning)| *meaning).ok_or_else(|| {
            let known = choices.map(|(name, _)| name).join(", ");
            Code::BadOptionValue.because(format!(
                "{keyword} is one of {known}, not {}.",
                excerpt(value.unwrap_or_default())
            ))
        })
    }

    fn number(&self, keyword: &str, code: Code) -> Result<Option<usize>> {
        let parse = |value: &str| {
            let number = value.parse::<NonZeroUsize>().map(usize::from);
            number.map_err(|_| {
                code.because(format!(
                    "{keyword} is a whole number above 0, not {}.",
                    excerpt(value)
                ))
            })
        };
        self.get(keyword).map(parse).transpose()
    }

    pub(crate) fn flag(&self, keyword: &str) -> Result<bool> {
        self.choice(keyword, [("false", false), ("true", true)])
    }

    pub(crate) fn is_compressed(&self) -> Result<bool> {
        self.choice("compressionMethod", [("none", false), ("gzip", true)])
    }

    pub(crate) fn asks_for_capability(&self) -> Result<bool> {
        self.choice("requestObjectSelectionCapability", [("none", false), ("true", true)])
    }

    pub(crate) fn max_nodes(&self) -> Result<Option<usize>> {
        self.number("maxReturnNodes", Code::BadMaxReturnNodes)
    }

    pub(crate) fn latest_values(&self) -> Result<Option<usize>> {
        self.number("requestLatestValues", Code::BadOptionValue)
    }

    pub(crate) fn inclusion(&self) -> Result<Inclusion> {
        let choices = [
            ("minimum-point", Inclusion::Top),
            ("whole-interval", Inclusion::Whole),
            ("any-part", Inclusion::AnyPart),
        ];
        self.choice("intervalRangeInclusion", choices)
    }

    pub(crate) fn returned(&self) -> Result<Returned> {
        let choices = [
            ("requested", Returned::Requested),
            ("all", Returned::All),
            ("id-only", Returned::Ids),
            ("header-only", Returned::Header),
            ("data-only", Returned::Data),
            ("station-location-only", Returned::StationLocations),
            ("latest-change-only", Returned::LatestChange),
        ];
        self.choice("returnElements", choices)
    }
}
