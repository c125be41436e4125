//! A clause: a rule whose head has been unified with one relation, such as `?x a :Person`.

use super::bindings::{Bindings, unify};
use super::route::{Known, Route, Unordered, Waiting};
use super::{Inverse, Program};
use sparinfer_context::{Arg, Atom, Condition, Rule};
use sparinfer_terms::{Id, Pattern};
use std::sync::{Arc, OnceLock};

pub struct Clause {
    /// `None` for a clause that only copies the facts of one predicate.
    pub rule: Option<Arc<Rule>>,
    pub head: Atom,
    pub body: Vec<Atom>,
    /// What a route may take besides the body, and the conditions besides those of the rule.
    inverses: Vec<Arc<Inverse>>,
    binds: Vec<Condition>,
    /// The variables that fitting the rule to the relation has fixed.
    preset: Bindings,
    recursion: Recursion,
    /// By which places of the head are bound.
    routes: [OnceLock<Arc<Route>>; 8],
    /// The same with a [reach](super::reach) in place of a transitive property, if it has one.
    pub(crate) by_reach: Option<Arc<Self>>,
}

#[derive(Clone, Copy)]
enum Recursion {
    Other,
    /// `?x p ?y . ?y p ?z`, at these positions of the body.
    Transitive([usize; 2]),
    /// `p` is extended by the transitive property at this position, so single steps of it suffice.
    Over(usize),
}

impl Clause {
    pub(crate) fn new(
        program: &Program,
        rule: &Arc<Rule>,
        head: Atom,
        preset: Option<Bindings>,
    ) -> Self {
        let (joins, mut preset) = (program.joins.of(rule), preset.unwrap_or_default());
        preset.resize(rule.variables + joins.binds.len(), Id::NONE);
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
        let by_reach = joins.reach.as_ref().map(|reach| reach.body.iter().map(fit).collect());
        let clause = Self {
            rule: Some(Arc::clone(rule)),
            head,
            body,
            inverses: joins.inverses.clone(),
            binds: joins.binds.clone(),
            preset,
            recursion,
            routes: Default::default(),
            by_reach: None,
        };
        Self { by_reach: by_reach.map(|body| Arc::new(clause.with_body(body))), ..clause }
    }

    pub(super) fn copying(predicate: Id) -> Self {
        let head = [Arg::Var(0), Arg::Const(predicate), Arg::Var(1)];
        let preset = Bindings::from_elem(Id::NONE, 2);
        Self {
            rule: None,
            head,
            body: vec![head],
            inverses: Vec::new(),
            binds: Vec::new(),
            preset,
            recursion: Recursion::Other,
            routes: Default::default(),
            by_reach: None,
        }
    }

    /// The clause that remains once the atom at a position is known to hold.
    pub(super) fn without(&self, at: usize) -> Self {
        let mut body = self.body.clone();
        body.remove(at);
        self.with_body(body)
    }

    pub(super) fn without_all(self, is_known: impl Fn(&Atom) -> bool) -> Self {
        if !self.body.iter().any(&is_known) {
            return self;
        }
        self.with_body(self.body.iter().copied().filter(|atom| !is_known(atom)).collect())
    }

    /// The same clause, in which a variable must have one of some sorted values.
    pub(super) fn among(&self, arg: Arg, values: Vec<Id>) -> Self {
        let mut clause = self.with_body(self.body.clone());
        clause
            .binds
            .extend(arg.variable().map(|variable| Condition::Among(variable, values.into())));
        clause
    }

    fn with_body(&self, body: Vec<Atom>) -> Self {
        Self {
            rule: self.rule.clone(),
            head: self.head,
            body,
            inverses: self.inverses.clone(),
            binds: self.binds.clone(),
            preset: self.preset.clone(),
            recursion: Recursion::Other,
            routes: Default::default(),
            by_reach: None,
        }
    }

    /// The same clause, for whose first atom single steps suffice.
    pub(super) fn over_single_steps(self) -> Self {
        Self { recursion: Recursion::Over(0), ..self }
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
    pub(crate) fn route_from(&self, goal: Pattern, first: Option<usize>) -> Arc<Route> {
        let bound = (0..3).filter(|&at| goal[at].is_some()).map(|at| self.head[at]);
        let mut rest = self.unordered(bound);
        let (first, single_step) = match self.recursion {
            // The chain grows on the side away from the bound end: the closure stays in one table.
            // With both ends bound it steps forwards, and subjects share the checks ahead of them.
            Recursion::Transitive([start, end]) => {
                match (rest.known.has(self.body[start][0]), rest.known.has(self.body[end][2])) {
                    (true, true) => (Some(start), Some(start)),
                    (false, true) => (Some(end), Some(start)),
                    (_, false) => (Some(start), Some(end)),
                }
            }
            Recursion::Over(at) => (first, Some(at)),
            Recursion::Other => (first, None),
        };
        single_step.into_iter().for_each(|at| rest.atoms[at].single_step = true);
        rest.route(first)
    }

    /// The route through a body by itself, from some bindings.
    pub(crate) fn route_of_body(rule: &Arc<Rule>, bindings: &[Id]) -> Arc<Route> {
        let (preset, copy) = (Bindings::from_slice(bindings), Self::copying(Id::NONE));
        let (head, body) = (rule.head, rule.body.clone());
        Self { rule: Some(Arc::clone(rule)), head, body, preset, ..copy }.unordered([]).route(None)
    }

    /// The route through the other atoms, once the one at a position has matched a fact.
    pub(super) fn route_after(&self, at: usize) -> Arc<Route> {
        let mut rest = self.unordered(self.body[at]);
        rest.atoms.remove(at);
        rest.route(None)
    }

    fn unordered(&self, bound: impl IntoIterator<Item = Arg>) -> Unordered {
        let mut known = Known(self.preset.iter().map(|id| id.is_some()).collect());
        let binds_a_variable = bound.into_iter().filter(|&arg| known.learn(arg)).count() > 0;
        let waiting = |&atom: &Atom| Waiting {
            atom,
            single_step: false,
            or_unbound: false,
            recurs: self.recurs(&atom),
        };
        let inverse = |inverse: &Arc<Inverse>| Waiting {
            atom: inverse.rule.head,
            single_step: false,
            or_unbound: inverse.may_be_unbound,
            recurs: false,
        };
        Unordered {
            head: self.head,
            rule: self.rule.clone(),
            known,
            binds_a_variable,
            atoms: self.body.iter().map(waiting).chain(self.inverses.iter().map(inverse)).collect(),
            conditions: [self.conditions(), &self.binds].concat(),
        }
    }

    fn recurs(&self, atom: &Atom) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.head[1] == atom[1])
            && atom[2].variable().is_some()
    }
}
