//! Asks for some of a trajectory's stations, where reading them all would be waste.
//!
//! No reply here is judged whole. Whoever cannot draw a conclusion from one reads all the stations.

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Address, Growth, NodeType, Object, Template};
use wellgate_xml::Element;

use super::query::{find, read_header};
use crate::{client::Return, session::StoreSession};

/// The stations of one trajectory.
pub(crate) struct Stations<'a> {
    store: &'a StoreSession,
    address: &'a Address,
    /// The header's elements for the least and the greatest depth.
    pub(crate) range: [&'static str; 2],
    pub(crate) of: &'static NodeType,
}

/// A depth with its unit.
#[derive(Clone, Copy)]
pub(crate) struct Depth<'a> {
    pub(crate) value: f64,
    pub(crate) unit: &'a str,
}

impl<'a> Depth<'a> {
    pub(crate) fn of(item: &'a Element) -> Option<Self> {
        let value =
            item.text().trim_ascii().parse().ok().filter(|value: &f64| value.is_finite())?;
        Some(Self { value, unit: item.attribute("uom")? })
    }

    pub(crate) fn less(self, distance: f64) -> Self {
        Self { value: self.value - distance, ..self }
    }
}

impl<'a> Stations<'a> {
    /// `None` unless the object grows by one kind of node.
    pub(crate) fn of(store: &'a StoreSession, address: &'a Address) -> Option<Self> {
        match address.kind().growth() {
            Growth::Nodes { range, types: [of] } => Some(Self { store, address, range, of }),
            _ => None,
        }
    }

    pub(crate) async fn header(&self) -> Result<Option<Object>> {
        read_header(self.store, self.address).await
    }

    /// The least and the greatest depth of some stations, if each has one and all in one unit.
    pub(crate) fn span<'e>(
        &self,
        stations: impl Iterator<Item = &'e Element>,
    ) -> Option<[Depth<'e>; 2]> {
        let depths = stations.map(|station| Depth::of(station.child(self.of.top)?));
        let mut depths: Vec<Depth<'_>> = depths.collect::<Option<_>>()?;
        depths.sort_by(|a, b| a.value.total_cmp(&b.value));
        let (least, greatest) = (*depths.first()?, *depths.last()?);
        depths.iter().all(|depth| depth.unit == least.unit).then_some([least, greatest])
    }

    /// The trajectory with its stations from `start` on.
    pub(crate) async fn starting_at(&self, start: Depth<'_>) -> Result<Option<Object>> {
        let mut template = Template::whole(self.address);
        for item in template.element_mut().children_mut(self.range[0]) {
            item.set_text(start.value.to_string());
            item.set_attribute("uom", start.unit);
        }
        self.ask(template, Return::All).await
    }

    /// The trajectory with the stations that have these uids.
    pub(crate) async fn with_uids(&self, uids: &[String]) -> Result<Option<Object>> {
        let kind = self.address.kind();
        let mut template = Template::summary(kind, self.address.uids());
        let root = template.element_mut();
        let blank = root.new_child(self.of.name).with_child(root.new_child(self.of.top));
        kind.shape().put(
            root,
            self.of.name,
            uids.iter().map(|uid| blank.clone().with_attribute("uid", uid)),
        );
        self.ask(template, Return::Requested).await
    }

    /// `None` also if the store will not answer such a query, or says that it has cut its reply.
    async fn ask(&self, template: Template, items: Return) -> Result<Option<Object>> {
        match find(self.store, self.address, template, items).await {
            Err(error) if matches!(error.kind, ErrorKind::TooLarge | ErrorKind::Invalid) => {
                Ok(None)
            }
            found => found.map(|(object, partial)| object.filter(|_| !partial)),
        }
    }
}
