//! A file's bytes as text. Spreadsheets save in their system's code page, and do not say which.

use std::borrow::Cow;

use bytes::Bytes;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::{Line, excerpt};

use super::{report::Understanding, table::Place};

/// How many bytes outside ASCII the detector is shown, with their lines.
const SAMPLE: usize = 1 << 16;

/// With fewer different letters than this, one Latin code page cannot be told from another.
const LEAST_LETTERS: usize = 4;

/// `chosen` is the client's own word. `label` may be only its HTTP library's, so it gives way if it cannot be true.
pub(super) fn decode(
    bytes: Bytes,
    chosen: Option<&str>,
    label: Option<&str>,
    understanding: &mut Understanding,
) -> Result<Line> {
    let (marked, mark) = Encoding::for_bom(&bytes).unzip();
    let bytes = bytes.slice(mark.unwrap_or(0)..);
    let unmarked = match *bytes {
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    };
    let (chosen, is_utf8) =
        (chosen.map(encoding_called).transpose()?, str::from_utf8(&bytes).is_ok());
    let labelled = label.filter(|_| !bytes.is_ascii()).map(encoding_called).transpose()?;
    let labelled = labelled.map(Encoding::output_encoding).filter(|own| *own != UTF_8);
    let encoding = match marked.or(chosen).or(unmarked).or(labelled) {
        Some(encoding) => encoding,
        None if is_utf8 || is_damaged_utf8(&bytes) => UTF_8,
        None => {
            let guess = detect(&bytes);
            understanding.warn(format!("The file is not UTF-8, and was read as {}. The parameter charset names another encoding.", guess.name()));
            guess
        }
    };
    understanding.encoding = Some(encoding.name());
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes) {
        Some(Cow::Borrowed(text)) => {
            Line::try_from(bytes.slice_ref(text.as_bytes())).unwrap_or_else(|_| text.into())
        }
        Some(Cow::Owned(text)) => text.into(),
        None => return Err(undecodable(encoding, &bytes)),
    };
    match text.contains('\0') {
        true => Err(invalid(
            "The file is not text. A table is CSV, LAS, JSON, or a workbook in .xlsx, .xls or .ods.",
        )),
        false => Ok(text),
    }
}

fn encoding_called(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        invalid(format!(
            "The charset {} is not known. Give one such as windows-1252.",
            excerpt(label)
        ))
    })
}

/// Whether more of what is not ASCII is valid UTF-8 than is not, as in two files that were joined.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (
            valid + chunk.valid().chars().filter(|c| !c.is_ascii()).count(),
            invalid + chunk.invalid().len(),
        )
    });
    valid >= invalid
}

/// The detector's guess where it has enough to go by, and otherwise the usual case.
fn detect(bytes: &[u8]) -> &'static Encoding {
    let lines =
        bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let mut letters: Vec<u8> = sample.iter().copied().filter(|byte| !byte.is_ascii()).collect();
    letters.sort_unstable();
    letters.dedup();
    let fits = guess.decode_without_bom_handling_and_without_replacement(bytes).is_some();
    if letters.len() >= LEAST_LETTERS && fits { guess } else { WINDOWS_1252 }
}

fn undecodable(encoding: &'static Encoding, bytes: &[u8]) -> Error {
    let text = encoding.decode_without_bom_handling(bytes).0;
    let place = Place::At("line", &text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
    invalid(format!(
        "In {place}, the bytes are not valid {}. Name the file's encoding, such as charset=windows-1252.",
        encoding.name()
    ))
}
