//! What narrowing asks of the store, in any graph. The answers that it counts on are watched.

use crate::identity::Partition;
use hashbrown::{HashMap, HashSet};
use oxrdf::TermRef;
use sparinfer_context::TripleIndex;
use sparinfer_index::{Graphs, Reader, Result};
use sparinfer_terms::{Id, Pattern};

pub(super) struct Store<'a> {
    aliases: &'a Partition,
    reader: Reader,
    answers: HashMap<Pattern, bool>,
    copied: Vec<Pattern>,
}

impl<'a> Store<'a> {
    pub fn new(aliases: &'a Partition, stored: &Reader) -> Self {
        let reader =
            Reader::new(stored.index(), stored.terms(), &Graphs::All, &stored.budget, true);
        Self { aliases, reader, answers: HashMap::new(), copied: Vec::new() }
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

    /// Whether a triple matches that the context lacks. The store may hold a copy of the context.
    pub fn has_more_than(&mut self, context: &TripleIndex, pattern: Pattern) -> Result<bool> {
        if !self.has(pattern)? {
            return Ok(false);
        }
        let is_new = |triple: Pattern| Ok(!context.has(triple.map(|id| self.aliases.thing(id))));
        for spelling in self.spellings(pattern) {
            if self.reader.any(spelling, is_new)? {
                return Ok(true);
            }
        }
        self.copied.push(pattern);
        Ok(false)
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
