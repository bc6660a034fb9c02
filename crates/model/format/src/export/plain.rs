//! A shortcut for the usual row, which is nothing but plain numbers with the index first. As it
//! stands, it is both a line of CSV and the inside of a JSON array, but for its nulls.

use std::sync::LazyLock;

use memchr::{memchr, memmem::Finder};
use wellgate_witsml::Curve;

use crate::LogTable;

pub(super) struct Plain {
    commas: usize,
    /// What a null cell starts with, and a curve that knows whether it is one.
    null: Option<(Finder<'static>, Curve)>,
}

/// How far into a number the reading of a row is. Each is its offset in an entry of [`STEPS`].
const START: u64 = 0;
const MINUS: u64 = 6;
const ZERO: u64 = 12;
const WHOLE: u64 = 18;
const POINT: u64 = 24;
const FRACTION: u64 = 30;
const WRONG: u64 = 36;

/// For each byte, the state that follows each state. Packed so, a step is one shift.
static STEPS: LazyLock<[u64; 256]> = LazyLock::new(|| {
    let next = |state, byte: u8| match (state, byte) {
        (START, b'-') => MINUS,
        (START | MINUS, b'0') => ZERO,
        (START | MINUS | WHOLE, b'0'..=b'9') => WHOLE,
        (ZERO | WHOLE, b'.') => POINT,
        (POINT | FRACTION, b'0'..=b'9') => FRACTION,
        (ZERO | WHOLE | FRACTION, b',') => START,
        _ => WRONG,
    };
    std::array::from_fn(|byte| {
        (START..=WRONG).step_by(6).map(|state| next(state, byte as u8) << state).sum()
    })
});

impl Plain {
    /// `None` if the table has a column, or a null, that needs a look at each cell.
    pub(super) fn new(table: &LogTable) -> Option<Self> {
        if table.layout().index_column() != Some(0) {
            return None;
        }
        let (index, others) = table.columns().split_first()?;
        let model = others.first()?;
        let is_alike = |column: &Curve| {
            column.null == model.null
                && column.array_length.is_none()
                && (column.is_numeric() || column.data_type.is_none())
        };
        let null = match model.null.as_deref() {
            _ if index.array_length.is_some() || !others.iter().all(is_alike) => return None,
            Some(null)
                if commas_if_plain(null).is_some() && null.contains(|c| matches!(c, '1'..='9')) =>
            {
                let digits = if null.contains('.') {
                    null.trim_end_matches('0').trim_end_matches('.')
                } else {
                    null
                };
                Some((Finder::new(&format!(",{digits}")).into_owned(), model.clone()))
            }
            Some(null) if null.parse::<f64>().is_ok_and(f64::is_finite) => return None,
            _ => None,
        };
        Some(Self { commas: others.len(), null })
    }

    pub(super) fn fits(&self, line: &str) -> bool {
        commas_if_plain(line) == Some(self.commas)
    }

    /// Appends a row that fits, with `blank` for each null.
    pub(super) fn push(&self, line: &str, blank: &str, out: &mut String) {
        let mut done = 0;
        for (finder, curve) in self.null.iter() {
            for start in finder.find_iter(line.as_bytes()).map(|comma| comma + 1) {
                let rest = line.get(start..).unwrap_or_default();
                let cell = rest
                    .get(..memchr(b',', rest.as_bytes()).unwrap_or(rest.len()))
                    .unwrap_or_default();
                if curve.is_null(cell) {
                    out.extend([line.get(done..start).unwrap_or_default(), blank]);
                    done = start + cell.len();
                }
            }
        }
        out.push_str(line.get(done..).unwrap_or_default());
    }
}

/// How many commas a line has, if it is nothing but plain numbers.
fn commas_if_plain(line: &str) -> Option<usize> {
    let (steps, mut state, mut commas) = (&*STEPS, START, 0);
    for byte in line.bytes() {
        state = steps.get(usize::from(byte)).map_or(WRONG, |entry| entry >> (state & 63));
        commas += usize::from(byte == b',');
    }
    matches!(state & 63, ZERO | WHOLE | FRACTION).then_some(commas)
}
