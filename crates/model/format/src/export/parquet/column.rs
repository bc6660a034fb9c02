//! The type of a Parquet column, and its cells as values of that type.

use std::sync::Arc;

use parquet::{
    basic::{LogicalType, Repetition, TimeUnit, Type as Physical},
    data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type},
    errors::Result as ParquetResult,
    file::writer::SerializedColumnWriter,
    schema::types::Type,
};
use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Curve, excerpt, parse_instant};

use crate::{number::Spelling, zone::has_zone};

/// The cells of one column, as text.
#[derive(Clone, Default)]
pub(super) struct Cells {
    text: String,
    ends: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ColumnType {
    Double,
    Integer,
    Boolean,
    Text,
    Time { has_zone: bool, in_nanoseconds: bool },
}

impl Cells {
    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len() + size_of_val(self.ends.as_slice())
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        let starts = [&0].into_iter().chain(&self.ends);
        starts.zip(&self.ends).filter_map(|(start, end)| self.text.get(*start..*end))
    }
}

impl ColumnType {
    /// The type that a curve declares, or a wider one if its first `cells` need that.
    pub(super) fn of(curve: &Curve, cells: &Cells) -> Self {
        let values = || cells.iter().flat_map(|cell| items(curve, cell)).flatten();
        let has_zone = values().next().is_none_or(has_zone);
        let candidates: &[Self] = match curve.data_type.as_deref() {
            Some("string") => &[],
            Some("date time") => {
                &[false, true].map(|in_nanoseconds| Self::Time { has_zone, in_nanoseconds })
            }
            Some("boolean") => &[Self::Boolean],
            Some("long" | "int" | "short" | "byte") => &[Self::Integer, Self::Double],
            // Zeros in front may belong to a code.
            None if values()
                .any(|value| Spelling::of(value).is_some_and(|number| number.is_padded())) =>
            {
                &[]
            }
            _ => &[Self::Double],
        };
        let fits = |of: &Self| {
            values().all(|value| match of {
                Self::Double => double(value).is_some(),
                Self::Boolean => boolean(value).is_some(),
                _ => of.integer(value).is_some(),
            })
        };
        candidates.iter().copied().find(fits).unwrap_or(Self::Text)
    }

    pub(super) fn field(self, name: &str, curve: &Curve) -> ParquetResult<Type> {
        let (physical, logical) = match self {
            Self::Double => (Physical::DOUBLE, None),
            Self::Integer => (Physical::INT64, None),
            Self::Boolean => (Physical::BOOLEAN, None),
            Self::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            Self::Time { has_zone, in_nanoseconds } => {
                let unit = if in_nanoseconds { TimeUnit::NANOS } else { TimeUnit::MICROS };
                (Physical::INT64, Some(LogicalType::timestamp(has_zone, unit)))
            }
        };
        let value = |name| {
            Type::primitive_type_builder(name, physical)
                .with_logical_type(logical)
                .with_repetition(Repetition::OPTIONAL)
                .build()
        };
        if curve.array_length.is_none() {
            return value(name);
        }
        let items = Type::group_type_builder("list")
            .with_repetition(Repetition::REPEATED)
            .with_fields(vec![Arc::new(value("element")?)]);
        let list = Type::group_type_builder(name)
            .with_logical_type(Some(LogicalType::List))
            .with_repetition(Repetition::OPTIONAL);
        list.with_fields(vec![Arc::new(items.build()?)]).build()
    }

    /// Fails for a value that is not of this type, which is never written as null.
    pub(super) fn write(
        self,
        curve: &Curve,
        cells: &Cells,
        writer: &mut SerializedColumnWriter<'_>,
    ) -> Result<ParquetResult<usize>> {
        match self {
            Self::Double => write::<DoubleType>(curve, cells, writer, double),
            Self::Boolean => write::<BoolType>(curve, cells, writer, boolean),
            Self::Text => {
                write::<ByteArrayType>(curve, cells, writer, |text| Some(ByteArray::from(text)))
            }
            Self::Integer | Self::Time { .. } => {
                write::<Int64Type>(curve, cells, writer, |text| self.integer(text))
            }
        }
    }

    fn integer(self, text: &str) -> Option<i64> {
        let Self::Time { in_nanoseconds, .. } = self else { return text.parse().ok() };
        match parse_instant(text)?.as_nanosecond() {
            nanoseconds if in_nanoseconds => nanoseconds.try_into().ok(),
            nanoseconds if nanoseconds % 1000 == 0 => (nanoseconds / 1000).try_into().ok(),
            _ => None,
        }
    }
}

/// The values in a cell: none if it is empty, and `None` for an item of an array that is null.
fn items<'c>(curve: &Curve, cell: &'c str) -> impl Iterator<Item = Option<&'c str>> {
    let is_array = curve.array_length.is_some();
    let pieces =
        cell.splitn(if is_array { usize::MAX } else { 1 }, |c: char| c.is_ascii_whitespace());
    pieces
        .filter(|item| !item.is_empty())
        .map(move |item| (!is_array || !curve.is_missing(item)).then_some(item))
}

fn write<T: DataType>(
    curve: &Curve,
    cells: &Cells,
    writer: &mut SerializedColumnWriter<'_>,
    parse: impl Fn(&str) -> Option<T::T>,
) -> Result<ParquetResult<usize>> {
    // Parquet's levels: how deep each value is defined, and whether it goes on with a list.
    let is_array = curve.array_length.is_some();
    let (mut values, mut depths, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
    for cell in cells.iter() {
        if cell.is_empty() {
            depths.push(0);
            repeats.push(0);
        }
        for (nth, item) in items(curve, cell).enumerate() {
            depths.push(2 * i16::from(is_array) + i16::from(item.is_some()));
            repeats.push(i16::from(nth > 0));
            let Some(item) = item else { continue };
            values.push(parse(item).ok_or_else(|| {
                ErrorKind::DataConflict.error(format!(
                    "{} has {}, which does not fit the type that its first rows gave the Parquet column. Ask for CSV, or for a shorter range.",
                    curve.mnemonic,
                    excerpt(item)
                ))
            })?);
        }
    }
    Ok(writer.typed::<T>().write_batch(&values, Some(&depths), is_array.then_some(&repeats)))
}

fn double(text: &str) -> Option<f64> {
    text.parse().ok()
}

fn boolean(text: &str) -> Option<bool> {
    [("true", true), ("1", true), ("false", false), ("0", false)]
        .into_iter()
        .find(|(word, _)| *word == text)
        .map(|(_, value)| value)
}
