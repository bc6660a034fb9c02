//! The judge of whether all the stations or intervals of one kind have been read. It decides each
//! query, and makes no calls.
//!
//! A store may cut a reply without saying so, and need not sort what it sends. Only a reply that is
//! shorter than another is known to be uncut. So the range of any other is split, and both parts
//! are asked for.

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::NodeType;
use wellgate_xml::Element;

use super::incomplete::incomplete;

/// The least distance between two depths that a query can tell apart.
pub(crate) const FINEST: f64 = 1e-6;

/// No well is this deep in any unit.
const DEEPEST: f64 = 1e9;

/// How many queries may time out. Each costs the whole time that a call may take.
const MAX_TIMEOUTS: usize = 3;

/// The least and the greatest depth of a query.
pub(crate) type Stretch = [Option<f64>; 2];

pub(crate) struct Stretches {
    of: NodeType,
    /// The unit in which queries give their depths.
    pub(crate) unit: Option<String>,
    /// Those yet to ask for, the next one last.
    pending: Vec<Stretch>,
    /// The most nodes that one reply has held.
    capacity: usize,
    /// The most that a reply has held of nodes that no range can part.
    crowd: usize,
    timeouts: usize,
    /// Whether the store has cut or refused a reply.
    pub(crate) is_limited: bool,
    /// Whether an interval may have fallen between two ranges, lying wholly inside neither.
    pub(crate) may_straddle: bool,
    pub(crate) ignores_ranges: bool,
}

impl Stretches {
    /// Begins with the whole range, on a store that has sent `capacity` nodes in one reply.
    pub(crate) fn new(of: NodeType, unit: Option<String>, capacity: usize) -> Self {
        Self {
            of,
            unit,
            pending: vec![[None, None]],
            capacity,
            crowd: 0,
            timeouts: 0,
            is_limited: false,
            may_straddle: false,
            ignores_ranges: false,
        }
    }

    pub(crate) fn next(&mut self) -> Option<Stretch> {
        self.pending.pop()
    }

    pub(crate) fn add(&mut self, stretch: Stretch) {
        self.pending.push(stretch);
    }

    /// Takes the error with which a query failed, and returns it unless less can be asked for.
    pub(crate) fn failed(&mut self, [from, to]: Stretch, error: Error) -> Result<()> {
        self.timeouts += usize::from(error.kind == ErrorKind::StoreTooSlow);
        if !matches!(error.kind, ErrorKind::TooLarge | ErrorKind::StoreTooSlow)
            || self.timeouts > MAX_TIMEOUTS
        {
            return Err(error);
        }
        let middle = match (from, to) {
            (None, None) => 1024.0,
            (Some(from), None) => from + from.abs().max(256.0),
            (None, Some(to)) if to > 0.0 => 0.0,
            (None, Some(to)) => to - to.abs().max(256.0),
            (Some(from), Some(to)) => from.midpoint(to),
        };
        if middle.abs() > DEEPEST || from.is_some_and(|from| middle - from < FINEST) {
            let cause = "it refuses even the smallest request as too large";
            return Err(Error { verdict: error.verdict, ..incomplete(cause) });
        }
        (self.is_limited, self.may_straddle) = (true, true);
        self.pending.extend([[Some(middle), to], [from, Some(middle)]]);
        Ok(())
    }

