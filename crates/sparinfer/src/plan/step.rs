//! A query as the planner sees it.

use super::links::Links;
use crate::eval::{Slot, Triples};
use indexmap::IndexSet;
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TriplePattern, Variable};

/// Steps that are all joined.
#[derive(Default)]
pub struct Block<'q> {
    pub steps: Vec<Step<'q>>,
    pub links: Links,
}

pub struct Step<'q> {
    pub action: Action<'q>,
    /// The slots that must have their final value before it runs.
    pub reads: Vec<Slot>,
    pub writes: Vec<Slot>,
    /// Whether running it twice may give different rows.
    pub is_volatile: bool,
    /// What the step itself evaluates, apart from its blocks.
    pub expressions: Vec<&'q Expression>,
}

pub enum Action<'q> {
    Test(&'q Expression),
    Bind(&'q Expression),
    Triple(&'q TriplePattern, [Slot; 3], Triples),
    Path(&'q PropertyPathExpression, [Slot; 2], Triples),
    Optional(Block<'q>),
    Union(Vec<Block<'q>>),
    Graph(Slot, Block<'q>),
    /// A block that computes values. It stays together, so that it can be joined on them.
    Nested(Block<'q>),
    Distinct(Block<'q>),
    /// Those that follow take no hints: they must see all of their input, or have none.
    Values(&'q [Vec<Option<GroundTerm>>]),
    Service {
        endpoint: &'q NamedNodePattern,
        /// Where the endpoint's IRI is.
        slot: Slot,
        pattern: &'q GraphPattern,
        is_silent: bool,
    },
    Slice(Block<'q>, usize, Option<usize>),
    Sort(Block<'q>, &'q [OrderExpression]),
    Group(Block<'q>, &'q [(Variable, AggregateExpression)]),
}

impl<'q> Block<'q> {
    pub fn writes(&self) -> Vec<Slot> {
        self.steps.iter().flat_map(|step| &step.writes).copied().collect()
    }

    pub fn append(&mut self, other: Self) {
        self.steps.extend(other.steps);
        self.links.append(other.links);
    }
}

impl<'q> From<Step<'q>> for Block<'q> {
    fn from(step: Step<'q>) -> Self {
        Self { steps: vec![step], links: Links::default() }
    }
}

impl<'q> Step<'q> {
    /// `reads` are its own. Those that its blocks do not write themselves are added.
    pub fn new(action: Action<'q>, mut reads: Vec<Slot>, writes: Vec<Slot>) -> Self {
        let steps = || action.blocks().iter().flat_map(|block| &block.steps);
        let inside: IndexSet<Slot> = steps().flat_map(|step| &step.writes).copied().collect();
        reads.extend(steps().flat_map(|step| &step.reads));
        reads.retain(|slot| !inside.contains(slot));
        let is_volatile = steps().any(|step| step.is_volatile);
        Self { action, reads, writes, is_volatile, expressions: Vec::new() }
    }
}

impl<'q> Action<'q> {
    pub fn blocks(&self) -> &[Block<'q>] {
        use Action::*;
        match self {
            Test(_) | Bind(_) | Triple(..) | Path(..) | Values(_) | Service { .. } => &[],
            Union(branches) => branches,
            Optional(block)
            | Graph(_, block)
            | Nested(block)
            | Distinct(block)
            | Slice(block, ..)
            | Sort(block, _)
            | Group(block, _) => std::slice::from_ref(block),
        }
    }

    pub fn takes_hints(&self) -> bool {
        use Action::*;
        !matches!(self, Values(_) | Service { .. } | Slice(..) | Sort(..) | Group(..))
    }
}
