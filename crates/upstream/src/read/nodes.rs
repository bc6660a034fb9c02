//! Reads a trajectory or a mud log whole, paging each kind of node by depth.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Address, NodeType, Object, Template};
use wellgate_xml::Element;

use super::incomplete;
use crate::{conversation::Conversation, store::Return};

/// How many replies in a row may bring nothing before the search for a usable range is given up.
const MAX_STALLS: usize = 100;

/// The nodes of one kind that have been read so far.
struct Walk<'a> {
    store: &'a Conversation,
    address: &'a Address,
    range: [&'static str; 2],
    of: &'a NodeType,
    nodes: Vec<Element>,
    seen: HashSet<String>,
}

/// One reply's nodes of the kind.
#[derive(Default)]
struct Page {
    nodes: Vec<Element>,
    partial: bool,
}

impl Conversation {
    /// Asks for all of a growing object, or for its header if the store refuses that. Also tells
    /// whether the answer is known to be cut short.
    pub(super) async fn first_attempt(&self, address: &Address) -> Result<(Option<Object>, bool)> {
        match self.find(address, Template::whole(address), Return::All).await {
            Err(error) if error.kind == ErrorKind::TooLarge => {
                Ok((self.header(address).await?, true))
            }
            answer => answer,
        }
    }

    pub(super) async fn with_nodes(
        &self,
        address: &Address,
        range: [&'static str; 2],
        types: &[NodeType],
    ) -> Result<Option<Object>> {
        let (found, cut) = self.first_attempt(address).await?;
        let Some(mut object) = found else { return Ok(None) };
        if !cut && types.iter().all(|of| object.element.child(of.name).is_none()) {
            return Ok(Some(object));
        }
        let mut grew = false;
        for of in types {
            let nodes: Vec<Element> = object.element.children(of.name).cloned().collect();
            let (had, seen) = (nodes.len(), nodes.iter().map(|node| identity(node, of)).collect());
            let in_order =
                nodes.iter().filter_map(|node| of.span(node)).is_sorted_by(|a, b| a.0 <= b.0);
            let mut walk = Walk { store: self, address, range, of, nodes, seen };
            walk.run().await?;
            if walk.nodes.len() > had {
                if !in_order {
                    return Err(incomplete(format!(
                        "it cuts its replies short, and sends each {} in no order of depth",
                        of.name
                    )));
                }
                grew = true;
                object.kind.shape().put(&mut object.element, of.name, walk.nodes);
            }
        }
        if grew {
            // The first reply's range described that reply alone.
            let header = self.header(address).await?.ok_or_else(|| Error::not_found(address))?;
            for name in range {
                object.kind.shape().put(
                    &mut object.element,
                    name,
                    header.element.child(name).cloned(),
                );
            }
        }
        Ok(Some(object))
    }
}

impl Walk<'_> {
    async fn run(&mut self) -> Result<()> {
        let mut refused = false;
        loop {
            let page = match self.page(self.deepest().cloned(), None).await? {
                Some(page) => page,
                None => {
                    refused = true;
                    self.search().await?
                }
            };
            let tops: Vec<f64> =
                page.nodes.iter().filter_map(|node| Some(self.of.span(node)?.0)).collect();
            if self.add(page.nodes) == 0 {
                self.confirm_end(&tops, page.partial).await?;
                return if refused { self.find_straddlers().await } else { Ok(()) };
            }
        }
    }

    /// Finds an end for the range that is near enough to be answered and far enough to bring news.
    async fn search(&self) -> Result<Page> {
        let mut near = self.deepest().and_then(depth).unwrap_or(0.0);
        let (mut far, mut step) = (None, 256.0);
        for _ in 0..MAX_STALLS {
            let end = far.map_or(near + step, |far: f64| far.midpoint(near));
            match self.page(self.deepest().cloned(), Some(end)).await? {
                Some(page)
                    if page
                        .nodes
                        .iter()
                        .any(|node| !self.seen.contains(&identity(node, self.of))) =>
                {
                    return Ok(page);
                }
                Some(_) => (near, step) = (end, step * 2.0),
                None => far = Some(end),
            }
        }
        Err(incomplete("it refuses even the smallest request as too large"))
    }

    /// Fails if a reply with nothing new may be one that the store has cut short.
    async fn confirm_end(&self, tops: &[f64], partial: bool) -> Result<()> {
        let Some((deepest, reached)) = self.deepest().and_then(|top| Some((top, depth(top)?)))
        else {
            return Ok(());
        };
        let held_back = if tops.iter().any(|top| *top < reached) {
            let header = self.store.header(self.address).await?;
            let stored_end = header.and_then(|header| depth(header.element.child(self.range[1])?));
            let ends = self.nodes.iter().filter_map(|node| Some(self.of.span(node)?.1));
            tops.len() > 2 && self.of.top == self.of.bottom && stored_end > ends.reduce(f64::max)
        } else if tops.len() > 1 {
            let beyond = deepest.clone().with_text((reached + 1e-6).to_string());
            let page = self.page(Some(beyond), None).await?;
            page.is_none_or(|page| {
                page.nodes.iter().any(|node| !self.seen.contains(&identity(node, self.of)))
            })
        } else {
            false
        };
        match partial || held_back {
            true => Err(incomplete(format!(
                "it has more {} elements, but does not send those after {reached}",
                self.of.name
            ))),
            false => Ok(()),
        }
    }

