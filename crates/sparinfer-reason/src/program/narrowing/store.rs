//! What narrowing asks of the store, in any graph. The answers that it counts on are watched.

use crate::identity::Partition;
use hashbrown::{HashMap, HashSet};
use oxrdf::TermRef;
use sparinfer_context::TripleIndex;
use sparinfer_index::{Graphs, Reader, Result};
use sparinfer_terms::vocab::{TYPE, is_built_in};
use sparinfer_terms::{Fact, Id, Pattern};

pub(super) struct Store<'a> {
    aliases: &'a Partition,
    reader: Reader,
    answers: HashMap<Pattern, bool>,
    copied: Vec<Pattern>,
    /// How many schema triples of one relation a bound may take from the store, and their terms.
    most_taken: usize,
    pub taken: Vec<Id>,
}

impl<'a> Store<'a> {
    pub fn new(aliases: &'a Partition, stored: &Reader, most_taken: usize) -> Self {
        let reader =
            Reader::new(stored.index(), stored.terms(), &Graphs::All, &stored.budget, true);
        Self {
            aliases,
            reader,
            answers: HashMap::new(),
            copied: Vec::new(),
            most_taken,
            taken: Vec::new(),
        }
    }

    /// Whether a triple matches. The predicate must be bound.
    pub fn has(&mut self, pattern: Pattern) -> Result<bool> {
        if pattern[1].is_helper() {
            return Ok(false);
        } else if let Some(&known) = self.answers.get(&pattern) {
            return Ok(known);
        }
        self.reader.budget.check()?;
        let mut found = false;
        for spelling in self.spellings(pattern) {
            found = found || self.reader.is_anywhere(spelling)?;
        }
        self.answers.insert(pattern, found);
        Ok(found)
    }

    /// The triples that match and that the context lacks, unless no bound may hold them. The store may
    /// hold a copy of the context.
    pub fn beyond(&mut self, context: &TripleIndex, pattern: Pattern) -> Result<Option<Vec<Fact>>> {
        if !self.has(pattern)? {
            return Ok(Some(Vec::new()));
        }
        let word = if pattern[1] == TYPE { pattern[2] } else { pattern[1] };
        let is_schema = matches!(self.reader.terms().get(word), TermRef::NamedNode(iri) if is_built_in(iri.as_str()));
        let (most, mut found) = (if is_schema { self.most_taken } else { 0 }, Vec::new());
        for spelling in self.spellings(pattern) {
            let is_too_many = self.reader.any(spelling, |triple| {
                let fact = triple.map(|id| self.aliases.thing(id));
                found.extend((!context.has(fact)).then_some(fact));
                Ok(found.len() > most)
            })?;
            if is_too_many {
                return Ok(None);
            }
        }
        self.copied.push(pattern);
        found.as_flattened().iter().for_each(|&id| self.reader.terms().keep(id));
        self.taken.extend(found.as_flattened());
        Ok(Some(found))
    }

    pub fn has_a_name_starting(&self, thing: Id, prefix: &str) -> bool {
        let starts = |name| matches!(self.reader.terms().get(name), TermRef::NamedNode(iri) if iri.as_str().starts_with(prefix));
        self.aliases.names(thing).into_iter().any(starts)
    }

    pub fn watched(self) -> HashSet<Pattern> {
        let absent = self.answers.into_iter().filter(|answer| !answer.1).map(|answer| answer.0);
        absent.chain(self.copied).collect()
    }

    fn spellings(&self, pattern: Pattern) -> Vec<Pattern> {
        let [subjects, predicates, objects] = pattern.map(|id| self.aliases.names(id));
        let mut all = Vec::new();
        for &subject in &subjects {
            for &predicate in &predicates {
                all.extend(objects.iter().map(|&object| [subject, predicate, object]));
            }
        }
        all
    }
}
