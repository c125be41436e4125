//! The solvers of the earlier layers, whose finished results closed rules read.
//!
//! They share the program, and each leaves out the rules of later layers. So a closed pattern is one
//! more goal, and no layer is worked out further than it is asked for.

use super::Solver;
use super::search::with_stack;
use crate::things::{Things, Unmerged};
use hashbrown::HashMap;
use smallvec::SmallVec;
use sparinfer_context::Layer;
use sparinfer_index::{Error, Result, Table};
use sparinfer_terms::Id;
use std::rc::Rc;
use std::sync::Arc;

/// How often a layer may be repeated. Each round tries the rules on all the rounds before it.
const MOST_ROUNDS: usize = 100;

/// What a solver reasons with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Stage {
    /// The layers up to this one.
    Layer(usize),
    /// The same, if the last of them repeats, up to this round of it.
    Round(usize, usize),
    /// The stored triples alone.
    Asserted,
}

/// Whichever solver is at work holds the others.
#[derive(Default)]
pub(super) struct Earlier {
    solvers: HashMap<Stage, Box<Solver>>,
    /// How many rounds each repeating layer takes.
    rounds: HashMap<usize, usize>,
    /// The things that they reason about, unless those are the asker's.
    things: Option<Rc<dyn Things>>,
}

impl Stage {
    /// As the value of a variable.
    pub fn id(self) -> Id {
        match self {
            Self::Layer(layer) => Id::internal(layer << 8),
            Self::Round(layer, round) => Id::internal(layer << 8 | round),
            Self::Asserted => Id::NONE,
        }
    }

    pub fn of(id: Id) -> Self {
        match (id.index() >> 8, id.index() & 0xFF) {
            (layer, 0) => Self::Layer(layer),
            (layer, round) => Self::Round(layer, round),
        }
    }

    pub fn layer(self) -> usize {
        match self {
            Self::Layer(layer) | Self::Round(layer, _) => layer,
            Self::Asserted => 0,
        }
    }
}

impl Solver {
    /// The same solver with the closed rules too. Without them it is that of layer 0.
    pub fn with_every_layer(mut self) -> Self {
        self.stage = Stage::Layer(self.program.ontology.layers.count);
        self
    }

    /// Has closed patterns see these things, since what is absent among others may be there.
    pub fn closed_under(mut self, things: &Rc<dyn Things>) -> Self {
        self.earlier.get_or_insert_default().things = Some(Rc::clone(things));
        self
    }

    /// Asks the solver that identity and keys go by.
    pub fn in_layer_zero<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.stage.layer() == 0 { work(self) } else { self.in_stage(Stage::Layer(0), work) }
    }

    /// Identity keeps its inverses for layer 0, and a closed rule may give them more inputs.
    pub(super) fn kept_inverse(&self, relation: Id) -> Option<&Table> {
        let is_whole = |_: &&Table| self.stage.layer() == 0 || !self.program.evidence().grows_later;
        self.lookups.things.inverse(relation).filter(is_whole)
    }

    pub(super) fn in_stage<T>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if stage == self.stage {
            return work(self);
        }
        let earlier = self.earlier.get_or_insert_default();
        let mut solver =
            earlier.solvers.remove(&stage).map_or_else(|| self.solver_of(stage), Ok)?;
        solver.earlier = self.earlier.take();
        let outcome = with_stack(|| work(&mut solver));
        let earlier = self.earlier.insert(solver.earlier.take().unwrap_or_default());
        earlier.solvers.insert(stage, solver);
        outcome
    }

    fn solver_of(&self, stage: Stage) -> Result<Box<Self>> {
        let (stored, conditions) = (&self.lookups.stored, &self.conditions);
        let mut solver = if stage == Stage::Asserted {
            Self::new(
                self.program.of_asserted(stored.terms())?,
                stored.own(),
                Rc::new(Unmerged),
                conditions,
            )
        } else {
            let things = self.earlier.as_ref().and_then(|earlier| earlier.things.as_ref());
            Self::new(
                &self.program,
                stored,
                Rc::clone(things.unwrap_or(&self.lookups.things)),
                conditions,
            )
        };
        solver.stage = stage;
        Ok(Box::new(solver))
    }

    /// Each stage on which a closed rule is tried here.
    pub(super) fn stages_read(&mut self, layer: Layer) -> Result<SmallVec<[Stage; 1]>> {
        let rounds = match self.stage {
            _ if layer.number > self.stage.layer() => return Ok(SmallVec::new()),
            _ if !layer.repeats => 1,
            Stage::Round(own, round) if own == layer.number => round,
            _ => self.rounds(layer)?,
        };
        let later = (1..rounds).map(|round| Stage::Round(layer.number, round));
        Ok([Stage::Layer(layer.number - 1)].into_iter().chain(later).collect())
    }

    fn rounds(&mut self, layer: Layer) -> Result<usize> {
        if let Some(&known) = self.earlier.get_or_insert_default().rounds.get(&layer.number) {
            return Ok(known);
        }
        let (program, mut rounds) = (Arc::clone(&self.program), 1);
        let rules = Vec::from_iter(program.rules().filter(|rule| rule.layer() == Some(layer)));
        while let Some(rule) =
            self.in_stage(Stage::Round(layer.number, rounds), |solver| solver.first_to_add(&rules))?
        {
            rounds += 1;
            if rounds == MOST_ROUNDS {
                let place = rule.origin.place().unwrap_or_default();
                let message = format!(
                    "the rule {place} still adds facts after the limit of {rounds} rounds of its circle"
                );
                return Err(Error::Limit(message.into()));
            }
        }
        self.earlier.get_or_insert_default().rounds.insert(layer.number, rounds);
        Ok(rounds)
    }
}
