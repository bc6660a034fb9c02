//! Reads a trajectory or a mud log whole, by the queries that [`Stretches`] decides on.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{Error, ErrorKind, MemoryUse, Result};
use wellgate_witsml::{Address, NodeType, Object, Template, Unit};
use wellgate_xml::Element;

use super::query::{find, locate, read_header};
use crate::{
    client::{Return, Size},
    plan::{
        incomplete::incomplete,
        stretches::{FINEST, Stretch, Stretches},
    },
    session::StoreSession,
};

/// The nodes of one kind that have been read so far.
struct NodeReader<'a> {
    store: &'a StoreSession,
    address: &'a Address,
    range: [&'static str; 2],
    of: &'a NodeType,
    stretches: Stretches,
    nodes: Vec<Element>,
    seen: HashSet<String>,
    /// The bytes that they take, with those of the other kinds.
    size: usize,
}

/// One reply's nodes of the kind.
#[derive(Default)]
struct Page {
    nodes: Vec<Element>,
    partial: bool,
}

/// Asks for all of a growing object, or for its header if that is too much for the store. Also
/// tells whether the answer is known to be cut short.
pub(super) async fn first_attempt(
    store: &StoreSession,
    address: &Address,
) -> Result<(Option<Object>, bool)> {
    match find(store, address, Template::whole(address), Return::All).await {
        Err(error) if matches!(error.kind, ErrorKind::TooLarge | ErrorKind::StoreTooSlow) => {
            Ok((read_header(store, address).await?, true))
        }
        answer => answer,
    }
}

