//! Whether any fact may match a pattern. A rule is taken to fire if each of its atoms, alone, may match.

use super::bounds::Bounds;
use super::start;
use super::store::Store;
use crate::program::Bindings;
use crate::program::by_head::ByHead;
use hashbrown::HashSet;
use spargebra::algebra::{Expression, Function};
use sparinfer_context::{Condition, Formula, Rule};
use sparinfer_index::Result;
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Id, Pattern};

/// What lies deeper, or comes after so many patterns, is taken to be possible.
const DEEPEST: usize = 48;
const MOST_PATTERNS: usize = 100_000;

pub(super) struct Possible<'a> {
    rules: &'a ByHead,
    possible: HashSet<Pattern>,
    impossible: HashSet<Pattern>,
    /// Those that one search has met. Meanwhile they count as impossible, which ends recursion.
    met: HashSet<Pattern>,
    depth: usize,
    patterns: usize,
}

impl<'a> Possible<'a> {
    pub fn new(rules: &'a ByHead) -> Self {
        let (possible, impossible, met) = Default::default();
        Self { rules, possible, impossible, met, depth: 0, patterns: 0 }
    }

    pub fn may_fire(&mut self, rule: &Rule, given: &[Id], bounds: &mut Bounds<'_>) -> Result<bool> {
        loop {
            let known = self.possible.len();
            self.met.clear();
            if self.body(rule, given, bounds)? {
                return Ok(true);
            } else if self.possible.len() == known {
                self.impossible.extend(self.met.drain());
                return Ok(false);
            }
        }
    }

    fn body(&mut self, rule: &Rule, given: &[Id], bounds: &mut Bounds<'_>) -> Result<bool> {
        let given = &mut Bindings::from_slice(given)[..];
        for condition in rule.conditions.iter().rev() {
            let Condition::Bind { variable, formula, .. } = condition else { continue };
            let value = given[*variable];
            match value
                .is_name()
                .then(|| source(&formula.expression, formula, value, &bounds.store))
            {
                Some(Source::Nothing) => return Ok(false),
                Some(Source::Input(input)) if given[input].is_none() => given[input] = value,
                _ => {}
            }
        }
        let mut patterns =
            Vec::from_iter(rule.body.iter().map(|it| it.map(|arg| arg.value(given))));
        // A class has a hierarchy to search, and a pattern with no constant is seldom impossible.
        patterns.sort_by_key(|&[s, p, o]| (p == TYPE, s.is_none() && o.is_none()));
        for pattern in patterns {
            if !self.pattern(pattern, bounds)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn pattern(&mut self, pattern: Pattern, bounds: &mut Bounds<'_>) -> Result<bool> {
        if let Some(bound) = bounds.of(pattern) {
            return Ok(bound.has(pattern));
        } else if [Id::NONE, SAME_AS].contains(&pattern[1]) || self.possible.contains(&pattern) {
            return Ok(true);
        } else if self.impossible.contains(&pattern) || !self.met.insert(pattern) {
            return Ok(false);
        }
        (self.depth, self.patterns) = (self.depth + 1, self.patterns + 1);
        let is_possible = self.depth > DEEPEST
            || self.patterns > MOST_PATTERNS
            || self.is_given(pattern, bounds)?
            || self.may_follow(pattern, bounds)?;
        self.depth -= 1;
        self.possible.extend(is_possible.then_some(pattern));
        Ok(is_possible)
    }

    fn is_given(&self, pattern: Pattern, bounds: &mut Bounds<'_>) -> Result<bool> {
        let is_in_context = match pattern {
            [Id::NONE, predicate, Id::NONE] => bounds.ontology.may_have(predicate, Id::NONE),
            _ => bounds.ontology.holds(pattern),
        };
        Ok(is_in_context || bounds.store.has(pattern)?)
    }

    fn may_follow(&mut self, pattern: Pattern, bounds: &mut Bounds<'_>) -> Result<bool> {
        for rule in self.rules.concluding(pattern[1], pattern[2]) {
            if let Some(given) = start(rule, pattern)
                && self.body(rule, &given, bounds)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Where an expression can get a certain name from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Nothing,
    /// This variable must have it.
    Input(usize),
    Unknown,
}

/// It knows the usual ways to make a name: `IRI(CONCAT("prefix", …))`, and a choice with `IF`.
fn source(expression: &Expression, formula: &Formula, name: Id, store: &Store<'_>) -> Source {
    use Expression::{FunctionCall, If, Literal, Variable};
    match expression {
        Variable(variable) => {
            let input = formula.inputs.iter().find(|input| input.0 == *variable);
            input.map_or(Source::Unknown, |input| Source::Input(input.1))
        }
        If(_, a, b) => match [a, b].map(|branch| source(branch, formula, name, store)) {
            [Source::Nothing, only] | [only, Source::Nothing] => only,
            _ => Source::Unknown,
        },
        FunctionCall(Function::Iri, arguments)
            if let [FunctionCall(Function::Concat, parts)] = &arguments[..]
                && let [Literal(prefix), ..] = &parts[..]
                && formula.base.is_none()
                && !store.has_a_name_starting(name, prefix.value()) =>
        {
            Source::Nothing
        }
        _ => Source::Unknown,
    }
}
