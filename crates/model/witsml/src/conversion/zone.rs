//! WITSML 1.4.1 wants a zone on every time, and on a well.

use jiff::{
    civil::{self, DateTime},
    tz::{AmbiguousOffset, Offset, TimeZone},
};
use wellgate_xml::Element;

use crate::{
    Content, Error, Shape,
    error::{excerpt, refuse},
};

/// The time with its offset in `zone`. `None` if it has a zone, or is no time. `item` names it.
pub(super) fn with_zone(
    text: &str,
    zone: Option<&TimeZone>,
    item: &str,
) -> Result<Option<String>, Error> {
    let Some(time) = without_zone(text) else { return Ok(None) };
    let Some(zone) = zone else {
        refuse!("{item} has the time {}, whose zone is not known", excerpt(text));
    };
    match zone.to_ambiguous_timestamp(time).offset() {
        AmbiguousOffset::Unambiguous { offset } => {
            Ok(Some(format!("{}{}", text.trim_ascii(), spelled(offset))))
        }
        _ => refuse!(
            "{item} has the time {}, which is in the hour in which the clocks change",
            excerpt(text)
        ),
    }
}

/// The offset of a zone without its summer time, as a well's `timeZone`.
pub(super) fn standard_offset(zone: &TimeZone) -> Option<String> {
    let in_month =
        |month| Some(zone.to_offset(zone.to_timestamp(civil::date(2024, month, 15).into()).ok()?));
    Some(spelled(in_month(1)?.min(in_month(7)?)))
}

/// Whether a time in `element` has no zone.
pub(super) fn is_lacking_in(element: &Element, shape: &Shape) -> bool {
    match shape.content {
        Content::Timestamp => without_zone(element.text()).is_some(),
        _ => element
            .elements()
            .any(|child| shape.of(element, child).is_some_and(|inner| is_lacking_in(child, inner))),
    }
}

fn without_zone(text: &str) -> Option<DateTime> {
    let (_, clock) = text.split_once('T')?;
    if clock.contains(['Z', 'z', '+', '-']) {
        return None;
    }
    text.trim_ascii().parse().ok()
}

fn spelled(offset: Offset) -> String {
    let minutes = offset.seconds().abs() / 60;
    match offset.signum() {
        0 => "Z".to_owned(),
        sign => {
            format!("{}{:02}:{:02}", if sign < 0 { '-' } else { '+' }, minutes / 60, minutes % 60)
        }
    }
}
