//! A rule fitted to a relation, and the order in which to try its body.

use super::Program;
use smallvec::SmallVec;
use sparinfer_context::{Arg, Atom, Condition, Id, Pattern, Rule};
use std::sync::{Arc, OnceLock};

/// The values of a rule's variables, [`Id::NONE`] where unbound.
pub(crate) type Bindings = SmallVec<[Id; 6]>;

pub struct Clause {
    /// `None` for a clause that only copies the facts of one predicate.
    pub rule: Option<Arc<Rule>>,
    pub head: Atom,
    pub body: Vec<Atom>,
    /// The variables that fitting the rule to the relation has fixed.
    preset: Bindings,
    recursion: Recursion,
    /// By which places of the head are bound.
    routes: [OnceLock<Arc<Route>>; 8],
}

#[derive(Clone, Copy)]
enum Recursion {
    Other,
    /// `?x p ?y . ?y p ?z`, at these positions of the body.
    Transitive([usize; 2]),
    /// `p` is extended by the transitive property at this position, so single steps of it suffice.
    Over(usize),
}

/// The steps of a clause in order.
pub(crate) struct Route {
    pub steps: Vec<Step>,
    pub head: Atom,
    pub rule: Option<Arc<Rule>>,
    /// The first step before which the head has no unbound variable.
    pub head_known_at: usize,
    /// Whether a step reads a whole predicate, though the goal binds a variable.
    pub ignores_bindings: bool,
}

pub(crate) enum Step {
    Match { atom: Atom, single_step: bool },
    Check(Condition),
}

/// Binds the variables of an atom to the terms of a pattern. Returns whether they agree.
#[inline]
pub(crate) fn unify(atom: Atom, pattern: Pattern, bindings: &mut [Id]) -> bool {
    atom.into_iter().zip(pattern).all(|(arg, id)| match arg {
        _ if id.is_none() => true,
        Arg::Var(variable) if bindings[variable].is_none() => {
            bindings[variable] = id;
            true
        }
        _ => arg.value(bindings) == id,
    })
}

impl Route {
    /// The bindings after the atom of step `at` has matched a fact, if it does.
    #[inline]
    pub fn matched(&self, at: usize, bindings: &Bindings, fact: Pattern) -> Option<Bindings> {
        let Step::Match { atom, .. } = self.steps[at] else { return None };
        let mut bindings = Bindings::from_slice(bindings);
        unify(atom, fact, &mut bindings).then_some(bindings)
    }
}

impl Clause {
    pub(super) fn new(
        program: &Program,
        rule: &Arc<Rule>,
        head: Atom,
        preset: Option<Bindings>,
    ) -> Self {
        let preset = preset.unwrap_or_else(|| Bindings::from_elem(Id::NONE, rule.variables));
        let fit = |atom: &Atom| {
            atom.map(|arg| {
                Some(arg.value(&preset)).filter(|id| id.is_some()).map_or(arg, Arg::Const)
            })
        };
        let is_transitive = |at: usize| {
            rule.body[at][1].constant().is_some_and(|id| program.transitive.contains(&id))
        };
        let is_head = |at: usize| rule.body[at][1] == rule.head[1];
        let recursion = match rule.links() {
            Some(links) if rule.transitive_property().is_some() => Recursion::Transitive(links),
            Some([own, over] | [over, own])
                if is_head(own) && !is_head(over) && is_transitive(over) =>
            {
                Recursion::Over(over)
            }
            _ => Recursion::Other,
        };
        let (head, body) = (fit(&head), rule.body.iter().map(fit).collect());
        Self {
            rule: Some(Arc::clone(rule)),
            head,
            body,
            preset,
            recursion,
            routes: Default::default(),
        }
    }

    pub(super) fn copying(predicate: Id) -> Self {
        let head = [Arg::Var(0), Arg::Const(predicate), Arg::Var(1)];
        let preset = Bindings::from_elem(Id::NONE, 2);
        Self {
            rule: None,
            head,
            body: vec![head],
            preset,
            recursion: Recursion::Other,
            routes: Default::default(),
        }
    }

    /// The clause that remains once the atom at a position is known to hold.
    pub(super) fn without(mut self, at: usize) -> Self {
        self.body.remove(at);
        Self { recursion: Recursion::Other, ..self }
    }

