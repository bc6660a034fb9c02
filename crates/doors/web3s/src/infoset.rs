//! The Web3S infoset: named elements that hold a string or other elements, and nothing else.

mod merge;

use std::{collections::HashSet, fmt};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use wellgate_resource::{Result, invalid};
use wellgate_xml::{Element, Node};

const BASE: &str = "Web3SBase:";
const COMMANDS: &str = "Web3S:";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What tells an element from its siblings. It displays as a path segment.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct FullName {
    /// Such as `org.witsml.well`.
    pub(crate) name: String,
    /// Only an element that may recur has one. In a request, an empty one asks for a new element.
    pub(crate) id: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Item {
    pub(crate) name: FullName,
    /// Empty unless it holds a string, and then it has no children.
    pub(crate) text: String,
    pub(crate) children: Vec<Item>,
    /// The children that a delta removes.
    pub(crate) deletes: Vec<FullName>,
    pub(crate) rest: Rest,
    /// In a request, whether it held elements other than its ID, known or not.
    pub(crate) held_elements: bool,
    /// In a request, the names of its XML attributes, which the infoset has no place for.
    pub(crate) attributes: Vec<String>,
}

/// What an answer says of the children that it leaves out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) enum Rest {
    #[default]
    None,
    /// They are all at the element's own address.
    Deferred,
    /// The next are at this address.
    Paged(String),
}

impl Item {
    pub(crate) fn new(name: FullName) -> Self {
        Self { name, ..Self::default() }
    }

    /// Reads a request's body. Attributes, and annotations other than `delete`, are ignored.
    pub(crate) fn parse(element: &Element) -> Result<Self> {
        let Some(base) = element.name.namespace().strip_prefix(BASE) else {
            return Err(invalid(format!(
                "<{}> is not in a namespace such as {BASE}org.witsml.",
                element.name
            )));
        };
        let is_item = |child: &&Element| child.name.namespace().starts_with(BASE);
        let commands = |local: &'static str| {
            element.elements().filter(move |child| child.name.is(COMMANDS, local))
        };
        let texts = element.nodes.iter().filter_map(|node| {
            if let Node::Text(text) = node { Some(text.as_str()) } else { None }
        });
        let item = Self {
            name: FullName {
                name: format!("{base}.{}", element.local()),
                id: commands("ID").next().map(|id| id.text().trim_ascii().to_owned()),
            },
            text: if element.has_text() { texts.collect() } else { String::new() },
            children: element.elements().filter(is_item).map(Self::parse).collect::<Result<_>>()?,
            deletes: commands("delete")
                .flat_map(Element::elements)
                .filter(is_item)
                .map(|gone| match Self::parse(gone)? {
 gone if gone.children.is_empty() => Ok(gone.name),
 gone => Err(invalid(format!("A delete names all of {0}. To delete part of it, put the delete inside {0}.", gone.name))),
 })
                .collect::<Result<_>>()?,
            rest: Rest::None,
            held_elements: element.elements().any(|child| !child.name.is(COMMANDS, "ID")),
            attributes: element.attributes.iter().map(|own| own.name.to_string()).collect(),
        };
        match commands("ID").count() {
            ..2 => Ok(item),
            _ => Err(invalid(format!("<{}> has more than one ID.", element.name))),
        }
    }

    /// Refuses what the infoset cannot hold. Unknown elements must have been dropped by now.
    pub(crate) fn check(&self) -> Result<()> {
        let mut names = HashSet::new();
        if let Some(twice) =
            self.children.iter().find(|child| !child.name.is_new() && !names.insert(&child.name))
        {
            return Err(invalid(format!("{} holds {} twice.", self.name, twice.name)));
        }
        if !self.text.is_empty() && !self.children.is_empty() {
            return Err(invalid(format!("{} holds both a string and elements.", self.name)));
        }
        self.children.iter().try_for_each(Self::check)
    }

    pub(crate) fn to_xml(&self) -> String {
        let mut root = self.to_element();
        root.indent(&|_| true);
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n{}\n",
            root.to_string_declaring(&[("Web3S", COMMANDS)])
        )
    }

    fn to_element(&self) -> Element {
        let (base, local) = self.name.name.rsplit_once('.').unwrap_or_default();
        let command = |local: &str| Element::new(COMMANDS, &format!("Web3S:{local}"));
        let mut element = Element::new(&format!("{BASE}{base}"), local)
            .with_children(self.name.id.iter().map(|id| command("ID").with_text(id)))
            .with_children(self.children.iter().map(Self::to_element));
        element.nodes.extend((!self.text.is_empty()).then(|| Node::Text(self.text.clone())));
        element.with_children(match &self.rest {
            Rest::None => None,
            Rest::Deferred => Some(command("DeferredContent")),
            Rest::Paged(url) => Some(command("PagingContent").with_text(url)),
        })
    }

    /// The element at `steps` below this one.
    pub(crate) fn find(&mut self, steps: &[FullName]) -> Option<&mut Self> {
        steps
            .iter()
            .try_fold(self, |item, step| item.children.iter_mut().find(|child| child.name == *step))
    }

    /// Whether it has neither a string nor anything to say of elements.
    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_empty() && self.children.is_empty() && self.deletes.is_empty()
    }

    /// Whether `test` holds for this element or any in it.
    pub(crate) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children.iter().any(|child| child.any(test))
    }

    /// How many elements it is, with those in it.
    pub(crate) fn size(&self) -> usize {
        1 + self.children.iter().map(Self::size).sum::<usize>()
    }
}

impl FullName {
    /// The number in an ID such as `~2`.
    pub(crate) fn position(&self) -> Option<usize> {
        self.id
            .as_deref()?
            .strip_prefix('~')
            .filter(|digits| !digits.starts_with(['0', '+']))?
            .parse()
            .ok()
    }

    pub(crate) fn is_new(&self) -> bool {
        self.id.as_deref() == Some("")
    }
}

impl fmt::Display for FullName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        self.id.iter().try_for_each(|id| write!(f, "({})", utf8_percent_encode(id, RESERVED)))
    }
}
