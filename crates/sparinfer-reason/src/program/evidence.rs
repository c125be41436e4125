//! The ways in which one triple can change a key value or a link.
//!
//! Each rule on the way to a key or to `owl:sameAs` is compiled once for each atom of its body, to be
//! run forwards from a fact that matches that atom. These are the delta rules of semi-naive evaluation.

use super::liveness::{self, Signature};
use super::{Bindings, Clause, Inverse, Program, Route};
use hashbrown::{HashMap, HashSet};
use spargebra::algebra::{Expression, Function};
use sparinfer_algebra::visit_expression;
use sparinfer_context::{Atom, Condition, Rule};
use sparinfer_terms::{Fact, Id};
use std::sync::{Arc, OnceLock};

pub(crate) struct Evidence {
    /// The facts that identity depends on.
    pub signatures: Signatures,
    /// The inverses of the values that those rules compute.
    pub inverses: Vec<Arc<Inverse>>,
    /// Whether one of the rules has a `FILTER` or `BIND`, which sees representatives.
    pub has_formulas: bool,
    /// Whether one computes a name and has no inverse, so that no index tells what it says of that name.
    pub hides_names: bool,
    /// Whether one has `SERVICE si:asserted`, whose rows no triple can be followed into.
    pub reads_asserted: bool,
    /// Whether a closed rule may conclude facts like those that the inverses are computed from.
    pub grows_later: bool,
    /// By the predicate and the object of the atom, each [`Id::NONE`] for a variable.
    triggers: HashMap<(Id, Id), Vec<Trigger>>,
}

/// A rule, as run from one atom of its body.
pub(crate) struct Trigger {
    clause: Arc<Clause>,
    at: usize,
    route: OnceLock<Arc<Route>>,
}

/// Kinds of triples: predicates, and for `rdf:type` classes.
#[derive(Default)]
pub struct Signatures {
    all: HashSet<Signature>,
    predicates: HashSet<Id>,
}

impl Evidence {
    pub(super) fn new(program: &Program) -> Self {
        let (signatures, rules) = program.leading_to_identity(|_| true);
        let inverses =
            Vec::from_iter(rules.iter().flat_map(|r| &program.joins.of(r).inverses).cloned());
        let mut triggers = HashMap::<_, Vec<_>>::new();
        for rule in rules.iter().chain(inverses.iter().map(|inverse| &inverse.rule)) {
            let clause = Arc::new(Clause::new(program, rule, rule.head, None));
            for (at, atom) in rule.body.iter().enumerate() {
                let trigger = Trigger { clause: Arc::clone(&clause), at, route: OnceLock::new() };
                triggers.entry(constants(atom)).or_default().push(trigger);
            }
        }
        let is_formula = |condition: &Condition| condition.formula().is_some();
        let reads_asserted = rules.iter().any(|rule| rule.asserted().next().is_some());
        let inputs = inverses.iter().flat_map(|it| &it.rule.body).map(liveness::of_atom);
        let (_, to_inputs) = program.leading_to(inputs, |_| true);
        Self {
            signatures,
            grows_later: to_inputs.iter().any(|rule| rule.layer().is_some()),
            inverses,
            has_formulas: rules.iter().flat_map(|rule| &rule.conditions).any(is_formula),
            reads_asserted,
            hides_names: reads_asserted || rules.iter().any(|rule| hides_names(program, rule)),
            triggers,
        }
    }

    /// The rules that a fact may set off.
    pub fn triggers(&self, [_, predicate, object]: Fact) -> impl Iterator<Item = &Trigger> {
        // No variable stands for a relation of the reasoner's own.
        let predicates =
            [predicate, Id::NONE].into_iter().take(2 - usize::from(predicate.is_internal()));
        let kinds =
            predicates.flat_map(move |predicate| [(predicate, object), (predicate, Id::NONE)]);
        kinds.filter_map(|kind| self.triggers.get(&kind)).flatten()
    }
}

impl Trigger {
    /// The rest of the rule and its bindings, if the fact matches the atom.
    pub fn start(&self, fact: Fact) -> Option<(&Arc<Route>, Bindings)> {
        let mut bindings = self.clause.start([Id::NONE; 3])?;
        super::bindings::unify(self.clause.body[self.at], fact, &mut bindings).then_some(())?;
        Some((self.route.get_or_init(|| self.clause.route_after(self.at)), bindings))
    }

    /// Whether one fact can give many.
    pub fn joins(&self) -> bool {
        self.clause.body.len() > 1
    }
}

impl Signatures {
    /// Every triple.
    pub fn all() -> Self {
        Self::from_iter([(Id::NONE, Id::NONE)])
    }

    /// Adds some more, and returns whether any is new.
    pub fn add(&mut self, more: Self) -> bool {
        let known = self.all.len();
        self.all.extend(more.all);
        self.predicates.extend(more.predicates);
        self.all.len() > known
    }

    pub fn contains(&self, predicate: Id, object: Id) -> bool {
        let kinds = [(Id::NONE, Id::NONE), (predicate, Id::NONE), (predicate, object)];
        kinds.iter().any(|kind| self.all.contains(kind))
    }

    pub fn has_predicate(&self, predicate: Id) -> bool {
        self.predicates.contains(&predicate) || self.predicates.contains(&Id::NONE)
    }

    /// `None` if a triple of any predicate may be among them.
    pub(crate) fn predicates(&self) -> Option<&HashSet<Id>> {
        Some(&self.predicates).filter(|predicates| !predicates.contains(&Id::NONE))
    }
}

impl FromIterator<Signature> for Signatures {
    fn from_iter<I: IntoIterator<Item = Signature>>(all: I) -> Self {
        let all: HashSet<Signature> = all.into_iter().collect();
        Self { predicates: all.iter().map(|&(predicate, _)| predicate).collect(), all }
    }
}

fn constants(atom: &Atom) -> (Id, Id) {
    let [_, predicate, object] = atom.map(|arg| arg.constant().unwrap_or(Id::NONE));
    (predicate, object)
}

fn hides_names(program: &Program, rule: &Arc<Rule>) -> bool {
    rule.conditions.iter().any(|condition| {
        let Condition::Bind { formula, .. } = condition else { return false };
        let mut makes_a_name = false;
        visit_expression(&formula.expression, &mut |part| {
            makes_a_name |= matches!(
                part,
                Expression::FunctionCall(
                    Function::Iri | Function::Datatype | Function::BNode | Function::Uuid,
                    _
                )
            );
        });
        makes_a_name
            && !program
                .joins
                .of(rule)
                .inverses
                .iter()
                .any(|inverse| Arc::ptr_eq(&inverse.formula, formula))
    })
}
