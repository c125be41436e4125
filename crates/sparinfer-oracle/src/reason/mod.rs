//! Forward chaining: apply every rule to everything until nothing changes, and start again from
//! the written triples after each round of merges. Once identity is settled, add the layers.

mod apart;
mod closed;
mod construct;
mod data_range;
mod direct;
mod facts;
mod identity;
mod layers;
mod nulls;
mod rule;
mod tables;

pub use construct::Construct;
pub use data_range::DataRange;
pub use facts::Facts;

use crate::query::Seen;
use crate::symbol::Symbol;
use crate::things::{Things, Triple};
use crate::{NoAnswer, Result, new_terms};
use apart::{Declarations, Pair, Support};
use identity::Evidence;
use layers::{Layers, Program, Reading};
use nulls::Nulls;
use rule::Rule;
use std::collections::{BTreeMap, BTreeSet};

/// The union of all the graphs that a query can see.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dataset {
    pub triples: Vec<Triple>,
    /// `si:graph` from each subject to each named graph that has it.
    pub sources: Vec<Triple>,
}

/// A context together with the identity that it finds in one dataset.
#[derive(Clone)]
pub struct Reasoner {
    pub things: Things,
    /// The context, closed under its own axioms.
    axioms: Facts,
    axiom_rules: Vec<Rule>,
    rules: Vec<Construct>,
    /// One for each reading of the specification that gives other layers.
    layerings: Vec<Layers>,
    /// Whether an `owl:sameAs` between two things is no fact, as when they were kept apart.
    drops_links: bool,
}

impl Reasoner {
    pub fn new(
        context: &[Triple],
        rules: &[Construct],
        dataset: &Dataset,
        same_as: bool,
    ) -> Result<Self> {
        let mut reasoner = Self::find_identity(context, rules, dataset, same_as)?;
        // What would be open without the declarations is taken to be open with them.
        let is_declaration = |triple: &Triple| {
            triple[2].iri().is_some_and(|iri| iri.starts_with("urn:sparinfer:ApartIf"))
        };
        if context.iter().any(is_declaration) {
            let undeclared =
                Vec::from_iter(context.iter().copied().filter(|it| !is_declaration(it)));
            Self::new(&undeclared, rules, dataset, same_as)?;
        }
        if rules.iter().any(Construct::tells_names_apart) {
            let steady: Vec<_> = rules.iter().filter(|r| !r.tells_names_apart()).cloned().collect();
            let without = Self::find_identity(context, &steady, dataset, same_as)?;
            // In some order of merging, a filter may pass that fails in this one.
            let eager =
                rules.iter().map(Construct::without_telling_names_apart).collect::<Vec<_>>();
            let most = Self::find_identity(context, &eager, dataset, same_as)?;
            if [&reasoner, &most]
                .iter()
                .any(|other| !without.things.has_same_aliases(&other.things))
            {
                return Err(NoAnswer::Open("a rule that tells names apart feeds identity"));
            }
        }
        new_terms::refuse_stale_aliases(&reasoner.things)?;
        let Self { axiom_rules, axioms, things, .. } = &reasoner;
        let program = Program { axiom_rules, rules, axioms, things };
        reasoner.layerings = vec![program.layers(Reading::Fine)?, program.layers(Reading::Coarse)?];
        reasoner.layerings.dedup();
        Ok(reasoner)
    }

