//! What a header says of its rows. It may be stale either way, so it never ends a read by itself;
//! it tells where to look when the store's replies run dry.

use std::collections::HashMap;

use wellgate_witsml::{Key, Layout, dialect::row_count};
use wellgate_xml::Element;

#[derive(Debug, Clone, Default)]
pub(crate) struct Claims {
    /// The first and the last index at which a chosen curve has a value.
    pub(crate) first: Option<Key>,
    pub(crate) last: Option<Key>,
    /// The last index of all, whichever curves are chosen.
    pub(crate) end: Option<Key>,
    /// How many rows are stored, whichever curves they have.
    pub(crate) count: Option<usize>,
}

impl Claims {
    /// The claims of a log's header, or of a block, about the curves of `layout`.
    pub(crate) fn of(header: &Element, layout: &Layout, is_narrowed: bool) -> Self {
        let of_curves = curve_ends(header, layout);
        let mut ends: Vec<Key> = of_curves.iter().flatten().flatten().copied().collect();
        let [first, last] = layout.extent(header);
        if !is_narrowed || ends.is_empty() || of_curves.iter().any(Option::is_none) {
            ends.extend(first.into_iter().chain(last));
        }
        Self {
            first: ends.iter().copied().min(),
            last: ends.iter().copied().max().filter(|_| last.is_some() || ends.len() > 1),
            end: last,
            count: row_count(header),
        }
    }
}

/// The range of each curve but the index, where the header gives one.
fn curve_ends(header: &Element, layout: &Layout) -> Vec<Option<[Key; 2]>> {
    let names = match layout.axis().by_time() {
        true => ["minDateTimeIndex", "maxDateTimeIndex"],
        false => ["minIndex", "maxIndex"],
    };
    let mut ranges: HashMap<&str, Option<[Key; 2]>> = HashMap::new();
    for info in header.elements() {
        let Some(id) = info.value("mnemonic").or(info.value("curveId")) else { continue };
        let [least, greatest] = names.map(|name| layout.key_in(info.child(name)?));
        // Of two curves with one mnemonic, neither range speaks for both.
        let range = least.zip(greatest).map(Into::into).filter(|_| !ranges.contains_key(id));
        ranges.insert(id, range);
    }
    let curves = layout.curves().iter().filter(|curve| curve.id != layout.index_name());
    curves.map(|curve| ranges.get(curve.id.as_str()).copied().flatten()).collect()
}
