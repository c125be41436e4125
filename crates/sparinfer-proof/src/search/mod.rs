//! Reads proofs off the solver's record.
//!
//! The solver reasons about things, and a proof is about names. So the reasoner makes its merges
//! again in rounds. In each round, `derive` follows the record of every tie and puts names in it. The
//! goal is derived in the same way, as soon as it holds. [`Writer`] then turns that into steps, with
//! a chain of earlier [`Ties`] wherever one name stands for another. Nothing here recurses.

mod axioms;
mod closed;
mod derive;
mod ties;
mod world;
mod writer;

pub(crate) use derive::Application;
pub(crate) use world::{Grounds, World};
pub(crate) use writer::{Claim, Writer};

use crate::wording::spelling;
use derive::Node;
use hashbrown::HashMap;
use sparinfer_context::Ontology;
use sparinfer_index::{Account, Error, Result};
use sparinfer_reason::{ActiveGraph, Bindings, Instance, Retrace, Tie, canonical};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};
use std::rc::Rc;
use std::sync::Arc;
use ties::{End, Ties};

pub(crate) struct Search<'a> {
    world: &'a World<'a>,
    pub retrace: Retrace<'a>,
    pub nodes: Vec<Node>,
    pub ties: Ties,
    round: usize,
    /// For this round: the graphs that keep a record, and the node of each fact about things.
    graphs: HashMap<(Grounds, *const Ontology), Rc<ActiveGraph>>,
    derived: HashMap<(Grounds, Fact), usize>,
    account: Account,
}

impl<'a> Search<'a> {
    pub fn new(world: &'a World<'a>) -> Result<Self> {
        Ok(Self {
            world,
            retrace: Retrace::new(world.session)?,
            nodes: Vec::new(),
            ties: Ties::default(),
            round: 0,
            graphs: HashMap::new(),
            derived: HashMap::new(),
            account: Account::new(world.session.budget()),
        })
    }

    /// Merges until the names in each pair are one.
    pub fn join(&mut self, pairs: &[(Id, Id)]) -> Result<()> {
        for &(a, _) in pairs {
            self.retrace.thing(a)?;
        }
        for &(a, b) in pairs {
            while self.retrace.thing(a)? != self.retrace.thing(b)? {
                if !self.next_round()? {
                    return Err(no_proof(&self.world.wording.fact([a, SAME_AS, b])));
                }
            }
        }
        Ok(())
    }

    /// The node of a fact that holds. It may spell the things otherwise.
    pub fn prove(&mut self, grounds: Grounds, fact: Fact) -> Result<usize> {
        self.merge_until(&[(grounds, fact)], |search| search.derive(grounds, fact))
    }

    /// The node of a rule that is not the context's, whose premises hold.
    pub fn prove_by(&mut self, application: &Application) -> Result<usize> {
        let premises = application.premises(self.world);
        self.merge_until(&premises, |search| search.apply(application))
    }

    fn merge_until(
        &mut self,
        goals: &[(Grounds, Fact)],
        attempt: impl Fn(&mut Self) -> Result<Option<usize>>,
    ) -> Result<usize> {
        let rounds_per_try = self.world.session.budget().thresholds.rounds_per_try;
        loop {
            if let Some(node) = attempt(self)?.filter(|&node| !self.nodes[node].is_premature) {
                return Ok(node);
            }
            let last = self.round;
            for &(grounds, fact) in goals.iter().filter(|_| last == 0) {
                self.retrace.aim_at(self.world.graph(grounds), fact)?;
            }
            while self.round <= last + last / rounds_per_try && self.next_round()? {}
            if self.round == last {
                let facts = goals.iter().map(|&(_, fact)| self.world.wording.fact(fact));
                return Err(no_proof(&Vec::from_iter(facts).join(" with ")));
            }
        }
    }

    /// Returns whether anything has merged.
    fn next_round(&mut self) -> Result<bool> {
        let (session, mut pairs) = (self.world.session, Vec::new());
        let mut ties = self.retrace.next_ties()?;
        let text = |ids: &[Id]| Vec::from_iter(ids.iter().map(|&id| spelling(session, id)));
        ties.sort_by_cached_key(|Tie { key, things }| match key {
            Some((at, values)) => (*at, text(values)),
            None => (usize::MAX, text(things)),
        });
        ties.dedup_by(|a, b| a.key == b.key && a.things == b.things);
        for tie in ties {
            let mut ends = self.ends_of(tie)?;
            ends.sort_by_key(|end| spelling(session, end.name));
            pairs.extend(ends.windows(2).map(|pair| (pair[0].name, pair[1].name)));
            self.ties.add(ends);
        }
        self.retrace.merge(&pairs)?;
        (self.graphs, self.derived) = Default::default();
        self.round += usize::from(!pairs.is_empty());
        Ok(!pairs.is_empty())
    }

    /// The name by which each thing of a tie is in it.
    fn ends_of(&mut self, Tie { key, things }: Tie) -> Result<Vec<End>> {
        let (program, round) = (Arc::clone(self.retrace.program()), self.round);
        let Some((at, values)) = key else {
            let link = self.derive(Grounds::Whole, [things[0], SAME_AS, things[1]])?;
            let ends = |node: usize| {
                [0, 2].map(|at| End { name: self.nodes[node].names[at], node, round })
            };
            return Ok(link.into_iter().flat_map(ends).collect());
        };
        let (key, terms, mut ends) = (&program.keys[at], self.world.session.terms(), Vec::new());
        let (rule, graph) = (Arc::new(key.rule()), self.graph(Grounds::Whole, &program.ontology)?);
        for holder in things {
            let mut bindings = Bindings::from_elem(holder, 1);
            for (part, &value) in key.parts.iter().zip(&values) {
                // A number may be held in another form than that in which it compares.
                let is_exact = graph.holds(part.fact(holder, value))?;
                let others =
                    if is_exact { Vec::new() } else { graph.facts(part.fact(holder, Id::NONE))? };
                let mut held = others.into_iter().map(|fact| part.split(fact).1);
                bindings.push(held.find(|&held| canonical(terms, held) == value).unwrap_or(value));
            }
            let instance = Instance { rule: Arc::clone(&rule), bindings };
            let node =
                self.apply(&Application::new(instance, &program.ontology, Grounds::Whole))?;
            ends.extend(node.map(|node| End { name: self.nodes[node].names[0], node, round }));
        }
        Ok(ends)
    }
}

/// The error for something that holds, but that the rounds do not reach.
fn no_proof(claim: &str) -> Error {
    let message = format!(
        "{claim} holds, but no proof of it was found: it depends on the order in which names merged"
    );
    Error::Unsupported(message.into())
}
