//! Reads a predicate out of the store into its table, once for all who want it.

use crate::budget::Budget;
use crate::error::Result;
use crate::graphs::graph_id;
use crate::index::Index;
use crate::table::Table;
use crate::usage::Usage;
use oxrdf::{NamedNodeRef, TermRef};
use sparinfer_terms::{Id, Terms};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

impl Index {
    /// Whether a predicate, or for `None` every one, can be read without the store.
    pub fn has_table(&self, predicate: Option<NamedNodeRef<'_>>) -> bool {
        self.predicates.is_some()
            || predicate.and_then(|iri| self.table(self.dictionary().find(iri.into())?)).is_some()
    }

    /// The table of a predicate, which is read now unless it has more than `most` triples or does not
    /// fit in the cache.
    pub(crate) fn scan(
        &self,
        predicate: Id,
        usage: &Usage,
        most: usize,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Option<Arc<Table>>> {
        let is_hopeless = || {
            let known = usage.count(Id::NONE).map_or(0, |(at_least, _)| at_least);
            known > most || usage.is_too_large.load(Relaxed) || self.limit() == 0
        };
        if is_hopeless() || !self.source.scans_are_cheap() {
            return Ok(self.table(predicate));
        }
        let Some(_turn) = usage.turn(most, budget)? else { return Ok(None) };
        self.exchange_table(predicate);
        if self.table(predicate).is_none()
            && !is_hopeless()
            && let Some(table) = self.read_table(predicate, usage, most, terms, budget)?
        {
            tracing::debug!(predicate = %terms.get(predicate), triples = table.rows(), "indexed a predicate");
            usage.credit.spend();
            self.set_table(predicate, Arc::new(table));
            self.exchange_table(predicate);
        }
        Ok(self.table(predicate))
    }

    fn read_table(
        &self,
        predicate: Id,
        usage: &Usage,
        most: usize,
        terms: &Terms,
        budget: &Budget,
    ) -> Result<Option<Table>> {
        let (dictionary, most) = (self.dictionary(), most.min(Table::MOST));
        // What it pushes out goes only when the query ends, so until then there is room for both.
        let room = self.limit().saturating_mul(2).saturating_sub(self.bytes()).min(self.limit());
        let (mut rows, mut is_whole, text_before) = (Vec::new(), true, dictionary.bytes());
        let TermRef::NamedNode(iri) = terms.get(predicate) else { return Ok(None) };
        self.source.scan(iri, most.saturating_add(1), &mut |quad| {
            budget.check()?;
            let bytes = rows.len() * Table::BYTES_EACH + dictionary.bytes() - text_before;
            is_whole = rows.len() < most && bytes <= room;
            if is_whole {
                let keep = |term| dictionary.keep(term);
                rows.push([
                    keep(quad.subject.into()),
                    keep(quad.object),
                    graph_id(quad.graph_name, keep),
                ]);
            }
            Ok(is_whole)
        })?;
        if !is_whole {
            usage.set_count(Id::NONE, rows.len() + 1, false);
            usage.is_too_large.store(rows.len() < most, Relaxed);
        }
        Ok(is_whole.then(|| Table::new(&rows)))
    }
}
