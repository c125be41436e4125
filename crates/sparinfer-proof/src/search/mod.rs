//! Finds a proof in three stages.
//!
//! 1. [`Slice`] goes backwards from the goal over the rule instances whose bodies hold. It works on
//!    things, as the solver does, so it may run in circles.
//! 2. [`Replay`] derives the slice again from its stored triples, cheapest first, on names. A merge
//!    can be used only after it has been made, so no derivation rests on itself.
//! 3. [`Writer`] turns the first derivation of the goal into steps.
//!
//! The slice doubles until the goal follows, so the cost stays near the goal. No stage recurses.

mod classes;
mod join;
mod law;
mod laws;
mod replay;
mod schema;
mod slice;
mod ties;
mod world;
mod writer;

pub(crate) use join::Row;
pub(crate) use law::{Grounds, Head, Law, link, member};
pub(crate) use replay::Replay;
pub(crate) use slice::Slice;
pub(crate) use world::World;
pub(crate) use writer::{Claim, Writer};

use sparinfer_index::{Error, Result};

impl<'a> Slice<'a> {
    /// Explores until a replay satisfies `suffices`, or nothing is left to explore.
    pub fn replay_until(mut self, suffices: impl Fn(&Replay) -> bool) -> Result<Replay<'a>> {
        let mut batch = self.world.session.budget().thresholds.first_proof_batch;
        loop {
            let is_whole = self.explore(batch)?;
            let replay = Replay::run(&self)?;
            if is_whole || suffices(&replay) {
                return Ok(replay);
            }
            batch = batch.max(self.size());
        }
    }
}

/// The error for something that holds, but that no replay reaches.
pub(crate) fn no_proof(claim: &str) -> Error {
    let message = format!(
        "{claim} holds, but no proof of it was found: it depends on the order in which names merged"
    );
    Error::Unsupported(message.into())
}
