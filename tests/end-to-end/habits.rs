//! A store with switchable habits: the ways in which real stores cut, respell and lose data.
//!
//! It wraps the embedded store, which keeps every object's header and answers the templates. Rows,
//! stations and intervals are kept here, because the habits need what the embedded store cannot
//! hold: the order of arrival, a comma in a cell, uids that differ only in case. That also keeps
//! the row code that the gateway shares with the embedded store out of the judge.
//!
//! It knows no implied index, no null value of a single curve, and no two curves of one name.

mod deleting;
mod embedded;
mod nodes;
mod paging;
mod reading;
mod rows;
mod server;
pub mod spelling;
mod stored;
mod tests;
mod writing;

pub use server::Wrapper;
pub use stored::{Series, Stored, node_types};

/// One way in which a store differs from the embedded one. Any mix is valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Habit {
    /// A read opens chunks of the index until they hold more rows than the cap, wanted or not.
    /// A start that is given moves on to where the first of the named curves begins.
    ChunkedReads,
    /// Each curve has its least and greatest index. Without this habit no curve has them.
    CurveRanges,
    /// A read of the index curve alone gives no rows.
    NoIndexOnlyRows,
    /// A row of null values is not returned, and one that a write empties is dropped.
    NullRowsDropped,
    FifteenDigits,
    /// Times are rounded to 100 ns, and get seven decimals and a numeric offset.
    RoundedTimes,
    /// A time without a zone, in a row or a range, is in [`spelling::LOCAL_ZONE`].
    LocalZone,
    /// `NaN` and `null` become empty cells.
    EmptyNan,
    /// An update's range is ignored. Rows merge, and a curve is cleared only between its own first
    /// and last value in the update.
    PerCurveClearing,
    /// A cell may be sent in double quotes, and keeps them if it holds a comma.
    QuotedText,
    /// A row with a cell that opens a quote and does not end with it is discarded.
    BadQuoteDropped,
    /// An update finds a curve by its uid, so another mnemonic renames the curve but not its cells.
    CurvesByUid,
    /// A delete by mnemonic clears the cells and keeps the curve. Only a bare uid removes it.
    CurveDeleteByUid,
    /// Each child of `customData` overwrites the first stored one of its name, or is added.
    CustomDataMerged,
    /// A new log without a direction is `increasing`, and updates do not change that.
    FixedDirection,
    /// A log's `objectGrowing` is false until it is appended to, whatever is sent.
    OwnObjectGrowing,
    /// A self-closing element whose first letter occurs in the type's name deletes the object.
    SelfClosingDelete,

    /// A reply over the cap is cut, with result 1.
    CutSilently,
    /// A reply over the cap is cut, with result 2. This wins over a silent cut.
    CutWithResult2,
    /// A reply over the cap is refused with -205. This wins over a cut.
    RefusedAsTooLarge,
    /// A reply over the cap is an out-of-memory fault. This wins over -205.
    OutOfMemory,
    /// A write of more rows or nodes than the cap is refused with -205.
    WriteCap,
    /// A read of rows that finds none leaves the whole log out.
    EmptyRangeDropsLog,
    /// A read that matches nothing gives -204.
    NoMatchIsError,
    IndexColumnLast,
    /// A curve without a value in a page is left out of that page.
    EmptyCurveLeftOut,
    /// An empty element in an update is ignored, where otherwise it removes.
    EmptyElementIgnored,
    /// A delete that names no range, mnemonic or node takes the whole object.
    DeleteTakesWholeObject,
    /// An append does not look whether a row with that index is stored.
    TwinRows,
    /// `dTimLastChange` is in whole seconds, and stands still whenever rows or nodes are sent.
    CoarseChangeDate,
    /// Stations and intervals come in the order stored, and are filtered and cut by bare number.
    NodesAsStored,
    NodeUidsIgnoreCase,

    /// A reply reaches only a fixed span of the index beyond the start that was asked for.
    SpanLimit,
    /// Rows come in the order in which they were stored.
    RowsAsStored,
    /// Depths are printed with two decimals, however many are kept.
    FewerDecimals,
    /// The header of a log or block has a row count and no range.
    CountWithoutRange,
    /// The header claims more rows and a later end than there are.
    HeaderOverstates,
    /// The header's end is a few rows behind. This wins over an end that is overstated.
    HeaderEndLags,
    /// The header's range is in metres when the index is in feet. A request's range is converted.
    RangeInMetres,

    /// Every read gives result 1 and no document.
    NoDocument,
    /// An update loses the middle one of its rows, with result 1.
    AppendedRowDropped,
    /// Depths are rounded to one decimal, and rows that then share an index become one.
    RowsRoundedIntoOne,
}

impl Habit {
    /// Those on which data is lost, read in the source of real stores.
    pub const LOSSY: [Self; 17] = [
        Self::ChunkedReads,
        Self::CurveRanges,
        Self::NoIndexOnlyRows,
        Self::NullRowsDropped,
        Self::FifteenDigits,
        Self::RoundedTimes,
        Self::LocalZone,
        Self::EmptyNan,
        Self::PerCurveClearing,
        Self::QuotedText,
        Self::BadQuoteDropped,
        Self::CurvesByUid,
        Self::CurveDeleteByUid,
        Self::CustomDataMerged,
        Self::FixedDirection,
        Self::OwnObjectGrowing,
        Self::SelfClosingDelete,
    ];

    /// The everyday differences between stores.
    pub const ORDINARY: [Self; 15] = [
        Self::CutSilently,
        Self::CutWithResult2,
        Self::RefusedAsTooLarge,
        Self::OutOfMemory,
        Self::WriteCap,
        Self::EmptyRangeDropsLog,
        Self::NoMatchIsError,
        Self::IndexColumnLast,
        Self::EmptyCurveLeftOut,
        Self::EmptyElementIgnored,
        Self::DeleteTakesWholeObject,
        Self::TwinRows,
        Self::CoarseChangeDate,
        Self::NodesAsStored,
        Self::NodeUidsIgnoreCase,
    ];

    /// Those that make a reply or a header misleading. The three habits that are in none of these
    /// lists make every read or write fail, so only single tests switch them on.
    pub const MISLEADING: [Self; 7] = [
        Self::SpanLimit,
        Self::RowsAsStored,
        Self::FewerDecimals,
        Self::CountWithoutRange,
        Self::HeaderOverstates,
        Self::HeaderEndLags,
        Self::RangeInMetres,
    ];
}

/// A mix of habits.
#[derive(Debug, Clone)]
pub struct Habits {
    pub on: Vec<Habit>,
    /// The rows or nodes that a reply or a write may hold, under the habits that limit them.
    pub cap: usize,
}

impl Habits {
    pub fn of(on: &[Habit]) -> Self {
        Self { on: on.to_vec(), cap: 10 }
    }

    pub fn has(&self, habit: Habit) -> bool {
        self.on.contains(&habit)
    }

    /// Those of these habits that `keep` accepts.
    pub fn only(&self, keep: impl Fn(Habit) -> bool) -> Self {
        Self { on: self.on.iter().copied().filter(|habit| keep(*habit)).collect(), cap: self.cap }
    }
}

/// A call that is not carried out.
#[derive(Debug)]
pub enum Refusal {
    Code(i32, String),
    Fault(&'static str),
}

impl Refusal {
    fn unmappable(message: impl Into<String>) -> Self {
        Self::Code(-203, message.into())
    }
}
