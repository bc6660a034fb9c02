//! WIXP's repository description documents, by which a client finds its way.

use serde_json::{Map, Value, json};
use wellgate_format::Sheet;
use wellgate_resource::{Entry, Error};
use wellgate_witsml::{Address, Growth, Kind};
use wellgate_xml::Element;

use crate::{Context, REPOSITORY, VIEW, problem::members, problem_element};

const NAMESPACE: &str = "http://www.witsml.net/ns/repository";

/// A list of types or objects, with links.
pub struct Description {
    root: &'static str,
    name: String,
    items: Vec<Item>,
    /// The address of the next page.
    pub next: Option<String>,
}

/// One type or object of a [`Description`].
pub struct Item {
    kind: Kind,
    address: Option<Address>,
    name: Option<String>,
    date: Option<String>,
    /// The relation, address and text of each.
    links: Vec<(&'static str, String, String)>,
    problem: Option<Error>,
}

impl Item {
    /// An object, with its links.
    pub fn of(context: &Context, entry: Entry) -> Self {
        let (kind, url) = (entry.address.kind(), context.url(REPOSITORY, &entry.address));
        let links = [
            Some(("instance", url.clone(), "XML")),
            kind.is_container().then(|| ("contains", format!("{url}/contains"), "Contains")),
            Sheet::exists_for(kind).then(|| ("data", format!("{url}/data"), "Data")),
            (kind.growth() == Growth::Rows)
                .then(|| ("quality", format!("{url}/quality"), "Quality")),
            context.open.view.then(|| ("view", context.url(VIEW, &entry.address), "View")),
        ];
        let links = links
            .into_iter()
            .flatten()
            .map(|(relation, url, text)| (relation, url, text.to_owned()));
        Self {
            address: Some(entry.address),
            name: Some(entry.name),
            date: entry.date,
            links: links.collect(),
            ..Self::bare(kind)
        }
    }

    /// An object that could not be created, with the problem in place of its links.
    pub fn failed(kind: Kind, name: String, problem: Error) -> Self {
        Self { name: Some(name), problem: Some(problem), ..Self::bare(kind) }
    }

    fn bare(kind: Kind) -> Self {
        Self { kind, address: None, name: None, date: None, links: Vec::new(), problem: None }
    }
}

impl Description {
    /// The whole repository.
    pub fn of_repository(context: &Context, kinds: &[Kind]) -> Self {
        let item = |kind: &Kind| Item {
            links: vec![("collection", context.url(REPOSITORY, kind), kind.plural())],
            ..Item::bare(*kind)
        };
        Self {
            root: "repository",
            name: "Wellgate".to_owned(),
            items: kinds.iter().map(item).collect(),
            next: None,
        }
    }

    /// A list of objects.
    pub fn of_collection(name: String, items: impl IntoIterator<Item = Item>) -> Self {
        Self { root: "collection", name, items: items.into_iter().collect(), next: None }
    }

    /// As WIXP has it.
    pub fn to_xml(&self, context: &Context) -> Element {
        let root = Element::new(NAMESPACE, self.root).with_value("name", &self.name);
        let link = |relation: &str, url: &str, text: &str| {
            root.new_child("link")
                .with_attribute("rel", relation)
                .with_attribute("href", url)
                .with_text(text)
        };
        let objects = self.items.iter().map(|item| {
            let values = [("name", &item.name), ("date", &item.date)];
            let values = values
                .into_iter()
                .filter_map(|(name, value)| Some(root.new_child(name).with_text(value.as_ref()?)));
            root.new_child("object")
                .with_attribute("type", item.kind.name())
                .with_children(values)
                .with_children(
                    item.links.iter().map(|(relation, url, text)| link(relation, url, text)),
                )
                .with_children(
                    item.problem.iter().map(|error| problem_element(context, REPOSITORY, error)),
                )
        });
        let mut document = root
            .clone()
            .with_children(objects)
            .with_children(self.next.iter().map(|url| link("next", url, "Next")));
        document.indent(&|_| true);
        document
    }

    /// The same in JSON, where each object also has its uids.
    pub fn to_json(&self, context: &Context) -> Value {
        let object = |item: &Item| {
            let uids =
                item.address.iter().flat_map(|address| item.kind.identifiers().zip(address.uids()));
            let links: Map<String, Value> = item
                .links
                .iter()
                .map(|(relation, url, _)| ((*relation).to_owned(), json!(url)))
                .collect();
            let problem = item.problem.as_ref().map(|error| members(context, REPOSITORY, error));
            let all = [("type", json!(item.kind.name()))]
                .into_iter()
                .chain(uids.map(|(name, uid)| (name, json!(uid))))
                .chain([
                    ("name", json!(item.name)),
                    ("date", json!(item.date)),
                    ("links", links.into()),
                    ("problem", json!(problem)),
                ]);
            all.filter(|(_, value)| !value.is_null())
                .map(|(name, value)| (name.to_owned(), value))
                .collect::<Map<_, _>>()
        };
        let links = self.next.as_ref().map_or_else(|| json!({}), |next| json!({ "next": next }));
        json!({ "name": self.name, "objects": self.items.iter().map(object).collect::<Vec<_>>(), "links": links })
    }
}
