//! The rows that a reader wants, and one query for some of them.

use wellgate_resource::{Result, Selection, invalid};
use wellgate_witsml::{Key, Layout, Shape, dialect};
use wellgate_xml::Element;

use crate::clock::{Clock, Mark};

/// The rows that a reader wants.
#[derive(Debug, Clone, Default)]
pub(crate) struct Bounds {
    pub(crate) start: Option<Mark>,
    pub(crate) end: Option<Mark>,
    pub(crate) limit: Option<usize>,
}

/// One query.
#[derive(Debug, Clone)]
pub(crate) struct Ask {
    pub(crate) start: Option<Mark>,
    pub(crate) end: Option<Mark>,
    pub(crate) rows: usize,
    /// Whether to ask for every curve, though the reader has chosen some.
    pub(crate) all_curves: bool,
}

impl Bounds {
    pub(crate) fn of(selection: &Selection, clock: &Clock) -> Result<Self> {
        let mark = |name: &str, text: &Option<String>| {
            text.as_deref().map(|text| clock.bound(name, text)).transpose()
        };
        let (start, end) = (mark("start", &selection.start)?, mark("end", &selection.end)?);
        if start.as_ref().zip(end.as_ref()).is_some_and(|(start, end)| start.key > end.key) {
            let order = if clock.axis().is_decreasing() {
                "decreases, so start is the larger"
            } else {
                "increases, so start is the smaller"
            };
            return Err(invalid(format!(
                "The start lies after the end. This index {order} value."
            )));
        }
        Ok(Self { start, end, limit: selection.limit })
    }

    pub(crate) fn starting_at(start: Option<Mark>) -> Self {
        Self { start, ..Self::default() }
    }

    pub(crate) fn first(limit: usize) -> Self {
        Self { limit: Some(limit), ..Self::default() }
    }

    /// Whether it has neither a start nor an end.
    pub(crate) fn is_open(&self) -> bool {
        self.start.is_none() && self.end.is_none()
    }

    /// Moves an end outwards, if that is needed to contain `index`.
    pub(crate) fn take_in(&mut self, index: Mark) {
        if self.start.as_ref().is_some_and(|start| index.key < start.key) {
            self.start = Some(index);
        } else if self.end.as_ref().is_some_and(|end| index.key > end.key) {
            self.end = Some(index);
        }
    }

    pub(crate) fn contain(&self, key: Key) -> bool {
        is_between(key, &self.start, &self.end)
    }
}

impl Ask {
    pub(crate) fn contains(&self, key: Key) -> bool {
        is_between(key, &self.start, &self.end)
    }

    /// Narrows the template of a log, or of a block, to this query.
    pub(crate) fn narrow(&self, template: &mut Element, shape: &Shape, layout: &Layout) {
        let ends =
            [&self.start, &self.end].map(|mark| mark.as_ref().map(|mark| mark.text.as_str()));
        layout.set_range(template, shape, ends);
        dialect::limit_rows(template, self.rows);
    }
}

fn is_between(key: Key, start: &Option<Mark>, end: &Option<Mark>) -> bool {
    start.as_ref().is_none_or(|start| key >= start.key)
        && end.as_ref().is_none_or(|end| key <= end.key)
}
