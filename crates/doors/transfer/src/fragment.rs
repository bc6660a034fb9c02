//! Reads and changes the part of a document that an expression names. It knows nothing of WITSML.

use wellgate_xml::{Element, Name, Node};

use crate::expression::{Expression, Leaf, Step, passes};

/// One node of a fragment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Item {
    Element(Element),
    Attribute(Name, String),
    Text(String),
}

/// How many of several matches count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matches {
    /// The first, as XPath Level 1 has it.
    First,
    /// All if they are sibling elements and otherwise the first, as WS-Fragment has it.
    Siblings,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Swaps the match for the value. No match changes nothing.
    Replace,
    /// As `Replace`, but with no match the value is added to the parent.
    ReplaceOrAdd,
    /// Puts the value last inside the match.
    Add,
    InsertBefore,
    InsertAfter,
    Remove,
    /// Inserts so that the expression names the value afterwards.
    Create,
}

/// Why a change cannot be made.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Expression(&'static str),
    Value(&'static str),
}

/// An element, as the position of each node on the way to it from the root.
type Trail = Vec<usize>;

pub(crate) fn get(root: &Element, expression: &Expression, matches: Matches) -> Vec<Item> {
    let elements = find(root, expression, matches).into_iter().filter_map(|trail| at(root, &trail));
    let item = |element: &Element| match &expression.leaf {
        Leaf::Element => Some(Item::Element(element.clone())),
        Leaf::Attribute(test) => element
            .attributes
            .iter()
            .find(|a| a.name == *test)
            .map(|a| Item::Attribute(a.name.clone(), a.value.clone())),
        Leaf::Text => first_text(element).map(|(_, text)| Item::Text(text.trim_ascii().to_owned())),
    };
    elements.filter_map(item).collect()
}

pub(crate) fn change(
    root: &mut Element,
    expression: &Expression,
    matches: Matches,
    mode: Mode,
    value: Vec<Item>,
) -> Result<(), Refusal> {
    if mode == Mode::Create {
        return create(root, expression, value);
    }
    let found = find(root, expression, matches);
    let Some(first) = found.first() else {
        return match mode {
            Mode::Replace | Mode::Remove => Ok(()),
            Mode::ReplaceOrAdd => add_to_parent(root, expression, value),
            _ => Err(Refusal::Expression("it matches nothing")),
        };
    };
    match (&expression.leaf, mode) {
        (Leaf::Element, Mode::Add) => {
            at_mut(root, first).map_or(Ok(()), |element| add(element, value))
        }
        (Leaf::Element, _) => change_elements(root, &found, mode, value),
        (leaf, Mode::Replace | Mode::ReplaceOrAdd | Mode::Remove) => {
            at_mut(root, first).map_or(Ok(()), |element| replace_leaf(element, leaf, value))
        }
        _ => Err(Refusal::Expression("only an element can be added to, or have siblings")),
    }
}

fn change_elements(
    root: &mut Element,
    found: &[Trail],
    mode: Mode,
    value: Vec<Item>,
) -> Result<(), Refusal> {
    let is_element =
        |item: Item| if let Item::Element(element) = item { Some(element) } else { None };
    let elements: Option<Vec<Element>> = value.into_iter().map(is_element).collect();
    let mut elements = elements.filter(|elements| mode == Mode::Remove || !elements.is_empty()).ok_or(Refusal::Value(
        "it must hold elements, since the expression names one; to set a value alone, end the expression with /text()",
    ))?;
    let positions: Vec<usize> = found.iter().filter_map(|trail| trail.last().copied()).collect();
    let parent = found.first().and_then(|trail| trail.split_last()).map(|(_, parent)| parent);
    let Some(((first, last), parent)) = positions.first().zip(positions.last()).zip(parent) else {
        return match (mode, elements.pop()) {
            (Mode::Replace | Mode::ReplaceOrAdd, Some(only)) if elements.is_empty() => {
                *root = only;
                Ok(())
            }
            (Mode::Replace | Mode::ReplaceOrAdd, _) => {
                Err(Refusal::Value("a document has one root element"))
            }
            _ => Err(Refusal::Expression("the root element cannot be removed, or have siblings")),
        };
    };
    let Some(parent) = at_mut(root, parent) else { return Ok(()) };
    if !matches!(mode, Mode::InsertBefore | Mode::InsertAfter) {
        let mut position = 0..;
        parent.nodes.retain(|_| {
            position.next().is_none_or(|position| positions.binary_search(&position).is_err())
        });
    }
    let place = if mode == Mode::InsertAfter { last + 1 } else { *first };
    parent.nodes.splice(place..place, elements.into_iter().map(Node::Element));
    Ok(())
}

