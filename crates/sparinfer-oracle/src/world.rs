//! For a checker of proofs: whether one application of a user's rule gives a fact.

use crate::query::{Evaluator, Seen};
use crate::reason::{Construct, DataRange, Facts};
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{Result, new_terms, swrl};
use oxigraph::model::Term;
use spargebra::algebra::GraphPattern;
use sparinfer_syntax::RuleText;
use std::collections::BTreeSet;

type Fact = [Term; 3];

/// What closed patterns and `SERVICE si:asserted` read. Open patterns read only a step's premises.
pub struct World {
    things: Things,
    finished: Seen,
}

impl World {
    /// `facts` are under every alias, with `owl:sameAs` between each two names of a thing.
    pub fn new(facts: &[Fact], direct: &[Fact], stored: &[Fact]) -> Self {
        let (mut things, same_as) = (Things::default(), Symbol::word("owl:sameAs"));
        for [a, _, b] in facts.iter().map(symbols).filter(|fact| fact[1] == same_as) {
            things.merge(a, b);
        }
        let [triples, direct] = [facts, direct].map(|facts| each_once(facts, &things));
        let stored = each_once(stored, &Things::default());
        Self { things, finished: Seen { triples, direct, stored } }
    }

    pub fn rule_gives(&self, rule: &RuleText, premises: &[Fact], fact: &Fact) -> Result<bool> {
        self.gives(&[Construct::new(0, &rule.template, &rule.pattern)], premises, fact)
    }

    /// Whether any SWRL rule of a context gives a fact.
    pub fn swrl_gives(&self, context: &[Fact], premises: &[Fact], fact: &Fact) -> Result<bool> {
        self.gives(&swrl::rules(&Vec::from_iter(context.iter().map(symbols)))?, premises, fact)
    }

    /// How many matches a closed pattern has.
    pub fn count(&self, pattern: &GraphPattern) -> Result<usize> {
        let evaluator = Evaluator::of_rule(&self.finished, &self.finished, &self.things);
        Ok(evaluator.rows(pattern)?.len())
    }

    /// Whether a node of a context is a data range that holds a value.
    pub fn is_in_range(context: &[Fact], range: &Term, value: &Term) -> bool {
        let mut axioms = Facts::default();
        axioms.add(context.iter().map(symbols));
        DataRange::read(Symbol::new(range.clone()), &axioms, &Things::default())
            .is_some_and(|range| range.holds(Symbol::new(value.clone())))
    }

    fn gives(&self, rules: &[Construct], premises: &[Fact], fact: &Fact) -> Result<bool> {
        let current = Seen {
            triples: each_once(premises, &self.things),
            direct: Vec::new(),
            stored: self.finished.stored.clone(),
        };
        let wanted = self.things.fact(symbols(fact));
        // A new node has whatever label the engine gave it.
        let fits = |(made, wanted): (Symbol, Symbol)| {
            made == wanted || new_terms::is_new(made) && wanted.is_name()
        };
        for rule in rules {
            let concluded = rule.conclusions(&current, &self.finished, &self.things)?;
            if concluded.into_iter().any(|fact| fact.into_iter().zip(wanted).all(fits)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn symbols(fact: &Fact) -> Triple {
    fact.clone().map(Symbol::new)
}

fn each_once(facts: &[Fact], things: &Things) -> Vec<Triple> {
    BTreeSet::from_iter(facts.iter().map(|fact| things.fact(symbols(fact)))).into_iter().collect()
}
