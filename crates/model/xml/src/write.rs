//! Elements as text.
//!
//! The writer is our own because of what it must keep: carriage returns in values, elements with
//! no namespace inside a default one, and prefixes that only a value uses.

use std::fmt;

use crate::{Element, Node, name::same};

/// The declaration that opens every document written here.
pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Whether XML 1.0 can hold this character at all.
pub fn is_xml_char(c: char) -> bool {
    !matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// A visible stand-in for a character that XML cannot hold: U+0001 becomes `␁`.
pub(crate) fn picture(code: u32) -> char {
    char::from_u32(0x2400 + code).filter(|_| code < 0x20).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// Appends `text` to `out` as the content of an element.
pub fn escape_text(text: &str, out: &mut String) {
    escape(text, false, out);
}

fn escape(text: &str, in_attribute: bool, out: &mut String) {
    let plain = |byte: u8| !matches!(byte, ..0x20 | b'&' | b'<' | b'>' | b'"' | 0xef);
    if text.bytes().fold(true, |all, byte| all & plain(byte)) {
        return out.push_str(text);
    }
    out.reserve(text.len() + text.len() / 2);
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\r' => out.push_str("&#13;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\n' if in_attribute => out.push_str("&#10;"),
            '\t' if in_attribute => out.push_str("&#9;"),
            ' '..='~' => out.push(c),
            _ => out.push(if is_xml_char(c) { c } else { picture(c.into()) }),
        }
    }
}

impl Element {
    /// The text before and after the end of the content of the first element that `is_gap`
    /// accepts, so that more content can be streamed between the two.
    pub fn split_at(&self, is_gap: impl Fn(&Element) -> bool) -> (String, String) {
        let mut writer = Writer::new(&is_gap);
        writer.element(self);
        let tail = writer.out.split_off(writer.gap.unwrap_or(writer.out.len()));
        (writer.out, tail)
    }

    /// The text, with these prefixes declared once on this element for all that is in it.
    pub fn to_string_declaring(&self, prefixes: &[(&str, &str)]) -> String {
        let mut writer = Writer { up_front: prefixes, ..Writer::new(&|_| false) };
        writer.element(self);
        writer.out
    }

    /// The text of a document that has this root.
    pub fn to_document(&self) -> String {
        let mut writer = Writer::new(&|_| false);
        writer.out.push_str(DECLARATION);
        writer.element(self);
        writer.out + "\n"
    }

    /// Has each child written on a line of its own, here and below, in the elements that `may_indent`
    /// accepts. An element that holds text is left as it is, with all that is in it.
    pub fn indent(&mut self, may_indent: &impl Fn(&Element) -> bool) {
        self.indent_at(0, may_indent);
    }

    fn indent_at(&mut self, depth: u8, may_indent: &impl Fn(&Element) -> bool) {
        if self.elements().next().is_some() && !self.has_text() && may_indent(self) {
            self.indentation = Some(depth);
            self.retain_elements();
            self.elements_mut()
                .for_each(|child| child.indent_at(depth.saturating_add(1), may_indent));
        }
    }

    /// Drops all text that is directly inside.
    pub fn retain_elements(&mut self) {
        self.nodes.retain(|node| matches!(node, Node::Element(_)));
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.split_at(|_| false).0)
    }
}

struct Writer<'a> {
    out: String,
    /// The declarations in force, outermost first.
    bindings: Vec<(&'a str, &'a str)>,
    /// What the next element is to declare, whether it needs it or not.
    up_front: &'a [(&'a str, &'a str)],
    is_gap: &'a dyn Fn(&Element) -> bool,
    gap: Option<usize>,
}

impl<'a> Writer<'a> {
    fn new(is_gap: &'a dyn Fn(&Element) -> bool) -> Self {
        Self {
            out: String::with_capacity(1024),
            bindings: vec![("", "")],
            up_front: &[],
            is_gap,
            gap: None,
        }
    }

    fn element(&mut self, element: &'a Element) {
        let outer = self.bindings.len();
        self.out.push('<');
        self.out.push_str(element.name.qualified());
        self.declare_all(element, outer);
        for attribute in &element.attributes {
            self.out.push(' ');
            self.out.push_str(attribute.name.qualified());
            self.quoted(&attribute.value);
        }
        let is_gap = self.gap.is_none() && (self.is_gap)(element);
        if element.nodes.is_empty() && !is_gap {
            self.out.push_str("/>");
        } else {
            self.out.push('>');
            for node in &element.nodes {
                self.new_line(element.indentation, 1);
                match node {
                    Node::Element(child) => self.element(child),
                    Node::Text(text) => escape_text(text, &mut self.out),
                }
            }
            self.new_line(element.indentation, 0);
            if is_gap {
                self.gap = Some(self.out.len());
            }
            self.out.push_str("</");
            self.out.push_str(element.name.qualified());
            self.out.push('>');
        }
        self.bindings.truncate(outer);
    }

