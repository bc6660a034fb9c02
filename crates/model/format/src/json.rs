//! JSON whose numbers keep their digits, which those of `serde_json::Value` do not.

use std::{
    collections::{HashMap, HashSet},
    fmt,
};

use serde::{
    Deserializer, Serialize, Serializer,
    de::{MapAccess, Visitor},
    ser::Error as _,
};
use serde_json::value::RawValue;
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::excerpt;

/// Twice the depth of the deepest WITSML type, with its arrays.
const MAX_DEPTH: usize = 24;

/// A JSON value. It displays on one line, or indented with `{:#}`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Json {
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A number, as it is written.
    Number(String),
    /// A string.
    Text(String),
    /// An array.
    Array(Vec<Json>),
    /// An object's members, in order. No name is there twice.
    Object(Vec<(String, Json)>),
}

impl Json {
    /// Parses a client's JSON. A member that is given twice is refused, since one would be lost.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_raw(raw_value(text)?, 0)
    }

    /// Whether `text` is meant as JSON although it begins with comments, which JSON does not have.
    pub fn follows_comments(text: &str) -> bool {
        fn after_comment(text: &str) -> Option<&str> {
            let end =
                [("//", "\n"), ("/*", "*/")].iter().find(|(start, _)| text.starts_with(start))?.1;
            Some(text.split_once(end)?.1.trim_start())
        }
        let rests =
            std::iter::successors(after_comment(text.trim_start()), |rest| after_comment(rest));
        rests.last().is_some_and(|rest| rest.starts_with(['{', '[']))
    }

    pub(crate) fn from_raw(raw: &RawValue, depth: usize) -> Result<Self> {
        let (text, inner) = (raw.get(), |raw| Self::from_raw(raw, depth + 1));
        Ok(match text.bytes().next() {
            _ if depth > MAX_DEPTH => {
                return Err(unusable(format!("it is nested more than {MAX_DEPTH} deep")));
            }
            Some(b'{') => Self::Object(
                raw_members(raw)?
                    .into_iter()
                    .map(|(name, raw)| Ok((name, inner(raw)?)))
                    .collect::<Result<_>>()?,
            ),
            Some(b'[') => {
                Self::Array(raw_items(raw)?.into_iter().map(inner).collect::<Result<_>>()?)
            }
            Some(b'"') => Self::Text(serde_json::from_str(text).map_err(unusable)?),
            Some(b'n') => Self::Null,
            Some(b't' | b'f') => Self::Bool(text == "true"),
            _ => Self::Number(text.to_owned()),
        })
    }

    /// An object of those members that are not null.
    pub fn object<N: Into<String>>(members: impl IntoIterator<Item = (N, Json)>) -> Self {
        let present = members.into_iter().filter(|(_, value)| *value != Self::Null);
        Self::Object(present.map(|(name, value)| (name.into(), value)).collect())
    }

    /// The member called `name`, if this is an object that has it.
    pub fn get(&self, name: &str) -> Option<&Self> {
        let Self::Object(members) = self else { return None };
        members.iter().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// A string, number or boolean as text.
    pub fn scalar(&self) -> Option<&str> {
        match self {
            Self::Bool(true) => Some("true"),
            Self::Bool(false) => Some("false"),
            Self::Number(text) | Self::Text(text) => Some(text),
            Self::Null | Self::Array(_) | Self::Object(_) => None,
        }
    }

    /// The items of an array. Null has none, and any other value is its own.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Null => &[],
            Self::Array(items) => items,
            single => std::slice::from_ref(single),
        }
    }

    /// This value after a JSON Merge Patch (RFC 7396).
    pub fn patched(self, patch: Self) -> Self {
        let Self::Object(changes) = patch else { return patch };
        let mut members = if let Self::Object(members) = self { members } else { Vec::new() };
        let places: HashMap<String, usize> =
            members.iter().map(|(name, _)| name.clone()).zip(0..).collect();
        for (name, change) in changes {
            match places.get(&name).and_then(|place| members.get_mut(*place)) {
                Some((_, value)) => *value = std::mem::replace(value, Self::Null).patched(change),
                // A null stays, so that whoever reads the result still sees a misspelt name.
                None => members.push((name, Self::Null.patched(change))),
            }
        }
        Self::Object(members)
    }
}

/// Appends `text` to `out` as a JSON string.
pub fn push_json_string(text: &str, out: &mut String) {
    match text.bytes().fold(false, |any, byte| any | matches!(byte, ..0x20 | b'"' | b'\\')) {
        true => out.push_str(&Json::from(text).to_string()),
        false => out.extend(["\"", text, "\""]),
    }
}

/// A client's JSON, checked but still unparsed.
pub(crate) fn raw_value(text: &str) -> Result<&RawValue> {
    serde_json::from_str(text).map_err(|error| match usual_slip(text, &error) {
        Some(slip) => {
            unusable(format!("at line {} column {}, {slip}", error.line(), error.column()))
        }
        None => unusable(error),
    })
}

