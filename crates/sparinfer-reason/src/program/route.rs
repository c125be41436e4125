//! The order in which to try the body of a clause, given which of its variables are bound.
//!
//! Mostly the shape of the body tells. But in `?a :carrier ?c ; :number ?n . ?b :carrier ?c ;
//! :number ?n`, only the data can say whether to find `?b` by its carrier or by its number. There the
//! route forks, and the solver takes the branch with the fewest facts.

use super::bindings::{Bindings, unify};
use sparinfer_context::{Arg, Atom, Condition, Nested, Role, Rule};
use sparinfer_terms::{Id, Pattern};
use std::sync::{Arc, OnceLock};

/// The ranks of an atom that is looked up by one variable.
const BY_SUBJECT: u8 = 2;
const BY_OBJECT: u8 = 3;
const BY_CONSTANT: u8 = 4;
/// The rank of an atom of which neither end is known.
const UNBOUND: u8 = 5;

/// The steps of a clause in order.
pub(crate) struct Route {
    pub steps: Vec<Step>,
    pub head: Atom,
    pub rule: Option<Arc<Rule>>,
    /// The first step before which the head has no unbound variable.
    pub head_known_at: usize,
    /// Whether a step reads a whole predicate, though the goal binds a variable.
    pub ignores_bindings: bool,
    /// If each fact of the last step gives a head: the place in it of each term of the head that it has.
    pub head_from_last: Option<[Option<u8>; 3]>,
}

pub(crate) enum Step {
    Match {
        atom: Atom,
        single_step: bool,
    },
    /// Finds the inputs of an [inverse](super::Inverse) that has the value, or perhaps none.
    Invert {
        atom: Atom,
        or_unbound: bool,
    },
    Check(Condition),
    /// It is the last step: each branch is a route through all that remains.
    Fork(Box<Fork>),
}

pub(crate) struct Fork {
    rest: Unordered,
    /// The position of the first atom of each. They are ordered when first taken, or else there
    /// would be exponentially many.
    branches: Vec<(usize, OnceLock<Arc<Route>>)>,
}

/// What remains of a body.
#[derive(Clone)]
pub(super) struct Unordered {
    pub head: Atom,
    pub rule: Option<Arc<Rule>>,
    pub known: Known,
    pub binds_a_variable: bool,
    pub atoms: Vec<Waiting>,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Copy)]
pub(super) struct Waiting {
    pub atom: Atom,
    pub single_step: bool,
    pub or_unbound: bool,
    pub recurs: bool,
}

impl Route {
    /// The bindings after the atom of step `at` has matched a fact, if it does.
    #[inline]
    pub fn matched(&self, at: usize, bindings: &Bindings, fact: Pattern) -> Option<Bindings> {
        let (atom, fact) = match self.steps[at] {
            Step::Match { atom, .. } => (atom, fact),
            Step::Invert { atom, .. } => (atom, [fact[0], Id::NONE, Id::NONE]),
            _ => return None,
        };
        let mut bindings = Bindings::from_slice(bindings);
        unify(atom, fact, &mut bindings).then_some(bindings)
    }
}

impl Step {
    /// Whether it finds values, and does not only test or compute them.
    fn finds(&self) -> bool {
        !matches!(self, Self::Check(condition) if !condition.is_nested())
    }
}

impl Fork {
    /// The atom with which each branch begins.
    pub fn first_atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.branches.iter().map(|&(at, _)| self.rest.atoms[at].atom)
    }

    pub fn branch(&self, number: usize) -> &Arc<Route> {
        let (first, route) = &self.branches[number];
        route.get_or_init(|| self.rest.clone().route(Some(*first)))
    }
}

impl Unordered {
    /// Orders the rest, starting with the atom at `first` if given.
    pub fn route(mut self, mut first: Option<usize>) -> Arc<Route> {
        let (head, rule) = (self.head, self.rule.clone());
        let (mut steps, mut head_known_at, mut ignores_bindings) = (Vec::new(), None, false);
        loop {
            if head.iter().all(|&arg| self.known.has(arg)) {
                head_known_at.get_or_insert(steps.len());
            }
            let is_first = !steps.iter().any(Step::finds);
            if let Some(at) = self.next_condition() {
                let condition = self.conditions.remove(at);
                if let Condition::Nested(nested) = &condition {
                    ignores_bindings |=
                        self.binds_a_variable && is_first && self.known.is_blind(nested);
                }
                condition.outputs().for_each(|variable| self.known.0[variable] = true);
                steps.push(Step::Check(condition));
                continue;
            }
            let next = first.take().map_or_else(|| self.best_atoms(), |at| vec![at]);
            match next[..] {
                [] => break,
                [at] => {
                    let Waiting { atom, single_step, or_unbound, .. } = self.atoms.remove(at);
                    // What the goal binds may be only the value of a part, which no atom leads to.
                    let is_aside = is_first && self.conditions.iter().any(Condition::is_nested);
                    let blind = if is_aside { BY_CONSTANT } else { UNBOUND };
                    let is_led = atom[1].variable().is_some() && self.known.has(atom[1]);
                    ignores_bindings |=
                        self.binds_a_variable && self.known.rank(atom) >= blind && !is_led;
                    atom.into_iter().for_each(|arg| _ = self.known.learn(arg));
                    steps.push(if is_inverse(atom) {
                        Step::Invert { atom, or_unbound }
                    } else {
                        Step::Match { atom, single_step }
                    });
                }
                _ => {
                    let branches = next.into_iter().map(|at| (at, OnceLock::new())).collect();
                    steps.push(Step::Fork(Box::new(Fork { rest: self, branches })));
                    break;
                }
            }
        }
        let head_known_at = head_known_at.unwrap_or(steps.len());
        let head_from_last = match steps.last() {
            // A variable that occurs twice is a test, which a fact may fail.
            Some(&Step::Match { atom: atom @ [s, p, o], .. }) if s != p && p != o && s != o => {
                Some(head.map(|arg| (0..3).find(|&at| atom[usize::from(at)] == arg)))
            }
            _ => None,
        };
        Arc::new(Route { steps, head, rule, head_known_at, ignores_bindings, head_from_last })
    }

