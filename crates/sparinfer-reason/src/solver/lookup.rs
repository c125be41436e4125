//! From stored triples, which have names, to facts, which are about things.

use crate::error::Result;
use crate::program::{Lookup, Role};
use crate::stored::Stored;
use crate::things::{Names, Things};
use smallvec::{SmallVec, smallvec};
use sparinfer_context::vocab::SAME_AS;
use sparinfer_context::{Fact, Id, Ontology, Pattern};
use std::rc::Rc;
use std::sync::Arc;

/// Past this many combinations of aliases, one end is left open and compared afterwards.
const MANY_PROBES: usize = 64;

pub(crate) struct Reader {
    pub stored: Rc<Stored>,
    pub things: Rc<dyn Things>,
    pub ontology: Arc<Ontology>,
}

impl Reader {
    /// The patterns of names to look for. Their matches go through [`fact`](Self::fact).
    pub fn probes(&self, lookup: &Lookup, goal: Pattern) -> SmallVec<[Pattern; 2]> {
        let names = |thing: Id| -> Names {
            if thing.is_name() { self.things.names(thing) } else { smallvec![thing] }
        };
        let wanted = lookup.roles.each_ref().map(|role| wanted(role, goal));
        let mut ends = [0, 1].map(|end| match &lookup.roles[end] {
            Role::Among(things) if things.len() == 1 || wanted[1 - end].is_none() => {
                things.iter().flat_map(|&thing| names(thing)).collect()
            }
            _ => names(wanted[end]),
        });
        if ends[0].len().min(ends[1].len()) > 1 && ends[0].len() * ends[1].len() > MANY_PROBES {
            ends[usize::from(ends[1].len() > ends[0].len())] = smallvec![Id::NONE];
        }
        let mut probes = SmallVec::new();
        for predicate in names(lookup.predicate) {
            for &subject in &ends[0] {
                probes.extend(ends[1].iter().map(|&object| [subject, predicate, object]));
            }
        }
        probes
    }

    /// The fact that a triple found by a probe gives, if it fits the goal.
    #[inline]
    pub fn fact(
        &self,
        lookup: &Lookup,
        goal: Pattern,
        probe: Pattern,
        triple: Fact,
    ) -> Result<Option<Fact>> {
        let mut fact = goal;
        if goal[1].is_none() {
            fact[1] = self.things.thing(triple[1])?;
        }
        for (role, at) in lookup.roles.iter().zip([0, 2]) {
            if probe[at].is_some() || matches!(role, Role::Any) {
                continue;
            }
            let thing = self.things.thing(triple[at])?;
            match role {
                Role::Among(things) if things.binary_search(&thing).is_err() => return Ok(None),
                Role::Subject | Role::Object => {
                    let place = &mut fact[if matches!(role, Role::Subject) { 0 } else { 2 }];
                    if place.is_some() && *place != thing {
                        return Ok(None);
                    }
                    *place = thing;
                }
                _ => {}
            }
        }
        Ok(Some(fact))
    }

    /// Adds the triples for a probe that are not in the store: those of the context, and
    /// `owl:sameAs` from a thing with several names to itself.
    pub fn unstored(&self, lookup: &Lookup, probe: Pattern, found: &mut Vec<Fact>) -> Result<()> {
        if lookup.in_context {
            self.ontology.matching(probe, found);
        }
        if probe[1] == SAME_AS {
            let link = |thing| [thing, SAME_AS, thing];
            match probe[0].min(probe[2]) {
                Id::NONE => found.extend(self.things.merged()?.into_iter().map(link)),
                name if self.things.thing(name)? == name && self.things.count_names(name) > 1 => {
                    found.extend(
                        Some(link(name)).filter(|&fact| sparinfer_context::matches(probe, fact)),
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds the facts that lookups give for a goal, perhaps with repeats. A ground goal gets one.
    pub fn read(&self, lookups: &[Lookup], goal: Pattern, found: &mut Vec<Fact>) -> Result<()> {
        let is_ground = goal.iter().all(|id| id.is_some());
        let mut unstored = Vec::new();
        for lookup in lookups {
            for probe in self.probes(lookup, goal) {
                self.unstored(lookup, probe, &mut unstored)?;
                let mut scan = if lookup.in_store { Some(self.stored.scan(probe)?) } else { None };
                loop {
                    let stored = scan.as_mut().map_or(Ok(None), |scan| self.stored.next(scan))?;
                    let Some(triple) = stored.or_else(|| unstored.pop()) else { break };
                    if let Some(fact) = self.fact(lookup, goal, probe, triple)? {
                        found.push(fact);
                        if is_ground {
                            return Ok(());
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

fn wanted(role: &Role, goal: Pattern) -> Id {
    match role {
        Role::Subject => goal[0],
        Role::Object => goal[2],
        Role::Any | Role::Among(_) => Id::NONE,
    }
}
