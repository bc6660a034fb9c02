//! WIXP's repository description documents, by which a client finds its way.

use wellgate_resource::Entry;
use wellgate_witsml::{Kind, Object};
use wellgate_xml::Element;

use crate::Context;

/// The first segment of the WIXP door's paths, which is where these documents link to.
pub const REPOSITORY: &str = "repository";

const NAMESPACE: &str = "http://www.witsml.net/ns/repository";

/// The document for the whole repository.
pub fn repository_document(context: &Context, kinds: &[Kind]) -> Element {
    let objects = kinds.iter().map(|kind| {
        object(*kind).with_child(link("collection", context.url(REPOSITORY, kind), &kind.plural()))
    });
    described("repository", "Wellgate", objects)
}

/// The document for a list of objects.
pub fn collection_document(name: &str, entries: impl IntoIterator<Item = Element>) -> Element {
    described("collection", name, entries)
}

/// One object of a collection, with its links.
pub fn collection_entry(context: &Context, entry: &Entry) -> Element {
    let (kind, url) = (entry.address.kind(), context.url(REPOSITORY, &entry.address));
    let contains =
        kind.is_container().then(|| link("contains", format!("{url}/contains"), "Contains"));
    let date = entry.date.as_ref().map(|date| Element::new(NAMESPACE, "date").with_text(date));
    object(kind)
        .with_value("name", &entry.name)
        .with_children(date)
        .with_child(link("instance", url, "XML"))
        .with_children(contains)
}

/// An object that could not be created, with the problem in place of its links.
pub fn failed_entry(sent: &Object, problem: Element) -> Element {
    let name = sent.element.value("name").or(sent.element.attribute("uid")).unwrap_or_default();
    object(sent.kind).with_value("name", name).with_child(problem)
}

fn described(root: &str, name: &str, objects: impl IntoIterator<Item = Element>) -> Element {
    let mut document =
        Element::new(NAMESPACE, root).with_value("name", name).with_children(objects);
    document.indent(0, &|_| true);
    document
}

fn object(kind: Kind) -> Element {
    Element::new(NAMESPACE, "object").with_attribute("type", kind.name())
}

fn link(relation: &str, url: String, text: &str) -> Element {
    Element::new(NAMESPACE, "link")
        .with_attribute("rel", relation)
        .with_attribute("href", url)
        .with_text(text)
}
