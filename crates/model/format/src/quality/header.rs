//! Compares what a log's header says with the rows that were read.

use wellgate_witsml::{Curve, Key, Layout, Unit, dialect};
use wellgate_xml::Element;

use super::{
    index::Index,
    report::{Finding, FindingKind},
    steps::Steps,
};

/// A header may round a depth, but to no fewer decimals than this.
const FEWEST_DECIMALS: usize = 2;

pub(super) struct Judge<'a> {
    /// The header before the rows were read, and perhaps after. What lies between them agrees.
    pub(super) headers: &'a [&'a Element],
    pub(super) layout: &'a Layout,
    pub(super) index: &'a Index,
    /// Whether the rows begin at the log's start, and whether they go on to its end.
    pub(super) open_ends: [bool; 2],
}

impl<'a> Judge<'a> {
    pub(super) fn range(&self, rows: &Steps) -> Option<Finding> {
        let names = self.layout.axis().range_names();
        let said =
            names.map(|name| self.headers.iter().filter_map(|header| header.child(name)).collect());
        self.compare(&self.index.mnemonic, "rows", said, rows.ends)
    }

    /// Many stores give each curve the range of the log, so only values outside it are a finding.
    pub(super) fn curve_range(&self, curve: &Curve, values: &Steps) -> Option<Finding> {
        let axis = self.layout.axis();
        let names = if axis.by_time() {
            ["minDateTimeIndex", "maxDateTimeIndex"]
        } else {
            ["minIndex", "maxIndex"]
        };
        let mut said: Vec<(Key, &Element)> = Vec::new();
        for header in self.headers {
            let infos = header
                .children("logCurveInfo")
                .filter(|info| info.value("mnemonic") == Some(&curve.mnemonic));
            let items = infos.flat_map(|info| names.map(|name| info.child(name))).flatten();
            said.extend(items.filter_map(|item| Some((self.layout.key_in(item)?, item))));
        }
        said.sort_by_key(|(key, _)| *key);
        let ([start, .., end], [first, last]) = (said.as_slice(), values.ends?) else {
            return None;
        };
        let is_inside = axis.distance(first, start.0) <= self.slack(start.1)
            && axis.distance(end.0, last) <= self.slack(end.1);
        (!is_inside).then(|| {
            self.finding(&curve.mnemonic, "values", [Some(start.1), Some(end.1)], values.ends)
        })
    }

    pub(super) fn row_count(&self, rows: &Steps) -> Option<Finding> {
        let said = || self.headers.iter().filter_map(|header| dialect::row_count(header));
        let (least, most) =
            said().min().zip(said().max()).filter(|_| self.open_ends == [true; 2])?;
        (!(least..=most).contains(&rows.count)).then(|| Finding {
            kind: FindingKind::RowCount,
            mnemonic: self.index.mnemonic.clone(),
            start: None,
            end: None,
            detail: format!("The header counts {most} rows, and the store gives {}.", rows.count),
        })
    }

    fn compare(
        &self,
        mnemonic: &str,
        what: &str,
        said: [Vec<&'a Element>; 2],
        read: Option<[Key; 2]>,
    ) -> Option<Finding> {
        let axis = self.layout.axis();
        let is_off = |side: usize, items: &[&Element], is_open: bool| {
            let keys = || {
                items.iter().filter_map(|item| Some((self.layout.key_in(item)?, self.slack(item))))
            };
            let Some(own) = read.and_then(|ends| ends.get(side).copied()) else {
                return self.open_ends == [true; 2] && keys().next().is_some();
            };
            let is_before = keys().all(|(key, slack)| axis.distance(own, key) > slack);
            let is_after = keys().all(|(key, slack)| axis.distance(key, own) > slack);
            let (is_outside, is_short) =
                if side == 0 { (is_before, is_after) } else { (is_after, is_before) };
            keys().next().is_some() && (is_outside || (is_short && is_open))
        };
        let mut ends = said.iter().zip(self.open_ends).enumerate();
        let disagrees = ends.any(|(side, (items, is_open))| is_off(side, items, is_open));
        disagrees
            .then(|| self.finding(mnemonic, what, said.map(|items| items.last().copied()), read))
    }

    fn finding(
        &self,
        mnemonic: &str,
        what: &str,
        said: [Option<&Element>; 2],
        read: Option<[Key; 2]>,
    ) -> Finding {
        let [from, to] = said.map(|item| match item {
            Some(item) => {
                format!("{} {}", item.text().trim(), item.attribute("uom").unwrap_or_default())
                    .trim_end()
                    .to_owned()
            }
            None => "nothing".to_owned(),
        });
        let ends = read.map(|ends| ends.map(|key| self.index.text(key)));
        let found = match &ends {
            Some([first, last]) => format!("the {what} run from {first} to {last}"),
            None => format!("there are no {what}"),
        };
        let [start, end] = ends.map_or([None, None], |ends| ends.map(Some));
        let detail = format!("The header says from {from} to {to}, but {found}.");
        Finding {
            kind: FindingKind::HeaderRange,
            mnemonic: mnemonic.to_owned(),
            start,
            end,
            detail,
        }
    }

    /// How far rounding may have moved the index in `item`.
    fn slack(&self, item: &Element) -> f64 {
        let fraction = item.text().split_once('.').map_or("", |(_, fraction)| fraction);
        let decimals = fraction.bytes().take_while(u8::is_ascii_digit).count().min(6);
        if self.layout.axis().by_time() {
            return 0.999 / 10f64.powi(decimals as i32);
        }
        let slack = 0.501 / 10f64.powi(decimals.max(FEWEST_DECIMALS) as i32);
        let units = item.attribute("uom").zip(self.layout.index_unit());
        units.and_then(|(given, own)| Unit::convert(slack, given, own)).unwrap_or(slack)
    }
}
