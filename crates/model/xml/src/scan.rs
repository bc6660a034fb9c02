//! Reads plain XML in one pass, several times faster than the full parser.
//!
//! It knows only what stores and clients usually write. At anything else, be it a comment, a name
//! outside ASCII or a mistake, it gives up, and the full parser reads the text or words the error.

use std::{borrow::Cow, sync::Arc};

use memchr::{memchr, memmem};

use crate::{
    Attribute, Element, Name, Node,
    element::{Scope, XML_NAMESPACE},
    is_xml_char,
    name::same,
};

const MAX_ATTRIBUTES: usize = 32;
const MAX_BINDINGS: usize = 32;
const MAX_NAMESPACE_BYTES: usize = 256;

/// Up to this length, a text is quicker to look through byte by byte than by `memchr`.
const SHORT_TEXT: usize = 32;

struct Scanner<'a> {
    rest: &'a str,
    has_returns: bool,
    /// The attributes of the tag that is being read, and the nodes of the elements that are open.
    attributes: Vec<(&'a str, String)>,
    nodes: Vec<Node>,
}

pub(crate) fn scan(text: &str, max_depth: usize) -> Option<Element> {
    if !is_xml_text(text) {
        return None;
    }
    let has_returns = memchr(b'\r', text.as_bytes()).is_some();
    let mut scanner = Scanner {
        rest: text.trim_ascii().strip_prefix('<')?,
        has_returns,
        attributes: Vec::new(),
        nodes: Vec::with_capacity(64),
    };
    scanner.element(&Arc::default(), max_depth).filter(|_| scanner.rest.is_empty())
}

/// Whether XML can hold every character of a text.
pub fn is_xml_text(text: &str) -> bool {
    // Both characters above ASCII that XML excludes start with 0xEF.
    let is_suspect = |byte: u8| {
        (byte < 0x20) & (byte != b'\t') & (byte != b'\n') & (byte != b'\r') | (byte == 0xef)
    };
    !text.bytes().fold(false, |any, byte| any | is_suspect(byte)) || text.chars().all(is_xml_char)
}

impl<'a> Scanner<'a> {
    /// Reads an element whose `<` has been read.
    fn element(&mut self, outer: &Arc<Scope>, depth_left: usize) -> Option<Element> {
        let (written, depth_left) = (self.name()?, depth_left.checked_sub(1)?);
        let is_empty = self.rest_of_tag()?;
        let scope = self.scope(outer)?;
        let mut element = Element::named(resolve(written, &scope, true)?);
        element.attributes.reserve_exact(self.attributes.len());
        for (written, value) in self.attributes.drain(..) {
            let name = resolve(written, &scope, false)
                .filter(|name| element.attributes.iter().all(|other| other.name != *name))?;
            element.attributes.push(Attribute { name, value });
        }
        if !is_empty {
            let first = self.nodes.len();
            self.content(&scope, depth_left, first)?;
            self.rest = self.rest.strip_prefix(written)?.trim_ascii_start().strip_prefix('>')?;
            element.nodes = self.nodes.drain(first..).collect();
        }
        element.scope = Some(scope);
        Some(element)
    }

    /// Reads the attributes and the end of a tag, and tells whether that is `/>`.
    fn rest_of_tag(&mut self) -> Option<bool> {
        loop {
            let before = self.rest.len();
            self.rest = self.rest.trim_ascii_start();
            if self.skip(">") {
                return Some(false);
            }
            if self.skip("/>") {
                return Some(true);
            }
            if self.rest.len() == before || self.attributes.len() == MAX_ATTRIBUTES {
                return None;
            }
            let name = self.name()?;
            let (quote, rest) = self
                .rest
                .strip_prefix('=')?
                .split_at_checked(1)
                .filter(|(quote, _)| matches!(*quote, "\"" | "'"))?;
            let end = rest
                .bytes()
                .position(|byte| quote.as_bytes() == [byte] || byte == b'<' || byte < b' ')?;
            let (value, rest) = rest.split_at_checked(end)?;
            self.rest = rest.strip_prefix(quote)?;
            self.attributes.push((name, unescape(value)?));
        }
    }

