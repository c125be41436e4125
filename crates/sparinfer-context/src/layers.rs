//! The order in which closed rules apply.

use crate::rule::Origin;
use hashbrown::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layer {
    /// From 1, since layer 0 has the rules that are not closed.
    pub number: usize,
    /// Whether the rule is tried again on the result of its own layer, until that adds nothing.
    pub repeats: bool,
}

#[derive(Default)]
pub struct Layers {
    /// The number of the last.
    pub count: usize,
    pub of: HashMap<Origin, Layer>,
    /// Closed rules that wait for each other, or one that waits for itself.
    pub circles: Vec<Vec<Origin>>,
}
