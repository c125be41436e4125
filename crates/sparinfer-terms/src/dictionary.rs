//! The terms of an engine, which many threads may add to at once.
//!
//! A term is either *kept* or *lent*. Stored terms and those of contexts are kept. A value that a
//! query computes only borrows an id, and gives it back when the query ends. If the same term is
//! kept meanwhile, it keeps that id, so a term never has two.
//!
//! A kept term is never removed, since a running query may be reading it. Instead,
//! [`retaining`](Dictionary::retaining) makes a successor in which the terms in use have their old ids.

use crate::entry::Entry;
use crate::{Id, Marks, vocab};
use hashbrown::{DefaultHashBuilder, HashTable};
use oxrdf::{NamedNode, Term, TermRef};
use parking_lot::{Mutex, MutexGuard};
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

const SHARDS: usize = 16;
const PAGE: usize = 256;

/// The kept terms of [`PAGE`] neighbouring ids.
type Page = [OnceLock<Entry>; PAGE];

pub struct Dictionary {
    /// A page is made when its first term is kept. A full one may be shared with a successor.
    pages: boxcar::Vec<OnceLock<Arc<Page>>>,
    shards: [Mutex<Shard>; SHARDS],
    unused: Mutex<Unused>,
    hasher: DefaultHashBuilder,
    bytes: AtomicUsize,
}

#[derive(Default)]
struct Shard {
    /// Each id is held with its hash, so that growing the table reads no term.
    kept: HashTable<(u32, Id)>,
    /// With the number of borrowers.
    lent: HashTable<(Loan, u32)>,
}

/// The places that no term has: all from `end` on, and the `gaps` before it.
#[derive(Default)]
struct Unused {
    end: u32,
    gaps: Vec<u32>,
}

#[derive(Clone)]
pub(crate) struct Loan {
    pub id: Id,
    hash: u32,
    pub entry: Arc<Entry>,
}

impl Default for Dictionary {
    /// A dictionary that holds the [`vocab`] constants.
    fn default() -> Self {
        let dictionary = Self {
            pages: boxcar::Vec::new(),
            shards: Default::default(),
            unused: Mutex::default(),
            hasher: DefaultHashBuilder::default(),
            bytes: AtomicUsize::new(0),
        };
        for iri in vocab::IRIS {
            dictionary.keep(NamedNode::new_unchecked(*iri).into());
        }
        dictionary
    }
}

impl Dictionary {
    /// The lasting id of a term that is in the store's form.
    pub fn keep(&self, term: Term) -> Id {
        let (hash, mut shard) = self.shard_of(term.as_ref());
        if let Some(id) = self.find_kept(&shard, hash, term.as_ref()) {
            return id;
        }
        let loan = shard.lent.find_entry(spread(hash), |(loan, _)| loan.is_of(term.as_ref()));
        let lent_id = loan.ok().map(|loan| loan.remove().0.0.id);
        let (entry, kind) = Entry::with_kind(term);
        let id = lent_id.unwrap_or_else(|| self.unused_id(kind));
        self.bytes.fetch_add(entry.bytes(), Relaxed);
        let page = self.pages[id.index() / PAGE].get_or_init(|| Arc::new(empty_page()));
        page[id.index() % PAGE].get_or_init(|| entry);
        shard.kept.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        id
    }

    /// The id of a term, with a loan unless the term is kept or the borrower `has` it already.
    pub(crate) fn lend(&self, term: Term, has: impl FnOnce(Id) -> bool) -> (Id, Option<Loan>) {
        let (hash, mut shard) = self.shard_of(term.as_ref());
        if let Some(id) = self.find_kept(&shard, hash, term.as_ref()) {
            return (id, None);
        }
        match shard.lent.find_mut(spread(hash), |(loan, _)| loan.is_of(term.as_ref())) {
            Some((loan, _)) if has(loan.id) => (loan.id, None),
            Some((loan, borrowers)) => {
                *borrowers += 1;
                (loan.id, Some(loan.clone()))
            }
            None => {
                let (entry, kind) = Entry::with_kind(term);
                let loan = Loan { id: self.unused_id(kind), hash, entry: Arc::new(entry) };
                shard.lent.insert_unique(spread(hash), (loan.clone(), 1), |(l, _)| spread(l.hash));
                (loan.id, Some(loan))
            }
        }
    }

    pub(crate) fn take_back(&self, &Loan { id, hash, .. }: &Loan) {
        let lent = &mut self.shards[hash as usize % SHARDS].lock().lent;
        // It is not found if the term has been kept since.
        let Ok(mut found) = lent.find_entry(spread(hash), |(loan, _)| loan.id == id) else {
            return;
        };
        found.get_mut().1 -= 1;
        if found.get().1 == 0 {
            found.remove();
            self.unused.lock().gaps.push(id.index() as u32);
        }
        if lent.is_empty() && lent.capacity() > PAGE {
            *lent = HashTable::new();
        }
    }

