//! How large a workbook is once it is unpacked. A small file can stand for more cells than any memory
//! holds, so this is found out before it is read.

mod xls;

use std::{
    fmt::Display,
    io::{self, BufReader, Cursor, Read},
};

use quick_xml::events::{BytesStart, Event};
use wellgate_resource::{Error, ErrorKind, Result, Setting, invalid};
use zip::ZipArchive;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

/// What the reader holds for a cell, with or without a value, counting its copies.
const BYTES_PER_CELL: usize = 128;

/// The cells of a small file may lie far apart.
const LEAST_CELLS: usize = 1 << 16;

pub(super) enum Container {
    Xlsx,
    Xls,
    Ods,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

impl Container {
    pub(super) fn of(bytes: &[u8]) -> Result<Self> {
        if bytes.starts_with(COMPOUND_FILE) {
            return Ok(Self::Xls);
        }
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(unusable)?;
        match ["content.xml", "xl/workbook.bin", "_rels/.rels"]
            .map(|name| archive.index_for_name(name).is_some())
        {
            [true, ..] => Ok(Self::Ods),
            [_, true, _] => Err(unusable("it is in the binary format .xlsb; save it as .xlsx")),
            [.., true] => Ok(Self::Xlsx),
            _ => Err(invalid(
                "The file is a ZIP archive, and no workbook. Send the file that is in it.",
            )),
        }
    }
}

/// Fails if the workbook unpacks to more than `limit` bytes.
pub(crate) fn memory_to_read(bytes: &[u8], limit: usize) -> Result<usize> {
    let (unpacked, cells) = match Container::of(bytes)? {
        Container::Xls => (
            bytes.len().saturating_add(xls::bytes_of_shared_texts(bytes).map_err(unusable)?),
            most_cells(bytes.len(), limit),
        ),
        Container::Xlsx => (unpacked_size(bytes, limit).map_err(unusable)?, 0),
        Container::Ods => match unpacked_size(bytes, limit).map_err(unusable)? {
            unpacked if unpacked > limit => (unpacked, 0),
            unpacked => {
                let (repeated, cells) = expanded_ods(bytes)?;
                (unpacked.max(repeated), cells)
            }
        },
    };
    match unpacked <= limit && cells <= limit / size_of::<f64>() {
        // Its texts are held by the reader, and as CSV.
        true => Ok(unpacked.saturating_mul(3).saturating_add(cells.saturating_mul(BYTES_PER_CELL))),
        false => Err(too_large(limit)),
    }
}

/// The most cells, empty ones too, that the sheets of an .xls file of this size may span.
pub(super) fn most_cells(bytes: usize, limit: usize) -> usize {
    (bytes / 2).max(LEAST_CELLS).min(limit / size_of::<f64>())
}

/// By unpacking, since the sizes that an archive gives need not be true. It stops beyond `limit`.
fn unpacked_size(bytes: &[u8], limit: usize) -> io::Result<usize> {
    let (mut archive, mut size) = (ZipArchive::new(Cursor::new(bytes))?, 0_usize);
    for nth in 0..archive.len() {
        let room = limit.saturating_add(1).saturating_sub(size);
        size += io::copy(&mut archive.by_index(nth)?.take(room as u64), &mut io::sink())? as usize;
    }
    Ok(size)
}

/// The bytes and the cells of an .ods file, once the rows and cells that it repeats are spelled out.
fn expanded_ods(bytes: &[u8]) -> Result<(usize, usize)> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unusable)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(
        archive.by_name("content.xml").map_err(unusable)?,
    ));
    let (mut buffer, mut size, mut cells) = (Vec::new(), 0_usize, 0_usize);
    // The place after the current row and cell, how often each repeats, and how far the values reach.
    let (mut at, mut repeats, mut reach) = ([0_usize; 2], [1_usize; 2], [0_usize; 2]);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer).map_err(unusable)?;
        let mut length = 0;
        match &event {
            Event::Eof => {
                return Ok((size, cells.saturating_add(reach[0].saturating_mul(reach[1]))));
            }
            Event::Start(tag) | Event::Empty(tag) => match tag.local_name().as_ref() {
                "table" => {
                    cells = cells.saturating_add(reach[0].saturating_mul(reach[1]));
                    (at, repeats, reach) = ([0; 2], [1; 2], [0; 2]);
                }
                "table-row" => {
                    repeats = [count_in(tag, "number-rows-repeated"), 1];
                    at = [at[0].saturating_add(repeats[0]), 0];
                }
                "table-cell" | "covered-table-cell" => {
                    repeats[1] = count_in(tag, "number-columns-repeated");
                    at[1] = at[1].saturating_add(repeats[1]);
                    if tag.attributes().flatten().any(|attribute| {
                        attribute.key.as_ref().contains("value")
                            || attribute.key.as_ref().contains("formula")
                    }) {
                        (reach, length) = ([at[0], reach[1].max(at[1])], tag.len());
                    }
                }
                "s" => length = count_in(tag, "c"),
                _ => {}
            },
            Event::Text(text) => length = text.trim_ascii().len(),
            Event::CData(text) => length = text.len(),
            Event::GeneralRef(text) => length = text.len(),
            _ => {}
        }
        size = size.saturating_add(length.saturating_mul(repeats[0]).saturating_mul(repeats[1]));
    }
}

fn count_in(tag: &BytesStart<'_>, name: &str) -> usize {
    let mut named =
        tag.attributes().flatten().filter(|attribute| attribute.key.local_name().as_ref() == name);
    named.next().map_or(1, |attribute| attribute.value.trim().parse().unwrap_or(usize::MAX))
}

pub(super) fn too_large(limit: usize) -> Error {
    ErrorKind::TooLarge.error(format!(
        "The workbook unpacks to more than the {limit} bytes of {}. Save the sheet as CSV, which is smaller.",
        Setting::named("max-body")
    ))
}

pub(super) fn unusable(cause: impl Display) -> Error {
    invalid(format!("The workbook cannot be read: {}.", cause.to_string().trim_end_matches('.')))
}
