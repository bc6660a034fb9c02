//! Numbers as spreadsheets write them, where `1,234` may be a thousand times `1.234`.

use std::borrow::Cow;

use crate::number::is_number;

/// What parts a number's fraction from its whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1.5`
    Point,
    /// `1,5`
    Comma,
}

/// How one file's numbers are to be read.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    /// `None` while nothing shows it.
    pub(super) mark: Option<DecimalMark>,
    /// Whether the other mark is known to group thousands, by the client's word or by another number.
    pub(super) is_settled: bool,
}

impl std::str::FromStr for DecimalMark {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        match name {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err(()),
        }
    }
}

impl DecimalMark {
    /// The mark that a cell proves its file to have.
    pub(super) fn shown_by(cell: &str) -> Option<Self> {
        match (Self::Point.read(cell), Self::Comma.read(cell)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    /// Whether a cell is a number under this mark alone, and has the other between its thousands.
    pub(super) fn shows_grouping(self, cell: &str) -> bool {
        cell.contains(if self == Self::Point { ',' } else { '.' })
            && Self::shown_by(cell) == Some(self)
    }

    /// The cell as a plain number, if it is one under this mark.
    fn read(self, cell: &str) -> Option<Cow<'_, str>> {
        if is_number(cell) && (self == Self::Point || !cell.contains('.')) {
            return Some(cell.into());
        }
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let cell = cell.replace('\u{2212}', "-");
        let (whole, fraction) = cell.split_at(cell.find(mark).unwrap_or(cell.len()));
        // A plain space may as well part two values, unless a fraction shows that this is one number.
        let is_separator = |c: char| {
            c == other
                || "\u{a0}\u{202f}'\u{2019}".contains(c)
                || (c == ' ' && !fraction.is_empty())
        };
        let mut groups = whole.trim_start_matches(['+', '-']).split(is_separator);
        let may_lead = groups
            .next()
            .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
        let is_grouped = groups.all(|group| {
            may_lead && group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit())
        });
        let plain = whole.replace(is_separator, "") + &fraction.replacen(mark, ".", 1);
        (is_grouped && is_number(&plain)).then_some(plain.into())
    }
}

impl Numbers {
    /// The cell as a plain number, or as it is if it is no number. `None` if it is ambiguous.
    pub(super) fn plain(self, cell: &str) -> Option<Cow<'_, str>> {
        if self.mark == Some(DecimalMark::Point) && is_number(cell) {
            return Some(cell.into());
        }
        let (own, other) =
            match (self.mark, DecimalMark::Point.read(cell), DecimalMark::Comma.read(cell)) {
                (_, None, None) => return Some(cell.into()),
                (None, point, comma) => return point.filter(|point| Some(point) == comma.as_ref()),
                (Some(DecimalMark::Point), point, comma) => (point, comma),
                (Some(DecimalMark::Comma), point, comma) => (comma, point),
            };
        // One separator before three digits is taken for thousands only where that is settled.
        let drops_separator = |own: &Cow<'_, str>| {
            !own.contains('.') && other.as_ref().is_some_and(|other| other != own)
        };
        own.filter(|own| self.is_settled || !drops_separator(own))
    }
}
