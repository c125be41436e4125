//! Keeps apart what a declaration says are two things.
//!
//! Identity first finds the things that there would be with no declaration, here called *groups*. A
//! group in which no declaration can bite, and which rests on no other, is a thing as it is. The others
//! are merged again in rounds, the best supported pair first, together with the groups that they rest on.

mod all_groups;
mod causes;
mod decisions;
mod marks;
mod order;

pub(crate) use causes::evidence;
pub use causes::{Cause, Evidence};
pub use decisions::Decisions;
pub use marks::Separation;
pub use order::Draw;

use crate::identity::key_values::aliased_null;
use crate::identity::{Identity, Partition, Steered};
use crate::program::Program;
use crate::rounds::{Outcome, Rounds};
use crate::solver::Solver;
use crate::things::{Names, Things};
use hashbrown::HashMap;
use indexmap::IndexSet;
use marks::Marks;
use smallvec::{SmallVec, smallvec};
use sparinfer_index::{Error, Result, Table};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::{DIFFERENT_FROM, SAME_AS, TYPE};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Ordering the merges of a group takes time and memory for each pair of its names.
const MOST_NAMES: usize = 10_000;
/// After starting again this often for a group that was met late, all groups take part.
const RESTARTS: usize = 4;

pub(crate) struct Steering {
    groups: Outcome,
    identity: Arc<Identity>,
}

impl Steering {
    /// The things that the declarations make of some groups, with the rules for those.
    pub fn apply(groups: Outcome, identity: &Arc<Identity>) -> Result<(Rc<Self>, Outcome)> {
        let Outcome { context, stored, .. } = &groups;
        if !stored.index().source().scans_are_cheap() {
            let message = "a context that keeps things apart cannot be used on an endpoint";
            return Err(Error::Unsupported(message.into()));
        }
        // A value that a merge has made null no longer joins its holders, so their group is too small.
        if let Some(null) = aliased_null(&context.ontology.keys, &groups.aliases) {
            let null = stored.terms().get(null);
            let message = format!(
                "things cannot be kept apart while keys or links join the null value {null} to another name"
            );
            return Err(Error::Unsupported(message.into()));
        }
        let steering = Rc::new(Self { groups: groups.clone(), identity: Arc::clone(identity) });
        steering.catch_up()?;
        let mut outcome = Outcome { things: steering.clone(), ..groups.clone() };
        if !groups.aliases.is_empty() && identity.steered.program.get().is_none() {
            steering.settle_all()?;
            let aliases = steering.with_partition(|all| all.around(&groups.pinned));
            let ontology = match aliases.is_empty() {
                true => Arc::clone(&context.ontology),
                false => context.specialised(&aliases, stored.terms(), &stored.budget)?,
            };
            // No rule is left out, since no write is watched for it.
            let program = Arc::new(Program::new(ontology, |_, _| Ok(true))?);
            identity.steered.program.get_or_init(|| (program, aliases));
        }
        if let Some(own) = identity.steered.program.get() {
            (outcome.program, outcome.aliases) = own.clone();
        }
        Ok((steering, outcome))
    }

    /// Whether only the declarations make two names two things, and if so those that say it of these.
    pub fn separations(&self, names: [Id; 2]) -> Result<Option<Vec<Separation>>> {
        let ([a, b], groups) = (names, &self.groups.things);
        if groups.thing(a)? != groups.thing(b)? || self.thing(a)? == self.thing(b)? {
            return Ok(None);
        }
        let marks = self.marks(groups.thing(a)?)?;
        // A reason that lies in the names that were asked about says the most.
        let sides = names.map(|name| [&[name][..], &self.names(name)].concat());
        Ok(Some(marks.separations(sides.each_ref().map(Vec::as_slice))))
    }

    fn state(&self) -> &Steered {
        &self.identity.steered
    }

    /// Whether the inverses that identity keeps serve for the parts of its groups too.
    fn can_use_inverses(&self) -> bool {
        self.groups.aliases.is_empty()
            && self.identity.complete().is_some_and(|all| !all.computes_from_names)
    }

