//! The file format, and all of the SQL.

use std::{ops::ControlFlow, path::Path, time::Duration};

use rusqlite::{Connection, OptionalExtension, Transaction, params};
use wellgate_witsml::{Address, Key, Kind, Object, Row};

use crate::refusal::{Code, Refusal};

/// "WLGT", which marks a database as ours.
const APPLICATION_ID: i32 = 0x574c_4754;

/// The format of the file. Raise it only together with a migration from every earlier one.
const FORMAT_VERSION: i32 = 1;

const TABLES: &str = "
    CREATE TABLE object (
        id   INTEGER PRIMARY KEY,
        kind TEXT NOT NULL,
        path TEXT NOT NULL UNIQUE, -- the address, with its uids in lower case
        xml  TEXT NOT NULL         -- the element, without its rows
    ) STRICT;
    CREATE INDEX object_by_kind ON object (kind, path);
    CREATE TABLE row (
        object INTEGER NOT NULL REFERENCES object ON DELETE CASCADE,
        block  TEXT NOT NULL,    -- the uid of a wellLog's blockInfo, or empty
        key    BLOB NOT NULL,    -- the index, as bytes that sort in the log's direction
        nth    INTEGER NOT NULL, -- among the rows with that index
        cells  TEXT NOT NULL,    -- in the order of the header's columnIndex
        PRIMARY KEY (object, block, key, nth)
    ) STRICT, WITHOUT ROWID;";

/// Why a data file cannot be used. It has not been changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// It is some other program's database.
    #[error("it is not a Wellgate store")]
    Foreign,
    /// A later release wrote it.
    #[error(
        "it has format version {0}, and this release reads version {FORMAT_VERSION}; use a newer Wellgate"
    )]
    Newer(i32),
    /// SQLite could not open it.
    #[error("{0}")]
    Database(String),
}

impl From<rusqlite::Error> for OpenError {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error.to_string())
    }
}

pub(crate) fn open(file: Option<&Path>) -> Result<Connection, OpenError> {
    let connection = file.map_or_else(Connection::open_in_memory, Connection::open)?;
    connection.busy_timeout(Duration::from_secs(5))?;
    let number = |sql: &str| connection.query_row(sql, [], |row| row.get::<_, i32>(0));
    let tables = number("SELECT count(*) FROM sqlite_schema")?;
    match (number("PRAGMA application_id")?, number("PRAGMA user_version")?) {
        (0, 0) if tables == 0 => connection.execute_batch(&format!(
            "BEGIN; {TABLES} PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION}; COMMIT;"
        ))?,
        (APPLICATION_ID, FORMAT_VERSION) => {}
        (APPLICATION_ID, version) => return Err(OpenError::Newer(version)),
        _ => return Err(OpenError::Foreign),
    }
    // The default rollback journal keeps everything in the one file, so a copy of it is a backup.
    // EXTRA has a commit reach the disk before it is acknowledged.
    connection.execute_batch("PRAGMA synchronous = EXTRA; PRAGMA foreign_keys = ON;")?;
    Ok(connection)
}

/// An object with its place in the database.
pub(crate) struct Record {
    pub(crate) id: i64,
    pub(crate) object: Object,
}

/// The rows of one log, or of one block of a wellLog.
#[derive(Clone, Copy)]
pub(crate) struct RowSet<'a> {
    pub(crate) object: i64,
    pub(crate) block: &'a str,
}

/// The first and last key, inclusive. `None` leaves that end open.
pub(crate) type Span = [Option<Key>; 2];

#[derive(Clone, Copy)]
pub(crate) enum Order {
    Forwards,
    Backwards,
}

pub(crate) struct Tables<'a>(pub(crate) Transaction<'a>);