    /// Takes the declarations out of the attributes, and gives the bindings with them in force.
    fn scope(&mut self, outer: &Arc<Scope>) -> Option<Arc<Scope>> {
        let mut own = Scope::new();
        for (name, namespace) in self
            .attributes
            .extract_if(.., |(name, _)| name.starts_with("xmlns") || name.ends_with(":xmlns"))
        {
            let prefix = if name == "xmlns" {
                ""
            } else {
                name.strip_prefix("xmlns:").filter(|prefix| is_simple(prefix))?
            };
            let is_reserved = prefix.starts_with("xml")
                || [XML_NAMESPACE, "http://www.w3.org/2000/xmlns/"].contains(&namespace.as_str());
            let is_unusual = namespace.is_empty()
                || namespace.len() > MAX_NAMESPACE_BYTES
                || own.iter().any(|(bound, _)| bound == prefix);
            if is_reserved || is_unusual {
                return None;
            }
            own.push((prefix.to_owned(), namespace));
        }
        if own.is_empty() {
            return Some(Arc::clone(outer));
        }
        let inherited: Scope = outer
            .iter()
            .filter(|(prefix, _)| own.iter().all(|(bound, _)| bound != prefix))
            .cloned()
            .collect();
        own.extend(inherited);
        (own.len() <= MAX_BINDINGS).then(|| Arc::new(own))
    }

    /// Reads nodes up to and with the `</` of their parent, whose own begin at `first`.
    fn content(&mut self, scope: &Arc<Scope>, depth_left: usize, first: usize) -> Option<()> {
        loop {
            if !self.skip("<") {
                let text = self.character_data()?;
                self.text(text, first);
            } else if self.skip("/") {
                return Some(());
            } else if self.skip("![CDATA[") {
                let (text, rest) =
                    self.rest.split_at_checked(memmem::find(self.rest.as_bytes(), b"]]>")?)?;
                self.rest = rest.get(3..)?;
                self.text(self.normalised(text)?.into_owned(), first);
            } else {
                let child = self.element(scope, depth_left)?;
                self.nodes.push(Node::Element(child));
            }
        }
    }

    /// Reads up to the next `<`.
    fn character_data(&mut self) -> Option<String> {
        let bytes = self.rest.as_bytes();
        let plain = bytes
            .iter()
            .take(SHORT_TEXT)
            .position(|byte| matches!(byte, b'<' | b'&' | b']' | b'\r'));
        let plain = plain.filter(|end| bytes.get(*end) == Some(&b'<'));
        let (text, rest) = self.rest.split_at_checked(plain.or_else(|| memchr(b'<', bytes))?)?;
        self.rest = rest;
        if plain.is_some() {
            return Some(text.to_owned());
        }
        if memchr(b']', text.as_bytes()).is_some() && text.contains("]]>") {
            return None;
        }
        unescape(&self.normalised(text)?)
    }

    fn text(&mut self, text: String, first: usize) {
        match self.nodes.get_mut(first..).and_then(<[Node]>::last_mut) {
            Some(Node::Text(earlier)) => earlier.push_str(&text),
            _ if text.is_empty() => {}
            _ => self.nodes.push(Node::Text(text)),
        }
    }

    /// A text with its line ends as line feeds. A carriage return on its own is unusual.
    fn normalised<'t>(&self, text: &'t str) -> Option<Cow<'t, str>> {
        if !self.has_returns || !text.contains('\r') {
            return Some(text.into());
        }
        Some(text.replace("\r\n", "\n")).filter(|text| !text.contains('\r')).map(Cow::from)
    }

    fn name(&mut self) -> Option<&'a str> {
        let end = self.rest.bytes().position(|byte| {
            !byte.is_ascii_alphanumeric() && !matches!(byte, b'_' | b'-' | b'.' | b':')
        })?;
        let (name, rest) = self.rest.split_at_checked(end)?;
        self.rest = rest;
        Some(name)
    }

    fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }
}

fn resolve(written: &str, scope: &Scope, takes_default: bool) -> Option<Name> {
    let bound = |prefix: &str| {
        scope.iter().find(|(own, _)| same(own, prefix)).map(|(_, namespace)| namespace.as_str())
    };
    let namespace = match written
        .bytes()
        .position(|byte| byte == b':')
        .and_then(|colon| written.get(..colon).zip(written.get(colon + 1..)))
    {
        None if takes_default => bound("").unwrap_or_default(),
        None => "",
        Some((prefix, local)) if is_simple(local) => bound(prefix)?,
        Some(_) => return None,
    };
    starts_well(written).then(|| Name::new(namespace, written))
}

