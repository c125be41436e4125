//! One way through a pattern, and how two of them join.
//!
//! An atom matches anything in the place of an unbound variable, and binds it. So a variable that may
//! stay unbound must not be shared. Where one is joined, the branch splits: in one half it is bound,
//! and in the other it is not.

use crate::rule::{Arg, Atom, Condition, Formula};
use indexmap::IndexMap;
use spargebra::algebra::Expression;
use spargebra::term::{TermPattern, Variable};
use std::sync::Arc;

/// The variables and blank nodes that are in scope.
pub(super) type Scope = IndexMap<TermPattern, Binding>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    /// By a triple pattern, which can also look its value up.
    Matched(usize),
    /// For certain, in some other way.
    Given(usize),
    /// By a `BIND`, which may fail.
    Computed(usize),
    Maybe(usize),
    /// By a `BIND` that has failed, so that no triple pattern with the variable matches.
    Failed,
}

#[derive(Clone, Default)]
pub(super) struct Branch {
    pub atoms: Vec<Atom>,
    pub conditions: Vec<Condition>,
    pub equal: Vec<(Arg, Arg)>,
    /// The variables that might have stayed unbound, and must not.
    pub needed: Vec<usize>,
    /// The variables that a path of no steps starts from, which must be subjects or objects.
    pub nodes: Vec<usize>,
    pub scope: Scope,
}

impl Binding {
    pub fn variable(self) -> Option<usize> {
        match self {
            Self::Matched(at) | Self::Given(at) | Self::Computed(at) | Self::Maybe(at) => Some(at),
            Self::Failed => None,
        }
    }

    pub fn is_settled(self) -> bool {
        !matches!(self, Self::Computed(_) | Self::Maybe(_))
    }
}

impl Branch {
    /// The empty pattern, with the variables that are substituted from outside.
    pub fn within(outer: &Scope) -> Self {
        Self { scope: outer.clone(), ..Self::default() }
    }

    pub fn arg(&self, name: &TermPattern) -> Option<Arg> {
        self.scope.get(name)?.variable().map(Arg::Var)
    }

    /// Its settled variables, as a pattern that takes them for given sees them.
    pub fn given(&self) -> Scope {
        let settled = self.scope.iter().filter(|(_, binding)| binding.is_settled());
        let given = |binding: &Binding| binding.variable().map_or(Binding::Failed, Binding::Given);
        settled.map(|(name, binding)| (name.clone(), given(binding))).collect()
    }

    pub fn join(mut self, other: &Self) -> Vec<Self> {
        self.atoms.extend(&other.atoms);
        self.conditions.extend_from_slice(&other.conditions);
        self.equal.extend(&other.equal);
        self.needed.extend(&other.needed);
        self.nodes.extend(&other.nodes);
        other.scope.iter().fold(vec![self], |branches, (name, &binding)| {
            branches.into_iter().flat_map(|branch| branch.meet(name, binding)).collect()
        })
    }

    /// Joins with one more occurrence of a variable.
    pub fn meet(mut self, name: &TermPattern, new: Binding) -> Vec<Self> {
        use Binding::*;
        let Some(&old) = self.scope.get(name).filter(|&&old| old != new) else {
            self.scope.insert(name.clone(), new);
            return vec![self];
        };
        let both = match (old, new) {
            (Matched(_), Failed) | (Failed, Matched(_)) => return Vec::new(),
            (Failed, Maybe(at)) | (Maybe(at), Failed) => Computed(at),
            (Failed, other) | (other, Failed) => other,
            (Matched(at), Computed(computed)) | (Computed(computed), Matched(at)) => {
                self.needed.push(computed);
                Matched(at)
            }
            (Matched(at), Matched(_) | Given(_)) | (Given(_), Matched(at)) => Matched(at),
            // The solver joins two `BIND`s of one variable by their inverses.
            (Given(_), Given(_)) | (Computed(_), Computed(_)) => old,
            _ => {
                let (unsettled, other) = if old.is_settled() { (new, old) } else { (old, new) };
                self.scope.insert(name.clone(), unsettled);
                let halves = self.settle(name).into_iter();
                return halves.flat_map(|half| half.meet(name, other)).collect();
            }
        };
        let variables = old.variable().zip(new.variable());
        self.equal.extend(variables.map(|(a, b)| (Arg::Var(a), Arg::Var(b))));
        self.scope.insert(name.clone(), both);
        vec![self]
    }

    /// The branches in each of which a variable is either bound or not.
    pub fn settle(mut self, name: &TermPattern) -> Vec<Self> {
        let Some(&binding @ (Binding::Computed(at) | Binding::Maybe(at))) = self.scope.get(name)
        else {
            return vec![self];
        };
        let mut unbound = self.clone();
        unbound.require(|[it]| Expression::Not(Box::new(Expression::Bound(it))), [at]);
        match binding {
            Binding::Computed(_) => unbound.scope.insert(name.clone(), Binding::Failed),
            _ => unbound.scope.shift_remove(name),
        };
        self.needed.push(at);
        self.scope.insert(name.clone(), Binding::Given(at));
        vec![self, unbound]
    }

    /// Adds a `FILTER` that the user did not write.
    pub fn require<const N: usize>(
        &mut self,
        test: impl FnOnce([Variable; N]) -> Expression,
        inputs: [usize; N],
    ) {
        let names = std::array::from_fn(|at| Variable::new_unchecked(at.to_string()));
        let inputs = names.iter().cloned().zip(inputs).collect();
        let formula = Formula { expression: test(names), inputs, iris: Vec::new(), base: None };
        self.conditions.push(Condition::Filter(Arc::new(formula)));
    }
}
