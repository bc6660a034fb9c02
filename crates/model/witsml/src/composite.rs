//! A `WITSMLComposite`: wells that hold their wellbores, and those their objects, in one document.

use wellgate_xml::Element;

use crate::{Error, Kind, Schema, error::refuse, fingerprint::fingerprint, tidy::is_blank};

pub(crate) const ROOT: &str = "WITSMLComposite";

/// What holds a well's or a wellbore's own values.
const HEADER: &str = "generalInformation";

/// The uid and the name of an object that holds others.
struct Parent {
    uid: String,
    name: Option<String>,
}

/// The element of each object as a document of its own would have it, parents first.
pub(crate) fn objects_in(
    schema: &'static Schema,
    mut root: Element,
) -> Result<Vec<(Kind, Element)>, Error> {
    root.retain(|child| {
        child.local() != "documentInfo" && !(child.nodes.is_empty() && is_blank(child))
    });
    let mut found = Vec::new();
    let sets = take_sets(schema, &mut root, None);
    if let Some(other) = root.elements().next() {
        refuse!("the <{}> of a <{ROOT}> belongs to no object, so no store can keep it", other.name);
    }
    collect(schema, sets, &mut Vec::new(), &mut found)?;
    if found.is_empty() {
        refuse!("<{ROOT}> holds no <well>");
    }
    Ok(found)
}

/// Takes out the children such as `wellboreSet`, each with the type of its members.
fn take_sets(
    schema: &'static Schema,
    holder: &mut Element,
    of: Option<Kind>,
) -> Vec<(Kind, Element)> {
    let kinds = schema.kinds().filter(|kind| kind.parent() == of);
    kinds
        .flat_map(|kind| holder.take(&format!("{kind}Set")).into_iter().map(move |set| (kind, set)))
        .collect()
}

fn collect(
    schema: &'static Schema,
    sets: Vec<(Kind, Element)>,
    parents: &mut Vec<Parent>,
    found: &mut Vec<(Kind, Element)>,
) -> Result<(), Error> {
    for (kind, set) in sets {
        for mut element in set.into_elements() {
            if element.local() != kind.name() {
                refuse!(
                    "<{kind}Set> may hold only <{kind}> elements, but holds <{}>",
                    element.name
                );
            }
            let inner = take_sets(schema, &mut element, Some(kind));
            lift_header(&mut element);
            name_parents(&mut element, kind, parents);
            // Its children must name it, so it cannot wait for a uid until it is created.
            let own = element.attribute("uid").filter(|uid| !uid.is_empty()).map(str::to_owned);
            let uid = own.unwrap_or_else(|| format!("{}-{}", fingerprint([&element]), found.len()));
            element.set_attribute("uid", &uid);
            parents.push(Parent { uid, name: element.value("name").map(str::to_owned) });
            found.push((kind, element));
            collect(schema, inner, parents, found)?;
            parents.pop();
        }
    }
    Ok(())
}

/// Makes the header's children the object's own. Each may have `customData`, and an object has one.
fn lift_header(object: &mut Element) {
    for header in object.take(HEADER) {
        object.attributes.extend(header.attributes);
        object.nodes.extend(header.nodes);
    }
    let mut all = object.take("customData").into_iter();
    if let Some(mut first) = all.next() {
        first.nodes.extend(all.flat_map(|other| other.nodes));
        object.push(first);
    }
}

fn name_parents(object: &mut Element, kind: Kind, parents: &[Parent]) {
    for ((attribute, label), parent) in
        kind.identifiers().zip(["nameWell", "nameWellbore"]).zip(parents)
    {
        object.set_attribute(attribute, &parent.uid);
        if let (Some(name), None) = (&parent.name, object.child(label)) {
            object.push(object.new_child(label).with_text(name));
        }
    }
}
