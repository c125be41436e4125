//! Which properties a `virtrdf:nullIFPValue` reaches.

use super::facts::Facts;
use crate::symbol::Symbol;
use crate::things::Things;
use crate::{NoAnswer, Result};
use std::collections::BTreeSet;

/// The end of a triple at which a shared value stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Subject,
    Object,
}

type Null = (Symbol, End, Symbol);

/// The specification fixes a null value's reach only in part, so this holds two bounds.
pub struct Nulls {
    certain: BTreeSet<Null>,
    possible: BTreeSet<Null>,
}

impl Nulls {
    /// `written` is the context closed before any merge, and `axioms` after those in `things`.
    pub fn new(written: &Facts, axioms: &Facts, things: &Things) -> Self {
        let mut certain = certain(written);
        certain.retain(|&(_, _, value)| things.names(value).len() == 1);
        Self { certain, possible: possible(axioms, things) }
    }

    pub fn covers(&self, property: Symbol, end: End, value: Symbol) -> Result<bool> {
        if self.certain.contains(&(property, end, value.as_key())) {
            return Ok(true);
        }
        self.rule_out(property, end, value).map(|()| false)
    }

    /// Fails if any reading makes the value null.
    pub fn rule_out(&self, property: Symbol, end: End, value: Symbol) -> Result<()> {
        if self.possible.contains(&(property, end, value.as_key())) {
            return Err(NoAnswer::Open("the reach of a null value"));
        }
        Ok(())
    }
}

/// The property, its sub-properties and super-properties, and the inverses of those.
fn certain(axioms: &Facts) -> BTreeSet<Null> {
    let [null, below, inverse] =
        ["virtrdf:nullIFPValue", "rdfs:subPropertyOf", "owl:inverseOf"].map(Symbol::word);
    let mut nulls = BTreeSet::new();
    for (p, value) in axioms.pairs(null) {
        for q in axioms.objects(p, below).chain(axioms.subjects(below, p)).chain([p]) {
            nulls.insert((q, End::Object, value.as_key()));
            nulls.extend(axioms.objects(q, inverse).map(|r| (r, End::Subject, value.as_key())));
        }
    }
    nulls
}

/// Everything above or below the property, through any number of inverses.
fn possible(axioms: &Facts, things: &Things) -> BTreeSet<Null> {
    let [null, below, inverse] =
        ["virtrdf:nullIFPValue", "rdfs:subPropertyOf", "owl:inverseOf"].map(|w| things.word(w));
    let reach = |upwards: bool| {
        let mut found = BTreeSet::new();
        let mut pending: Vec<_> =
            axioms.pairs(null).map(|(p, v)| (p, End::Object, v.as_key())).collect();
        while let Some((p, end, value)) = pending.pop() {
            if found.insert((p, end, value)) {
                let other_end = if end == End::Object { End::Subject } else { End::Object };
                pending.extend(axioms.objects(p, inverse).map(|q| (q, other_end, value)));
                if upwards {
                    pending.extend(axioms.objects(p, below).map(|q| (q, end, value)));
                } else {
                    pending.extend(axioms.subjects(below, p).map(|q| (q, end, value)));
                }
            }
        }
        found
    };
    &reach(true) | &reach(false)
}
