//! The parts of a rule's body that are answered as a whole: negation, `OPTIONAL`, aggregates, `LIMIT`
//! and `SERVICE si:asserted`.

use crate::rule::{Arg, Rule};
use spargebra::algebra::{AggregateFunction, GraphPattern};
use spargebra::term::Variable;
use sparinfer_terms::Id;
use std::ops::Range;
use std::sync::Arc;

/// A part, as one rule uses it.
#[derive(Clone, Debug)]
pub struct Nested {
    pub part: Arc<Part>,
    /// The variables whose values it is given.
    pub inputs: Vec<usize>,
    /// One for each column of its rows.
    pub outputs: Vec<Output>,
}

#[derive(Clone, Copy, Debug)]
pub struct Output {
    pub variable: usize,
    /// Whether a row that leaves it unbound is no match.
    pub needed: bool,
    /// Whether the rows with one value can be found without the others.
    pub steers: bool,
}

/// It reads the layer before its rule's, or else whatever the part around it reads.
#[derive(Clone, Debug)]
pub struct Part {
    pub role: Role,
    /// Its rows are those of all the cases.
    pub cases: Vec<Case>,
    pub summary: Summary,
    /// For `SERVICE si:asserted`, which reads stored triples and takes names as they are: the rules of
    /// its paths.
    pub asserted: Option<Vec<Rule>>,
    /// As a proof shows it, with the name of each input and output. A mere `VALUES` is not shown.
    pub pattern: Arc<GraphPattern>,
    pub input_names: Vec<Variable>,
    pub output_names: Vec<Option<Variable>>,
    /// The variables whose `BIND` has failed, so that no triple pattern with one matches.
    pub failed: Vec<Variable>,
}

/// What a rule makes of the rows of a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It goes on with each.
    Join,
    /// It goes on with each, or once if there is none.
    Optional,
    /// It goes on only if there is none.
    Absent,
    /// Its one output says whether there is any.
    Truth,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// A body. Its head is no fact.
    pub rule: Arc<Rule>,
    pub inputs: Vec<Arg>,
    pub columns: Vec<Arg>,
}

/// What becomes of the columns of the cases.
#[derive(Clone, Debug)]
pub enum Summary {
    Rows,
    /// The first `keys` columns, and then the aggregates. `is_ordered` keeps the order of a sub-select.
    Group {
        keys: usize,
        aggregates: Vec<Aggregate>,
        is_ordered: bool,
    },
    /// The first `shown` columns, sorted by the others.
    Slice {
        shown: usize,
        descends: Vec<bool>,
        is_distinct: bool,
        rows: Range<usize>,
    },
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    /// `None` for `COUNT(*)`.
    pub function: Option<AggregateFunction>,
    pub is_distinct: bool,
    pub columns: Range<usize>,
}

impl Part {
    /// The bodies of its cases and of its paths.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.cases.iter().map(|case| &*case.rule).chain(self.asserted.iter().flatten())
    }

    pub(crate) fn constants(&self) -> Vec<Id> {
        let args = self.cases.iter().flat_map(|case| case.inputs.iter().chain(&case.columns));
        let own = args.filter_map(|arg| arg.constant());
        self.rules().flat_map(Rule::constants).chain(own).collect()
    }

    pub(crate) fn renamed(self: &Arc<Self>, map: &dyn Fn(Id) -> Id) -> Arc<Self> {
        if self.asserted.is_some() {
            return Arc::clone(self);
        }
        let args = |args: &[Arg]| args.iter().map(|arg| arg.map_constant(map)).collect();
        let case = |case: &Case| Case {
            rule: Arc::new(case.rule.renamed(map)),
            inputs: args(&case.inputs),
            columns: args(&case.columns),
        };
        Arc::new(Self { cases: self.cases.iter().map(case).collect(), ..Self::clone(self) })
    }
}
