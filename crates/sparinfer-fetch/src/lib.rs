//! Fetches what `SERVICE` and `LOAD` name, where that is allowed. Internal to `sparinfer`: no API promise.

mod access;
mod fetcher;

pub use access::Access;
pub use fetcher::Fetcher;