pub(super) async fn with_nodes(
    store: &StoreSession,
    address: &Address,
    range: [&'static str; 2],
    types: &[NodeType],
) -> Result<Option<Object>> {
    let (found, is_cut) = first_attempt(store, address).await?;
    let Some(mut object) = found else { return Ok(None) };
    let capacity: usize = types.iter().map(|of| object.element.children(of.name).count()).sum();
    if !is_cut && capacity == 0 {
        return Ok(Some(object));
    }
    // The range in the first reply describes that reply alone.
    let header =
        read_header(store, address).await?.ok_or_else(|| Error::not_found(address))?.element;
    let claimed_end = header.child(range[1]);
    let unit = NodeType::unit_of(types, &object.element);
    let unit = unit.or(claimed_end.and_then(|end| end.attribute("uom"))).map(str::to_owned);
    let (mut has_grown, mut size) = (false, 0);
    for of in types {
        let first: Vec<Element> = object.element.children(of.name).cloned().collect();
        let (had, stretches) = (first.len(), Stretches::new(*of, unit.clone(), capacity));
        let (nodes, seen) = (Vec::new(), HashSet::new());
        let mut reader = NodeReader { store, address, range, of, stretches, nodes, seen, size };
        // With one kind of node, the first reply is that for the whole range.
        let whole = (had == capacity && had > 0).then(|| reader.stretches.next()).flatten();
        match whole {
            Some(whole) => _ = reader.accept(whole, Page { nodes: first, partial: is_cut }),
            None => _ = reader.add(first),
        }
        reader.run(claimed_end).await?;
        size = reader.size;
        if reader.nodes.len() > had {
            has_grown = true;
            object.kind.shape().put(&mut object.element, of.name, reader.into_sorted());
        }
    }
    if is_cut && !has_grown {
        return Err(incomplete("it says that there is more, but does not send it"));
    }
    if has_grown {
        for name in range {
            object.kind.shape().put(&mut object.element, name, header.child(name).cloned());
        }
    }
    Ok(Some(object))
}

impl NodeReader<'_> {
    async fn run(&mut self, claimed_end: Option<&Element>) -> Result<()> {
        self.read_stretches().await?;
        if let Some(end) = claimed_end.and_then(|end| self.depth_in(end)) {
            self.look_further(end).await?;
        }
        self.stretches.require_reachable()?;
        if self.stretches.may_straddle && self.of.top != self.of.bottom {
            self.find_straddlers().await?;
        }
        Ok(())
    }

    /// Asks for all that is pending, and counts the nodes that were new.
    async fn read_stretches(&mut self) -> Result<usize> {
        let mut new_count = 0;
        while let Some(stretch) = self.stretches.next() {
            match self.page(stretch).await {
                Ok(page) => new_count += self.accept(stretch, page),
                Err(error) => self.stretches.failed(stretch, error)?,
            }
            self.store.hold(MemoryUse::Collected, Size { text: 0, tree: self.size }).await?;
        }
        Ok(new_count)
    }

    /// Goes on while the header says that the nodes reach deeper. If they do not, it was stale.
    async fn look_further(&mut self, end: f64) -> Result<()> {
        while let Some((top, _)) = self.deepest().filter(|(_, bottom)| bottom + FINEST < end) {
            if self.stretches.ignores_ranges
                && self.of.top == self.of.bottom
                && self.nodes.len() > 2
            {
                return Err(self.held_back(top));
            }
            self.stretches.add([Some(top + FINEST), None]);
            if self.read_stretches().await? > 0 {
                continue;
            }
            self.stretches.add([Some(top.midpoint(end).max(end - 1.0)), None]);
            return if self.read_stretches().await? > 0 {
                Err(self.held_back(top))
            } else {
                Ok(())
            };
        }
        Ok(())
    }

    fn held_back(&self, reached: f64) -> Error {
        let name = self.of.name;
        incomplete(format!("it has more {name} elements, but does not send those after {reached}"))
    }

    /// A range gives only the intervals that lie wholly inside it, so a long one can fall between
    /// two. Their uids are few enough to ask for at once, on most stores.
    async fn find_straddlers(&mut self) -> Result<()> {
        let mut inventory = Template::summary(self.address.kind(), self.address.uids());
        let root = inventory.element_mut();
        let item = root
            .new_child(self.of.name)
            .with_attribute("uid", "")
            .with_child(root.new_child(self.of.top));
        self.address.kind().shape().put(root, self.of.name, [item]);
        let listed = match self.ask(inventory, Return::Requested).await {
            Err(error) if error.kind == ErrorKind::TooLarge => {
                self.bridge_gaps().await?;
                if self.spans().is_sorted_by(|a, b| a.1 <= b.0) {
                    return Ok(());
                }
                let name = self.of.name;
                return Err(incomplete(format!(
                    "its {name} elements overlap, and it refuses to list them"
                )));
            }
            listed => listed?,
        };
        let is_complete = !listed.partial && listed.nodes.len() >= self.nodes.len();
        for node in listed.nodes {
            if let Some(uid) = node.attribute("uid").filter(|_| self.is_new(&node)) {
                let mut template = self.template();
                template
                    .element_mut()
                    .children_mut(self.of.name)
                    .for_each(|asked| asked.set_attribute("uid", uid));
                let page = self.ask(template, Return::Requested).await?;
                self.add(page.nodes);
            }
        }
        if is_complete { Ok(()) } else { self.bridge_gaps().await }
    }

    /// Asks for each gap between the intervals that are known, and for what lies around them. That
    /// finds every straddler, unless intervals overlap.
    async fn bridge_gaps(&mut self) -> Result<()> {
        let spans = self.spans();
        let (mut gaps, mut reached) = (Vec::new(), None);
        for (top, bottom) in spans {
            if reached.is_none_or(|reached| reached < top) {
                gaps.push([reached, Some(top)]);
            }
            reached = Some(bottom.max(reached.unwrap_or(bottom)));
        }
        for gap in gaps.into_iter().chain([[reached, None]]) {
            let page = self.page(gap).await?;
            self.add(page.nodes);
        }
        Ok(())
    }

    fn accept(&mut self, stretch: Stretch, page: Page) -> usize {
        let new_count = page.nodes.iter().filter(|node| self.is_new(node)).count();
        self.stretches.accept(stretch, &page.nodes, new_count, page.partial);
        self.add(page.nodes)
    }

    async fn page(&self, stretch: Stretch) -> Result<Page> {
        let mut template = self.template();
        for (name, depth) in self.range.into_iter().zip(stretch) {
            if let Some((item, depth)) = template.element_mut().child_mut(name).zip(depth) {
                item.set_text(depth.to_string());
                item.set_attribute("uom", self.stretches.unit.as_deref().unwrap_or_default());
            }
        }
        if self.address.kind().growth().elements().len() == 1 {
            return self.ask(template, Return::All).await;
        }
        // Asking for everything brings the other kinds of node too, and they can crowd this one out.
        // So that is done second, and only for the vendor's elements.
        let mut page = self.ask(template.clone(), Return::Requested).await?;
        if page.nodes.iter().any(|node| self.is_new(node)) {
            let fuller = match self.ask(template, Return::All).await {
                Err(error) if error.kind == ErrorKind::TooLarge => Vec::new(),
                fuller => fuller?.nodes,
            };
            let mut fuller: HashMap<String, Element> =
                fuller.into_iter().rev().map(|node| (identity(&node, self.of), node)).collect();
            page.nodes = page
                .nodes
                .into_iter()
                .map(|node| fuller.remove(&identity(&node, self.of)).unwrap_or(node))
                .collect();
        }
        Ok(page)
    }

    async fn ask(&self, template: Template, items: Return) -> Result<Page> {
        match find(self.store, self.address, template, items).await? {
            (Some(mut reply), partial) => {
                Ok(Page { nodes: reply.element.take(self.of.name), partial })
            }
            (None, _) if locate(self.store, self.address).await?.is_some() => Ok(Page::default()),
            (None, _) => Err(Error::not_found(self.address)),
        }
    }

    fn template(&self) -> Template {
        let all = self.address.kind().growth().elements();
        let others = all.into_iter().filter(|name| *name != self.of.name);
        others.fold(Template::whole(self.address), Template::without)
    }

    /// The depth in a header's item, in the unit of the queries.
    fn depth_in(&self, item: &Element) -> Option<f64> {
        let depth: f64 = item.text().trim_ascii().parse().ok()?;
        match item.attribute("uom").zip(self.stretches.unit.as_deref()) {
            Some((own, unit)) => Unit::convert(depth, own, unit),
            None => Some(depth),
        }
    }

    /// The depths of the nodes, in order.
    fn spans(&self) -> Vec<(f64, f64)> {
        let unit = self.stretches.unit.as_deref();
        let mut spans: Vec<_> =
            self.nodes.iter().filter_map(|node| self.of.span_in(node, unit)).collect();
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        spans
    }

    /// The greatest top and the greatest bottom.
    fn deepest(&self) -> Option<(f64, f64)> {
        self.spans().into_iter().reduce(|a, b| (b.0, a.1.max(b.1)))
    }

    fn is_new(&self, node: &Element) -> bool {
        !self.seen.contains(&identity(node, self.of))
    }

    /// Keeps the nodes that are new, and counts them.
    fn add(&mut self, mut nodes: Vec<Element>) -> usize {
        nodes.retain(|node| self.is_new(node));
        self.seen.extend(nodes.iter().map(|node| identity(node, self.of)));
        self.size += nodes.iter().map(Element::size_in_memory).sum::<usize>();
        let added = nodes.len();
        self.nodes.extend(nodes);
        added
    }

    fn into_sorted(mut self) -> Vec<Element> {
        let unit = self.stretches.unit.as_deref();
        let top = |node: &Element| self.of.span_in(node, unit).map_or(f64::MIN, |(top, _)| top);
        self.nodes.sort_by(|a, b| top(a).total_cmp(&top(b)));
        self.nodes
    }
}

/// What tells one node from another across replies. Files in the field repeat uids, or lack them.
fn identity(node: &Element, of: &NodeType) -> String {
    match node.attribute("uid") {
        Some(uid) => format!("{uid} {:?}", of.span(node).map(|(top, _)| top)),
        None => node.to_string(),
    }
}
