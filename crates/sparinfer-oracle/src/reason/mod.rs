//! Forward chaining: apply every rule to everything until nothing changes, and start again from
//! the written triples after each round of merges.

mod facts;
mod identity;
mod nulls;
mod rule;
mod tables;

pub use facts::Facts;
pub use rule::{Rule, Slot, atom};

use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result};
use identity::Evidence;
use nulls::Nulls;

/// A context together with the identity that it finds in one dataset.
pub struct Reasoner {
    pub things: Things,
    /// The context, closed under its own axioms.
    axioms: Facts,
    rules: Vec<Rule>,
}

impl Reasoner {
    /// `dataset` is the union of all the graphs that the query can see.
    pub fn new(
        context: &[Triple],
        rules: &[Rule],
        dataset: &[Triple],
        same_as: bool,
    ) -> Result<Self> {
        let reasoner = Self::find_identity(context, rules, dataset, same_as)?;
        if rules.iter().any(Rule::tells_names_apart) {
            let steady: Vec<_> = rules.iter().filter(|r| !r.tells_names_apart()).cloned().collect();
            let without = Self::find_identity(context, &steady, dataset, same_as)?;
            // In some order of merging, a filter may pass that fails in this one.
            let eager = rules.iter().map(Rule::without_telling_names_apart).collect::<Vec<_>>();
            let most = Self::find_identity(context, &eager, dataset, same_as)?;
            if [&reasoner, &most]
                .iter()
                .any(|other| !without.things.has_same_aliases(&other.things))
            {
                return Err(NoAnswer::Open("a rule that tells names apart feeds identity"));
            }
        }
        Ok(reasoner)
    }

    fn find_identity(
        context: &[Triple],
        rules: &[Rule],
        dataset: &[Triple],
        same_as: bool,
    ) -> Result<Self> {
        let mut reasoner = Self::with_things(context, rules, Things::default())?;
        let written = reasoner.axioms.clone();
        loop {
            let Self { things, axioms, .. } = &reasoner;
            let facts = reasoner.close(dataset)?;
            let evidence = Evidence {
                axioms,
                facts: &facts,
                things,
                nulls: Nulls::new(&written, axioms, things),
            };
            let links = facts.pairs(things.word("owl:sameAs")).filter(|_| same_as);
            let mut merged = things.clone();
            if links.chain(evidence.merges()?).filter(|&(a, b)| merged.merge(a, b)).count() == 0 {
                reasoner.things.holders = evidence.holders()?;
                return Ok(reasoner);
            }
            refuse_merged_syntax(context, &merged)?;
            let mut nulls = written.pairs(Symbol::word("virtrdf:nullIFPValue"));
            let has_aliases = |name| merged.names(merged.of(name)).len() > 1;
            if nulls.any(|(property, value)| has_aliases(property) || has_aliases(value)) {
                return Err(NoAnswer::Open("a null value or its property has aliases"));
            }
            reasoner = Self::with_things(context, rules, merged)?;
        }
    }

    fn with_things(context: &[Triple], rules: &[Rule], things: Things) -> Result<Self> {
        let mut axioms = Facts::default();
        axioms.add(context.iter().map(|&triple| things.fact(triple)));
        loop {
            let all = [
                tables::schema_rules(&axioms, &things),
                tables::instance_rules(&axioms, &things),
                rules.to_vec(),
            ]
            .concat();
            let mut grew = false;
            for rule in all {
                grew |= axioms.add(rule.conclusions(&axioms, &axioms, &things)?);
            }
            if !grew {
                let rules = [tables::instance_rules(&axioms, &things), rules.to_vec()].concat();
                return Ok(Self { things, axioms, rules });
            }
        }
    }

    /// All that follows from one graph, the context and identity, under representatives.
    pub fn close(&self, graph: &[Triple]) -> Result<Facts> {
        let same_as = self.things.word("owl:sameAs");
        // In a rule, no literal stands for a thing.
        let mut things = self.things.clone();
        things.holders.clear();
        let mut facts = self.axioms.clone();
        facts.add(graph.iter().map(|&triple| self.things.fact(triple)));
        facts
            .add(self.things.with_several_names().into_iter().map(|thing| [thing, same_as, thing]));
        loop {
            let mut grew = false;
            for rule in &self.rules {
                grew |= facts.add(rule.conclusions(&self.axioms, &facts, &things)?);
            }
            if !grew {
                return Ok(facts);
            }
        }
    }
}

/// Merging two built-in words, or the blank nodes that spell axioms, leaves axioms malformed.
fn refuse_merged_syntax(context: &[Triple], things: &Things) -> Result<()> {
    let spells_axiom = |name: &Symbol| {
        name.is_built_in() || name.term.is_blank_node() && context.iter().any(|[s, ..]| s == name)
    };
    for thing in things.with_several_names() {
        if things.names(thing).into_iter().filter(spells_axiom).count() > 1 {
            return Err(NoAnswer::Open("the syntax of axioms is merged"));
        }
    }
    Ok(())
}
