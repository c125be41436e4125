//! Checks a proof step by step, to the letter. It knows nothing of how proofs are found.

use super::closed::LastLayer;
use super::construct;
use super::table::{self, Fact, word};
use oxigraph::model::{GraphName, Term, Triple};
use oxigraph::store::Store;
use sparinfer::Step;
use sparinfer_oracle::{BASE, NoAnswer};
use sparinfer_syntax::{RuleText, parse_rules};
use std::cell::RefCell;
use std::collections::HashSet;

pub struct Checker {
    store: Store,
    context: Vec<Fact>,
    rules: Vec<RuleText>,
    /// Of the default graph, and of the union, over which identity is found.
    layers: [LastLayer; 2],
    has_circle: bool,
    /// The proofs of one case share most of their steps.
    accepted: RefCell<HashSet<Claim>>,
}

/// A step's rule, fact and graphs, and the facts of its premises and of its axiom's.
type Claim = (&'static str, Option<Fact>, Vec<GraphName>, Vec<Fact>, Vec<Fact>);

/// The least that a step's fact follows from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ground {
    Context,
    DefaultGraph,
    AllGraphs,
}

impl Checker {
    pub fn new(
        store: Store,
        context: Vec<Triple>,
        rules: &str,
        layers: [LastLayer; 2],
        has_circle: bool,
    ) -> Self {
        let rules =
            if rules.is_empty() { Vec::new() } else { parse_rules(rules, Some(BASE)).unwrap() };
        Self {
            store,
            context: context.into_iter().map(table::fact).collect(),
            rules,
            layers,
            has_circle,
            accepted: RefCell::default(),
        }
    }

    /// Gives whether the last step follows from the default graph.
    pub fn check(&self, steps: &[Step]) -> Result<bool, String> {
        let mut grounds: Vec<Ground> = Vec::new();
        for (at, step) in steps.iter().enumerate() {
            let fault = |what: &str| format!("step {at} {what}: {step:?}");
            let earlier = |positions: &[usize]| -> Option<Vec<Fact>> {
                positions.iter().map(|&other| steps[..at].get(other)?.fact.clone()).collect()
            };
            let facts = earlier(&step.premises).zip(earlier(&step.axiom_premises));
            let (premises, inferred_axioms) = facts.ok_or_else(|| fault("rests on a later one"))?;
            let claim =
                (step.rule, step.fact.clone(), step.graphs.clone(), premises, inferred_axioms);
            if !step.closed.is_empty() || !self.accepted.borrow().contains(&claim) {
                if !self.follows(step, &claim.3, [&self.context[..], &claim.4].concat()) {
                    return Err(fault(&format!("does not follow from {:?}", claim.3)));
                }
                self.accepted.borrow_mut().insert(claim);
            }
            let of_schema = if step.rule.starts_with("scm-") { &step.premises[..] } else { &[] };
            if step
                .axiom_premises
                .iter()
                .chain(of_schema)
                .any(|&other| grounds[other] != Ground::Context)
            {
                return Err(fault("takes an axiom from the data"));
            }
            grounds.push(match step.rule {
                // There is one identity relation, for all graphs and for the context.
                _ if step.fact.as_ref().and_then(identity).is_some() => Ground::Context,
                "stored" if step.fact.as_ref().is_some_and(|f| self.context.contains(f)) => {
                    Ground::Context
                }
                "stored" if step.graphs.contains(&GraphName::DefaultGraph) => Ground::DefaultGraph,
                "stored" => Ground::AllGraphs,
                _ => step
                    .premises
                    .iter()
                    .map(|&other| grounds[other])
                    .max()
                    .unwrap_or(Ground::Context),
            });
        }
        Ok(grounds.last() < Some(&Ground::AllGraphs))
    }

    fn follows(&self, step: &Step, premises: &[Fact], axioms: Vec<Fact>) -> bool {
        let Some(fact) = &step.fact else {
            return table::follows(step.rule, &axioms, premises, None);
        };
        match step.rule {
            "stored" => {
                !step.graphs.is_empty()
                    && step.graphs.iter().all(|graph| self.is_stored(fact, graph))
            }
            "context" => self.context.contains(fact),
            "eq-rep" => premises.split_first().is_some_and(|(original, links)| {
                let is_linked = |pair| links.iter().any(|link| identity(link) == Some(pair));
                original.iter().zip(fact).all(|(old, new)| old == new || is_linked((old, new)))
            }),
            "eq-trans" => {
                premises.iter().all(|link| identity(link).is_some())
                    && table::is_run(premises, fact)
            }
            "construct" => {
                let mut cited = self
                    .rules
                    .iter()
                    .filter(|rule| step.axiom.as_deref() == Some(rule.text.trim()));
                cited.any(|rule| match construct::is_plain(rule) {
                    true => construct::follows(rule, premises, fact),
                    false => self.is_instance(rule, step, premises, fact),
                })
            }
            "swrl" => self.layers[0].world.swrl_gives(&self.context, premises, fact).unwrap(),
            "direct-type" => {
                premises == [[fact[0].clone(), word("rdf:type"), fact[2].clone()]]
                    && self.layers.iter().any(|layer| layer.has(fact))
            }
            "direct-subclass" => {
                premises == [[fact[0].clone(), word("rdfs:subClassOf"), fact[2].clone()]]
                    && self.layers.iter().any(|layer| layer.has(fact))
            }
            rule => table::follows(rule, &axioms, premises, Some(fact)),
        }
    }

    fn is_instance(&self, rule: &RuleText, step: &Step, premises: &[Fact], fact: &Fact) -> bool {
        // In a circle, a closed pattern read a layer that no query can see.
        self.has_circle && !step.closed.is_empty()
            || self.layers.iter().any(|layer| {
                step.closed.iter().all(|part| layer.bears_out(part))
                    && match layer.world.rule_gives(rule, premises, fact) {
                        Err(NoAnswer::Open(_) | NoAnswer::TooLarge) => true,
                        outcome => outcome.unwrap(),
                    }
            })
    }

    fn is_stored(&self, fact: &Fact, graph: &GraphName) -> bool {
        let [subject, predicate, object] = fact.clone();
        Triple::from_terms(subject, predicate, object)
            .is_ok_and(|triple| self.store.contains(&triple.in_graph(graph.clone())).unwrap())
    }
}

/// The two names, if a fact says that they are one thing.
pub fn identity([a, predicate, b]: &Fact) -> Option<(&Term, &Term)> {
    (*predicate == word("owl:sameAs") && !a.is_literal() && !b.is_literal()).then_some((a, b))
}