    /// The id of a term in the store's form, if it is kept.
    pub fn find(&self, term: TermRef<'_>) -> Option<Id> {
        let (hash, shard) = self.shard_of(term);
        self.find_kept(&shard, hash, term)
    }

    /// The term of an id, if it is kept.
    #[inline]
    pub fn get(&self, id: Id) -> Option<TermRef<'_>> {
        Some(self.entry(id.index())?.term(id))
    }

    /// About how much memory the kept terms take.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Whether ids are about to run out. They have 30 bits.
    pub fn is_nearly_full(&self) -> bool {
        self.pages.count() > 1_000_000_000 / PAGE
    }

    /// A dictionary of the marked terms alone, under the same ids.
    pub fn retaining(&self, marks: &Marks<'_>) -> Self {
        let end = marks.end();
        let copy = |number: usize| {
            let marked = || (0..PAGE).filter(|at| marks.has_place(number * PAGE + at));
            let page = self.pages[number].get()?;
            match marked().count() {
                0 => None,
                PAGE => Some(Arc::clone(page)),
                _ => {
                    let mut copy = empty_page();
                    marked().for_each(|at| copy[at] = page[at].clone());
                    Some(Arc::new(copy))
                }
            }
        };
        let pages = (0..end.div_ceil(PAGE)).map(copy);
        let shards = self.shards.each_ref().map(|shard| {
            let mut kept = shard.lock().kept.clone();
            kept.retain(|(_, id)| marks.has_place(id.index()));
            kept.shrink_to_fit(|&(hash, _)| spread(hash));
            Mutex::new(Shard { kept, lent: HashTable::new() })
        });
        let gaps = (0..end).rev().filter(|&place| !marks.has_place(place));
        Self {
            pages: pages.map(|page| page.map_or_else(OnceLock::new, OnceLock::from)).collect(),
            shards,
            unused: Mutex::new(Unused {
                end: end as u32,
                gaps: gaps.map(|place| place as u32).collect(),
            }),
            hasher: self.hasher.clone(),
            bytes: AtomicUsize::new(marks.bytes()),
        }
    }

    #[inline]
    pub(crate) fn entry(&self, place: usize) -> Option<&Entry> {
        self.pages.get(place / PAGE)?.get()?[place % PAGE].get()
    }

    fn shard_of(&self, term: TermRef<'_>) -> (u32, MutexGuard<'_, Shard>) {
        let hash = self.hasher.hash_one(term) as u32;
        (hash, self.shards[hash as usize % SHARDS].lock())
    }

    fn find_kept(&self, shard: &Shard, hash: u32, term: TermRef<'_>) -> Option<Id> {
        let is_it = |&(other, id): &(u32, Id)| other == hash && self.get(id) == Some(term);
        shard.kept.find(spread(hash), is_it).map(|&(_, id)| id)
    }

    fn unused_id(&self, kind: u32) -> Id {
        let mut unused = self.unused.lock();
        let place = unused.gaps.pop().unwrap_or_else(|| {
            if unused.end as usize == self.pages.count() * PAGE {
                self.pages.push(OnceLock::new());
            }
            unused.end += 1;
            unused.end - 1
        });
        Id::new(place, kind)
    }
}

impl Loan {
    fn is_of(&self, term: TermRef<'_>) -> bool {
        self.entry.term(self.id) == term
    }
}

fn empty_page() -> Page {
    [const { OnceLock::new() }; PAGE]
}

/// Widens a hash so that both ends, which the table uses, vary within a shard.
fn spread(hash: u32) -> u64 {
    u64::from(hash / SHARDS as u32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::Literal;

    #[test]
    fn a_successor_has_the_marked_terms_under_their_ids_and_reuses_the_rest() {
        let (old, number) = (Dictionary::default(), |n: usize| Term::from(Literal::from(n as i64)));
        let ids: Vec<Id> = (0..2000).map(|n| old.keep(number(n))).collect();
        // Whole pages, parts of pages, and pages with nothing.
        let stays = |n: usize| n < 700 || n > 1500 && n.is_multiple_of(3);
        let mut marks = Marks::new(&old);
        marks.extend((0..2000).filter(|&n| stays(n)).map(|n| ids[n]));
        let new = old.retaining(&marks);
        assert!(new.bytes() < old.bytes() / 2);
        for (n, &id) in ids.iter().enumerate() {
            assert_eq!(new.find(number(n).as_ref()), stays(n).then_some(id));
        }
        assert_eq!(new.keep(number(5000)).index(), ids[700].index());
        assert_eq!(old.get(ids[700]), Some(number(700).as_ref()));
        assert_eq!(new.find(oxrdf::vocab::rdf::TYPE.into()), Some(vocab::TYPE));
    }
}