fn replace_leaf(element: &mut Element, leaf: &Leaf, value: Vec<Item>) -> Result<(), Refusal> {
    if let Leaf::Attribute(test) = leaf {
        let old = element.attributes.extract_if(.., |a| a.name == *test).next();
        return add(element, as_attributes(value, old.as_ref().map_or(test, |old| &old.name))?);
    }
    let text = only_text(value)?;
    if let Some(node) = first_text(element)
        .map(|(position, _)| position)
        .and_then(|position| element.nodes.get_mut(position))
    {
        *node = Node::Text(text);
    }
    Ok(())
}

fn add(element: &mut Element, value: Vec<Item>) -> Result<(), Refusal> {
    for item in value {
        match (item, element.nodes.last_mut()) {
            (Item::Text(text), Some(Node::Text(earlier))) => earlier.push_str(&text),
            (Item::Text(text), _) => element.nodes.push(Node::Text(text)),
            (Item::Element(child), _) => element.push(child),
            (Item::Attribute(name, _), _) if element.attributes.iter().any(|a| a.name == name) => {
                return Err(Refusal::Value("the element has that attribute already"));
            }
            (Item::Attribute(name, value), _) => element.set_named_attribute(name, value),
        }
    }
    Ok(())
}

fn add_to_parent(
    root: &mut Element,
    expression: &Expression,
    value: Vec<Item>,
) -> Result<(), Refusal> {
    let mut parent = Expression { leaf: Leaf::Element, ..expression.clone() };
    let value = match &expression.leaf {
        Leaf::Attribute(name) => as_attributes(value, name)?,
        Leaf::Text => vec![Item::Text(only_text(value)?)],
        Leaf::Element if parent.steps.pop().is_some_and(|step| step.position.is_none()) => value,
        Leaf::Element => return Err(Refusal::Expression("it matches nothing")),
    };
    change(root, &parent, Matches::First, Mode::Add, value)
}

fn create(root: &mut Element, expression: &Expression, value: Vec<Item>) -> Result<(), Refusal> {
    let split = match expression.leaf {
        Leaf::Element => expression.steps.split_last().map(|(last, way)| (Some(last), way)),
        _ => Some((None, expression.steps.as_slice())),
    };
    let Some((last, way)) = split.filter(|_| root_passes(root, expression)) else {
        return Err(Refusal::Expression("a document has one root element"));
    };
    if last.is_none() && !find(root, expression, Matches::First).is_empty() {
        return Err(Refusal::Value("the node exists already; a Put replaces it"));
    }
    let mut parent = root;
    for step in way {
        if children(parent, step).next().is_none() {
            let name = if step.name.namespace().is_empty() {
                parent.name.sibling(step.name.local())
            } else {
                step.name.clone()
            };
            insert(parent, step, Element::named(name))?;
        }
        let position = children(parent, step).next().map(|(position, _)| position);
        parent = position
            .and_then(|position| at_mut(parent, &[position]))
            .ok_or(Refusal::Expression("it matches nothing"))?;
    }
    match (last, &expression.leaf, <[Item; 1]>::try_from(value)) {
        (Some(step), _, Ok([Item::Element(element)]))
            if passes(&step.name, &element.name)
                || (element.name.namespace().is_empty()
                    && element.local() == step.name.local()) =>
        {
            insert(parent, step, element)
        }
        (None, Leaf::Attribute(name), Ok([Item::Text(text)])) => {
            add(parent, vec![Item::Attribute(name.clone(), text)])
        }
        (None, Leaf::Attribute(test), Ok([Item::Attribute(name, text)])) if name == *test => {
            add(parent, vec![Item::Attribute(name, text)])
        }
        (None, Leaf::Text, Ok([text @ Item::Text(_)])) => add(parent, vec![text]),
        _ => Err(Refusal::Value("it must be the one node that the expression names")),
    }
}

