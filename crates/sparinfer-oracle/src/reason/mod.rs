//! Forward chaining: apply every rule to everything until nothing changes, and start again from
//! the written triples after each round of merges.

mod apart;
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
use apart::{Declarations, Pair, Support};
use identity::Evidence;
use nulls::Nulls;
use std::collections::{BTreeMap, BTreeSet};

/// The union of all the graphs that a query can see.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dataset {
    pub triples: Vec<Triple>,
    /// `si:graph` from each subject to each named graph that has it.
    pub sources: Vec<Triple>,
}

/// A context together with the identity that it finds in one dataset.
pub struct Reasoner {
    pub things: Things,
    /// The context, closed under its own axioms.
    axioms: Facts,
    rules: Vec<Rule>,
    /// Whether an `owl:sameAs` between two things is no fact, since they were kept apart.
    drops_links: bool,
}

impl Reasoner {
    pub fn new(
        context: &[Triple],
        rules: &[Rule],
        dataset: &Dataset,
        same_as: bool,
    ) -> Result<Self> {
        let reasoner = Self::find_identity(context, rules, dataset, same_as)?;
        // What would be open without the declarations is taken to be open with them.
        let is_declaration = |triple: &Triple| {
            triple[2].iri().is_some_and(|iri| iri.starts_with("urn:sparinfer:ApartIf"))
        };
        if context.iter().any(is_declaration) {
            let undeclared =
                Vec::from_iter(context.iter().copied().filter(|it| !is_declaration(it)));
            Self::new(&undeclared, rules, dataset, same_as)?;
        }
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
        dataset: &Dataset,
        same_as: bool,
    ) -> Result<Self> {
        let mut reasoner = Self::with_things(context, rules, Things::default())?;
        let (written, stated) =
            (reasoner.axioms.clone(), [&dataset.triples, context, &dataset.sources].concat());
        let declarations = Declarations::new(&written, &stated)?;
        loop {
            let Self { things, axioms, .. } = &reasoner;
            let facts = reasoner.close(&dataset.triples)?;
            let evidence = Evidence {
                axioms,
                facts: &facts,
                things,
                nulls: Nulls::new(&written, axioms, things),
            };
            let mut candidates = BTreeMap::new();
            if same_as {
                candidates = reasoner.links(rules, &stated, &facts)?;
            }
            for pair in evidence.merges()?.into_iter().flat_map(BTreeSet::from_iter) {
                candidates.entry(pair).or_insert(Support::default()).causes += 1;
            }
            let merged = declarations.merge(things, candidates)?;
            if merged.has_same_aliases(things) {
                reasoner.things.holders = evidence.holders()?;
                reasoner.drops_links = same_as && !declarations.is_empty();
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

    /// The pairs of things that `owl:sameAs` joins. `rules` are the user's.
    fn links(
        &self,
        rules: &[Rule],
        stated: &[Triple],
        facts: &Facts,
    ) -> Result<BTreeMap<Pair, Support>> {
        let same_as = self.things.word("owl:sameAs");
        let pairs = |triples: Vec<Triple>| {
            let links = triples.into_iter().map(|triple| self.things.fact(triple));
            let links =
                links.filter(|&[a, p, b]| p == same_as && a != b && a.is_name() && b.is_name());
            BTreeSet::from_iter(links.map(|[a, _, b]| (a.min(b), a.max(b))))
        };
        let mut links = BTreeMap::<Pair, Support>::new();
        pairs(stated.to_vec())
            .into_iter()
            .for_each(|pair| links.entry(pair).or_default().is_stored = true);
        for rule in rules.iter().map(|rule| rule.concluding(same_as, &self.things)) {
            let concluded = pairs(rule.conclusions(&self.axioms, facts, &self.things)?);
            concluded.into_iter().for_each(|pair| links.entry(pair).or_default().causes += 1);
        }
        for pair in pairs(facts.iter().collect()) {
            links.entry(pair).or_insert(Support { is_stored: false, causes: 1 });
        }
        Ok(links)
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
                return Ok(Self { things, axioms, rules, drops_links: false });
            }
        }
    }

    /// All that follows from one graph, the context and identity, under representatives.
    pub fn close(&self, graph: &[Triple]) -> Result<Facts> {
        let same_as = self.things.word("owl:sameAs");
        // In a rule, no literal stands for a thing.
        let mut things = self.things.clone();
        things.holders.clear();
        let holds = |&[a, p, b]: &Triple| {
            !(self.drops_links && p == same_as && a != b && a.is_name() && b.is_name())
        };
        let mut facts = Facts::default();
        facts.add(
            self.axioms
                .iter()
                .chain(graph.iter().map(|&triple| self.things.fact(triple)))
                .filter(holds),
        );
        facts
            .add(self.things.with_several_names().into_iter().map(|thing| [thing, same_as, thing]));
        loop {
            let mut grew = false;
            for rule in &self.rules {
                grew |= facts.add(
                    rule.conclusions(&self.axioms, &facts, &things)?.into_iter().filter(holds),
                );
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
