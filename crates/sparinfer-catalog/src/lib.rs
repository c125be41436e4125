//! Contexts that are kept beside a durable store. Internal to `sparinfer`: no API promise.
//!
//! They live in one file in the store's folder and not in the store, so no dump or answer shows
//! them, and Oxigraph's own tools open the store as ever.

mod catalog;
mod definition;
mod file;

pub use catalog::{Catalog, CatalogError};
pub use definition::{Definition, Part};
