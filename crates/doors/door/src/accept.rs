//! The Accept header, read leniently: Java's default has a bare `*` and `q=.2`.

use axum::http::{HeaderMap, header};

/// One media range of the header.
struct Range {
    essence: String,
    quality: f32,
}

/// The offer that the client likes best, or `None` if it accepts none. Where it does not mind, the
/// first. `names` gives the media types by which an offer is known, in lower case.
pub fn preferred<T: Copy>(
    headers: &HeaderMap,
    offers: &[T],
    names: impl Fn(T) -> &'static [&'static str],
) -> Option<T> {
    let ranges = ranges(headers);
    if ranges.is_empty() {
        return offers.first().copied();
    }
    let rank = |offer: T| {
        let fitting = ranges.iter().zip(0..).filter_map(|(range, place): (&Range, i32)| {
            Some((
                names(offer).iter().filter_map(|name| range.closeness(name)).max()?,
                -place,
                range.quality,
            ))
        });
        let (closeness, place, quality) =
            fitting.max_by_key(|(closeness, place, _)| (*closeness, *place))?;
        (quality > 0.0).then_some(((quality * 1e3) as u32, closeness, place))
    };
    offers
        .iter()
        .rev()
        .filter_map(|offer| Some((rank(*offer)?, *offer)))
        .max_by_key(|(rank, _)| *rank)
        .map(|(_, offer)| offer)
}

/// Whether the client names this media type itself, and not just by a wildcard.
pub fn accepts_by_name(headers: &HeaderMap, name: &str) -> bool {
    ranges(headers)
        .iter()
        .any(|range| range.essence.eq_ignore_ascii_case(name) && range.quality > 0.0)
}

fn ranges(headers: &HeaderMap) -> Vec<Range> {
    let lines = headers.get_all(header::ACCEPT).iter().filter_map(|line| line.to_str().ok());
    let range = |item: &str| {
        let mut parts = item.split(';').map(str::trim);
        let essence = parts.next().filter(|essence| !essence.is_empty())?.to_ascii_lowercase();
        let quality = parts.find_map(|part| {
            part.strip_prefix(['q', 'Q'])?.trim_start().strip_prefix('=')?.trim().parse().ok()
        });
        Some(Range { essence, quality: quality.unwrap_or(1.0) })
    };
    lines.flat_map(|line| line.split(',')).filter_map(range).collect()
}

impl Range {
    fn closeness(&self, name: &str) -> Option<u8> {
        match self.essence.strip_suffix('*') {
            None => (self.essence == name).then_some(2),
            Some("" | "*/") => Some(0),
            Some(family) => name.starts_with(family).then_some(1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_clients_get_what_they_mean() {
        for (accept, expected) in [
            ("", Some(0)),
            ("text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", Some(0)),
            ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", Some(0)),
            ("application/json, text/plain, */*", Some(1)),
            ("*/*, Application/JSON", Some(1)),
            ("application/json, application/xml", Some(1)),
            ("application/xml;q=0, application/*", Some(1)),
            ("image/png", None),
        ] {
            let headers = [(header::ACCEPT, accept.parse().unwrap())].into_iter().collect();
            let names = |offer: usize| [&["application/xml"][..], &["application/json"]][offer];
            assert_eq!(preferred(&headers, &[0, 1], names), expected, "{accept}");
        }
    }
}
