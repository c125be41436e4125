//! Finds the pairs of things that a link or a key makes one, while the things stay as they are.

use super::key_values::{canonical, is_null, spellings};
use crate::program::{Bindings, Program};
use crate::solver::{Size, Solver};
use hashbrown::HashSet;
use sparinfer_context::{Key, KeyPart};
use sparinfer_index::{Account, Reader, Result};
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Fact, Id, Pattern};

/// Things that one piece of evidence makes one.
pub struct Tie {
    /// The position of a key in the program, with a value for each part. `None` for a link, which
    /// leads from the first of two things to the second.
    pub key: Option<(usize, Bindings)>,
    pub things: Vec<Id>,
}

pub(crate) struct Matcher<'a> {
    program: &'a Program,
    follows_links: bool,
    stored: &'a Reader,
    pub solver: Solver,
    pub merges: Vec<(Id, Id)>,
    /// If it is asked to keep them: the matches of keys, which are then not among the merges.
    ties: Option<Vec<Tie>>,
    /// Each key value that is a thing, with a holder. If it merges, the holder may match others.
    pub held_things: Vec<(Id, Id)>,
    /// How many facts have been read.
    pub effort: usize,
    /// For a key by its position: the values, or for a compound key the holders, that are dealt with.
    done: HashSet<(usize, Id)>,
    account: Account,
}

impl<'a> Matcher<'a> {
    pub fn new(program: &'a Program, same_as: bool, stored: &'a Reader, solver: Solver) -> Self {
        Self {
            program,
            follows_links: same_as && program.may_link(),
            ties: None,
            stored,
            solver,
            merges: Vec::new(),
            held_things: Vec::new(),
            effort: 0,
            done: HashSet::new(),
            account: Account::new(&stored.budget),
        }
    }

    /// Finds every match in the dataset.
    pub fn match_all(&mut self) -> Result<()> {
        self.follow_links([Id::NONE, SAME_AS, Id::NONE])?;
        for (at, key) in self.program.keys.iter().enumerate() {
            let (part, mut pairs) = (&key.parts[0], Vec::new());
            for fact in self.solver.all_once(part.fact(Id::NONE, Id::NONE))? {
                let (holder, value) = part.split(fact);
                if self.can_hold(key, holder)? {
                    pairs.extend(self.key_value(key, part, holder, value)?.map(|v| (v, holder)));
                }
            }
            self.refine(at, pairs)?;
        }
        Ok(())
    }

    /// Finds the links of some things, and the key values that they share with each other.
    pub fn ties_among(&mut self, things: &[Id]) -> Result<Vec<Tie>> {
        let mut ties = self.key_ties_among(things)?;
        things.iter().try_for_each(|&thing| self.follow_links_of(thing))?;
        ties.extend(self.merges.drain(..).map(|(a, b)| Tie { key: None, things: vec![a, b] }));
        Ok(ties)
    }

    pub fn key_ties_among(&mut self, things: &[Id]) -> Result<Vec<Tie>> {
        self.ties = Some(Vec::new());
        for (at, key) in self.program.keys.iter().enumerate() {
            let mut pairs = Vec::new();
            for &holder in things {
                let values = self.values(key, &key.parts[0], holder)?;
                if !values.is_empty() && self.can_hold(key, holder)? {
                    pairs.extend(values.into_iter().map(|value| (value, holder)));
                }
            }
            self.refine(at, pairs)?;
        }
        Ok(self.ties.take().unwrap_or_default())
    }

    /// Finds the matches of one thing.
    pub fn match_thing(&mut self, thing: Id) -> Result<()> {
        self.follow_links_of(thing)?;
        (0..self.program.keys.len()).try_for_each(|at| self.match_holder(at, thing))
    }

    /// Finds the matches in which a fact has a part.
    pub fn match_fact(&mut self, fact @ [subject, predicate, object]: Fact) -> Result<()> {
        if predicate == SAME_AS {
            self.link(subject, object);
        }
        for (at, holder, value) in self.key_uses(fact)? {
            let key = &self.program.keys[at];
            if value.is_none() || key.parts.len() > 1 {
                self.match_holder(at, holder)?;
            } else if let Some(value) = self.key_value(key, &key.parts[0], holder, value)? {
                self.match_value(at, value)?;
            }
        }
        Ok(())
    }

