//! Why a fact holds, why two names are one thing, and what is wrong with the keys. Internal to
//! `sparinfer`, which re-exports the reports.
//!
//! [`why`], [`same`] and [`check`] put the questions. `search` has the solver answer them with a
//! record, which queries do not pay for, and reads proofs off it. `print` words the answers.

mod check;
pub mod inspect;
mod near_miss;
mod options;
mod print;
mod proof;
mod same;
mod search;
mod term_syntax;
mod why;
mod wording;

pub use check::{
    AxiomFindings, CheckReport, Contradiction, Difference, DisagreeingThing, Gap, HeldBackMerge,
    KeyViolation, Link, LinkCause, Listing, NullSuggestion, SharedValue, StoredRecord,
    SuspiciousValue, TiedMerge, check, describe_gaps,
};
pub use near_miss::NearMiss;
pub use options::ReportOptions;
pub use print::export::{ExportFormat, export};
pub use proof::{ClosedPart, Proof, Step};
pub use same::{Alias, Aliases, groups, same};
pub use term_syntax::{parse_name, parse_prefix, parse_triple};
pub use why::{Explanation, why, why_in};
