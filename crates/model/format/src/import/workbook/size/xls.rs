//! An .xls file holds each text once, and the reader copies it into every cell that has it.

use std::io::{self, Cursor, Read};

/// The records for the table of texts, for the rest of a long record, and for a cell with one of those texts.
const TEXTS: u16 = 0x00fc;
const CONTINUE: u16 = 0x003c;
const TEXT_CELL: u16 = 0x00fd;

/// The most bytes that those copies can take.
pub(super) fn bytes_of_shared_texts(file: &[u8]) -> io::Result<usize> {
    let mut container = cfb::CompoundFile::open(Cursor::new(file))?;
    if container.exists("EncryptedPackage") {
        return Err(io::Error::other("it is protected by a password"));
    }
    let name = if container.exists("Workbook") { "Workbook" } else { "Book" };
    let mut stream = Vec::new();
    container.open_stream(name)?.take(file.len() as u64).read_to_end(&mut stream)?;

    let (mut rest, mut cells, mut table, mut is_in_table) =
        (stream.as_slice(), 0_usize, Vec::new(), false);
    while let [a, b, c, d, after @ ..] = rest {
        let Some((body, next)) = after.split_at_checked(u16::from_le_bytes([*c, *d]).into()) else {
            break;
        };
        let kind = u16::from_le_bytes([*a, *b]);
        is_in_table = kind == TEXTS || (is_in_table && kind == CONTINUE);
        table.extend(is_in_table.then_some(body));
        cells += usize::from(kind == TEXT_CELL);
        rest = next;
    }
    let longest = Records { current: &[], later: table.into_iter() }.longest_text();
    Ok(cells.saturating_mul(longest.unwrap_or(u16::MAX.into())))
}

/// A record and those that continue it.
struct Records<'a> {
    current: &'a [u8],
    later: std::vec::IntoIter<&'a [u8]>,
}

impl Records<'_> {
    /// In characters. `None` if the table is malformed.
    fn longest_text(mut self) -> Option<usize> {
        let mut longest = 0;
        self.skip(8)?;
        while !self.current.is_empty() || self.later.len() > 0 {
            let (length, mut flags) = (self.number(2)?, self.number(1)?);
            let runs = if flags & 0b1000 == 0 { 0 } else { self.number(2)? };
            let extension = if flags & 0b100 == 0 { 0 } else { self.number(4)? };
            let mut left = length;
            loop {
                let width = 1 + (flags & 1);
                let here = left.min(self.current.len() / width);
                self.current = self.current.get(here * width..)?;
                left -= here;
                if left == 0 {
                    break;
                }
                // A text that goes on in the next record says again how wide its characters are.
                self.current = self.later.next()?;
                flags = self.number(1)?;
            }
            self.skip(runs * 4 + extension)?;
            longest = longest.max(length);
        }
        Some(longest)
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).try_fold(0, |number, nth| Some(number | usize::from(self.byte()?) << (8 * nth)))
    }

    fn skip(&mut self, bytes: usize) -> Option<()> {
        (0..bytes).try_for_each(|_| self.byte().map(drop))
    }

    fn byte(&mut self) -> Option<u8> {
        while self.current.is_empty() {
            self.current = self.later.next()?;
        }
        self.current.split_off_first().copied()
    }
}