    /// The things whose merges may rest on a fact.
    pub fn resting_on(&mut self, fact @ [subject, predicate, object]: Fact) -> Result<Vec<Id>> {
        let is_link = predicate == SAME_AS && subject == object && self.follows_links;
        let holders = self.key_uses(fact)?.into_iter().map(|(_, holder, _)| holder);
        Ok(holders.chain(is_link.then_some(subject)).collect())
    }

    /// Each key that reads a fact, with the holder that it bears on, and the value if it gives one.
    fn key_uses(
        &mut self,
        fact @ [subject, predicate, object]: Fact,
    ) -> Result<Vec<(usize, Id, Id)>> {
        let mut uses = Vec::new();
        for (at, key) in self.program.keys.iter().enumerate() {
            let parts = key.parts.iter().filter(|part| part.property == predicate);
            let given = parts.map(|part| (part, part.split(fact)));
            let counted =
                given.filter(|&(part, (_, value))| !is_null(self.stored.terms(), part, value));
            uses.extend(counted.map(|(_, (holder, value))| (at, holder, value)));
            if predicate == TYPE && key.member_class == Some(object) {
                uses.push((at, subject, Id::NONE));
            }
            if predicate == TYPE && key.value_class == Some(object) {
                let holders =
                    self.holders(&key.parts[0], &[canonical(self.stored.terms(), subject)])?;
                uses.extend(holders.into_iter().map(|holder| (at, holder, subject)));
            }
        }
        Ok(uses)
    }

    fn follow_links_of(&mut self, thing: Id) -> Result<()> {
        self.follow_links([thing, SAME_AS, Id::NONE])?;
        self.follow_links([Id::NONE, SAME_AS, thing])
    }

    fn follow_links(&mut self, goal: Pattern) -> Result<()> {
        if self.follows_links {
            self.solver.links(goal)?.into_iter().for_each(|[a, _, b]| self.link(a, b));
        }
        Ok(())
    }

    fn link(&mut self, a: Id, b: Id) {
        self.effort += 1;
        if self.follows_links && a != b && a.is_name() && b.is_name() {
            self.merges.push((a, b));
        }
    }