    fn marks(&self, group: Id) -> Result<Marks<'_>> {
        Marks::read(&self.groups, self.state(), &self.groups.things.names(group))
    }

    fn with_partition<T>(&self, read: impl FnOnce(&Partition) -> T) -> T {
        match self.state().all.get() {
            Some(all) => read(all),
            None => read(&self.state().some.read().1),
        }
    }

    fn settle(&self, mut groups: Vec<Id>) -> Result<()> {
        let (state, stored) = (self.state(), &self.groups.stored);
        let _turn = stored.budget.wait_for(&state.turn)?;
        groups.retain(|group| !state.some.read().0.contains(group));
        let mut found = Vec::new();
        self.each_thing(groups, |group, things| found.push((group, things)))?;
        let mut known = state.some.write();
        let (settled, partition) = &mut *known;
        let before = partition.bytes();
        for (_, things) in found.into_iter().filter(|&(group, _)| settled.insert(group)) {
            things.into_iter().for_each(|names| partition.insert(names));
        }
        stored.index().count_beside(partition.bytes() - before);
        Ok(())
    }

    /// Reports some groups and those that they rest on, each with its things of several names. One may
    /// come twice.
    fn each_thing(
        &self,
        groups: Vec<Id>,
        mut report: impl FnMut(Id, SmallVec<[Names; 1]>),
    ) -> Result<()> {
        let (mut solver, mut doubtful) = (self.solver(), IndexSet::new());
        for group in groups {
            if self.stands_alone(&mut solver, group)? && !self.marks(group)?.may_bite() {
                report(group, smallvec![self.groups.things.names(group)]);
            } else {
                doubtful.insert(group);
            }
        }
        let split = self.split(&mut doubtful, None)?;
        for group in doubtful {
            let names = self.groups.things.names(group).into_iter();
            let things = names.filter(|&it| split.thing(it) == it && split.count_names(it) > 1);
            report(group, things.map(|thing| split.names(thing)).collect());
        }
        Ok(())
    }

    /// A solver that takes the groups for things.
    fn solver(&self) -> Solver {
        let Outcome { program, stored, things, .. } = &self.groups;
        Solver::new(program, stored, Rc::clone(things), &Rc::default())
    }

    /// Whether only a key value can make the merges of one group need those of another. Names of the
    /// context may have aliases, if all that it says of them is that they differ from others.
    fn is_simple(&self) -> bool {
        let Outcome { context, aliases, .. } = &self.groups;
        let has_aliases = |id: Id| id.is_name() && aliases.count_names(id) > 1;
        let ontology = &context.ontology;
        let is_harmless = || {
            let others = ontology.triples.all().iter().filter(|triple| triple[1] != DIFFERENT_FROM);
            let constants = ontology.rules.iter().flat_map(|rule| rule.constants());
            !others.flatten().copied().chain(constants).chain([TYPE, SAME_AS]).any(has_aliases)
        };
        *self
            .state()
            .is_simple
            .get_or_init(|| self.identity.is_simple() && (aliases.is_empty() || is_harmless()))
    }

    /// Whether it is quick to tell that the merges of a group need no other merge.
    fn stands_alone(&self, solver: &mut Solver, group: Id) -> Result<bool> {
        let Outcome { things, program, .. } = &self.groups;
        if !self.is_simple() {
            return Ok(false);
        }
        for part in program.keys.iter().map(|key| &key.parts[0]) {
            let mut values =
                solver.all(part.fact(group, Id::NONE))?.into_iter().map(|it| part.split(it).1);
            if values.any(|value| value.is_name() && things.count_names(value) > 1) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The things of some groups, to which it adds those that they rest on.
    fn split(
        &self,
        groups: &mut IndexSet<Id>,
        mut draws: Option<&mut Vec<Draw>>,
    ) -> Result<Partition> {
        let mut restarts = 0;
        loop {
            draws.iter_mut().for_each(|draws| draws.clear());
            match self.merge_again(groups, draws.as_deref_mut())? {
                Some(split) => return Ok(split),
                None if restarts == RESTARTS => groups.extend(self.groups.things.merged()?),
                None => restarts += 1,
            }
        }
    }

    /// `None` if a group was met after the first round, and so must start together with the others.
    fn merge_again(
        &self,
        groups: &mut IndexSet<Id>,
        mut draws: Option<&mut Vec<Draw>>,
    ) -> Result<Option<Partition>> {
        let Outcome { things, aliases, .. } = &self.groups;
        if groups.is_empty() {
            return Ok(Some(Partition::default()));
        }
        groups.extend(aliases.groups().map(|names| names[0]));
        let (mut rounds, mut marks) = (Rounds::new(&self.groups)?, HashMap::new());
        rounds.so_far.uses_kept_inverses.set(self.can_use_inverses());
        for round in 0.. {
            let (mut matcher, mut pairs) = (rounds.matcher(rounds.solver()), Vec::new());
            let (mut at, known) = (0, groups.len());
            while let Some(&group) = groups.get_index(at) {
                at += 1;
                if round == 0 {
                    let own = Some(self.marks(group)?).filter(Marks::may_bite);
                    if own.is_some() && things.count_names(group) >= MOST_NAMES {
                        return Err(self.too_large(group, &rounds)?);
                    }
                    marks.extend(own.map(|own| (group, own)));
                }
                if !rounds.is_whole(group)? {
                    let parts = rounds.things_among(things.names(group));
                    let (own, draws) = (marks.get(&group), draws.as_deref_mut());
                    pairs.extend(order::merges(&rounds, &mut matcher, &parts, own, draws)?);
                }
                for name in rounds.so_far.asked.take() {
                    groups.insert(things.thing(name)?);
                }
            }
            drop(matcher);
            if round > 0 && groups.len() > known {
                return Ok(None);
            } else if pairs.is_empty() {
                break;
            }
            rounds.merge(&pairs)?;
        }
        Ok(Some(rounds.partition().clone()))
    }

    fn too_large(&self, group: Id, rounds: &Rounds<'_>) -> Result<Error> {
        let (names, terms) = (self.groups.things.names(group), self.groups.stored.terms());
        let ties = rounds.matcher(rounds.solver().sparing_links()).ties_among(&names)?;
        let blame = ties.into_iter().filter_map(|tie| Some((tie.things.len(), tie.key?))).max();
        let cause = blame.map_or("owl:sameAs, stored or from a rule, joins them".into(), |(count, (at, values))| {
            let parts = rounds.program.keys[at].parts.iter().zip(values);
            let shared = parts.map(|(part, value)| format!("{} {}", terms.get(part.property), terms.get(value)));
            format!(
                "{count} of them share {}; declare that value with virtrdf:nullIFPValue if it means nothing",
                Vec::from_iter(shared).join(" and ")
            )
        });
        let message = format!(
            "{} names around {} would be one thing, and things are kept apart only among fewer than {MOST_NAMES}: {cause}",
            names.len(),
            terms.get(group),
        );
        Ok(Error::Limit(message.into()))
    }
}

impl Things for Steering {
    #[inline]
    fn thing(&self, term: Id) -> Result<Id> {
        if let Some(all) = self.state().all.get() {
            return Ok(all.thing_of(term));
        }
        let group = self.groups.things.thing(term)?;
        if !term.is_name() || self.groups.things.count_names(group) == 1 {
            return Ok(term);
        }
        if !self.state().some.read().0.contains(&group) {
            // With no inverse, a rule that computes a value reads all its inputs for each group.
            let is_quick =
                self.groups.program.evidence().inverses.is_empty() || self.can_use_inverses();
            let cost = if is_quick { 1 } else { 64 };
            let patience = self.groups.stored.budget.thresholds.names_before_a_pass;
            match self.state().spent.fetch_add(cost, Relaxed) < patience {
                true => self.settle(vec![group])?,
                false => self.settle_all()?,
            }
        }
        Ok(self.with_partition(|partition| partition.thing(term)))
    }

    fn names(&self, thing: Id) -> Names {
        self.with_partition(|partition| partition.names(thing))
    }

    fn count_names(&self, thing: Id) -> usize {
        self.with_partition(|partition| partition.count_names(thing))
    }

    fn merged(&self) -> Result<Vec<Id>> {
        self.settle_all()?;
        Ok(self.with_partition(|all| all.groups().map(|names| names[0]).collect()))
    }

    fn expect(&self, names: usize) -> Result<()> {
        self.groups.things.expect(names)
    }

    fn inverse(&self, relation: Id) -> Option<&Table> {
        self.groups.things.inverse(relation).filter(|_| self.can_use_inverses())
    }

    fn wholes(&self) -> Option<&dyn Things> {
        Some(&*self.groups.things)
    }

    fn holds_back_links(&self) -> bool {
        self.groups.same_as
    }
}
