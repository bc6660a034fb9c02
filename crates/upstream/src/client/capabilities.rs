//! What GetCap says that a store supports.

use wellgate_witsml::{Function, Kind, Schema};
use wellgate_xml::Element;

/// A store's `capServer`.
pub(crate) struct Capabilities {
    schema: &'static Schema,
    server: Option<Element>,
}

/// The most nodes, and the most cells, that one write of each type may hold.
#[derive(Default)]
pub(crate) struct WriteLimits(Vec<(Kind, Limit)>);

#[derive(Clone, Copy, Default)]
pub(crate) struct Limit {
    pub(crate) nodes: Option<usize>,
    pub(crate) cells: Option<usize>,
}

impl Capabilities {
    /// `document` is `None` if the store has given none that can be read.
    pub(crate) fn read(schema: &'static Schema, document: Option<Element>) -> Self {
        let server = document
            .map(|mut document| document.take("capServer").into_iter().next().unwrap_or(document));
        Self { schema, server }
    }

    /// Whether the store names no type at all.
    pub(crate) fn is_silent(&self) -> bool {
        let mut declared =
            Function::ON_OBJECTS.into_iter().flat_map(|function| self.data_objects(function));
        declared.all(|object| self.schema.kind(object.text().trim()).is_none())
    }

    /// The types that `function` takes. A store that does not say is asked for them all.
    pub(crate) fn kinds(&self, function: Function) -> Vec<Kind> {
        let is_silent = self.is_silent();
        self.schema
            .kinds()
            .filter(|kind| is_silent || self.declared(function, *kind).is_some())
            .collect()
    }

    /// The most that one call of `function` may hold of a type.
    pub(crate) fn limit(&self, function: Function, kind: Kind) -> Limit {
        // Some stores give one limit for everything, as an element.
        let number = |name: &str| {
            let own = self.declared(function, kind).and_then(|object| object.attribute(name));
            own.or(self.server.as_ref()?.value(name))?.trim().parse().ok().filter(|most| *most > 0)
        };
        Limit { nodes: number("maxDataNodes"), cells: number("maxDataPoints") }
    }

    pub(crate) fn write_limits(&self) -> WriteLimits {
        let of_writes = |kind: Kind| {
            [Function::AddToStore, Function::UpdateInStore]
                .map(|function| (kind, self.limit(function, kind)))
        };
        WriteLimits(self.schema.kinds().flat_map(of_writes).collect())
    }

    /// What a door may pass on.
    pub(crate) fn summary(&self) -> wellgate_resource::Capabilities {
        let mut summary = wellgate_resource::Capabilities::default();
        summary.functions =
            Function::ON_OBJECTS.map(|function| (function, self.kinds(function))).into();
        let is_offered =
            |kind| self.is_silent() || self.declared(Function::GetFromStore, kind).is_some();
        summary.has_change_log = self.schema.change_log().is_some_and(is_offered);
        let Some(server) = self.server.as_ref().filter(|_| self.schema.is_141()) else {
            return summary;
        };
        summary.change_detection_period =
            server.value("changeDetectionPeriod").and_then(|seconds| seconds.parse().ok());
        let timeout = |period: &Element| {
            self.schema.kind(period.attribute("dataObject")?).zip(period.text().trim().parse().ok())
        };
        summary.growing_timeouts =
            server.children("growingTimeoutPeriod").filter_map(timeout).collect();
        summary
    }

    fn declared(&self, function: Function, kind: Kind) -> Option<&Element> {
        self.data_objects(function)
            .find(|object| object.text().trim().eq_ignore_ascii_case(kind.name()))
    }

    fn data_objects(&self, function: Function) -> impl Iterator<Item = &Element> {
        let listed = self.server.iter().flat_map(|server| server.children("function"));
        listed
            .filter(move |listed| {
                listed.attribute("name").and_then(Function::named) == Some(function)
            })
            .flat_map(|listed| listed.children("dataObject"))
    }
}

impl WriteLimits {
    /// The most rows of this `width`, or nodes, in one write, if the store has said.
    pub(crate) fn most(&self, kind: Kind, width: usize) -> Option<usize> {
        let own = self.0.iter().filter(|(own, _)| *own == kind);
        own.flat_map(|(_, limit)| [limit.nodes, limit.cells.map(|cells| cells / width.max(1))])
            .flatten()
            .min()
    }
}