    /// A part costs more than the test of an atom. One that nothing steers yet waits for the atoms that
    /// may come to steer it.
    fn next_condition(&self) -> Option<usize> {
        let ready =
            || self.conditions.iter().enumerate().filter(|(_, it)| self.known.can_check(it));
        let best = || {
            self.best_atoms().first().map_or(UNBOUND, |&at| self.known.rank(self.atoms[at].atom))
        };
        let is_due = |nested: &Nested| {
            best() >= if self.known.is_blind(nested) { UNBOUND } else { BY_SUBJECT }
        };
        let parts = |is_blind| {
            ready().find(|(_, it)| matches!(it, Condition::Nested(it) if self.known.is_blind(it) == is_blind && is_due(it)))
        };
        // To count the rounds of a layer reads all of it, so that waits until it is needed.
        let repeats =
            |it: &Condition| matches!(it, Condition::Layer { layer, .. } if layer.repeats);
        let plain = ready().find(|(_, condition)| !condition.is_nested() && !repeats(condition));
        let due = || {
            let part = parts(false).or_else(|| parts(true));
            let is_needed = part.is_some() || self.best_atoms().is_empty();
            ready().find(|(_, condition)| is_needed && repeats(condition)).or(part)
        };
        plain.or_else(due).map(|(at, _)| at)
    }

    /// The position of the atom that is likely to match least, and of any that may do better.
    fn best_atoms(&self) -> Vec<usize> {
        let rank = |at: usize| self.known.rank(self.atoms[at].atom);
        let is_inverse = |at: usize| is_inverse(self.atoms[at].atom);
        // An inverse is never needed. It only helps from a known value to an unknown input.
        let usable = (0..self.atoms.len()).filter(|&at| !is_inverse(at) || rank(at) == BY_OBJECT);
        // An atom with an unknown predicate asks for every relation, so what gives it one goes first.
        let gives_a_predicate = |at: usize| {
            let Waiting { atom, .. } = self.atoms[at];
            let mut predicates = self.atoms.iter().map(|other| other.atom[1]);
            self.known.has(atom[1])
                && predicates.any(|it| !self.known.has(it) && atom.contains(&it))
        };
        let cost = |&at: &usize| {
            let rank = if rank(at) < UNBOUND && gives_a_predicate(at) { 0 } else { rank(at) };
            (rank, !self.atoms[at].recurs)
        };
        let Some(best) = usable.clone().min_by_key(cost) else {
            return Vec::new();
        };
        let is_lookup =
            |at: usize| matches!(rank(at), BY_SUBJECT | BY_OBJECT) && !self.atoms[at].recurs;
        let finds_the_same = |at: usize| {
            let mut open = self.atoms[best].atom.into_iter().filter(|&arg| !self.known.has(arg));
            open.any(|arg| self.atoms[at].atom.contains(&arg))
                || is_inverse(at) && rank(best) == BY_OBJECT
        };
        let is_long = self.rule.as_ref().is_some_and(|rule| rule.body.len() > 2);
        let is_rival = |&at: &usize| {
            is_long && at != best && is_lookup(best) && is_lookup(at) && finds_the_same(at)
        };
        [best].into_iter().chain(usable.filter(is_rival)).collect()
    }
}

fn is_inverse(atom: Atom) -> bool {
    atom[1].constant().is_some_and(super::is_inverse)
}

/// Which variables have their final value at some step.
#[derive(Clone)]
pub(super) struct Known(pub Vec<bool>);

impl Known {
    pub fn has(&self, arg: Arg) -> bool {
        arg.variable().is_none_or(|variable| self.0[variable])
    }

    /// Returns whether that is news.
    pub fn learn(&mut self, arg: Arg) -> bool {
        arg.variable().is_some_and(|variable| !std::mem::replace(&mut self.0[variable], true))
    }

    fn can_check(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Same(a, b) => self.has(*a) || self.has(*b),
            _ => condition.inputs().all(|variable| self.0[variable]),
        }
    }

    /// Whether a rule would have to go on with all the rows of a part.
    fn is_blind(&self, nested: &Nested) -> bool {
        nested.part.role == Role::Join
            && nested.inputs.is_empty()
            && !nested.outputs.iter().any(|output| self.0[output.variable])
    }

    /// Lower for an atom that is likely to match less.
    fn rank(&self, [subject, predicate, object]: Atom) -> u8 {
        let is_bound = |arg: Arg| arg.variable().is_some() && self.has(arg);
        let is_ground = self.has(subject) && self.has(object) && self.has(predicate);
        match () {
            // In `Person and (headOf some Department)`, it is the nameless class that rules most out.
            () if is_ground && object.constant().is_some_and(Id::is_blank) => 0,
            () if is_ground => 1,
            () if is_bound(subject) => BY_SUBJECT,
            () if is_bound(object) => BY_OBJECT,
            () if self.has(subject) || self.has(object) => BY_CONSTANT,
            () => UNBOUND,
        }
    }
}
