//! Parquet, written a row group at a time.

mod column;

use std::{collections::HashSet, sync::Arc};

use parquet::{
    basic::Compression,
    errors::ParquetError,
    file::{metadata::KeyValue, properties::WriterProperties, writer::SerializedFileWriter},
    schema::types::Type,
};
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Curve;

use self::column::{Cells, ColumnType};
use super::json::curves_json;

/// A row group is written once its cells take this many bytes.
const GROUP_BYTES: usize = 4 << 20;

/// The key under which pandas looks for what it gives as `DataFrame.attrs`.
const METADATA_KEY: &str = "PANDAS_ATTRS";

/// Writes the rows of one table as Parquet.
pub struct ParquetWriter {
    columns: Vec<Curve>,
    /// The rows that have not been written yet, by column.
    cells: Vec<Cells>,
    /// It is begun with the first row group, whose cells settle the types.
    file: Option<(SerializedFileWriter<Vec<u8>>, Vec<ColumnType>)>,
}

impl ParquetWriter {
    /// About the most memory that it takes.
    pub const MEMORY: usize = 4 * GROUP_BYTES;

    /// For a table with these columns.
    pub fn new(columns: &[Curve]) -> Self {
        Self { columns: columns.to_vec(), cells: vec![Cells::default(); columns.len()], file: None }
    }

    /// Takes one row. A missing value is an empty cell.
    pub fn row(&mut self, cells: &[&str]) {
        self.cells.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
    }

    /// The next bytes of the file, if enough rows have come.
    pub fn take_ready(&mut self) -> Result<Vec<u8>> {
        if self.cells.iter().map(Cells::bytes).sum::<usize>() < GROUP_BYTES {
            return Ok(Vec::new());
        }
        let (mut file, types) = self.write_group()?;
        file.flush().map_err(|error| failed(error.into()))?;
        let bytes = std::mem::take(file.inner_mut());
        self.file = Some((file, types));
        Ok(bytes)
    }

    /// The rest of the file.
    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.write_group()?.0.into_inner().map_err(failed)
    }

    fn write_group(&mut self) -> Result<(SerializedFileWriter<Vec<u8>>, Vec<ColumnType>)> {
        let (mut file, types) =
            self.file.take().map_or_else(|| self.begin().map_err(failed), Ok)?;
        if self.cells.iter().all(|cells| cells.bytes() == 0) {
            return Ok((file, types));
        }
        let mut group = file.next_row_group().map_err(failed)?;
        for ((curve, cells), of) in self.columns.iter().zip(&mut self.cells).zip(&types) {
            let writer = group.next_column().map_err(failed)?;
            let mut writer = writer
                .ok_or_else(|| ErrorKind::Internal.error("A Parquet file lacks a column."))?;
            of.write(curve, cells, &mut writer)?.and_then(|_| writer.close()).map_err(failed)?;
            cells.clear();
        }
        group.close().map_err(failed)?;
        Ok((file, types))
    }

    fn begin(
        &self,
    ) -> std::result::Result<(SerializedFileWriter<Vec<u8>>, Vec<ColumnType>), ParquetError> {
        let types: Vec<ColumnType> = self
            .columns
            .iter()
            .zip(&self.cells)
            .map(|(curve, cells)| ColumnType::of(curve, cells))
            .collect();
        let mut taken = HashSet::new();
        let fields = self.columns.iter().zip(&types).map(|(curve, of)| {
            let mut names = [curve.mnemonic.clone()]
                .into_iter()
                .chain((2..).map(|n| format!("{}_{n}", curve.mnemonic)));
            of.field(&names.find(|name| taken.insert(name.clone())).unwrap_or_default(), curve)
                .map(Arc::new)
        });
        let schema = Type::group_type_builder("schema")
            .with_fields(fields.collect::<std::result::Result<_, _>>()?)
            .build()?;
        let curves = KeyValue::new(
            METADATA_KEY.to_owned(),
            format!("{{\"curves\":{}}}", curves_json(&self.columns)),
        );
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_dictionary_enabled(false)
            .set_key_value_metadata(Some(vec![curves]));
        Ok((
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))?,
            types,
        ))
    }
}

fn failed(cause: ParquetError) -> Error {
    Error::caused_by(ErrorKind::Internal, cause)
}
