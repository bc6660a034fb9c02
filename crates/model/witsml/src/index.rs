//! The order of a log's rows. An index is compared through its [`Key`] and travels as its text.

use jiff::{Timestamp, civil::DateTime, tz::Offset};
use wellgate_xml::Element;

const NANOSECONDS: f64 = 1e9;

/// Reads a timestamp. One with no zone is taken as UTC, which keeps a log's rows in order.
pub fn parse_instant(text: &str) -> Option<Timestamp> {
    let text = text.trim_ascii();
    text.parse().ok().or_else(|| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
}

/// A place along an [`Axis`]. Later rows have greater keys, whichever way the log runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(i128);

/// What a log is indexed by, and which way it runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Axis {
    by_time: bool,
    decreasing: bool,
}

impl Key {
    /// The key that [`Key::to_sortable`] gave these bytes for.
    pub fn from_sortable(bytes: [u8; 16]) -> Self {
        Self(i128::from_be_bytes(bytes) ^ i128::MIN)
    }

    /// Bytes that sort as the keys do.
    pub fn to_sortable(self) -> [u8; 16] {
        (self.0 ^ i128::MIN).to_be_bytes()
    }
}

impl Axis {
    /// Increasing depth, the axis of trajectories and mud logs.
    pub const DEPTH: Self = Self { by_time: false, decreasing: false };

    /// The axis of a log's header, or of a wellLog's block.
    pub fn of(header: &Element) -> Self {
        let by_time = match header.value("indexType") {
            Some(index_type) => index_type.eq_ignore_ascii_case("date time"),
            None => header.value("startDateTimeIndex").is_some(),
        };
        let rising = Self { by_time, decreasing: false };
        let decreasing = match header.value("direction").map(str::to_ascii_lowercase).as_deref() {
            Some("decreasing") => true,
            Some("increasing") => false,
            _ => matches!(rising.extent(header), [Some(start), Some(end)] if start > end),
        };
        Self { by_time, decreasing }
    }

    /// Whether the index is a timestamp.
    pub fn by_time(self) -> bool {
        self.by_time
    }

    /// Whether the index falls from row to row.
    pub fn is_decreasing(self) -> bool {
        self.decreasing
    }

    /// What an index looks like, for messages.
    pub fn expectation(self) -> &'static str {
        if self.by_time { "a timestamp such as 2024-05-01T12:00:00Z" } else { "a number" }
    }

    /// The header elements that hold the first and the last index.
    pub fn range_names(self) -> [&'static str; 2] {
        if self.by_time {
            ["startDateTimeIndex", "endDateTimeIndex"]
        } else {
            ["startIndex", "endIndex"]
        }
    }

    /// The first and the last index that a header gives.
    pub fn extent(self, header: &Element) -> [Option<Key>; 2] {
        self.range_names().map(|name| self.key(header.value(name)?))
    }

    /// The key of an index.
    pub fn key(self, text: &str) -> Option<Key> {
        if self.by_time {
            return parse_instant(text).map(|instant| self.directed(instant.as_nanosecond()));
        }
        text.trim_ascii()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .map(|number| self.number_key(number))
    }

    /// An index for `key`. Only for bounds and implied indexes: a stored index keeps its own text.
    pub fn text(self, key: Key) -> String {
        if self.by_time {
            return Timestamp::from_nanosecond(self.directed(key.0).0)
                .unwrap_or(Timestamp::MAX)
                .to_string();
        }
        self.number(key).to_string()
    }

    /// A key as a quantity to plot: its number, or seconds since 1970.
    pub fn value(self, key: Key) -> f64 {
        if self.by_time { self.directed(key.0).0 as f64 / NANOSECONDS } else { self.number(key) }
    }

    /// How far `to` lies after `from`, in the unit of the index or in seconds.
    pub fn distance(self, from: Key, to: Key) -> f64 {
        if self.by_time {
            return (to.0 - from.0) as f64 / NANOSECONDS;
        }
        (self.number(to) - self.number(from)) * self.sign()
    }

    /// The key that lies `distance` after `from`, to a millisecond or nine decimal places.
    pub fn advance(self, from: Key, distance: f64) -> Key {
        if self.by_time {
            return Key(from
                .0
                .saturating_add(((distance * 1e3).round() as i128).saturating_mul(1_000_000)));
        }
        self.number_key(((self.number(from) + distance * self.sign()) * 1e9).round() / 1e9)
    }

    fn sign(self) -> f64 {
        if self.decreasing { -1.0 } else { 1.0 }
    }

    fn directed(self, rising: i128) -> Key {
        Key(if self.decreasing { -rising } else { rising })
    }

    /// The bits of a float's magnitude sort as the magnitude does.
    fn number_key(self, number: f64) -> Key {
        let magnitude = i128::from(number.abs().to_bits());
        self.directed(if number < 0.0 { -magnitude } else { magnitude })
    }

    fn number(self, key: Key) -> f64 {
        let rising = self.directed(key.0).0;
        let magnitude = f64::from_bits(u64::try_from(rising.unsigned_abs()).unwrap_or(u64::MAX));
        if rising < 0 { -magnitude } else { magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_sort_as_numbers_do_in_either_direction() {
        let mut rng = fastrand::Rng::with_seed(3);
        let falling = Axis { by_time: false, decreasing: true };
        for _ in 0..1000 {
            let [a, b] = [(); 2].map(|()| f64::from(rng.i32(-50..50)) / 8.0);
            let keys = |axis: Axis| [a, b].map(|number| axis.key(&format!("{number:.4}")).unwrap());
            let ([up_a, up_b], [down_a, down_b]) = (keys(Axis::DEPTH), keys(falling));
            assert_eq!(Some(up_a.cmp(&up_b)), a.partial_cmp(&b));
            assert_eq!(Some(down_a.to_sortable().cmp(&down_b.to_sortable())), b.partial_cmp(&a));
            assert_eq!(falling.advance(down_a, falling.distance(down_a, down_b)), down_b);
        }
    }

    #[test]
    fn times_compare_as_instants() {
        let axis = Axis { by_time: true, decreasing: false };
        let noon = axis.key("2024-05-01T12:00:00Z");
        assert!(noon.is_some());
        assert_eq!(axis.key("2024-05-01T14:00:00.000+02:00"), noon);
        assert_eq!(axis.key("2024-05-01T12:00:00"), noon);
        assert_eq!(axis.key("12.5"), None);
    }
}
