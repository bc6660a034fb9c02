//! Times with and without a zone, so that the gateway and the store mean the same by each.
//!
//! The key of a time without a zone is that of the same reading in UTC. A log whose times have no
//! zone is thus ordered by the clock on the wall, and must be asked in times without one.

use jiff::{
    SignedDuration, Timestamp,
    civil::DateTime,
    tz::{Offset, TimeZone},
};
use wellgate_resource::{Result, Setting, invalid};
use wellgate_witsml::{Axis, Key, Layout, Row, parse_instant};
use wellgate_xml::Element;

/// An index, as a key and as the text to send.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Mark {
    pub(crate) key: Key,
    pub(crate) text: String,
}

/// How one series writes its index. Along depth it has nothing to decide.
#[derive(Debug, Clone)]
pub(crate) struct Clock {
    axis: Axis,
    style: Style,
    /// The zone of the store's times that have none, if the operator has said.
    store_zone: Option<TimeZone>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Style {
    Unknown,
    Zoneless,
    Zoned(Offset),
}

impl Mark {
    pub(crate) fn of(layout: &Layout, row: &Row) -> Self {
        Self { key: row.key, text: layout.index_text(row) }
    }
}

impl Clock {
    /// That of stations and intervals.
    pub(crate) const DEPTH: Self =
        Self { axis: Axis::DEPTH, style: Style::Unknown, store_zone: None };

    /// The clock that a header's range shows.
    pub(crate) fn of(axis: Axis, header: &Element, store_zone: Option<TimeZone>) -> Self {
        let mut clock = Self { axis, style: Style::Unknown, store_zone };
        if let Some(index) = axis.range_names().iter().rev().find_map(|name| header.value(name)) {
            clock.follow(index);
        }
        clock
    }

    /// Takes on the style of a stored index.
    pub(crate) fn follow(&mut self, index: &str) {
        if self.axis.by_time() {
            self.style = offset_of(index).map_or(Style::Zoneless, Style::Zoned);
        }
    }

    pub(crate) fn axis(&self) -> Axis {
        self.axis
    }

    pub(crate) fn store_zone(&self) -> Option<&TimeZone> {
        self.store_zone.as_ref()
    }

    /// Whether it is a log by time of which no index has been seen.
    pub(crate) fn is_unknown(&self) -> bool {
        self.axis.by_time() && self.style == Style::Unknown
    }

    pub(crate) fn mark(&self, key: Key) -> Mark {
        let mut text = self.axis.text(key);
        if self.style == Style::Zoneless {
            text.pop();
        }
        Mark { key, text }
    }

    /// The key that lies `distance` after `from`, to a nanosecond or nine decimal places.
    pub(crate) fn advance(&self, from: Key, distance: f64) -> Key {
        let later = || {
            let seconds = if self.axis.is_decreasing() { -distance } else { distance };
            let duration = SignedDuration::try_from_secs_f64(seconds).ok()?;
            self.key_at(parse_instant(&self.axis.text(from))?.checked_add(duration).ok()?)
        };
        match self.axis.by_time() {
            true => later().unwrap_or(from),
            false => self.axis.advance(from, distance),
        }
    }

    /// A caller's `start` or `end`. One without a zone is UTC, unless the log's times have none.
    pub(crate) fn bound(&self, name: &str, text: &str) -> Result<Mark> {
        let Some(key) = self.axis.key(text) else {
            return Err(invalid(format!(
                "The {name} {text:?} is not {}.",
                self.axis.expectation()
            )));
        };
        if !self.axis.by_time() {
            return Ok(Mark { key, text: text.trim().to_owned() });
        }
        if self.style != Style::Zoneless || offset_of(text).is_none() {
            return Ok(self.mark(key));
        }
        match self.on_the_stores_wall(text) {
            Some(key) => Ok(self.mark(key)),
            None => Err(invalid(format!(
                "The {name} {text:?} has a zone, and the times of this log have none. Leave the zone out, \
                 or have the gateway started with {}, which says what zone the store's times are in.",
                Setting::named("store-zone")
            ))),
        }
    }

    /// Where a row that a caller sends will lie among the stored ones.
    pub(crate) fn place(&self, layout: &Layout, row: &Row) -> Key {
        if !self.axis.by_time() || layout.step().is_some() {
            return row.key;
        }
        let index = layout.index_text(row);
        let moved = match (self.style, offset_of(&index)) {
            (Style::Zoned(offset), None) => {
                let zone = self.store_zone.clone().unwrap_or(offset.to_time_zone());
                wall_time(&index).and_then(|wall| self.key_at(zone.to_timestamp(wall).ok()?))
            }
            (Style::Zoneless, Some(_)) => self.on_the_stores_wall(&index),
            _ => None,
        };
        moved.unwrap_or(row.key)
    }

    fn on_the_stores_wall(&self, time: &str) -> Option<Key> {
        let wall = self.store_zone.as_ref()?.to_datetime(parse_instant(time)?);
        self.axis.key(&wall.to_string())
    }

    fn key_at(&self, instant: Timestamp) -> Option<Key> {
        self.axis.key(&instant.to_string())
    }
}

/// A time's reading without its zone.
pub(crate) fn wall_time(time: &str) -> Option<DateTime> {
    time.trim_ascii().trim_end_matches(['Z', 'z']).parse().ok()
}

/// The zone of a time, if it has one.
pub(crate) fn offset_of(time: &str) -> Option<Offset> {
    let instant: Timestamp = time.trim_ascii().parse().ok()?;
    let ahead = Offset::UTC.to_timestamp(wall_time(time)?).ok()?.duration_since(instant);
    Offset::from_seconds(i32::try_from(ahead.as_secs()).ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clock(end: &str, zone: Option<&str>) -> Clock {
        let header = Element::new("", "log")
            .with_value("indexType", "date time")
            .with_value("endDateTimeIndex", end);
        Clock::of(Axis::of(&header), &header, zone.map(|zone| TimeZone::get(zone).unwrap()))
    }

    #[test]
    fn a_bound_is_sent_as_the_log_writes_its_times() {
        let sent = |clock: &Clock, bound| clock.bound("start", bound).map(|mark| mark.text);
        let zoned = clock("2024-05-01T12:00:00-05:00", None);
        assert_eq!(sent(&zoned, "2024-05-01T10:00:00").unwrap(), "2024-05-01T10:00:00Z");
        let zoneless = clock("2024-05-01T12:00:00", None);
        assert_eq!(sent(&zoneless, "2024-05-01").unwrap(), "2024-05-01T00:00:00");
        assert!(
            sent(&zoneless, "2024-05-01T10:00:00Z").unwrap_err().message.contains("store-zone")
        );
        let in_oslo = clock("2024-05-01T12:00:00", Some("Europe/Oslo"));
        assert_eq!(sent(&in_oslo, "2024-05-01T10:00:00Z").unwrap(), "2024-05-01T12:00:00");
        assert_eq!(sent(&in_oslo, "2024-01-01T10:00:00Z").unwrap(), "2024-01-01T11:00:00");
    }
}
