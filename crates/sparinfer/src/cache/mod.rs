//! The engine's index from write to write, and its contexts with it, within the cache size.
//!
//! One step both evicts and collects garbage. It marks the terms of the contexts, and then those of
//! the tables and things, the most recently used first, for as long as they fit. What is marked moves
//! to a new dictionary under the same ids. Running queries go on with the old one.

#[cfg(test)]
mod tests;

use crate::Error;
use crate::context::{Ready, Registered};
use parking_lot::{Mutex, RwLock};
use sparinfer_index::{Budget, Index, Piece};
use sparinfer_reason::KnownThings;
use sparinfer_store::{Changes, Database, Snapshot};
use sparinfer_terms::Marks;
use std::cmp::Reverse;
use std::sync::{Arc, Weak};

/// Garbage is looked for whenever the cache has doubled, and grown by at least this much.
const LEAST_GROWTH: usize = 4 << 20;

pub struct Cache {
    current: Mutex<Current>,
    /// Every context that a prepared query may still use, those that have lost their name too.
    contexts: Mutex<Vec<Weak<Registered>>>,
    /// Read while the ids of the current dictionary are handed out or stored, written to replace it.
    dictionary_in_use: RwLock<()>,
}

struct Current {
    index: Arc<Index>,
    /// The size of the index at which to tidy up.
    full_at: usize,
}

enum Candidate {
    Table(Piece),
    /// With the position of its context.
    Things(usize, KnownThings),
}

impl Cache {
    pub fn new(index: Arc<Index>) -> Self {
        let current = Current { full_at: full_at(index.bytes(), index.limit()), index };
        Self {
            current: Mutex::new(current),
            contexts: Mutex::default(),
            dictionary_in_use: RwLock::default(),
        }
    }

    pub fn register(&self, context: Registered) -> Arc<Registered> {
        let (context, mut all) = (Arc::new(context), self.contexts.lock());
        all.retain(|known| known.strong_count() > 0);
        all.push(Arc::downgrade(&context));
        context
    }

    /// The last committed state, or another that the engine has not followed.
    pub fn index(&self, unfollowed: Option<Snapshot>) -> Arc<Index> {
        let latest = Arc::clone(&self.current.lock().index);
        match unfollowed {
            Some(state) => Index::new(latest.dictionary(), Arc::new(state), latest.limit()),
            None => latest,
        }
    }

    /// A context for the state that [`index`](Self::index) gives.
    pub fn ready(
        &self,
        context: &Registered,
        unfollowed: Option<Snapshot>,
        budget: &Arc<Budget>,
    ) -> Result<Ready, Error> {
        let _in_use = self.dictionary_in_use.read_recursive();
        match unfollowed {
            Some(_) => context.at(self.index(unfollowed), budget),
            None => context.now(|| self.index(None), budget),
        }
    }

    /// Moves on to the state after a commit. The caller keeps other writers waiting.
    pub fn advance(&self, state: Snapshot, changes: &Changes) {
        let _in_use = self.dictionary_in_use.read_recursive();
        let next = self.index(None).advanced(Arc::new(state), changes);
        let _previous = std::mem::replace(&mut self.current.lock().index, Arc::clone(&next));
        self.live_contexts().iter().for_each(|context| context.follow(&next));
    }

    pub fn set_limit(&self, bytes: usize, database: &Database) {
        let _alone = self.dictionary_in_use.write();
        self.tidy(bytes, database.is_full());
    }

    /// Evicts and collects garbage, if it is time to and nobody is in the way.
    pub fn tidy_if_due(&self, database: &Database) {
        let due_limit = || {
            let Current { index, full_at } = &*self.current.lock();
            (index.bytes() > *full_at).then(|| index.limit())
        };
        // Until the store is full, the index is no cache but the only copy.
        if due_limit().is_some()
            && database.is_full()
            && let Some(_alone) = self.dictionary_in_use.try_write()
            && let Some(limit) = due_limit()
        {
            self.tidy(limit, true);
        }
    }

