//! Whether an object is growing, as far as its header tells.

use jiff::{SignedDuration, Timestamp};
use wellgate_witsml::parse_instant;
use wellgate_xml::Element;

/// Many stores never set `objectGrowing`, so a time log that ends this close to now is growing too.
const RECENT: SignedDuration = SignedDuration::from_mins(10);

pub(crate) fn is_growing(header: &Element) -> bool {
    let end = header.value("endDateTimeIndex").and_then(parse_instant);
    matches!(header.value("objectGrowing"), Some("true" | "1"))
        || end.is_some_and(|end| Timestamp::now().duration_since(end).abs() < RECENT)
}

/// How many seconds ago the row at `index` was recorded, if that is a time. No date in a header
/// tells it for a depth: stores do not move `dTimLastChange` when rows are added.
pub(crate) fn age_of_row(index: &str) -> Option<i64> {
    Some(Timestamp::now().duration_since(parse_instant(index)?).as_secs()).filter(|age| *age >= 0)
}
