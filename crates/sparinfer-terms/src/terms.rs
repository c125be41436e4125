//! One query's view of the dictionary: the kept terms, and the values that it has made itself.

use crate::dictionary::Loan;
use crate::{Dictionary, Fact, Id, normalize};
use hashbrown::HashMap;
use oxrdf::{Term, TermRef, Triple};
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Dropping it gives back the ids that it has borrowed.
#[derive(Default)]
pub struct Terms {
    dictionary: Arc<Dictionary>,
    loans: boxcar::Vec<Loan>,
    /// Where each borrowed id is in `loans`.
    places: Mutex<HashMap<Id, usize>>,
    borrowed_bytes: AtomicUsize,
}

impl Terms {
    pub fn new(dictionary: &Arc<Dictionary>) -> Self {
        Self {
            dictionary: Arc::clone(dictionary),
            loans: boxcar::Vec::new(),
            places: Mutex::default(),
            borrowed_bytes: AtomicUsize::new(0),
        }
    }

    pub fn dictionary(&self) -> &Arc<Dictionary> {
        &self.dictionary
    }

    /// The id of a term, with a literal first put in the form in which the store keeps it. Unless
    /// the dictionary keeps the term, the id lasts only as long as these terms.
    pub fn intern(&self, term: impl Into<Term>) -> Id {
        let (term, mut places) = (normalize(term.into()), self.places.lock());
        let (id, loan) = self.dictionary.lend(term, |id| places.contains_key(&id));
        if let Some(loan) = loan {
            self.borrowed_bytes.fetch_add(loan.entry.bytes() + 3 * size_of::<Loan>(), Relaxed);
            places.insert(id, self.loans.push(loan));
        }
        id
    }

    /// Like [`intern`](Self::intern), for an id that has to last.
    pub fn intern_kept(&self, term: impl Into<Term>) -> Id {
        self.dictionary.keep(normalize(term.into()))
    }

    /// The lasting ids of a triple.
    pub fn intern_triple(&self, triple: Triple) -> Fact {
        [triple.subject.into(), triple.predicate.into(), triple.object].map(|t| self.intern_kept(t))
    }

    /// Makes an id last, if it is a borrowed one.
    pub fn keep(&self, id: Id) {
        if !self.is_kept(id) {
            self.dictionary.keep(self.get(id).into_owned());
        }
    }

    pub fn is_kept(&self, id: Id) -> bool {
        self.dictionary.entry(id.index()).is_some()
    }

    /// The id of a term in the store's form, if the dictionary keeps it.
    pub fn find<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<Id> {
        self.dictionary.find(term.into())
    }

    #[inline]
    pub fn get(&self, id: Id) -> TermRef<'_> {
        self.dictionary.get(id).unwrap_or_else(|| self.borrowed(id))
    }

    fn borrowed(&self, id: Id) -> TermRef<'_> {
        let place = self.places.lock()[&id];
        self.loans[place].entry.term(id)
    }

    /// About how much memory the borrowed terms take.
    pub fn borrowed_bytes(&self) -> usize {
        self.borrowed_bytes.load(Relaxed)
    }
}

impl Drop for Terms {
    fn drop(&mut self) {
        // The last to be given back is the first to be used again, so ids stay in their order.
        (0..self.loans.count()).rev().for_each(|at| self.dictionary.take_back(&self.loans[at]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::vocab::xsd;
    use oxrdf::{BlankNode, Literal, NamedNode};

    #[test]
    fn a_computed_value_leaves_nothing_behind() {
        let dictionary = Arc::<Dictionary>::default();
        let (before, [first, second]) =
            (dictionary.bytes(), [(); 2].map(|()| Terms::new(&dictionary)));
        let id = first.intern(Literal::from("new"));
        assert_eq!([&first, &second].map(|terms| terms.intern(Literal::from("new"))), [id; 2]);
        drop(first);
        assert_ne!(second.intern(Literal::from("other")), id);
        assert_eq!(second.get(id).to_string(), "\"new\"");
        drop(second);
        assert_eq!(dictionary.bytes(), before);
        assert_eq!(dictionary.keep(Literal::from("stored").into()), id);
    }

    #[test]
    fn a_computed_value_that_turns_up_in_the_store_has_one_id() {
        let dictionary = Arc::<Dictionary>::default();
        let terms = Terms::new(&dictionary);
        let id = terms.intern(Literal::from("key"));
        assert_eq!(dictionary.keep(Literal::from("key").into()), id);
        drop(terms);
        assert_ne!(dictionary.keep(Literal::from("other").into()), id);
        assert_eq!(dictionary.get(id).unwrap().to_string(), "\"key\"");
    }

    #[test]
    fn terms_with_one_text_stay_apart() {
        let all: [Term; 6] = [
            NamedNode::new_unchecked("a1").into(),
            BlankNode::new_unchecked("a1").into(),
            BlankNode::new_unchecked("0a1").into(),
            Literal::from("a1").into(),
            Literal::new_language_tagged_literal_unchecked("a1", "en").into(),
            Literal::new_typed_literal("a1", xsd::HEX_BINARY).into(),
        ];
        let terms = Terms::default();
        let ids = all.clone().map(|term| terms.intern(term));
        assert_eq!(ids.map(|id| terms.get(id).into_owned()), all);
        ids.iter().for_each(|&id| terms.keep(id));
        assert_eq!(all.each_ref().map(|term| terms.find(term)), ids.map(Some));
    }

    #[test]
    fn literals_take_the_form_of_the_store() {
        let terms = Terms::default();
        let int = terms.intern(Literal::new_typed_literal("+07", xsd::INT));
        assert_eq!(int, terms.intern(Literal::from(7)));
    }
}