    /// A range gives only the intervals that lie wholly inside it, so a long one can fall between
    /// two. Their uids are few enough to ask for at once, on most stores.
    async fn find_straddlers(&mut self) -> Result<()> {
        if self.of.top == self.of.bottom {
            return Ok(());
        }
        let mut inventory = Template::summary(self.address.kind(), self.address.uids());
        let root = inventory.element_mut();
        let item = root
            .new_child(self.of.name)
            .with_attribute("uid", "")
            .with_child(root.new_child(self.of.top));
        self.address.kind().shape().put(root, self.of.name, [item]);
        let Some(listed) = self.ask(inventory, Return::Requested).await? else {
            let mut spans: Vec<(f64, f64)> =
                self.nodes.iter().filter_map(|node| self.of.span(node)).collect();
            spans.sort_by(|a, b| a.0.total_cmp(&b.0));
            return match spans.is_sorted_by(|a, b| a.1 <= b.0) {
                true => Ok(()),
                false => Err(incomplete(format!(
                    "its {} elements overlap, and it refuses to list them",
                    self.of.name
                ))),
            };
        };
        for node in listed.nodes {
            if let Some(uid) =
                node.attribute("uid").filter(|_| !self.seen.contains(&identity(&node, self.of)))
            {
                let mut template = self.template();
                template
                    .element_mut()
                    .children_mut(self.of.name)
                    .for_each(|asked| asked.set_attribute("uid", uid));
                let page = self.ask(template, Return::Requested).await?;
                self.add(
                    page.ok_or_else(|| incomplete("it refuses a single interval as too large"))?
                        .nodes,
                );
            }
        }
        Ok(())
    }

    /// The nodes in a range, or `None` if the store finds them too many.
    async fn page(&self, from: Option<Element>, to: Option<f64>) -> Result<Option<Page>> {
        let mut template = self.template();
        let unit = self.deepest().and_then(|top| top.attribute("uom")).unwrap_or_default();
        let bounds =
            [from.map(|top| top.text().trim_ascii().to_owned()), to.map(|to| to.to_string())];
        for (name, bound) in self.range.into_iter().zip(bounds) {
            if let Some((item, bound)) = template.element_mut().child_mut(name).zip(bound) {
                item.set_text(bound);
                item.set_attribute("uom", unit);
            }
        }
        if self.address.kind().growth().elements().len() == 1 {
            return self.ask(template, Return::All).await;
        }
        // Asking for everything brings the other kinds of node too, and they can crowd this one out.
        // So that is done second, and only for the vendor's elements.
        let Some(mut page) = self.ask(template.clone(), Return::Requested).await? else {
            return Ok(None);
        };
        if page.nodes.iter().any(|node| !self.seen.contains(&identity(node, self.of))) {
            let fuller = self.ask(template, Return::All).await?.unwrap_or_default().nodes;
            let mut fuller: HashMap<String, Element> =
                fuller.into_iter().rev().map(|node| (identity(&node, self.of), node)).collect();
            page.nodes = page
                .nodes
                .into_iter()
                .map(|node| fuller.remove(&identity(&node, self.of)).unwrap_or(node))
                .collect();
        }
        Ok(Some(page))
    }

    async fn ask(&self, template: Template, items: Return) -> Result<Option<Page>> {
        match self.store.find(self.address, template, items).await {
            Ok((Some(mut reply), partial)) => {
                Ok(Some(Page { nodes: reply.element.take(self.of.name), partial }))
            }
            Ok((None, _)) if self.store.locate(self.address).await?.is_some() => {
                Ok(Some(Page::default()))
            }
            Ok((None, _)) => Err(Error::not_found(self.address)),
            Err(error) if error.kind == ErrorKind::TooLarge => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn template(&self) -> Template {
        let others = self
            .address
            .kind()
            .growth()
            .elements()
            .into_iter()
            .filter(|name| *name != self.of.name);
        others.fold(Template::whole(self.address), Template::without)
    }

    /// The element that gives the top of the deepest node.
    fn deepest(&self) -> Option<&Element> {
        let tops = self
            .nodes
            .iter()
            .filter_map(|node| node.child(self.of.top))
            .filter_map(|top| Some((depth(top)?, top)));
        tops.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, top)| top)
    }

    /// Keeps the nodes that are new, and counts them.
    fn add(&mut self, mut nodes: Vec<Element>) -> usize {
        nodes.retain(|node| !self.seen.contains(&identity(node, self.of)));
        self.seen.extend(nodes.iter().map(|node| identity(node, self.of)));
        let added = nodes.len();
        self.nodes.extend(nodes);
        added
    }
}

fn depth(element: &Element) -> Option<f64> {
    element.text().trim_ascii().parse().ok().filter(|depth: &f64| depth.is_finite())
}

/// What tells one node from another across replies. Files in the field repeat uids, or lack them.
fn identity(node: &Element, of: &NodeType) -> String {
    match node.attribute("uid") {
        Some(uid) => format!("{uid} {:?}", of.span(node).map(|(top, _)| top)),
        None => node.to_string(),
    }
}