    /// The variables that fitting the rule to the relation has fixed, with their values.
    pub fn preset(&self) -> impl Iterator<Item = (usize, Id)> + '_ {
        self.preset.iter().copied().enumerate().filter(|(_, id)| id.is_some())
    }

    pub fn conditions(&self) -> &[Condition] {
        self.rule.as_ref().map_or(&[], |rule| &rule.conditions)
    }

    /// The bindings with which the clause starts on a goal, if its head fits.
    #[inline]
    pub(crate) fn start(&self, goal: Pattern) -> Option<Bindings> {
        let mut bindings = Bindings::from_slice(&self.preset);
        unify(self.head, goal, &mut bindings).then_some(bindings)
    }

    /// Whether nothing tells which atom to start with, so that their sizes should.
    pub(crate) fn has_no_lead(&self, goal: Pattern) -> bool {
        let binds = |at: usize| goal[at].is_some() && self.head[at].variable().is_some();
        let leads = |atom: &Atom| self.recurs(atom) && atom[2].variable().is_some();
        self.body.len() > 1
            && !(0..3).any(binds)
            && !matches!(self.recursion, Recursion::Transitive(_))
            && !self.body.iter().any(leads)
    }

    pub(crate) fn route(&self, goal: Pattern) -> &Arc<Route> {
        let bound = goal.iter().fold(0, |bits, id| bits << 1 | usize::from(id.is_some()));
        self.routes[bound].get_or_init(|| self.route_from(goal, None))
    }

    /// Orders the body, starting with the atom at `first` if given.
    pub(crate) fn route_from(&self, goal: Pattern, mut first: Option<usize>) -> Arc<Route> {
        let mut known = Known(self.preset.iter().map(|id| id.is_some()).collect());
        let mut binds_a_variable = false;
        for at in (0..3).filter(|&at| goal[at].is_some()) {
            binds_a_variable |= known.learn(self.head[at]);
        }
        let mut single_step = None;
        match self.recursion {
            // The chain grows on the side away from the bound end: the closure stays in one table.
            // With both ends bound it steps forwards, and subjects share the checks ahead of them.
            Recursion::Transitive([start, end]) => {
                (first, single_step) =
                    match (known.has(self.body[start][0]), known.has(self.body[end][2])) {
                        (true, true) => (Some(start), Some(start)),
                        (false, true) => (Some(end), Some(start)),
                        (_, false) => (Some(start), Some(end)),
                    };
            }
            Recursion::Over(at) => single_step = Some(at),
            Recursion::Other => {}
        }
        let mut atoms: Vec<usize> = (0..self.body.len()).collect();
        let mut conditions: Vec<&Condition> = self.conditions().iter().collect();
        let (mut steps, mut head_known_at, mut ignores_bindings) = (Vec::new(), None, false);
        loop {
            if self.head.iter().all(|&arg| known.has(arg)) {
                head_known_at.get_or_insert(steps.len());
            }
            if let Some(at) = conditions.iter().position(|condition| known.can_check(condition)) {
                let condition = conditions.remove(at);
                known.learn_from(condition);
                steps.push(Step::Check(condition.clone()));
                continue;
            }
            let best = || {
                atoms
                    .iter()
                    .copied()
                    .min_by_key(|&at| (known.rank(self.body[at]), !self.recurs(&self.body[at])))
            };
            let Some(at) = first.take().or_else(best) else { break };
            atoms.retain(|&other| other != at);
            let atom = self.body[at];
            ignores_bindings |= binds_a_variable && !known.has(atom[0]) && !known.has(atom[2]);
            for arg in atom {
                known.learn(arg);
            }
            steps.push(Step::Match { atom, single_step: single_step == Some(at) });
        }
        let head_known_at = head_known_at.unwrap_or(steps.len());
        Arc::new(Route {
            steps,
            head: self.head,
            rule: self.rule.clone(),
            head_known_at,
            ignores_bindings,
        })
    }

    fn recurs(&self, atom: &Atom) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.head[1] == atom[1])
            && atom[2].variable().is_some()
    }
}

/// Which variables have their final value at some step.
struct Known(Vec<bool>);

impl Known {
    fn has(&self, arg: Arg) -> bool {
        arg.variable().is_none_or(|variable| self.0[variable])
    }

    /// Returns whether that is news.
    fn learn(&mut self, arg: Arg) -> bool {
        arg.variable().is_some_and(|variable| !std::mem::replace(&mut self.0[variable], true))
    }

    fn can_check(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Filter(formula) | Condition::Bind { formula, .. } => {
                formula.inputs.iter().all(|&(_, variable)| self.0[variable])
            }
            Condition::Same(a, b) => self.has(*a) || self.has(*b),
        }
    }

    fn learn_from(&mut self, condition: &Condition) {
        match *condition {
            Condition::Filter(_) => {}
            Condition::Bind { variable, .. } => self.0[variable] = true,
            Condition::Same(a, b) => {
                [a, b].into_iter().filter_map(Arg::variable).for_each(|at| self.0[at] = true)
            }
        }
    }

    /// Lower for an atom that is likely to match less.
    fn rank(&self, [subject, predicate, object]: Atom) -> u8 {
        let is_bound = |arg: Arg| arg.variable().is_some() && self.has(arg);
        let is_ground = self.has(subject) && self.has(object) && self.has(predicate);
        match () {
            // In `Person and (headOf some Department)`, it is the nameless class that rules most out.
            () if is_ground && object.constant().is_some_and(Id::is_blank) => 0,
            () if is_ground => 1,
            () if is_bound(subject) => 2,
            () if is_bound(object) => 3,
            () if self.has(subject) || self.has(object) => 4,
            () => 5,
        }
    }
}
