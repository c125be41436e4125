//! A plan: the order in which a query's steps run, and how each finds its rows.

use crate::eval::{End, GraphSlot, Hint, Slot, Triples};
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, OrderExpression, PropertyPathExpression,
};
use spargebra::term::{GroundTerm, NamedNodePattern, TriplePattern, Variable};
use sparinfer_reason::Need;
use sparinfer_terms::Pattern;

/// Nested loops: each node is opened once for every row of those before it.
pub struct Plan<'q> {
    pub nodes: Vec<Node<'q>>,
}

pub struct Node<'q> {
    pub operator: Operator<'q>,
    pub writes: Vec<Slot>,
    /// How often it is likely to be opened, and how many rows it is likely to give each time.
    pub opens: f64,
    pub rows: f64,
    /// The plan for each `EXISTS` in its expressions.
    pub exists: Vec<(&'q GraphPattern, Plan<'q>)>,
}

pub enum Operator<'q> {
    Filter(&'q Expression),
    Bind(&'q Expression),
    Match(Match<'q>),
    Path {
        path: &'q PropertyPathExpression,
        ends: [End; 2],
        triples: Triples,
        graph: GraphSlot,
    },
    Values(&'q [Vec<Option<GroundTerm>>]),
    Service {
        endpoint: &'q NamedNodePattern,
        /// Where the endpoint's IRI is.
        slot: Slot,
        pattern: &'q GraphPattern,
        is_silent: bool,
        graph: GraphSlot,
    },
    Optional(Plan<'q>),
    Union(Vec<Plan<'q>>),
    /// Runs a plan in each named graph that fits `hint` and mentions `subject`.
    Graph {
        inner: Plan<'q>,
        name: Slot,
        hint: Hint,
        subject: Hint,
    },
    Block(Plan<'q>),
    Distinct(Plan<'q>),
    Slice(Plan<'q>, usize, Option<usize>),
    Sort {
        inner: Plan<'q>,
        keys: &'q [OrderExpression],
        /// How many of the first rows are read, if not all.
        top: Option<usize>,
    },
    Group(Plan<'q>, &'q [(Variable, AggregateExpression)]),
    /// Runs a plan once for each value of its `parameters`, into a table. The table is looked up by
    /// the `key` column, or else read whole.
    HashJoin {
        inner: Plan<'q>,
        parameters: Vec<Slot>,
        key: Option<(usize, Hint)>,
    },
    /// Gives only the first row of a plan.
    SemiJoin(Plan<'q>),
}

/// A triple pattern.
pub struct Match<'q> {
    pub pattern: &'q TriplePattern,
    pub triples: Triples,
    pub graph: GraphSlot,
    pub hints: [Hint; 3],
    /// Where each place is written, unless it is a constant.
    pub targets: [Option<Slot>; 3],
    /// Its constants, with those that joins and filters give it.
    pub constants: Pattern,
    /// Whether values from earlier nodes narrow the search.
    pub is_lookup: bool,
    pub need: Need,
}

impl Plan<'_> {
    pub fn writes(&self) -> Vec<Slot> {
        self.nodes.iter().flat_map(|node| &node.writes).copied().collect()
    }
}

impl<'q> Operator<'q> {
    pub fn inner(&self) -> &[Plan<'q>] {
        use Operator::*;
        match self {
            Filter(_) | Bind(_) | Match(_) | Path { .. } | Values(_) | Service { .. } => &[],
            Union(branches) => branches,
            Optional(inner)
            | Graph { inner, .. }
            | Block(inner)
            | Distinct(inner)
            | Slice(inner, ..)
            | Sort { inner, .. }
            | Group(inner, _)
            | HashJoin { inner, .. }
            | SemiJoin(inner) => std::slice::from_ref(inner),
        }
    }
}
