//! Streams the answers to a goal that one range of the index has, where a table would only copy them.

use super::Solver;
use crate::program::{Definition, Role};
use hashbrown::HashSet;
use sparinfer_index::{Account, Cursor, Result};
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Fact, Pattern};
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Scan {
    goal: Pattern,
    definition: Rc<Arc<Definition>>,
    cursor: Cursor,
    /// The facts so far that have aliases. Only those can come again.
    seen: HashSet<Fact>,
    account: Account,
}

impl Solver {
    /// A scan, if the goal is wide and one suffices. The reader must give no triple twice.
    pub fn scan(&mut self, goal @ [subject, predicate, object]: Pattern) -> Result<Option<Scan>> {
        if subject.is_some() || object.is_some() && predicate != TYPE {
            return Ok(None);
        }
        let definition = self.definition(goal.into())?;
        let [lookup] = &definition.lookups[..] else { return Ok(None) };
        let is_one_to_one = lookup.roles.iter().all(|role| match role {
            Role::Any => false,
            Role::Among(things) => things.len() == 1,
            Role::Subject | Role::Object => true,
        });
        let has_unstored = lookup.predicate == SAME_AS
            || lookup.in_context && self.program.ontology.ids().next().is_some();
        let suffices = definition.is_direct(object) && is_one_to_one && !has_unstored;
        let Some(probe) = self.lookups.sole_probe(lookup, goal).filter(|_| suffices) else {
            return Ok(None);
        };
        let stored = &self.lookups.stored;
        let (cursor, account) = (stored.open(probe)?, Account::new(&stored.budget));
        Ok(Some(Scan { goal, definition, cursor, seen: HashSet::new(), account }))
    }

    /// Puts the next answers in `found`. Returns whether there may be more.
    pub fn read_on(&mut self, scan: &mut Scan, found: &mut Vec<Fact>) -> Result<bool> {
        let (lookup, probe) = (&scan.definition.lookups[0], scan.cursor.pattern);
        found.clear();
        let has_more = self.read_batch(&mut scan.cursor, found)?;
        let mut kept = 0;
        for at in 0..found.len() {
            let Some(fact) = self.lookups.fact(lookup, scan.goal, probe, found[at])? else {
                continue;
            };
            if self.lookups.things.most_names(fact) > 1 {
                if !scan.seen.insert(fact) {
                    continue;
                }
                scan.account.charge(3 * size_of::<Fact>())?;
            }
            found[kept] = fact;
            kept += 1;
        }
        found.truncate(kept);
        Ok(has_more)
    }

    /// Adds some stored triples, and returns whether there may be more.
    pub(super) fn read_batch(&self, cursor: &mut Cursor, triples: &mut Vec<Fact>) -> Result<bool> {
        let stored = &self.lookups.stored;
        stored.budget.check()?;
        let most = if stored.may_stop_early { 64 } else { 1 << 16 };
        let has_more = stored.read(cursor, most, triples)?;
        self.expect_names(triples.len()).map(|()| has_more)
    }

    pub(super) fn expect_names(&self, triples: usize) -> Result<()> {
        if triples > self.thresholds().few_answers {
            self.lookups.things.expect(triples)
        } else {
            Ok(())
        }
    }
}
