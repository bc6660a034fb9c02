//! What the queries of one call share: its limits, and its account of what was converted.

use wellgate_door::{Context, Zones};
use wellgate_resource::{ErrorKind, MemoryUse};
use wellgate_witsml::{Address, Conversion, Line, Notes, Object};
use wellgate_xml::Element;

use crate::{
    call::{cannot_hold, schema},
    capabilities::{MAX_NODES, MAX_POINTS},
    code::{Refusal, Result},
    reply::Document,
};

/// How many copies of what is found the answer takes: as a tree, as text, and as escaped text.
const COPIES: usize = 3;

pub(super) struct Reader<'a> {
    pub(super) context: &'a Context,
    pub(super) zones: Zones,
    pub(super) notes: Notes,
    /// The rows of each log that has been found.
    pub(super) document: Document,
    /// Whether nodes have been left for a later call.
    pub(super) is_cut: bool,
    nodes_left: usize,
    points_left: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(context: &'a Context) -> Self {
        let (zones, notes) = (Zones::default(), Notes::default());
        Self {
            context,
            zones,
            notes,
            document: Document::default(),
            is_cut: false,
            nodes_left: MAX_NODES,
            points_left: MAX_POINTS,
        }
    }

    /// How many nodes of this `width` a query may give, if it asks for at `most` so many. Never none, so
    /// that no object seems to be empty.
    pub(super) fn room(&self, width: usize, most: Option<usize>) -> usize {
        self.nodes_left.min(self.points_left / width.max(1)).min(most.unwrap_or(usize::MAX)).max(1)
    }

    pub(super) fn spend(&mut self, nodes: usize, width: usize) {
        self.nodes_left = self.nodes_left.saturating_sub(nodes);
        self.points_left = self.points_left.saturating_sub(nodes * width);
    }

    /// Holds the memory for a part of the answer.
    pub(super) async fn hold(&self, found: &Element) -> Result<()> {
        Ok(self
            .context
            .memory()
            .hold_more(MemoryUse::Body, COPIES * found.size_in_memory())
            .await?)
    }

    /// Takes the rows for the next table of the answer, and gives what stands for them in `log`.
    pub(super) async fn add_table(&mut self, log: &Element, lines: Vec<Line>) -> Result<Element> {
        let bytes: usize = lines.iter().map(|line| line.len() + size_of::<Line>()).sum();
        self.context.memory().hold_more(MemoryUse::Body, 2 * bytes).await?;
        Ok(self.document.add_table(log, lines))
    }

    /// A stored object, or a part of one, in 1.4.1.1.
    pub(super) async fn convert(&mut self, address: &Address, object: Object) -> Result<Element> {
        let zone = self.zones.of(&self.context.session, address, &object).await?;
        let conversion =
            Conversion::of_part(object, schema(), zone.as_ref()).map_err(cannot_hold)?;
        self.notes.extend(conversion.notes);
        Ok(with_growing_flag(conversion.object))
    }
}

/// In 1.4.1.1, a growing object always says whether it is growing. In 1.3.1, one that does not say is not.
pub(super) fn with_growing_flag(Object { kind, mut element }: Object) -> Element {
    const FLAG: &str = "objectGrowing";
    if kind.shape().child(FLAG).is_some() && element.child(FLAG).is_none() {
        let flag = element.new_child(FLAG).with_text("false");
        kind.shape().put(&mut element, FLAG, [flag]);
    }
    element
}

/// An object that is not there is no match, and no error.
pub(super) fn unless_missing<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Refusal::Failed(error)) if error.kind == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}