    fn tidy(&self, limit: usize, may_evict: bool) {
        let (index, _span) = (self.index(None), tracing::debug_span!("tidy the cache").entered());
        let mut marks = Marks::new(index.dictionary());
        let (mut contexts, mut candidates) =
            (Vec::new(), Vec::from_iter(index.pieces().into_iter().map(Candidate::Table)));
        for context in self.live_contexts() {
            context.follow(&index);
            let Some((compiled, reasoner)) = context.held() else { continue };
            marks.extend(compiled.context.ids());
            candidates.extend(
                reasoner
                    .known_things()
                    .into_iter()
                    .map(|known| Candidate::Things(contexts.len(), known)),
            );
            contexts.push((context, reasoner, Vec::new()));
        }
        candidates.sort_by_key(|candidate| Reverse(candidate.last_used()));

        // The contexts have to stay, so they do not count against the limit.
        let (pinned, room) = (marks.bytes(), if may_evict { limit } else { usize::MAX });
        let (mut tables, mut bytes, mut beside, mut are_all_tables, mut evicted) =
            (Vec::new(), 0, 0, true, 0);
        for candidate in candidates {
            // Some room is left over, or else each new table would call for another tidying.
            let has_room = marks.bytes() - pinned + bytes < room - room / 8;
            let for_terms = room.checked_sub(bytes + candidate.bytes()).filter(|_| has_room);
            let stays = for_terms.is_some_and(|most| {
                candidate.mark(&mut marks, &index, most.saturating_add(pinned))
            });
            bytes += usize::from(stays) * candidate.bytes();
            evicted += usize::from(!stays);
            match candidate {
                Candidate::Table(piece) if stays => tables.push(piece),
                Candidate::Table(_) => are_all_tables = false,
                Candidate::Things(at, known) if stays => {
                    beside += known.bytes();
                    contexts[at].2.push(known);
                }
                Candidate::Things(..) => {}
            }
        }
        marks.extend(index.loaded_graphs());
        let (live, most) = (marks.bytes() + bytes, limit.saturating_add(pinned));
        tracing::debug!(bytes = index.bytes(), live, evicted, "marked what is in use");
        let is_worth_copying =
            evicted > 0 || index.bytes() > most.min(live + live / 4) || limit != index.limit();
        if !is_worth_copying {
            self.current.lock().full_at = full_at(index.bytes(), most);
            return;
        }
        let next = index.retaining(
            &Arc::new(index.dictionary().retaining(&marks)),
            tables,
            are_all_tables,
            limit,
        );
        next.count_beside(beside);
        for (context, reasoner, known) in contexts {
            context.replace_reasoner(reasoner.retaining(&next, known));
        }
        *self.current.lock() = Current { full_at: full_at(live, most), index: next };
    }

    fn live_contexts(&self) -> Vec<Arc<Registered>> {
        self.contexts.lock().iter().filter_map(Weak::upgrade).collect()
    }
}

fn full_at(bytes: usize, most: usize) -> usize {
    most.min(2 * bytes + LEAST_GROWTH)
}

impl Candidate {
    fn last_used(&self) -> u64 {
        match self {
            Self::Table(piece) => piece.last_used,
            Self::Things(_, known) => known.last_used,
        }
    }

    /// Without the text of its terms.
    fn bytes(&self) -> usize {
        match self {
            Self::Table(piece) => piece.table.bytes(),
            Self::Things(_, known) => known.bytes(),
        }
    }

    /// Marks its terms, unless that takes the marked ones past `most` bytes.
    fn mark(&self, marks: &mut Marks<'_>, index: &Index, most: usize) -> bool {
        match self {
            Self::Table(piece) => {
                marks.extend_within(piece.table.ids().chain([piece.predicate]), most)
            }
            Self::Things(_, known) => marks.extend_within(known.ids(index.position()), most),
        }
    }
}
