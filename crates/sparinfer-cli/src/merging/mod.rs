//! Makes one row of each thing's records.

mod choice;
mod records;

pub use choice::{Choice, Rule};
pub use records::{Record, Store, Thing};