    fn find_identity(
        context: &[Triple],
        rules: &[Construct],
        dataset: &Dataset,
        same_as: bool,
    ) -> Result<Self> {
        let mut reasoner = Self::with_things(context, rules, Things::default())?;
        let (written, stated) =
            (reasoner.axioms.clone(), [&dataset.triples, context, &dataset.sources].concat());
        let declarations = Declarations::new(&written, &stated)?;
        loop {
            let Self { things, axioms, .. } = &reasoner;
            let facts = reasoner.first_layer(&dataset.triples)?;
            let evidence = Evidence {
                axioms,
                facts: &facts,
                things,
                nulls: Nulls::new(&written, axioms, things),
            };
            let mut candidates = BTreeMap::new();
            if same_as {
                candidates = reasoner.links(&dataset.triples, &stated, &facts)?;
            }
            for pair in evidence.merges()?.into_iter().flat_map(BTreeSet::from_iter) {
                candidates.entry(pair).or_insert(Support::default()).causes += 1;
            }
            let merged = declarations.merge(things, candidates)?;
            if merged.has_same_aliases(things) {
                reasoner.things.holders = evidence.holders()?;
                reasoner.drops_links = same_as;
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

    /// The pairs of things that `owl:sameAs` joins.
    fn links(
        &self,
        stored: &[Triple],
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
        let open = self.rules.iter().filter(|rule| !rule.is_closed);
        for rule in open.filter_map(|rule| rule.concluding(same_as, &self.things)) {
            let concluded =
                pairs(rule.conclusions(&seen(facts, stored), &Seen::default(), &self.things)?);
            concluded.into_iter().for_each(|pair| links.entry(pair).or_default().causes += 1);
        }
        for pair in pairs(facts.iter().collect()) {
            links.entry(pair).or_insert(Support { is_stored: false, causes: 1 });
        }
        Ok(links)
    }

    fn with_things(context: &[Triple], rules: &[Construct], things: Things) -> Result<Self> {
        let mut axioms = Facts::default();
        axioms.add(context.iter().map(|&triple| things.fact(triple)));
        loop {
            let axiom_rules = tables::instance_rules(&axioms, &things);
            let mut grew = false;
            for rule in tables::schema_rules(&axioms, &things).iter().chain(&axiom_rules) {
                grew |= axioms.add(rule.conclusions(&axioms, &axioms, &things)?);
            }
            for rule in rules.iter().filter(|rule| !rule.is_closed && !rule.reads_stored) {
                grew |=
                    axioms.add(rule.conclusions(&seen(&axioms, &[]), &Seen::default(), &things)?);
            }
            if !grew {
                let (rules, layerings) = (rules.to_vec(), Vec::new());
                return Ok(Self {
                    things,
                    axioms,
                    axiom_rules,
                    rules,
                    layerings,
                    drops_links: false,
                });
            }
        }
    }

    /// All that follows from one graph, the context and identity, under representatives.
    pub fn close(&self, stored: &[Triple]) -> Result<Facts> {
        let (first, same_as) = (self.first_layer(stored)?, self.things.word("owl:sameAs"));
        let mut results = Vec::new();
        for layers in &self.layerings {
            let (mut facts, mut finished) = (first.clone(), Vec::new());
            for layer in layers {
                finished.push((layer, self.finished(&facts, stored)));
                let closed = finished.iter().flat_map(|(layer, earlier)| {
                    layer.iter().map(move |&at| (&self.rules[at], earlier))
                });
                self.saturate(&mut facts, stored, &Vec::from_iter(closed), |it| it[1] != same_as)?;
            }
            results.push(facts);
        }
        results.dedup();
        let only = <[Facts; 1]>::try_from(results);
        only.map(|[facts]| facts).map_err(|_| NoAnswer::Open("which rules wait for which"))
    }

    /// What follows from the context alone: for certain, and if the graph is taken to be empty.
    pub fn without_data(&self) -> Result<[Facts; 2]> {
        let mut steady = self.clone();
        steady.rules.retain(|rule| !rule.reads_stored);
        Ok([steady.first_layer(&[])?, self.close(&[])?])
    }

    /// The direct types among some facts, and the context's direct subclasses.
    pub fn direct(&self, facts: &Facts) -> Vec<Triple> {
        let Self { axioms, things, .. } = self;
        [direct::types(facts, axioms, things), direct::subclasses(axioms, things)].concat()
    }

    fn first_layer(&self, stored: &[Triple]) -> Result<Facts> {
        let same_as = self.things.word("owl:sameAs");
        let holds = |&[a, p, b]: &Triple| {
            !(self.drops_links && p == same_as && a != b && a.is_name() && b.is_name())
        };
        let mut facts = Facts::default();
        let stated = stored.iter().map(|&triple| self.things.fact(triple));
        facts.add(self.axioms.iter().chain(stated).filter(holds));
        facts
            .add(self.things.with_several_names().into_iter().map(|thing| [thing, same_as, thing]));
        self.saturate(&mut facts, stored, &[], holds)?;
        Ok(facts)
    }

    /// The least fixpoint of the axioms, the open rules, and some closed ones with what they read.
    fn saturate(
        &self,
        facts: &mut Facts,
        stored: &[Triple],
        closed: &[(&Construct, &Seen)],
        holds: impl Fn(&Triple) -> bool,
    ) -> Result<()> {
        // In a rule, no literal stands for a thing.
        let (mut things, nothing) = (self.things.clone(), Seen::default());
        things.holders.clear();
        let open = self.rules.iter().filter(|rule| !rule.is_closed).map(|rule| (rule, &nothing));
        let rules = Vec::from_iter(open.chain(closed.iter().copied()));
        loop {
            let mut grew = false;
            for rule in &self.axiom_rules {
                let concluded = rule.conclusions(&self.axioms, facts, &things)?;
                grew |= facts.add(concluded.into_iter().filter(&holds));
            }
            for (rule, earlier) in &rules {
                let concluded = rule.conclusions(&seen(facts, stored), earlier, &things)?;
                grew |= facts.add(concluded.into_iter().filter(&holds));
            }
            if !grew {
                return Ok(());
            }
        }
    }

    /// A layer as the closed patterns of the next one see it.
    fn finished(&self, facts: &Facts, stored: &[Triple]) -> Seen {
        let mut layer = seen(facts, stored);
        layer.triples.retain(|[subject, ..]| subject.is_name());
        layer.direct = self.direct(facts).into_iter().filter(|&it| !facts.contains(it)).collect();
        layer
    }
}

fn seen(facts: &Facts, stored: &[Triple]) -> Seen {
    Seen { triples: facts.iter().collect(), direct: Vec::new(), stored: stored.to_vec() }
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
