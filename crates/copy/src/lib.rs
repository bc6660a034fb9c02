//! Copies wells from one store to another, and proves the copy.
//!
//! It keeps no state of its own. Each object is compared with what the target holds, and only what is
//! lacking is written, so a run that was cut short is mended by the next.
//!
//! `plan` lists the objects, `source` and `target` read and write one, `compare` sets the two side by
//! side, and `object` decides what follows.

mod compare;
mod job;
mod object;
mod plan;
mod report;
mod run;
mod source;
mod table;
mod target;

pub use job::{Job, Progress, Side};
pub use report::{Entry, Outcome};
pub use run::run;
