//! XPath Level 1, by the grammar in appendix A.2 of the 2009 draft.

use std::num::NonZeroU32;

use wellgate_xml::{Element, Name};

/// A path to an element, an attribute or a text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Expression {
    /// The step that the root element must match, if the path is absolute.
    pub(crate) root: Option<Step>,
    /// The steps below the root element.
    pub(crate) steps: Vec<Step>,
    pub(crate) leaf: Leaf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Step {
    /// With no namespace, it matches in any.
    pub(crate) name: Name,
    pub(crate) position: Option<NonZeroU32>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Leaf {
    /// The path ends at the element.
    Element,
    /// With no namespace, it matches only an attribute that has none.
    Attribute(Name),
    Text,
}

impl Expression {
    /// Parses the text of `holder`, with the prefixes that are in scope there.
    pub(crate) fn parse(holder: &Element) -> Result<Self, String> {
        let text = holder.text().trim();
        let (absolute, path) = text.strip_prefix('/').map_or((false, text), |rest| (true, rest));
        let mut segments: Vec<&str> = path.split('/').collect();
        let leaf = match segments.as_slice() {
            [_, .., "text()"] => Leaf::Text,
            [_, .., last] if last.starts_with('@') => {
                Leaf::Attribute(name(last.get(1..).unwrap_or_default(), holder)?)
            }
            _ => Leaf::Element,
        };
        if leaf != Leaf::Element {
            segments.pop();
        }
        let mut steps = segments.into_iter().map(|segment| step(segment, holder));
        let root = absolute.then(|| steps.next()).flatten().transpose()?;
        Ok(Self { root, steps: steps.collect::<Result<_, _>>()?, leaf })
    }

    /// WS-Fragment's XPath 1.0, as far as it is Level 1 or names the whole document.
    pub(crate) fn parse_xpath(holder: &Element) -> Result<Self, String> {
        match holder.text().trim() {
            "/" | "/*" => Ok(Self { root: None, steps: Vec::new(), leaf: Leaf::Element }),
            _ => Self::parse(holder),
        }
    }

    /// WS-Fragment's QName language: the children of the root that have one name.
    pub(crate) fn parse_qname(holder: &Element) -> Result<Self, String> {
        Ok(Self {
            root: None,
            steps: vec![Step { name: name(holder.text().trim(), holder)?, position: None }],
            leaf: Leaf::Element,
        })
    }
}

/// Whether an element's name in a document is what `test` asks for.
pub(crate) fn passes(test: &Name, name: &Name) -> bool {
    test.local() == name.local()
        && (test.namespace().is_empty() || test.namespace() == name.namespace())
}

fn step(text: &str, scope: &Element) -> Result<Step, String> {
    let Some((written, digits)) = text.strip_suffix(']').and_then(|text| text.split_once('['))
    else {
        return Ok(Step { name: name(text, scope)?, position: None });
    };
    match digits.parse() {
        Ok(position) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Ok(Step { name: name(written, scope)?, position: Some(position) })
        }
        _ => Err(format!("[{digits}] is not a position from 1 to {}", u32::MAX)),
    }
}

/// A qualified name, with its prefix resolved at `scope`.
pub(crate) fn name(text: &str, scope: &Element) -> Result<Name, String> {
    let is_name = |part: &str| {
        part.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && part.chars().all(|c| c.is_alphanumeric() || "_-.·".contains(c))
    };
    match text.split_once(':') {
        None if is_name(text) => Ok(Name::new("", text)),
        Some((prefix, local)) if is_name(prefix) && is_name(local) => scope
            .resolve_prefix(prefix)
            .map(|namespace| Name::new(namespace, text))
            .ok_or(format!("the prefix {prefix:?} is not declared")),
        _ => Err(format!("{text:?} stands where a name belongs")),
    }
}

#[cfg(test)]
pub(crate) fn holder(text: &str) -> Element {
    wellgate_xml::parse(
        "<e xmlns='urn:default' xmlns:ns='urn:ns' xmlns:d='http://example.org/sample'/>",
    )
    .unwrap()
    .with_text(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn print(expression: &Expression) -> String {
        let step = |step: &Step| {
            format!("{}{}", step.name, step.position.map(|n| format!("[{n}]")).unwrap_or_default())
        };
        let root = expression.root.iter().map(|root| format!("/{}", step(root)));
        let leaf = match &expression.leaf {
            Leaf::Element => None,
            Leaf::Attribute(name) => Some(format!("@{name}")),
            Leaf::Text => Some("text()".to_owned()),
        };
        root.chain(expression.steps.iter().map(step)).chain(leaf).collect::<Vec<_>>().join("/")
    }

    #[test]
    fn every_sentence_of_the_grammar_parses_and_prints_back() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..2000 {
            let mut text = if rng.bool() { "/" } else { "" }.to_owned();
            for nth in 0..rng.usize(1..5) {
                let position = rng
                    .choice([0, 0, 1, 27, u32::MAX])
                    .filter(|n| *n > 0)
                    .map(|n| format!("[{n}]"))
                    .unwrap_or_default();
                let name = rng.choice(["a", "text", "ns:b", "_c-1.d", "brønn"]).unwrap();
                text += &format!("{}{name}{position}", if nth > 0 { "/" } else { "" });
            }
            text += rng.choice(["", "/text()", "/@a", "/@ns:a", "/@xml:lang"]).unwrap();
            assert_eq!(print(&Expression::parse(&holder(&format!("\n {text} "))).unwrap()), text);
        }
    }

    #[test]
    fn whatever_parses_prints_back_and_nothing_panics() {
        let mut rng = fastrand::Rng::with_seed(6);
        let tokens =
            ["/", "/", "a", "ns:", "[", "]", "[1]", "7", "@", "text()", "*", ":", "ø", "+"];
        let mut parsed = 0;
        for _ in 0..20_000 {
            let text: String = (0..rng.usize(..7)).map(|_| rng.choice(tokens).unwrap()).collect();
            if let Ok(expression) = Expression::parse(&holder(&text)) {
                assert_eq!(print(&expression), text);
                parsed += 1;
            }
        }
        assert!(parsed > 500);
    }

    #[test]
    fn what_is_not_level_1_is_a_syntax_error() {
        for text in [
            "",
            "/",
            "//b",
            "a//b",
            "a/",
            "@a",
            "text()",
            "/text()",
            "a[0]",
            "a[4294967296]",
            "a[+1]",
            "a[-1]",
            "a[last()]",
            "a[1][2]",
            "a[@b]",
            "a/@b/c",
            "a/text()/b",
            "a/@b[1]",
            "a/*",
            "a/..",
            "count(a)",
            "a | b",
            "undeclared:a",
            "ns:a:b",
        ] {
            assert!(Expression::parse(&holder(text)).is_err(), "{text}");
        }
    }
}
