use std::{collections::HashMap, sync::Arc};

use crate::{Attribute, Element, Error, Name, Node, element::Scope, guard, scan::scan};

/// Parses text into elements, within a limit on nesting. A DOCTYPE is always refused.
#[derive(Debug, Clone, Copy)]
pub struct Parser {
    max_depth: usize,
}

/// Parses a document that may be nested 128 deep.
pub fn parse(text: &str) -> Result<Element, Error> {
    Parser::new(Parser::DEEPEST).document(text)
}

impl Parser {
    /// The deepest nesting that any parser accepts. Code that walks a tree may recurse this far.
    const DEEPEST: usize = 128;

    /// A parser that refuses elements nested more than `max_depth` deep.
    pub fn new(max_depth: usize) -> Self {
        Self { max_depth: max_depth.min(Self::DEEPEST) }
    }

    /// Parses a document. Blank lines may precede its declaration.
    pub fn document(self, text: &str) -> Result<Element, Error> {
        let (skipped, rest) = split_declaration(text);
        read(rest, self.max_depth).map_err(|error| shift(error, skipped, 0))
    }

    /// Parses any number of elements that follow one another with no common root.
    pub fn fragment(self, text: &str) -> Result<Vec<Element>, Error> {
        const OPEN: &str = "<fragment>";
        let (skipped, rest) = split_declaration(text);
        if !rest.trim_ascii_start().starts_with('<') || rest.contains("<!DOCTYPE") {
            // Not a list of elements: the document parser has the right words for it.
            return self.document(text).map(|root| vec![root]);
        }
        let wrapper =
            read(&format!("{OPEN}{rest}</fragment>"), self.max_depth + 1).map_err(|error| {
                // An error that speaks of the wrapper is better told without it.
                match self.document(text) {
                    Err(plain)
                        if error.cause.contains("'fragment'") || error.cause.contains("nested") =>
                    {
                        plain
                    }
                    _ => shift(error, skipped, OPEN.len()),
                }
            })?;
        if wrapper.has_text() {
            return Err(Error::after(text, "there is text outside the elements"));
        }
        Ok(wrapper.into_elements().collect())
    }
}

/// A document's text under a declaration of UTF-8, whatever it was decoded from.
pub fn redeclared(text: &str) -> String {
    [crate::DECLARATION, split_declaration(text).1].concat()
}

/// Splits off the declaration, which has done its work once the bytes are text.
fn split_declaration(text: &str) -> (&str, &str) {
    let start = text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let rest =
        match start.strip_prefix("<?xml").filter(|rest| rest.starts_with(char::is_whitespace)) {
            Some(declaration) => declaration.split_once("?>").map_or(start, |(_, rest)| rest),
            None => start,
        };
    (text.strip_suffix(rest).unwrap_or_default(), rest)
}

/// Moves an error's position from the text that was parsed to the text that the user wrote.
fn shift(mut error: Error, skipped: &str, inserted: usize) -> Error {
    let origin = Error::after(skipped, "");
    if error.line == 1 {
        error.column = (error.column + origin.column - 1).saturating_sub(inserted).max(1);
    }
    error.line += origin.line - 1;
    error
}

fn read(text: &str, max_depth: usize) -> Result<Element, Error> {
    scan(text, max_depth).map_or_else(|| build(text, max_depth), Ok)
}

pub(crate) fn build(text: &str, max_depth: usize) -> Result<Element, Error> {
    guard::check(text, max_depth)?;
    let document = roxmltree::Document::parse(text).map_err(|error| explain(&error, text))?;
    Ok(Builder { text, names: HashMap::new() }.element(document.root_element(), None))
}

fn explain(error: &roxmltree::Error, text: &str) -> Error {
    match error {
        roxmltree::Error::NoRootNode => Error::after(text, "there is no XML element"),
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            Error::after(text, "the text ends before its elements are closed")
        }
        _ => Error {
            cause: error.to_string().replace(&format!(" at {}", error.pos()), ""),
            line: error.pos().row as usize,
            column: error.pos().col as usize,
        },
    }
}

struct Builder<'a> {
    text: &'a str,
    /// One allocation for each distinct name, however many rows a log has.
    names: HashMap<(&'a str, &'a str), Name>,
}

