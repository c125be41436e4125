//! RDF terms as small integers, and the tables that hold those. It is internal to `sparinfer`.
//!
//! An engine has one [`Dictionary`], so an [`Id`] means the same to its index, its contexts and its
//! queries. Each query reaches the dictionary through [`Terms`] of its own.

mod blocks;
mod dictionary;
mod entry;
mod id;
mod marks;
mod paged;
mod terms;
pub mod vocab;

pub use blocks::IdSet;
pub use dictionary::Dictionary;
pub use entry::normalize;
pub use id::{Fact, Id, Pattern, matches, mentions};
pub use marks::Marks;
pub use paged::Paged;
pub use terms::Terms;
