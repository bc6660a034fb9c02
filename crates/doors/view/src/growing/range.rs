//! The range of a plot, and the ranges before it, to which Back leads.

use wellgate_resource::{Result, Selection, invalid};
use wellgate_witsml::{Axis, excerpt};

use crate::parameters::Parameters;

const MAX_EARLIER: usize = 12;

/// What stands between the ends of an earlier range.
const TO: char = '~';

pub(super) struct RangeForm {
    /// The ends, as they were typed.
    pub(super) start: String,
    pub(super) end: String,
    /// What an end looks like.
    pub(super) example: &'static str,
    /// The parameters that the form and a zoom take along: the earlier ranges, and this one.
    pub(super) kept: Vec<(String, String)>,
    /// The link to which a zoom adds its range.
    pub(super) zoom: String,
    pub(super) back: Option<String>,
    pub(super) reset: Option<String>,
}

/// The range that was asked for. If the `axis` is known, its ends are checked, and may come in either order.
pub(super) fn selection(parameters: &Parameters, axis: Option<Axis>) -> Result<Selection> {
    let mut ends = [parameters.query().index("start")?, parameters.query().index("end")?];
    if let Some(axis) = axis {
        let key = |name: &str, end: &Option<String>| {
            let Some(end) = end else { return Ok(None) };
            let expected =
                if axis.by_time() { "a time, such as 2026-12-20 12:00" } else { "a number" };
            let typed = excerpt(parameters.get(name));
            axis.key(end).map(Some).ok_or_else(|| {
                invalid(format!("The {name} of the range is {expected}, not {typed}."))
            })
        };
        if key("start", &ends[0])?
            .zip(key("end", &ends[1])?)
            .is_some_and(|(start, end)| start > end)
        {
            ends.reverse();
        }
    }
    let [start, end] = ends;
    Ok(Selection { start, end, ..Selection::default() })
}

impl RangeForm {
    pub(super) fn of(parameters: &Parameters, axis: Axis) -> Self {
        let (start, end) = (parameters.get("start"), parameters.get("end"));
        let current = format!("{start}{TO}{end}");
        let mut earlier: Vec<&str> = parameters.query().values("was").collect();
        earlier.dedup();
        earlier.pop_if(|range| *range == current);
        earlier.drain(..earlier.len().saturating_sub(MAX_EARLIER));

        let unranged = parameters.without(&["start", "end", "was", "page"]);
        let after = |ranges: &[&str]| {
            ranges.iter().fold(unranged.clone(), |link, range| link.and("was", range))
        };
        let back = earlier.split_last().and_then(|(last, before)| {
            let (start, end) = last.split_once(TO)?;
            Some(after(before).and("start", start).and("end", end).link())
        });
        let zoom = after(&earlier).and("was", &current);
        let is_ranged = !(start.is_empty() && end.is_empty() && parameters.get("all").is_empty());
        Self {
            start: start.to_owned(),
            end: end.to_owned(),
            example: if axis.by_time() { ": 2026-12-20 12:00" } else { "" },
            kept: zoom
                .query()
                .0
                .iter()
                .filter(|(name, _)| name == "was" || name == "all")
                .cloned()
                .collect(),
            zoom: zoom.link(),
            back,
            reset: is_ranged.then(|| unranged.without(&["all"]).link()),
        }
    }
}
