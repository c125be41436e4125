//! Triples and property paths as relations between values, after
//! <https://www.w3.org/TR/sparql11-query/#PropertyPathPatterns>.

use crate::expression::Value;
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{Result, bounded};
use spargebra::algebra::PropertyPathExpression as Path;
use std::collections::{BTreeMap, BTreeSet};

type Pair = (Value, Value);

/// An end of a path: a constant, or `None` for a variable.
type End = Option<Symbol>;

#[derive(Clone, Copy)]
pub struct Graph<'a> {
    pub triples: &'a [Triple],
    /// What only a predicate that is spelled out sees.
    pub direct: &'a [Triple],
    pub things: &'a Things,
    /// Whether `owl:sameAs` steps follow identity in place of triples.
    pub knows_aliases: bool,
    /// Whether this is inside a `*`, `+` or `?`.
    pub is_repeating: bool,
}

impl Graph<'_> {
    /// Each triple as a variable predicate sees it: a literal does not stand for its own subject.
    pub fn under_variable_predicate(&self) -> impl Iterator<Item = [Value; 3]> {
        self.triples.iter().map(|triple| {
            let [s, p, mut o] = triple.map(|term| self.value(term));
            if !o.term.is_name() {
                o.stands_for.remove(&self.things.of(s.term));
            }
            [s, p, o]
        })
    }

    /// The bag of pairs that the path connects and that fit the constant ends.
    pub fn pairs(&self, start: End, path: &Path, end: End) -> Result<Vec<Pair>> {
        let inside = Self { is_repeating: true, ..*self };
        let is_variable = [start.is_none(), end.is_none()];
        let mut pairs = match path {
            Path::NamedNode(predicate) => self.step(Symbol::new(predicate.clone())),
            Path::NegatedPropertySet(set) => {
                let set: Vec<_> =
                    set.iter().map(|p| self.things.of(Symbol::new(p.clone()))).collect();
                let others = self
                    .under_variable_predicate()
                    .filter(|t| !set.contains(&self.things.of(t[1].term)));
                others.map(|[s, _, o]| (s, o)).collect()
            }
            Path::Reverse(inner) => reversed(self.pairs(end, inner, start)?),
            Path::Alternative(a, b) => {
                [self.pairs(start, a, end)?, self.pairs(start, b, end)?].concat()
            }
            Path::Sequence(a, b) => {
                compose(&self.pairs(start, a, None)?, &self.pairs(None, b, end)?)?
            }
            Path::ZeroOrOne(inner) => {
                [self.zero_steps(start, end), inside.pairs(start, inner, end)?].concat()
            }
            Path::ZeroOrMore(inner) => {
                [self.zero_steps(start, end), inside.repeat(start, inner, end)?].concat()
            }
            Path::OneOrMore(inner) => inside.repeat(start, inner, end)?,
        };
        let (start, end) = (start.map(|c| self.value(c)), end.map(|c| self.value(c)));
        let fits = |constant: &Option<Value>, value: &Value| {
            constant.as_ref().is_none_or(|c| c.meets(value))
        };
        pairs.retain(|(a, b)| fits(&start, a) && fits(&end, b));
        if matches!(path, Path::ZeroOrOne(_) | Path::ZeroOrMore(_) | Path::OneOrMore(_)) {
            // A constant end is one end, however many terms fit it.
            let pin = |(a, b)| (start.clone().unwrap_or(a), end.clone().unwrap_or(b));
            pairs = self.each_once(pairs.into_iter().map(pin));
            for (a, b) in pairs.iter_mut().filter(|_| !self.is_repeating) {
                // A variable does not remember the route by which it was reached.
                let has_stayed = a.term == b.term && !a.term.is_name() && may_be_empty(path);
                for (value, _) in [a, b].into_iter().zip(is_variable).filter(|end| end.1) {
                    let term = value.term;
                    *value = if has_stayed { Value::exact(term) } else { self.value(term) };
                }
            }
        }
        bounded(pairs)
    }

    fn step(&self, predicate: Symbol) -> Vec<Pair> {
        if self.knows_aliases && predicate == Symbol::word("owl:sameAs") {
            return self
                .things
                .with_several_names()
                .into_iter()
                .map(|t| (self.value(t), self.value(t)))
                .collect();
        }
        let names = self.things.names(predicate);
        let triples = self.triples.iter().chain(self.direct).filter(|t| names.contains(&t[1]));
        triples.map(|&[s, _, o]| (self.value(s), self.value(o))).collect()
    }

    fn zero_steps(&self, start: End, end: End) -> Vec<Pair> {
        let terms: BTreeSet<_> = match (start, end) {
            (Some(a), Some(b)) if self.things.of(a) != self.things.of(b) => BTreeSet::new(),
            (Some(constant), _) | (_, Some(constant)) => [constant].into(),
            (None, None) => self.triples.iter().flat_map(|&[s, _, o]| [s, o]).collect(),
        };
        let value =
            |term: Symbol| if term.is_name() { self.value(term) } else { Value::exact(term) };
        terms.into_iter().map(|term| (value(term), value(term))).collect()
    }

    /// One step or more, going outwards from a constant end if there is one.
    fn repeat(&self, start: End, step: &Path, end: End) -> Result<Vec<Pair>> {
        if start.is_none() && end.is_some() {
            return self.repeat(end, &Path::Reverse(step.clone().into()), None).map(reversed);
        }
        let steps = self.each_once(self.pairs(None, step, None)?);
        let mut reached = self.each_once(self.pairs(start, step, None)?);
        loop {
            let further = self.each_once([compose(&reached, &steps)?, reached.clone()].concat());
            if further == reached {
                return Ok(reached);
            }
            reached = further;
        }
    }

    /// Each pair once, as representatives. A literal stands for whatever it did on any route.
    fn each_once(&self, pairs: impl IntoIterator<Item = Pair>) -> Vec<Pair> {
        let mut found = BTreeMap::new();
        for (a, b) in pairs {
            let key = (self.things.of(a.term), self.things.of(b.term));
            let pair = found.entry(key).or_insert((Value::exact(key.0), Value::exact(key.1)));
            pair.0.stands_for.extend(a.stands_for);
            pair.1.stands_for.extend(b.stands_for);
        }
        found.into_values().collect()
    }

    fn value(&self, term: Symbol) -> Value {
        Value::new(term, self.things)
    }
}

fn compose(first: &[Pair], second: &[Pair]) -> Result<Vec<Pair>> {
    let mut pairs = Vec::new();
    for (a, b) in first {
        pairs
            .extend(second.iter().filter(|(c, _)| b.meets(c)).map(|(_, d)| (a.clone(), d.clone())));
    }
    bounded(pairs)
}

fn reversed(pairs: Vec<Pair>) -> Vec<Pair> {
    pairs.into_iter().map(|(a, b)| (b, a)).collect()
}

fn may_be_empty(path: &Path) -> bool {
    match path {
        Path::ZeroOrMore(_) | Path::ZeroOrOne(_) => true,
        Path::OneOrMore(inner) | Path::Reverse(inner) => may_be_empty(inner),
        Path::Alternative(a, b) => [a, b].iter().any(|part| may_be_empty(part)),
        Path::Sequence(a, b) => [a, b].iter().all(|part| may_be_empty(part)),
        Path::NamedNode(_) | Path::NegatedPropertySet(_) => false,
    }
}