    /// Takes the nodes of a reply, of which `new_count` had not been seen before.
    pub(crate) fn accept(
        &mut self,
        stretch: Stretch,
        nodes: &[Element],
        new_count: usize,
        partial: bool,
    ) {
        let [from, to] = stretch;
        let is_part = stretch != [None, None];
        self.is_limited |= partial || (is_part && new_count > 0);
        // What a store that sorts has left out lies after what it sent, never before.
        self.may_straddle |= to.is_some() && new_count > 0;
        self.capacity = self.capacity.max(nodes.len());
        if !partial && nodes.len() < self.capacity.max(2) {
            return;
        }
        // A store may compare depths in several units by their length, or by their bare number.
        let readings = [self.unit.as_deref(), None].map(|unit| {
            let tops = nodes.iter().filter_map(|node| Some(self.of.span_in(node, unit)?.0));
            tops.collect::<Vec<f64>>()
        });
        let is_inside =
            |top: &f64| from.is_none_or(|from| *top >= from) && to.is_none_or(|to| *top <= to);
        if new_count == 0 && is_part && !readings.iter().any(|tops| tops.iter().all(is_inside)) {
            (self.ignores_ranges, self.pending) = (true, Vec::new());
            return;
        }
        let mut readings =
            readings.map(|tops| tops.into_iter().filter(is_inside).collect::<Vec<_>>());
        readings.sort_by_key(|tops| std::cmp::Reverse(tops.len()));
        if let Some((before, after)) = readings.iter().find_map(|tops| parting(tops)) {
            let middle = before.midpoint(after);
            // An interval that begins before the parting usually ends where the next begins.
            let end =
                if self.of.top == self.of.bottom || to == Some(after) { middle } else { after };
            self.pending.extend([[Some(middle), to], [from, Some(end)]]);
        } else if let Some(&top) = readings[0].first() {
            self.crowd = self.crowd.max(nodes.len());
            let (above, below) = (top - FINEST, top + FINEST);
            self.pending.extend(to.is_none_or(|to| below < to).then_some([Some(below), to]));
            self.pending
                .extend(from.is_none_or(|from| from < above).then_some([from, Some(above)]));
        }
    }

    /// Fails if the store has kept nodes back that no query can reach.
    pub(crate) fn require_reachable(&self) -> Result<()> {
        let cause = match self.is_limited {
            true if self.ignores_ranges => "it cuts its replies short, and ignores a range of",
            true if self.crowd >= self.capacity.max(2) => {
                "one depth has more than one reply holds of"
            }
            _ => return Ok(()),
        };
        Err(incomplete(format!("{cause} {} elements", self.of.name)))
    }
}

/// Two neighbouring depths between which to split a reply: the last two if it is in order, since
/// then all that it lacks comes after; otherwise the middle two.
fn parting(tops: &[f64]) -> Option<(f64, f64)> {
    let mut distinct = tops.to_vec();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup_by(|later, earlier| *later - *earlier < FINEST);
    let after = if tops.is_sorted() { distinct.len().checked_sub(1)? } else { distinct.len() / 2 };
    Some((*distinct.get(after.checked_sub(1)?)?, *distinct.get(after)?))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    const STATION: NodeType = NodeType { name: "station", top: "md", bottom: "md" };

    #[test]
    fn every_station_is_found_in_any_order_unit_and_way_of_cutting() {
        let mut rng = fastrand::Rng::with_seed(8);
        for case in 0..500 {
            let (cap, refuses, by_length, is_mixed) =
                (rng.usize(4..12), rng.bool(), rng.bool(), rng.bool());
            let station = |n: usize| {
                let unit = if is_mixed && n % 3 == 1 { "ft" } else { "m" };
                let md = Element::new("", "md")
                    .with_text((n * 37).to_string())
                    .with_attribute("uom", unit);
                Element::new("", "station").with_child(md)
            };
            let mut stored: Vec<Element> = (0..rng.usize(..60)).map(station).collect();
            if rng.bool() {
                rng.shuffle(&mut stored);
            }
            let (mut stretches, mut found) =
                (Stretches::new(STATION, Some("m".into()), 0), BTreeSet::new());
            while let Some([from, to]) = stretches.next() {
                let is_inside = |node: &&Element| {
                    let (top, _) = STATION.span_in(node, by_length.then_some("m")).unwrap();
                    from.is_none_or(|from| from <= top) && to.is_none_or(|to| top <= to)
                };
                let mut reply: Vec<Element> = stored.iter().filter(is_inside).cloned().collect();
                if refuses && reply.len() > cap {
                    stretches.failed([from, to], ErrorKind::TooLarge.error("")).unwrap();
                    continue;
                }
                reply.truncate(cap);
                let new_count = reply.iter().filter(|node| found.insert(node.to_string())).count();
                stretches.accept([from, to], &reply, new_count, false);
            }
            stretches.require_reachable().unwrap();
            assert_eq!(found.len(), stored.len(), "case {case}");
        }
    }
}
