//! Bytes as text, by what the bytes and their labels say.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Error;

/// Decodes XML by its byte-order mark, else by `charset` (from a Content-Type) and its declaration,
/// else as UTF-8. Nothing is guessed: bytes that fit no label, or two labels that read the bytes
/// differently, are an error.
pub fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>, Error> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return strictly(encoding, bytes.get(mark..).unwrap_or_default());
    }
    match bytes {
        [1..=0x7f, 0, ..] => return strictly(UTF_16LE, bytes),
        [0, 1..=0x7f, ..] => return strictly(UTF_16BE, bytes),
        _ if bytes.is_ascii() => return strictly(UTF_8, bytes),
        _ => {}
    }
    let outer = charset.map(encoding_called).transpose()?;
    let inner = declared(bytes).map(encoding_called).transpose()?;
    match (outer, inner) {
        (Some(outer), Some(inner)) if outer != inner => settle(outer, inner, bytes),
        _ => strictly(outer.or(inner).unwrap_or(UTF_8), bytes),
    }
}

/// As [`decode`], for text that a program wrote: Latin-1 means just that. A person's file with
/// that label is nearly always Windows-1252, which has `€` and `…` where Latin-1 has controls.
pub fn decode_literally<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>, Error> {
    if bytes.is_ascii() {
        return decode(bytes, None);
    }
    let is_latin1 =
        |label: &&str| ["iso-8859-1", "latin1"].iter().any(|name| name.eq_ignore_ascii_case(label));
    let labels: Vec<&str> = charset.into_iter().chain(declared(bytes)).collect();
    match !labels.is_empty() && labels.iter().all(is_latin1) && Encoding::for_bom(bytes).is_none() {
        true => Ok(encoding_rs::mem::decode_latin1(bytes)),
        false => decode(bytes, charset),
    }
}

/// The `charset` of a Content-Type, even of one that is otherwise malformed.
pub fn charset_of(content_type: &[u8]) -> Option<&str> {
    let mut parameters = str::from_utf8(content_type)
        .ok()?
        .split(';')
        .filter_map(|parameter| parameter.split_once('='));
    parameters
        .find(|(name, _)| name.trim().eq_ignore_ascii_case("charset"))
        .map(|(_, value)| value.trim().trim_matches('"'))
}

/// Chooses between two labels that disagree. Text outside ASCII is never valid UTF-8 by chance.
fn settle<'a>(
    outer: &'static Encoding,
    inner: &'static Encoding,
    bytes: &'a [u8],
) -> Result<Cow<'a, str>, Error> {
    match (strictly(outer, bytes), strictly(inner, bytes)) {
        (Ok(text), Ok(_)) if outer == UTF_8 => Ok(text),
        (Ok(one), Ok(other)) if inner == UTF_8 || one == other => Ok(other),
        (Ok(one), Ok(other)) => {
            let agreed: String = one
                .chars()
                .zip(other.chars())
                .take_while(|(a, b)| a == b)
                .map(|(a, _)| a)
                .collect();
            let (outer, inner) = (outer.name(), inner.name());
            Err(Error::after(
                &agreed,
                format!(
                    "the Content-Type says {outer} but the declaration says {inner}; make them agree"
                ),
            ))
        }
        (Ok(text), Err(_)) | (Err(_), Ok(text)) => Ok(text),
        (Err(error), Err(_)) => Err(error),
    }
}

fn encoding_called(label: &str) -> Result<&'static Encoding, Error> {
    // `output_encoding` reads a claim of UTF-16 as UTF-8: .NET writes that over 8-bit text, and real
    // UTF-16 never gets this far.
    Encoding::for_label_no_replacement(label.as_bytes())
        .map(Encoding::output_encoding)
        .ok_or_else(|| Error::after("", format!("the encoding {label:?} is not known; use UTF-8")))
}

fn declared(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|byte| *byte == b'>').next()?).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Cow<'a, str>, Error> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut good = String::with_capacity(room.unwrap_or_default());
        let _ = decoder.decode_to_string_without_replacement(bytes, &mut good, true);
        Error::after(
            &good,
            format!(
                "the bytes are not valid {}; name the real encoding in the XML declaration or as the \
                 Content-Type's charset, such as windows-1252",
                encoding.name()
            ),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_marked_encoding_gives_the_same_text() {
        let text = "<a>Blåbær €</a>";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for (bytes, charset) in [
            (text.as_bytes().to_vec(), None),
            ([b"\xef\xbb\xbf", text.as_bytes()].concat(), Some("iso-8859-1")),
            ([b"\xff\xfe", &little[..]].concat(), Some("utf-8")),
            (little.clone(), None),
            (big, None),
            (b"<a>Bl\xe5b\xe6r \x80</a>".to_vec(), Some("windows-1252")),
        ] {
            assert_eq!(decode(&bytes, charset).unwrap(), text);
        }
    }

    #[test]
    fn the_label_that_fits_the_bytes_wins() {
        let latin = b"\n<?xml version='1.0' encoding='ISO-8859-1'?><a>\xe5</a>";
        assert!(decode(latin, Some("utf-8")).unwrap().ends_with("<a>å</a>"));
        let false_utf16 = "<?xml version='1.0' encoding='utf-16'?><a>å</a>";
        assert_eq!(decode(false_utf16.as_bytes(), None).unwrap(), false_utf16);
    }

    #[test]
    fn a_programs_latin1_is_not_windows_1252() {
        assert_eq!(
            super::decode_literally(b"<a>\x85\xe5</a>", Some("ISO-8859-1")).unwrap(),
            "<a>\u{85}å</a>"
        );
    }

    #[test]
    fn nothing_is_guessed() {
        let unlabelled = decode(b"<a>\nBl\xe5</a>", None).unwrap_err().to_string();
        assert!(
            unlabelled.contains("not valid UTF-8") && unlabelled.ends_with("(line 2, column 3)")
        );
        let rivals = decode(b"<?xml version='1.0' encoding='koi8-r'?><a>\xe5</a>", Some("latin1"));
        assert!(rivals.unwrap_err().to_string().contains("make them agree"));
    }
}