    /// Groups holders by their values for the first part of a key, each group by the second part, and
    /// so on. That never lists the combinations of one holder's values, which may be millions.
    fn refine(&mut self, at: usize, first_values: Vec<(Id, Id)>) -> Result<()> {
        let key = &self.program.keys[at];
        let (mut waiting, mut seen) = (vec![(Bindings::new(), first_values)], HashSet::new());
        while let Some((earlier, mut pairs)) = waiting.pop() {
            self.account.charge(size_of_val(&pairs[..]))?;
            pairs.sort_unstable();
            pairs.dedup();
            for group in pairs.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
                let holders = group.iter().map(|&(_, holder)| holder);
                let shared: Bindings = earlier.iter().copied().chain([group[0].0]).collect();
                match (key.parts.get(shared.len()), &mut self.ties) {
                    (None, None) => self.merges.extend(holders.skip(1).map(|h| (group[0].1, h))),
                    (None, Some(ties)) => {
                        ties.push(Tie { key: Some((at, shared)), things: holders.collect() })
                    }
                    (Some(part), _)
                        if seen.insert((shared.len(), Vec::from_iter(holders.clone()))) =>
                    {
                        let mut pairs = Vec::new();
                        for holder in holders {
                            let values = self.values(key, part, holder)?;
                            pairs.extend(values.into_iter().map(|value| (value, holder)));
                        }
                        waiting.push((shared, pairs));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn match_holder(&mut self, at: usize, holder: Id) -> Result<()> {
        let key = &self.program.keys[at];
        if key.parts.len() > 1 && !self.done.insert((at, holder)) {
            return Ok(());
        }
        let mut values = Vec::new();
        for part in &key.parts {
            values.push(self.values(key, part, holder)?);
            if values.last().is_some_and(Vec::is_empty) {
                return Ok(());
            }
        }
        if !self.can_hold(key, holder)? {
            return Ok(());
        } else if let [values] = &values[..] {
            return values.iter().try_for_each(|&value| self.match_value(at, value));
        }
        for other in self.sharing_all(key, holder, &values)? {
            if self.can_hold(key, other)? {
                // The thing that they make is examined in the next round.
                self.done.insert((at, other));
                self.merges.push((holder, other));
            }
        }
        Ok(())
    }

    /// Merges the holders of a value of a key that has one part.
    fn match_value(&mut self, at: usize, value: Id) -> Result<()> {
        let (key, mut first) = (&self.program.keys[at], None);
        if !self.done.insert((at, value)) {
            return Ok(());
        }
        for holder in self.holders(&key.parts[0], &[value])? {
            if self.can_hold(key, holder)? {
                self.merges.extend(first.map(|first| (first, holder)));
                first.get_or_insert(holder);
            }
        }
        Ok(())
    }

    /// The others that have one of the values for each part: a join on the parts, rarest first.
    fn sharing_all(&mut self, key: &Key, holder: Id, values: &[Vec<Id>]) -> Result<Vec<Id>> {
        let mut sizes = Vec::new();
        for cap in Size::caps(false) {
            sizes.clear();
            for (at, part) in key.parts.iter().enumerate() {
                sizes.push((self.count_holders(part, &values[at], cap)?, at));
            }
            sizes.sort_unstable();
            if sizes[0].0 <= cap {
                break;
            }
        }
        let mut others = self.holders(&key.parts[sizes[0].1], &values[sizes[0].1])?;
        others.retain(|&other| other != holder);
        for (part, values) in sizes[1..].iter().map(|&(_, at)| (&key.parts[at], &values[at])) {
            let worth_listing = self.stored.budget.thresholds.listed_per_read * others.len();
            if self.count_holders(part, values, worth_listing)? <= worth_listing {
                let listed = self.holders(part, values)?;
                others.retain(|other| listed.binary_search(other).is_ok());
                continue;
            }
            for other in std::mem::take(&mut others) {
                let theirs = self.values(key, part, other)?;
                others.extend(
                    theirs.iter().any(|v| values.binary_search(v).is_ok()).then_some(other),
                );
            }
        }
        Ok(others)
    }

    /// The values of a holder that count, as they compare, sorted.
    fn values(&mut self, key: &Key, part: &KeyPart, holder: Id) -> Result<Vec<Id>> {
        let mut values = Vec::new();
        for fact in self.solver.all(part.fact(holder, Id::NONE))? {
            values.extend(self.key_value(key, part, holder, part.split(fact).1)?);
        }
        values.sort_unstable();
        Ok(values)
    }

    /// Whatever has one of the values, sorted.
    fn holders(&mut self, part: &KeyPart, values: &[Id]) -> Result<Vec<Id>> {
        let mut holders = Vec::new();
        for &value in values {
            for spelling in spellings(&mut self.solver, self.stored.terms(), part, value)? {
                let facts = self.solver.all(part.fact(Id::NONE, spelling))?;
                holders.extend(facts.into_iter().map(|fact| part.split(fact).0));
            }
        }
        holders.sort_unstable();
        holders.dedup();
        Ok(holders)
    }

    fn count_holders(&mut self, part: &KeyPart, values: &[Id], cap: usize) -> Result<usize> {
        let mut rows = 0;
        for &value in values {
            if rows <= cap {
                rows += self.solver.size(part.fact(Id::NONE, value), cap)?.rows;
            }
        }
        Ok(rows)
    }

    /// A value as it compares, unless it does not count.
    fn key_value(
        &mut self,
        key: &Key,
        part: &KeyPart,
        holder: Id,
        value: Id,
    ) -> Result<Option<Id>> {
        self.effort += 1;
        let terms = self.stored.terms();
        if is_null(terms, part, value) || !self.is_member(value, key.value_class)? {
            return Ok(None);
        }
        self.held_things.extend(value.is_name().then_some((value, holder)));
        self.account.charge(16)?;
        Ok(Some(canonical(terms, value)))
    }

    fn can_hold(&mut self, key: &Key, holder: Id) -> Result<bool> {
        Ok(holder.is_name() && self.is_member(holder, key.member_class)?)
    }

    fn is_member(&mut self, thing: Id, class: Option<Id>) -> Result<bool> {
        class.map_or(Ok(true), |class| self.solver.has([thing, TYPE, class]))
    }
}
