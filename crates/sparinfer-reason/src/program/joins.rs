//! The relations that the reasoner makes for itself, to join the parts of a rule. They depend on the
//! ontology and its narrowing alone, so are alike in all the programs that share those.

use super::inverse::{self, Inverse};
use super::reach::{Reach, transitive_properties};
use hashbrown::HashMap;
use sparinfer_context::{Condition, Rule};
use sparinfer_terms::Id;
use std::sync::Arc;

pub(super) struct AllJoins {
    /// By the address of the rule.
    by_rule: HashMap<usize, Joins>,
    /// By the relation that they conclude.
    rules: HashMap<Id, Vec<Arc<Rule>>>,
}

/// What helps one rule.
pub(super) struct Joins {
    pub inverses: Vec<Arc<Inverse>>,
    /// The `BIND`s that lead to those, besides the rule's own.
    pub binds: Vec<Condition>,
    pub reach: Option<Reach>,
}

/// Inverses have the even internal ids, and reaches the odd ones.
pub(crate) fn is_inverse(predicate: Id) -> bool {
    predicate.is_internal() && !predicate.is_helper() && predicate.index().is_multiple_of(2)
}

impl AllJoins {
    pub fn new(rules: &[Arc<Rule>]) -> Self {
        let mut all = Self { by_rule: HashMap::new(), rules: HashMap::new() };
        let (transitive, mut even) = (transitive_properties(rules), (0..).step_by(2));
        for (at, rule) in rules.iter().enumerate() {
            let (inverses, binds) =
                inverse::of_rule(rule, || Id::internal(even.next().unwrap_or(0)));
            let reach = Reach::of(rule, &transitive, Id::internal(2 * at + 1));
            let own =
                inverses.iter().map(|it| &it.rule).chain(reach.iter().flat_map(|it| &it.rules));
            for rule in own {
                all.rules.entry(rule.head[1].value(&[])).or_default().push(Arc::clone(rule));
            }
            if !inverses.is_empty() || !binds.is_empty() || reach.is_some() {
                all.by_rule.insert(Arc::as_ptr(rule).addr(), Joins { inverses, binds, reach });
            }
        }
        all
    }

    pub fn of(&self, rule: &Arc<Rule>) -> &Joins {
        static NONE: Joins = Joins { inverses: Vec::new(), binds: Vec::new(), reach: None };
        self.by_rule.get(&Arc::as_ptr(rule).addr()).unwrap_or(&NONE)
    }

    pub fn rules_for(&self, relation: Id) -> &[Arc<Rule>] {
        self.rules.get(&relation).map_or(&[], Vec::as_slice)
    }
}
