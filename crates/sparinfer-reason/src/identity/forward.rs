//! Follows new triples and new merges forwards, to the merges that they cause.
//!
//! A match that is new uses a new triple, or a triple about a name that has just joined another
//! thing. So a wave starts from those, fires the rules on the way to the keys, and examines what comes
//! out. Its merges start the next wave. Nothing else is read, however large the data.

use super::Resolver;
use super::complete::Complete;
use super::partition::Partition;
use crate::program::is_inverse;
use crate::solver::{Edits, Solver};
use hashbrown::HashSet;
use sparinfer_index::Result;
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id};
use std::rc::Rc;

pub(super) struct Forward<'a> {
    resolver: &'a Resolver,
    pub all: Complete,
    /// Tells what held before, and so has had all its consequences.
    before: Solver,
    /// The names that stand, or stood, for a thing that is not what it was.
    changed: HashSet<Id>,
    /// What the next wave starts from: triples, and names whose triples count as new.
    triples: Vec<Fact>,
    names: Vec<Id>,
    /// Whether a name that the program mentions has gained an alias.
    has_met_pinned: bool,
}

impl<'a> Forward<'a> {
    /// `before` are the things that are known to match no further without the `added` triples.
    pub fn new(resolver: &'a Resolver, all: Complete, before: Partition, added: Vec<Fact>) -> Self {
        let before = resolver.solver(Rc::new(Complete { partition: before, ..all.clone() }));
        let before = before.with_edits(Edits::Minus(added.iter().copied().collect()));
        Self {
            resolver,
            all,
            before,
            changed: HashSet::new(),
            triples: added,
            names: Vec::new(),
            has_met_pinned: false,
        }
    }

    /// Has all that is said of some names examined again.
    pub fn reopen(&mut self, names: &[Id]) {
        self.changed.extend(names);
        self.names.extend(names);
    }

    pub fn has_changed(&self, thing: Id) -> bool {
        self.changed.contains(&self.all.partition.thing(thing))
    }

    /// Returns how many of the pairs were different things.
    pub fn merge(&mut self, pairs: Vec<(Id, Id)>) -> usize {
        let (partition, ranking) = (&mut self.all.partition, self.resolver.ranking());
        let (mut merged, mut renamed) = (0, Vec::new());
        for (a, b) in pairs {
            let things = [a, b].map(|name| partition.thing(name));
            let moved = partition.merge(a, b, &ranking);
            let Some(&outnumbered) = moved.first() else { continue };
            let thing = partition.thing(a);
            merged += 1;
            self.has_met_pinned |= things.iter().any(|&id| self.resolver.identity.is_pinned(id));
            moved.iter().chain(&things).for_each(|&name| self.resolver.stored.terms().keep(name));
            renamed.extend((thing == outnumbered).then_some(thing));
            self.changed.insert(thing);
            self.names.extend(moved);
        }
        // A formula may give something else for the names that stayed, now that they go by another.
        if self.resolver.identity.program.evidence().has_formulas {
            renamed.retain(|&thing| partition.thing(thing) == thing);
            self.names.extend(renamed.into_iter().flat_map(|thing| partition.names(thing)));
        }
        merged
    }

    /// Goes on until nothing more merges. Returns false if it gives up, after about `most` facts or at
    /// a name that the rules themselves mention. The merges made until then still hold.
    pub fn run(&mut self, mut most: usize) -> Result<bool> {
        let Resolver { identity, stored, .. } = self.resolver;
        while !self.triples.is_empty() || !self.names.is_empty() {
            let mut names = std::mem::take(&mut self.names);
            names.sort_unstable();
            names.dedup();
            if self.has_met_pinned || !names.is_empty() && identity.program.evidence().hides_names {
                return Ok(false);
            }
            let mut triples = std::mem::take(&mut self.triples);
            triples.extend(about(self.resolver, &names)?);
            // A rule that looks a value up may have missed the inputs that this very wave computed.
            let merges = loop {
                let things = Rc::new(self.all.clone());
                let mut matcher = self.resolver.matcher(self.resolver.solver(things));
                let (before, changed) = (&mut self.before, &self.changed);
                let is_old = |fact: Fact| {
                    Ok(!fact.iter().any(|id| changed.contains(id)) && before.has(fact)?)
                };
                let wave = Wave {
                    resolver: self.resolver,
                    all: &self.all,
                    triples: &triples,
                    names: &names,
                };
                let Some(mut facts) = wave.spread(&mut matcher.solver, &mut most, is_old)? else {
                    return Ok(false);
                };
                let mut computed: Vec<Fact> =
                    facts.extract_if(.., |fact| is_inverse(fact[1])).collect();
                computed.sort_unstable_by_key(|fact| fact[1]);
                let mut has_new_inputs = false;
                for facts in computed.chunk_by(|a, b| a[1] == b[1]) {
                    has_new_inputs |= self.all.add_inputs(facts[0][1], facts, stored.terms());
                }
                if !has_new_inputs {
                    facts.into_iter().try_for_each(|fact| matcher.match_fact(fact))?;
                    break matcher.merges;
                }
            };
            self.merge(merges);
        }
        Ok(true)
    }
}

