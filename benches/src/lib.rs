//! What the benchmarks share: workloads, and the checking of their answers.

mod answer;
pub mod generate;
mod shapes;
mod workload;

pub use answer::{Answer, Fingerprint};
pub use shapes::Shape;
pub use workload::{CONTEXT, Query, Workload, load, read_queries};
