//! What the workbench shows to someone who mends merges. It is JSON for that page alone, with terms
//! in N-Triples syntax.

mod regrouping;
mod thing;

pub use regrouping::regrouping;
pub use thing::thing;
