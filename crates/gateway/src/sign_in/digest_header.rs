//! The parameters of an `Authorization: Digest` header.

use std::collections::HashMap;

/// Each parameter by its name in lower case. `None` if the text is malformed or repeats a name.
pub(crate) fn parameters(mut text: &str) -> Option<HashMap<String, String>> {
    let mut found = HashMap::new();
    loop {
        text = text.trim_start_matches([' ', '\t', ',']);
        if text.is_empty() {
            return Some(found);
        }
        let (name, rest) = text.split_once('=')?;
        let (value, rest) = match rest.trim_start().strip_prefix('"') {
            Some(quoted) => unquote(quoted)?,
            None => rest.split_once(',').map_or((rest.trim().to_owned(), ""), |(value, rest)| {
                (value.trim().to_owned(), rest)
            }),
        };
        if found.insert(name.trim().to_ascii_lowercase(), value).is_some() {
            return None;
        }
        text = rest;
    }
}

/// The text up to the closing quote, and what follows that.
fn unquote(text: &str) -> Option<(String, &str)> {
    let (mut value, mut characters) = (String::new(), text.chars());
    loop {
        match characters.next()? {
            '"' => return Some((value, characters.as_str())),
            '\\' => value.push(characters.next()?),
            other => value.push(other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::parameters;

    #[test]
    fn quotes_protect_commas_and_quotes() {
        let found =
            parameters(r#"Username="a\"b", uri="/x?a=1,2",nc=00000001 , qop = auth"#).unwrap();
        assert_eq!(
            ["username", "uri", "nc", "qop"].map(|name| found[name].as_str()),
            ["a\"b", "/x?a=1,2", "00000001", "auth"]
        );
        assert!(parameters(r#"uri="/open"#).is_none() && parameters("uri=/a, uri=/b").is_none());
    }
}