fn starts_well(name: &str) -> bool {
    name.bytes().next().is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'_')
}

/// Whether a name can be a prefix, or follow one.
fn is_simple(name: &str) -> bool {
    starts_well(name) && !name.contains(':')
}

fn unescape(text: &str) -> Option<String> {
    let (mut plain, mut done) = (String::with_capacity(text.len()), 0);
    while let Some(start) = next_ampersand(text.as_bytes().get(done..)?).map(|gap| done + gap) {
        plain.push_str(text.get(done..start)?);
        let (c, length) = match text.as_bytes().get(start + 1..)? {
            [b'l', b't', b';', ..] => ('<', 4),
            [b'g', b't', b';', ..] => ('>', 4),
            [b'a', b'm', b'p', b';', ..] => ('&', 5),
            [b'q', b'u', b'o', b't', b';', ..] => ('"', 6),
            [b'a', b'p', b'o', b's', b';', ..] => ('\'', 6),
            [b'#', ..] => reference(text.get(start + 2..)?)?,
            _ => return None,
        };
        plain.push(c);
        done = start + length;
    }
    plain.push_str(text.get(done..)?);
    Some(plain)
}

/// In escaped markup the next one is usually near, so the first bytes are looked at in one step.
fn next_ampersand(bytes: &[u8]) -> Option<usize> {
    const ONES: u128 = u128::MAX / 0xff;
    let Some((near, rest)) = bytes.split_first_chunk::<16>() else {
        return bytes.iter().position(|byte| *byte == b'&');
    };
    let zero_where_found = u128::from_le_bytes(*near) ^ (ONES * u128::from(b'&'));
    match zero_where_found.wrapping_sub(ONES) & !zero_where_found & (ONES << 7) {
        0 => memchr(b'&', rest).map(|at| near.len() + at),
        marks => Some(marks.trailing_zeros() as usize / 8),
    }
}

/// The character that follows `&#`, and the length of the whole reference.
fn reference(text: &str) -> Option<(char, usize)> {
    let body = text.get(..text.bytes().take(10).position(|byte| byte == b';')?)?;
    let (digits, radix) = body.strip_prefix('x').map_or((body, 10), |digits| (digits, 16));
    if digits.starts_with('+') {
        return None;
    }
    let code = u32::from_str_radix(digits, radix).ok()?;
    Some((char::from_u32(code).filter(|c| is_xml_char(*c))?, body.len() + 3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whatever_it_reads_the_full_parser_reads_the_same() {
        let document = "<p:a xmlns:p='urn:p' xmlns=\"urn:d\" k='p:v &lt;&#x9;'>\r\n <b q='\"' p:q=\"1\">å &amp;&#13;&#229; <![CDATA[<c>\r\n]]>]</b >\
                        <p:c xmlns:p='urn:other' xmlns:r='urn:r'><d t='r:x'/>&quot;&apos;&gt;</p:c></p:a>";
        let pieces = [
            "<", ">", "/", "&", ";", "'", "\"", " ", "\r", "\t", ":", "=", "]]>", "xmlns", "xml:",
            "p:", "#", "1", "\u{1}", "\u{ffff}", "ø", "<!--x-->", " q='2'", "<e/>",
        ];
        let (mut rng, mut read) = (fastrand::Rng::with_seed(9), 0);
        for _ in 0..20_000 {
            let mut text = document.to_owned();
            for _ in 0..rng.usize(..3) {
                let at = text.floor_char_boundary(rng.usize(..=text.len()));
                let end = text.ceil_char_boundary(at + rng.usize(..3));
                text.replace_range(
                    at..end,
                    if rng.bool() { rng.choice(pieces).unwrap() } else { "" },
                );
            }
            if let Some(scanned) = scan(&text, 4) {
                let parsed =
                    crate::parse::build(&text, 4).unwrap_or_else(|error| panic!("{text}: {error}"));
                assert_eq!(
                    (scanned.to_string(), &scanned),
                    (parsed.to_string(), &parsed),
                    "{text}"
                );
                read += 1;
            }
        }
        assert!(read > 5000);
    }
}
