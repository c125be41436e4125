//! From stored triples, which have names, to facts, which are about things.

use crate::program::{Lookup, Role};
use crate::things::{Names, Things};
use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};
use sparinfer_context::{Ontology, TripleIndex};
use sparinfer_index::{Reader, Result, Table};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id, Pattern};
use std::rc::Rc;
use std::sync::Arc;

pub(crate) struct Lookups {
    pub stored: Rc<Reader>,
    pub things: Rc<dyn Things>,
    pub ontology: Arc<Ontology>,
    pub edits: Option<Edits>,
}

/// How the triples that a solver sees differ from the stored ones.
pub(crate) enum Edits {
    Plus(TripleIndex),
    Minus(HashSet<Fact>),
}

impl Lookups {
    /// The one pattern to look for, unless aliases or the constants of the lookup make it several.
    #[inline]
    pub fn sole_probe(&self, lookup: &Lookup, goal: Pattern) -> Option<Pattern> {
        let end = |at: usize| match &lookup.roles[at] {
            Role::Among(things) if things.len() == 1 => Some(things[0]),
            Role::Among(_) => wanted(&lookup.roles[1 - at], goal).is_some().then_some(Id::NONE),
            role => Some(wanted(role, goal)),
        };
        let probe = [end(0)?, lookup.predicate, end(1)?];
        (self.things.most_names(probe) == 1).then_some(probe)
    }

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
        if ends[0].len().min(ends[1].len()) > 1
            && ends[0].len() * ends[1].len() > self.stored.budget.thresholds.many_probes
        {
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

    /// For a lookup that reads a whole predicate and needs one end of it, as a domain does: adds one
    /// triple for each term at that end, if that is quick. Returns whether it has.
    pub fn read_ends(
        &self,
        lookup: &Lookup,
        probe: Pattern,
        found: &mut Vec<Fact>,
    ) -> Result<bool> {
        let reads_all = probe[0].is_none() && probe[2].is_none() && !self.stored.may_stop_early;
        match lookup.roles.iter().position(|role| *role == Role::Any) {
            Some(unused) if reads_all && self.edits.is_none() => {
                self.stored.read_ends(probe[1], 2 - 2 * unused, found)
            }
            _ => Ok(false),
        }
    }

    /// The subjects of the facts that lookups give, perhaps with repeats, if tables have them in order.
    pub fn subjects(&self, lookups: &[Lookup]) -> Result<Option<Vec<Id>>> {
        let (mut subjects, mut ends) = (Vec::new(), Vec::new());
        for lookup in lookups {
            let place = 2 * usize::from(lookup.roles[1] == Role::Subject);
            let is_plain =
                !lookup.in_context && lookup.predicate != SAME_AS && self.edits.is_none();
            if !is_plain
                || self.things.count_names(lookup.predicate) > 1
                || !self.stored.read_ends(lookup.predicate, place, &mut ends)?
            {
                return Ok(None);
            }
            self.things.expect(ends.len())?;
            for triple in ends.drain(..) {
                subjects.push(self.things.thing(triple[place])?);
            }
        }
        Ok(Some(subjects))
    }

    /// Says that a lookup is about to make this many probes.
    pub fn expect(&self, lookup: &Lookup, probes: usize) -> Result<()> {
        let is_hot = probes > self.stored.budget.thresholds.hot_probes
            && lookup.in_store
            && !self.stored.may_stop_early;
        if is_hot { self.stored.expect(&[lookup.predicate], probes) } else { Ok(()) }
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
        if matches!(&self.edits, Some(Edits::Minus(hidden)) if hidden.contains(&triple)) {
            return Ok(None);
        }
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
        Ok((fact[1] != SAME_AS || !self.is_held_back(fact)?).then_some(fact))
    }

    /// Whether the ends of an `owl:sameAs` are names that stay apart all the same.
    pub fn is_held_back(&self, [a, _, b]: Fact) -> Result<bool> {
        let things = &self.things;
        Ok(things.holds_back_links()
            && a.is_name()
            && b.is_name()
            && things.thing(a)? != things.thing(b)?)
    }

    /// Adds the triples for a probe that are not in the store: those of the context, and
    /// `owl:sameAs` from a thing with several names to itself. Returns the parts of the closed schema
    /// that it has left to be read.
    #[inline]
    pub fn unstored(
        &self,
        lookup: &Lookup,
        probe: Pattern,
        found: &mut Vec<Fact>,
    ) -> Result<Vec<Pattern>> {
        let parts =
            if lookup.in_context { self.ontology.matching_some(probe, found) } else { Vec::new() };
        if let Some(Edits::Plus(extra)) = &self.edits {
            found.extend(extra.matching(probe));
        }
        if probe[1] == SAME_AS {
            let link = |thing| [thing, SAME_AS, thing];
            match probe[0].min(probe[2]) {
                Id::NONE => found.extend(self.things.merged()?.into_iter().map(link)),
                name if self.things.thing(name)? == name && self.things.count_names(name) > 1 => {
                    found.extend(
                        Some(link(name)).filter(|&fact| sparinfer_terms::matches(probe, fact)),
                    );
                }
                _ => {}
            }
        }
        Ok(parts)
    }

    /// Adds the facts that lookups give for a goal, perhaps with repeats, until there are `most`.
    pub fn read(
        &self,
        lookups: &[Lookup],
        goal: Pattern,
        most: usize,
        found: &mut Vec<Fact>,
    ) -> Result<()> {
        let add = |fact| {
            found.push(fact);
            found.len() >= most
        };
        self.any_fact(lookups, goal, add).map(drop)
    }

    /// Adds the inputs from which a value is computed, by an inverse that identity keeps. Some may be
    /// stale, or be those of another part of a whole, which the rule's own `BIND` then finds out.
    pub fn inputs(&self, table: &Table, goal: Pattern, found: &mut Vec<Fact>) -> Result<()> {
        let ([_, relation, value], wholes) = (goal, self.things.wholes());
        let names = |things: &dyn Things, term: Id| -> Result<Names> {
            Ok(if term.is_name() { things.names(things.thing(term)?) } else { smallvec![term] })
        };
        let mut inputs = Names::new();
        for name in names(wholes.unwrap_or(&*self.things), value)? {
            table.any([Id::NONE, name], |[input, _]| {
                inputs.push(input);
                false
            });
        }
        for input in inputs {
            for part in wholes.map_or(Ok(smallvec![input]), |wholes| names(wholes, input))? {
                found.push([self.things.thing(part)?, relation, value]);
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(())
    }

    /// Whether lookups give any fact for a goal.
    pub fn has(&self, lookups: &[Lookup], goal: Pattern) -> Result<bool> {
        self.any_fact(lookups, goal, |_| true)
    }

    /// Offers facts until one is taken, and returns whether one was.
    #[inline]
    fn any_fact(
        &self,
        lookups: &[Lookup],
        goal: Pattern,
        mut take: impl FnMut(Fact) -> bool,
    ) -> Result<bool> {
        for lookup in lookups {
            let (sole, several);
            let probes = if let Some(probe) = self.sole_probe(lookup, goal) {
                sole = [probe];
                &sole[..]
            } else {
                several = self.probes(lookup, goal);
                &several[..]
            };
            for &probe in probes {
                let mut offer =
                    |triple| Ok(self.fact(lookup, goal, probe, triple)?.is_some_and(&mut take));
                if lookup.in_store && self.stored.any(probe, &mut offer)? {
                    return Ok(true);
                }
                let mut unstored = Vec::new();
                let mut parts = self.unstored(lookup, probe, &mut unstored)?;
                loop {
                    for triple in unstored.drain(..) {
                        if offer(triple)? {
                            return Ok(true);
                        }
                    }
                    let Some(part) = parts.pop() else { break };
                    self.ontology.matching(part, &mut unstored);
                }
            }
        }
        Ok(false)
    }
}

fn wanted(role: &Role, goal: Pattern) -> Id {
    match role {
        Role::Subject => goal[0],
        Role::Object => goal[2],
        Role::Any | Role::Among(_) => Id::NONE,
    }
}