/// What stands where the parser gave up, if it is something that other languages allow.
fn usual_slip(text: &str, error: &serde_json::Error) -> Option<&'static str> {
    let line = text.split('\n').nth(error.line().checked_sub(1)?)?;
    let (before, rest) = line.split_at_checked(error.column().checked_sub(1)?)?;
    let start = before.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len();
    let word = line.get(start..)?.split(|c: char| !c.is_ascii_alphabetic()).next()?;
    match word.to_ascii_lowercase().as_str() {
        _ if error.is_eof() => None,
        "nan" => Some("there is NaN, which JSON does not have; write null for a missing value"),
        "inf" | "infinity" => {
            Some("there is Infinity, which JSON does not have; write null, or a string")
        }
        _ if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') => {
            Some("there is a comment, which JSON does not allow")
        }
        _ if rest.starts_with('\'') => {
            Some("there is a single quote, and JSON has only double ones")
        }
        _ if rest.starts_with([']', '}']) && before.trim_end().ends_with(',') => {
            Some("a comma stands before a closing bracket, which JSON does not allow")
        }
        _ => None,
    }
}

/// The members of a JSON object, each still unparsed.
pub(crate) fn raw_members(raw: &RawValue) -> Result<Vec<(String, &RawValue)>> {
    struct Members;

    impl<'a> Visitor<'a> for Members {
        type Value = Vec<(String, &'a RawValue)>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<M: MapAccess<'a>>(
            self,
            mut map: M,
        ) -> std::result::Result<Self::Value, M::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    let members =
        serde_json::Deserializer::from_str(raw.get()).deserialize_map(Members).map_err(unusable)?;
    let mut names = HashSet::new();
    match members.iter().find(|(name, _)| !names.insert(name)) {
        Some((name, _)) => Err(unusable(format!("the member {} is given twice", excerpt(name)))),
        None => Ok(members),
    }
}

/// The items of a JSON array, each still unparsed.
pub(crate) fn raw_items(raw: &RawValue) -> Result<Vec<&RawValue>> {
    serde_json::from_str(raw.get()).map_err(unusable)
}

pub(crate) fn unusable(cause: impl fmt::Display) -> Error {
    invalid(format!("The body is not usable JSON: {cause}."))
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Number(text) => serde_json::from_str::<&RawValue>(text)
                .map_err(S::Error::custom)?
                .serialize(serializer),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Array(items) => serializer.collect_seq(items),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(name, value)| (name, value)))
            }
        }
    }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = if f.alternate() {
            serde_json::to_string_pretty(self)
        } else {
            serde_json::to_string(self)
        };
        f.write_str(text.as_deref().unwrap_or("null"))
    }
}

impl From<&str> for Json {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Json {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl<T: Into<Json>> FromIterator<T> for Json {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::Array(items.into_iter().map(Into::into).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_digits() {
        let text = r#"{"a":[1.50,1E5,-0.0,123456789012345678901234567890],"b":"å\n"}"#;
        assert_eq!(Json::parse(text).unwrap().to_string(), text);
    }

    #[test]
    fn what_would_lose_a_value_or_the_stack_is_refused() {
        assert!(Json::parse(r#"{"a":1,"a":2}"#).unwrap_err().message.contains("twice"));
        let deep = "[".repeat(50_000) + &"]".repeat(50_000);
        assert!(Json::parse(&deep).unwrap_err().message.contains("nested"));
    }

    #[test]
    fn what_other_languages_allow_is_named() {
        for (text, cause) in [
            (r#"{"å": NaN}"#, "NaN"),
            ("[1,\n nan]", "line 2"),
            ("[-Infinity]", "Infinity"),
            ("{\n // note\n \"a\": 1}", "comment"),
            ("/* note */ [1]", "comment"),
            ("[1] // note", "comment"),
            ("{'a': 1}", "single quote"),
            ("[1, 2, ]", "comma"),
        ] {
            let message = Json::parse(text).unwrap_err().message;
            assert!(message.contains(cause), "{text}: {message}");
        }
        assert!(
            Json::follows_comments("// a\n/* b */ {}") && !Json::follows_comments("//host/path\n")
        );
    }

    #[test]
    fn a_patch_merges_objects_and_replaces_the_rest() {
        let [target, patch] = [
            r#"{"a":{"b":1,"c":2},"d":[1,2],"e":3}"#,
            r#"{"a":{"b":4},"d":[5],"e":null,"f":{"g":6}}"#,
        ]
        .map(|text| Json::parse(text).unwrap());
        assert_eq!(
            target.patched(patch).to_string(),
            r#"{"a":{"b":4,"c":2},"d":[5],"e":null,"f":{"g":6}}"#
        );
    }
}