impl Tables<'_> {
    pub(crate) fn is_empty(&self) -> Result<bool, Refusal> {
        Ok(self.0.query_row("SELECT NOT EXISTS (SELECT 1 FROM object)", [], |row| row.get(0))?)
    }

    pub(crate) fn find(&self, address: &Address) -> Result<Option<Record>, Refusal> {
        let mut select = self.0.prepare_cached("SELECT id, xml FROM object WHERE path = ?")?;
        let found =
            select.query_row([path(address)], |row| Ok((row.get(0)?, row.get(1)?))).optional()?;
        found.map(|columns| record(address.kind(), columns)).transpose()
    }

    /// The objects of one type, everywhere or inside `holder`.
    pub(crate) fn list(
        &self,
        kind: Kind,
        holder: Option<&Address>,
    ) -> Result<Vec<Record>, Refusal> {
        let mut select = self.0.prepare_cached("SELECT id, xml FROM object WHERE kind = ?1 AND path > ?2 || '/' AND path < ?2 || '0' ORDER BY path")?;
        let found = select
            .query_map([kind.name(), &holder.map_or_else(|| "well".to_owned(), path)], |row| {
                Ok((row.get(0)?, row.get(1)?))
            })?;
        found.map(|columns| record(kind, columns?)).collect()
    }

    pub(crate) fn has_children(&self, address: &Address) -> Result<bool, Refusal> {
        let sql =
            "SELECT EXISTS (SELECT 1 FROM object WHERE path > ?1 || '/' AND path < ?1 || '0')";
        Ok(self.0.query_row(sql, [path(address)], |row| row.get(0))?)
    }

    /// Makes room for a new object, which must then be saved.
    pub(crate) fn reserve(&self, address: &Address) -> Result<i64, Refusal> {
        self.0.execute(
            "INSERT INTO object (kind, path, xml) VALUES (?, ?, '')",
            [address.kind().name(), &path(address)],
        )?;
        Ok(self.0.last_insert_rowid())
    }

    pub(crate) fn save(&self, record: &Record) -> Result<(), Refusal> {
        self.0.execute(
            "UPDATE object SET xml = ? WHERE id = ?",
            params![record.object.element.to_string(), record.id],
        )?;
        Ok(())
    }

    pub(crate) fn remove(&self, record: &Record) -> Result<(), Refusal> {
        self.0.execute("DELETE FROM object WHERE id = ?", [record.id])?;
        Ok(())
    }

    /// Visits the rows in `span` in order, each with its number among those that share its index.
    pub(crate) fn scan(
        &self,
        set: RowSet<'_>,
        span: Span,
        visit: impl FnMut(Row, i64) -> Result<ControlFlow<()>, Refusal>,
    ) -> Result<(), Refusal> {
        self.scan_in_order(set, span, Order::Forwards, visit)
    }

    pub(crate) fn scan_in_order(
        &self,
        set: RowSet<'_>,
        span: Span,
        order: Order,
        mut visit: impl FnMut(Row, i64) -> Result<ControlFlow<()>, Refusal>,
    ) -> Result<(), Refusal> {
        let by = match order {
            Order::Forwards => "key, nth",
            Order::Backwards => "key DESC, nth DESC",
        };
        let sql = &format!(
            "SELECT key, cells, nth FROM row WHERE object = ? AND block = ? AND key BETWEEN ? AND ? ORDER BY {by}"
        );
        let (mut select, [first, last]) = (self.0.prepare_cached(sql)?, limits(span));
        let mut rows = select.query(params![set.object, set.block, first, last])?;
        while let Some(row) = rows.next()? {
            if visit(
                Row { key: Key::from_sortable(row.get(0)?), line: row.get::<_, String>(1)?.into() },
                row.get(2)?,
            )?
            .is_break()
            {
                break;
            }
        }
        Ok(())
    }

    pub(crate) fn count_rows(&self, set: RowSet<'_>, span: Span) -> Result<usize, Refusal> {
        let sql = "SELECT count(*) FROM row WHERE object = ? AND block = ? AND key BETWEEN ? AND ?";
        let [first, last] = limits(span);
        let count: u32 =
            self.0.query_row(sql, params![set.object, set.block, first, last], |row| row.get(0))?;
        Ok(count as usize)
    }

    pub(crate) fn last_row(&self, set: RowSet<'_>) -> Result<Option<Row>, Refusal> {
        let sql = "SELECT key, cells FROM row WHERE object = ? AND block = ? ORDER BY key DESC, nth DESC LIMIT 1";
        let read = |row: &rusqlite::Row<'_>| {
            Ok(Row { key: Key::from_sortable(row.get(0)?), line: row.get::<_, String>(1)?.into() })
        };
        Ok(self.0.query_row(sql, params![set.object, set.block], read).optional()?)
    }

    pub(crate) fn put_row(&self, set: RowSet<'_>, row: &Row, nth: i64) -> Result<(), Refusal> {
        let mut insert =
            self.0.prepare_cached("INSERT OR REPLACE INTO row VALUES (?, ?, ?, ?, ?)")?;
        insert.execute(params![set.object, set.block, row.key.to_sortable(), nth, &*row.line])?;
        Ok(())
    }

    pub(crate) fn remove_rows(&self, set: RowSet<'_>, span: Span) -> Result<(), Refusal> {
        let [first, last] = limits(span);
        self.0.execute(
            "DELETE FROM row WHERE object = ? AND block = ? AND key BETWEEN ? AND ?",
            params![set.object, set.block, first, last],
        )?;
        Ok(())
    }
}

fn path(address: &Address) -> String {
    address.folded().to_string()
}

fn limits([first, last]: Span) -> [[u8; 16]; 2] {
    [first.map_or([0; 16], Key::to_sortable), last.map_or([0xff; 16], Key::to_sortable)]
}

fn record(kind: Kind, (id, xml): (i64, String)) -> Result<Record, Refusal> {
    let element = wellgate_xml::parse(&xml)
        .map_err(|error| Code::Failure.because(format!("a stored {kind} is damaged: {error}")))?;
    Ok(Record { id, object: Object { kind, element } })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_not_ours_or_is_newer_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (foreign, newer) = (folder.path().join("foreign"), folder.path().join("newer"));
        Connection::open(&foreign).unwrap().execute_batch("CREATE TABLE accounts (id)").unwrap();
        open(Some(&newer)).unwrap().execute_batch("PRAGMA user_version = 2").unwrap();
        let before = [&foreign, &newer].map(|file| std::fs::read(file).unwrap());
        assert!(matches!(open(Some(&foreign)), Err(OpenError::Foreign)));
        assert!(matches!(open(Some(&newer)), Err(OpenError::Newer(2))));
        assert_eq!([&foreign, &newer].map(|file| std::fs::read(file).unwrap()), before);
    }
}
