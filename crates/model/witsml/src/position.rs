use crate::{
    Axis, Error, Key,
    error::{excerpt, refuse},
};

const BEGINNING: &str = "beginning";

/// A place between two rows. Several rows may share an index, so it also counts those.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(Option<(Key, usize)>);

impl Position {
    /// Just before the first row at `key`. The default is before all rows.
    pub fn before(key: Key) -> Self {
        Self(Some((key, 0)))
    }

    /// Reads what [`Position::text`] wrote. A bare index is the place after its first row.
    pub fn parse(axis: Axis, text: &str) -> Result<Self, Error> {
        let (index, rows) = text.split_once(';').unwrap_or((text, "1"));
        match axis.key(index).zip(rows.parse().ok()) {
            None if text != BEGINNING => refuse!("{} is not a place in these rows", excerpt(text)),
            place => Ok(Self(place)),
        }
    }

    /// Its name, for a client to come back with.
    pub fn text(self, axis: Axis) -> String {
        match self.0 {
            None => BEGINNING.to_owned(),
            Some((key, 1)) => axis.text(key),
            Some((key, rows)) => format!("{};{rows}", axis.text(key)),
        }
    }

    /// The index from which the rows have to be read again to find this place.
    pub fn key(self) -> Option<Key> {
        self.0.map(|(key, _)| key)
    }

    /// How many of the rows at that index lie before this place.
    pub fn rows_at_key(self) -> usize {
        self.0.map_or(0, |(_, rows)| rows)
    }

    /// Moves past the next row, which is at `key`, and returns the new place.
    pub fn pass(&mut self, key: Key) -> Self {
        let earlier = self.0.filter(|(own, _)| *own == key).map_or(0, |(_, rows)| rows);
        self.0 = Some((key, earlier.saturating_add(1)));
        *self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_has_a_later_place_than_the_last_and_a_name_that_finds_it() {
        let (axis, mut place) = (Axis::DEPTH, Position::default());
        for index in ["-1", "0.1", "0.10", "0.1", "2500.1256"] {
            let before = place;
            assert_eq!(Position::parse(axis, &before.text(axis)), Ok(before));
            assert!(place.pass(axis.key(index).unwrap()) > before);
        }
        assert!(Position::parse(axis, "1;x").is_err());
    }
}
