//! Reads the ill-formed XML that old SOAP stacks send.

use crate::{Element, Error, is_xml_char, parse, write::picture};

/// Parses `text`; if that fails, mends two known faults and tries once more.
///
/// A character above U+FFFF written as two surrogate references becomes that character. A control
/// character, which XML 1.0 cannot hold, becomes its Unicode picture (`␁`) and so stays visible.
pub fn parse_repairing(text: &str) -> Result<Element, Error> {
    parse(text).or_else(|_| parse(&repair(text)))
}

fn repair(mut text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some(c) = text.chars().next() {
        let illegal =
            reference(text).filter(|(code, _)| !char::from_u32(*code).is_some_and(is_xml_char));
        let (mended, rest) = match illegal {
            Some((high, rest)) => {
                match reference(rest).and_then(|(low, rest)| Some((pair(high, low)?, rest))) {
                    Some(joined) => joined,
                    None => (picture(high), rest),
                }
            }
            None => (
                if is_xml_char(c) { c } else { picture(c.into()) },
                text.get(c.len_utf8()..).unwrap_or_default(),
            ),
        };
        out.push(mended);
        text = rest;
    }
    out
}

/// The code of the character reference that opens `text`, and what follows it.
fn reference(text: &str) -> Option<(u32, &str)> {
    let rest = text.strip_prefix("&#")?;
    let (rest, radix) = rest.strip_prefix('x').map_or((rest, 10), |rest| (rest, 16));
    let (digits, rest) =
        rest.split_at_checked(rest.bytes().take_while(u8::is_ascii_hexdigit).count())?;
    let code = u32::from_str_radix(digits, radix).ok().filter(|code| *code <= 0xffff)?;
    Some((code, rest.strip_prefix(';')?))
}

fn pair(high: u32, low: u32) -> Option<char> {
    let units = [u16::try_from(high).ok()?, u16::try_from(low).ok()?];
    char::decode_utf16(units).next()?.ok().filter(|c| c.len_utf16() == 2)
}

#[cfg(test)]
mod tests {
    use super::parse_repairing;

    #[test]
    fn surrogate_references_become_their_character() {
        assert_eq!(
            parse_repairing("<a>&#xD83D;&#xDEE2; &#55357;&#57058;&#xE5;</a>").unwrap().text(),
            "🛢 🛢å"
        );
    }

    #[test]
    fn control_characters_stay_visible() {
        assert_eq!(
            parse_repairing("<a>x\u{1}y&#x1B;&#65;z&#xD800;</a>").unwrap().text(),
            "x␁y␛Az\u{fffd}"
        );
    }
}