/// Inserts `element` where `step` will find it.
fn insert(parent: &mut Element, step: &Step, element: Element) -> Result<(), Refusal> {
    let any = Step { position: None, ..step.clone() };
    let namesakes: Vec<usize> = children(parent, &any).map(|(position, _)| position).collect();
    let before = step.position.map_or(0, |position| position.get() as usize - 1);
    let place = match namesakes.get(before) {
        Some(position) => *position,
        None if before == namesakes.len() => {
            namesakes.last().map_or(parent.nodes.len(), |last| last + 1)
        }
        None => {
            return Err(Refusal::Value(
                "there are too few elements of that name for it to have that position",
            ));
        }
    };
    parent.nodes.insert(place, Node::Element(element));
    Ok(())
}

/// A value for an attribute, in which bare text stands for the attribute `name`.
fn as_attributes(value: Vec<Item>, name: &Name) -> Result<Vec<Item>, Refusal> {
    let attribute = |item: Item| match item {
        Item::Text(text) => Ok(Item::Attribute(name.clone(), text)),
        Item::Attribute(..) => Ok(item),
        Item::Element(_) => Err(Refusal::Value("an element cannot stand in for an attribute")),
    };
    value.into_iter().map(attribute).collect()
}

fn only_text(value: Vec<Item>) -> Result<String, Refusal> {
    let text = |item: Item| {
        if let Item::Text(text) = item {
            Ok(text)
        } else {
            Err(Refusal::Value("only text can stand in for text"))
        }
    };
    value.into_iter().map(text).collect()
}

/// The elements that the expression names, or that hold the attribute or text that it names.
fn find(root: &Element, expression: &Expression, matches: Matches) -> Vec<Trail> {
    let mut found: Vec<(Trail, &Element)> =
        root_passes(root, expression).then_some((Vec::new(), root)).into_iter().collect();
    for step in &expression.steps {
        let below = found.iter().flat_map(|(trail, element)| {
            children(element, step)
                .map(|(position, child)| ([trail.as_slice(), &[position]].concat(), child))
        });
        found = below.collect();
    }
    found.retain(|(_, element)| match &expression.leaf {
        Leaf::Element => true,
        Leaf::Attribute(test) => element.attributes.iter().any(|a| a.name == *test),
        Leaf::Text => first_text(element).is_some(),
    });
    let parent =
        |(trail, _): &(Trail, &Element)| trail.split_last().map(|(_, parent)| parent.to_vec());
    if matches == Matches::First
        || expression.leaf != Leaf::Element
        || found.first().map(parent) != found.last().map(parent)
    {
        found.truncate(1);
    }
    found.into_iter().map(|(trail, _)| trail).collect()
}

fn root_passes(root: &Element, expression: &Expression) -> bool {
    expression.root.as_ref().is_none_or(|step| {
        passes(&step.name, &root.name) && step.position.is_none_or(|position| position.get() == 1)
    })
}

/// The children that `step` selects, with their positions among the nodes.
fn children<'a>(parent: &'a Element, step: &Step) -> impl Iterator<Item = (usize, &'a Element)> {
    let named = parent.nodes.iter().enumerate().filter_map(|(position, node)| match node {
        Node::Element(child) if passes(&step.name, &child.name) => Some((position, child)),
        _ => None,
    });
    let (skip, take) =
        step.position.map_or((0, usize::MAX), |position| (position.get() as usize - 1, 1));
    named.skip(skip).take(take)
}

fn first_text(element: &Element) -> Option<(usize, &str)> {
    element.nodes.iter().enumerate().find_map(|(position, node)| match node {
        Node::Text(text) if !text.trim_ascii().is_empty() => Some((position, text.as_str())),
        _ => None,
    })
}

fn at<'a>(root: &'a Element, trail: &[usize]) -> Option<&'a Element> {
    trail.iter().try_fold(root, |element, position| match element.nodes.get(*position)? {
        Node::Element(child) => Some(child),
        Node::Text(_) => None,
    })
}

fn at_mut<'a>(root: &'a mut Element, trail: &[usize]) -> Option<&'a mut Element> {
    trail.iter().try_fold(root, |element, position| match element.nodes.get_mut(*position)? {
        Node::Element(child) => Some(child),
        Node::Text(_) => None,
    })
}

#[cfg(test)]
mod tests;