    /// Declares the prefixes that the element's names use, and those that its values may use.
    fn declare_all(&mut self, element: &'a Element, outer: usize) {
        self.declare(element.name.prefix(), element.name.namespace(), outer);
        for (prefix, namespace) in std::mem::take(&mut self.up_front) {
            self.declare(prefix, namespace, outer);
        }
        for name in
            element.attributes.iter().map(|a| &a.name).filter(|name| !name.prefix().is_empty())
        {
            self.declare(name.prefix(), name.namespace(), outer);
        }
        let values = || element.attributes.iter().map(|a| a.value.as_str()).chain([element.text()]);
        for (prefix, namespace) in element.scope.iter().flat_map(|scope| scope.iter()) {
            if !prefix.is_empty() && values().any(|value| uses_prefix(value, prefix)) {
                self.declare(prefix, namespace, outer);
            }
        }
    }

    fn declare(&mut self, prefix: &'a str, namespace: &'a str, outer: usize) {
        let latest = self.bindings.iter().enumerate().rfind(|(_, (bound, _))| same(bound, prefix));
        let settled = latest.is_some_and(|(at, (_, bound))| at >= outer || same(bound, namespace));
        if !settled && prefix != "xml" {
            self.out.push_str(if prefix.is_empty() { " xmlns" } else { " xmlns:" });
            self.out.push_str(prefix);
            self.quoted(namespace);
            self.bindings.push((prefix, namespace));
        }
    }

    fn new_line(&mut self, depth: Option<u8>, deeper: usize) {
        const LINE: &str = "\n                                                                ";
        if let Some(depth) = depth {
            self.out.push_str(LINE.get(..=2 * (usize::from(depth) + deeper)).unwrap_or(LINE));
        }
    }

    fn quoted(&mut self, value: &str) {
        self.out.push_str("=\"");
        escape(value, true, &mut self.out);
        self.out.push('"');
    }
}

fn uses_prefix(value: &str, prefix: &str) -> bool {
    value.match_indices(':').any(|(colon, _)| {
        let before = value.get(..colon).and_then(|before| before.strip_suffix(prefix));
        before.is_some_and(|before| !before.ends_with(char::is_alphanumeric))
    })
}

#[cfg(test)]
mod tests {
    use crate::{Element, Name, parse};

    #[test]
    fn a_subtree_carries_the_namespaces_that_it_uses_and_no_others() {
        let outer = parse(
            r#"<o xmlns="urn:o" xmlns:t="urn:t" xmlns:v="urn:v" xmlns:idle="urn:idle"><v:a kind="t:x"><b xmlns=""/><c/></v:a></o>"#,
        )
        .unwrap();
        assert_eq!(
            outer.elements().next().unwrap().to_string(),
            r#"<v:a xmlns:v="urn:v" xmlns:t="urn:t" kind="t:x"><b/><c xmlns="urn:o"/></v:a>"#
        );
        assert!(outer.to_string().contains(r#"<b xmlns=""/>"#));
    }

    #[test]
    fn content_can_be_streamed_into_a_gap() {
        let (head, tail) = parse("<a><b/><b/></a>").unwrap().split_at(|e| e.local() == "b");
        assert_eq!((head.as_str(), tail.as_str()), ("<a><b>", "</b><b/></a>"));
    }

    fn random_text(rng: &mut fastrand::Rng) -> String {
        let pieces = ["a", " ", "\r", "\n", "\t", "<", "&", "]]>", "\"", "'", "å", "𝛑", "p:"];
        (0..rng.usize(1..6)).map(|_| rng.choice(pieces).unwrap()).collect()
    }

    fn random_element(rng: &mut fastrand::Rng, depth: u8) -> Element {
        let names = [("", "a"), ("urn:1", "a"), ("urn:2", "b"), ("urn:1", "p:a"), ("urn:2", "p:b")];
        let (namespace, name) = rng.choice(names).unwrap();
        let mut element = Element::new(namespace, name).with_attribute("x", random_text(rng));
        element.set_named_attribute(Name::new("urn:3", "q:y"), random_text(rng));
        if depth == 0 || rng.bool() {
            return element.with_text(random_text(rng));
        }
        element.with_children((0..rng.usize(..4)).map(|_| random_element(rng, depth - 1)))
    }

    #[test]
    fn what_is_written_parses_back_the_same() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let element = random_element(&mut rng, 4);
            assert_eq!(parse(&element.to_string()).unwrap(), element);
        }
    }
}