impl<'a> Builder<'a> {
    fn element(&mut self, source: roxmltree::Node<'a, '_>, outer: Option<&Arc<Scope>>) -> Element {
        let scope = scope_of(source, outer);
        let mut element =
            Element::named(self.name(source.tag_name().namespace(), source.range().start + 1));
        element.attributes = source
            .attributes()
            .map(|a| Attribute {
                name: self.name(a.namespace(), a.range().start),
                value: a.value().to_owned(),
            })
            .collect();
        element.nodes.reserve_exact(source.children().count());
        for child in source.children() {
            if child.is_element() {
                element.push(self.element(child, Some(&scope)));
            } else if let Some(text) =
                child.text().filter(|text| child.is_text() && !text.is_empty())
            {
                match element.nodes.last_mut() {
                    // A comment in the middle of a value must not cut the value short.
                    Some(Node::Text(earlier)) => earlier.push_str(text),
                    _ => element.nodes.push(Node::Text(text.to_owned())),
                }
            }
        }
        element.scope = Some(scope);
        element
    }

    /// The name written at `offset`. It is read from the text because the parser drops prefixes.
    fn name(&mut self, namespace: Option<&'a str>, offset: usize) -> Name {
        let rest = self.text.get(offset..).unwrap_or_default();
        let written = rest.split([' ', '\t', '\r', '\n', '/', '>', '=']).next().unwrap_or_default();
        let namespace = namespace.unwrap_or_default();
        self.names
            .entry((namespace, written))
            .or_insert_with(|| Name::new(namespace, written))
            .clone()
    }
}

fn scope_of(source: roxmltree::Node<'_, '_>, outer: Option<&Arc<Scope>>) -> Arc<Scope> {
    let bindings = || source.namespaces().map(|ns| (ns.name().unwrap_or_default(), ns.uri()));
    match outer {
        Some(outer) if bindings().eq(outer.iter().map(|(p, ns)| (p.as_str(), ns.as_str()))) => {
            Arc::clone(outer)
        }
        _ => Arc::new(bindings().map(|(prefix, ns)| (prefix.to_owned(), ns.to_owned())).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        Parser::new(4).document(text).unwrap_err().to_string()
    }

    #[test]
    fn a_value_survives_comments_and_cdata() {
        let element = parse("<a>12<!-- x -->.5<![CDATA[ <b>]]><?pi?>&amp;</a>").unwrap();
        assert_eq!(element.text(), "12.5 <b>&");
    }

    #[test]
    fn positions_count_from_the_start_of_what_the_user_wrote() {
        assert_eq!(
            refusal("\n\n<?xml version='1.0'?><a></b>"),
            "expected 'a' tag, not 'b' (line 3, column 25)"
        );
        let error = Parser::new(4).fragment("<a/><b></c>").unwrap_err();
        assert_eq!((error.line, error.column), (1, 8));
    }

    #[test]
    fn a_fragment_is_a_list_of_elements() {
        let parser = Parser::new(4);
        assert_eq!(parser.fragment("<?xml version='1.0'?>\n<a/>\n<b/>\n").unwrap().len(), 2);
        assert!(parser.fragment("<a/>stray<b/>").is_err());
        assert!(parser.fragment("<a/></fragment><fragment><b/>").is_err());
        assert!(parser.fragment("<a><b/>").unwrap_err().cause.contains("ends before"));
    }

    #[test]
    fn hostile_shapes_are_refused_by_name() {
        assert!(refusal("<!DOCTYPE a [<!ENTITY x 'y'>]><a>&x;</a>").contains("DOCTYPE"));
        assert!(refusal(&"<a>".repeat(100_000)).contains("nested more than 4 deep"));
        let attributes: String = (0..300).map(|n| format!(" a{n}=''")).collect();
        assert!(refusal(&format!("<a{attributes}/>")).contains("attributes"));
        let namespaces: String = (0..200).map(|n| format!(" xmlns:a{n}='urn:{n}'")).collect();
        assert!(refusal(&format!("<a{namespaces}/>")).contains("namespaces"));
    }
}