/// Some triples, and the names whose things have changed.
pub(super) struct Wave<'a> {
    pub resolver: &'a Resolver,
    pub all: &'a Complete,
    pub triples: &'a [Fact],
    pub names: &'a [Id],
}

impl Wave<'_> {
    /// The facts that follow with the help of these, or `None` once there are more than `most`. A fact
    /// that `is_unaffected` is not joined any further.
    pub fn spread(
        &self,
        solver: &mut Solver,
        most: &mut usize,
        mut is_unaffected: impl FnMut(Fact) -> Result<bool>,
    ) -> Result<Option<Vec<Fact>>> {
        let (program, partition) = (&self.resolver.identity.program, &self.all.partition);
        let thing = |id| partition.thing_of(id);
        let merged = self.names.iter().filter(|&&name| partition.count_names(name) > 1);
        let links = merged.map(|&name| [name, SAME_AS, name]).filter(|_| program.reads_links());
        let facts = self.triples.iter().copied().chain(links).map(|triple| triple.map(thing));
        let found = solver.consequences_of(facts)?;
        let given = solver.consequences(found).len();
        // No triple need mention a name that a rule computes. The inverse tells what it came from.
        let mut computed = Vec::new();
        for (&relation, table) in &self.all.inverses {
            for &name in self.names {
                table.any([Id::NONE, name], |[input, _]| {
                    computed.push((relation, thing(input)));
                    false
                });
            }
        }
        for (relation, input) in computed {
            solver.recompute(relation, input, found)?;
        }
        let mut at = 0;
        while let Some(&fact) = solver.consequences(found).get(at) {
            let triggers = || program.evidence().triggers(fact);
            let is_derived = at >= given && !is_inverse(fact[1]);
            if !(is_derived && triggers().any(|trigger| trigger.joins()) && is_unaffected(fact)?) {
                triggers().try_for_each(|trigger| solver.fire(trigger, fact, found))?;
            }
            at += 1;
            if solver.consequences(found).len() > *most {
                return Ok(None);
            }
        }
        *most -= at;
        Ok(Some(solver.consequences(found).to_vec()))
    }
}

/// The stored triples that mention one of some names, as far as identity depends on them.
pub(super) fn about(resolver: &Resolver, names: &[Id]) -> Result<Vec<Fact>> {
    let Resolver { identity, stored, .. } = resolver;
    let (predicates, places): (Vec<Id>, &[usize]) =
        match identity.program.evidence().signatures.predicates() {
            Some(few) if few.len() <= stored.budget.thresholds.few_evidence_predicates => {
                let names = few.iter().flat_map(|&predicate| identity.aliases.names(predicate));
                (
                    names.filter(|&name| name.is_iri() && identity.may_be_stored(name)).collect(),
                    &[0, 2],
                )
            }
            Some(_) => (vec![Id::NONE], &[0, 2]),
            None => (vec![Id::NONE], &[0, 1, 2]),
        };
    let mut found = Vec::new();
    for &name in names {
        stored.budget.check()?;
        for (&predicate, &place) in
            predicates.iter().flat_map(|p| places.iter().map(move |at| (p, at)))
        {
            let mut pattern = [Id::NONE, predicate, Id::NONE];
            pattern[place] = name;
            stored.any(pattern, |triple| {
                found.extend(identity.depends_on(triple).then_some(triple));
                Ok(false)
            })?;
        }
    }
    Ok(found)
}
