//! The verifier that ends every write: it compares what the store holds with what was asked,
//! allowing for the store's own spelling. It makes no calls.
//!
//! The same comparisons plan a write, with a narrower [`Allowance`]. Before a write, a value that
//! only looks like a respelling is sent all the same, unless this store has been seen to respell
//! so. After it, any respelling counts as the value.

mod allowance;
mod edit;
mod finding;
mod likeness;
mod object;
mod rows;
mod spelling;

pub use self::likeness::Likeness;
pub(crate) use self::{
    allowance::Allowance,
    edit::{EditExpectation, ListOrder, Step, stores_own_changes},
    finding::{Finding, some_of},
    object::{Expectation, adopt_spelling, id_of},
    rows::{Entry, RowComparison, State},
    spelling::{decimals, is_empty_row, is_no_value, may_be_rounded, same_index},
};
