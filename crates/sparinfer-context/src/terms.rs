//! RDF terms as small integers.

use crate::vocab;
use hashbrown::{DefaultHashBuilder, HashTable};
use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, Literal, LiteralRef, NamedNode, NamedNodeRef, Term, TermRef, Triple};
use parking_lot::Mutex;
use spareval::ExpressionTerm;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A term of one [`Terms`] dictionary. The two low bits say which kind of term it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

/// Subject, predicate and object. Any kind of term may stand anywhere.
pub type Fact = [Id; 3];

/// A fact with [`Id::NONE`] in the places that are left open.
pub type Pattern = [Id; 3];

pub fn matches(pattern: Pattern, fact: Fact) -> bool {
    (0..3).all(|at| pattern[at].is_none() || pattern[at] == fact[at])
}

impl Id {
    /// No term: an unbound variable, or an open place. It sorts after every term.
    pub const NONE: Self = Self(u32::MAX);
    const IRI: u32 = 0;
    const BLANK: u32 = 1;
    const LITERAL: u32 = 2;

    pub(crate) const fn of_iri(index: u32) -> Self {
        Self(index << 2 | Self::IRI)
    }

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    pub fn is_some(self) -> bool {
        self != Self::NONE
    }

    pub fn is_iri(self) -> bool {
        self.0 & 3 == Self::IRI
    }

    pub fn is_blank(self) -> bool {
        self.0 & 3 == Self::BLANK
    }

    pub fn is_literal(self) -> bool {
        self.0 & 3 == Self::LITERAL
    }

    /// Whether this is an IRI or a blank node.
    pub fn is_name(self) -> bool {
        self.0 & 2 == 0
    }

    /// The place of the term in its dictionary, which sorts as the id does.
    pub fn index(self) -> usize {
        (self.0 >> 2) as usize
    }
}

/// What a term needs besides the kind in its id. It takes under a third of the room of a [`Term`].
enum Entry {
    /// An IRI, a blank node's label or a plain string.
    Text(Box<str>),
    Tagged(Box<Literal>),
}

impl Entry {
    fn with_kind(term: Term) -> (Self, u32) {
        let text = |text: String| Self::Text(text.into());
        match term {
            Term::NamedNode(iri) => (text(iri.into_string()), Id::IRI),
            Term::BlankNode(node) => (text(node.into_string()), Id::BLANK),
            Term::Literal(literal) if literal.datatype() == xsd::STRING => {
                (text(literal.destruct().0), Id::LITERAL)
            }
            Term::Literal(literal) => (Self::Tagged(Box::new(literal)), Id::LITERAL),
        }
    }

    /// With its share of the tables that lead to it.
    fn bytes(&self) -> usize {
        48 + match self {
            Self::Text(text) => text.len(),
            Self::Tagged(literal) => {
                size_of::<Literal>() + literal.value().len() + literal.datatype().as_str().len()
            }
        }
    }
}

const SHARDS: usize = 16;

/// A dictionary that only grows, and that many threads may fill at once.
pub struct Terms {
    /// Holds the first `offset` ids, and takes no new terms.
    base: Option<Arc<Terms>>,
    offset: usize,
    terms: boxcar::Vec<Entry>,
    /// Each id is kept with its hash, so that growing a table reads no term.
    ids: [Mutex<HashTable<(u32, Id)>>; SHARDS],
    hasher: DefaultHashBuilder,
    bytes: AtomicUsize,
}

impl Default for Terms {
    /// A dictionary that holds the [`vocab`] constants.
    fn default() -> Self {
        let terms = Self::empty(None, DefaultHashBuilder::default());
        for iri in vocab::IRIS {
            terms.intern(NamedNode::new_unchecked(*iri));
        }
        terms
    }
}

impl Terms {
    /// A dictionary in which the ids of `base` stay valid. Nothing may be added to `base` later.
    pub fn extending(base: Arc<Self>) -> Self {
        let hasher = base.hasher.clone();
        Self::empty(Some(base), hasher)
    }

    fn empty(base: Option<Arc<Self>>, hasher: DefaultHashBuilder) -> Self {
        Self {
            offset: base.as_ref().map_or(0, |base| base.offset + base.terms.count()),
            base,
            terms: boxcar::Vec::new(),
            ids: Default::default(),
            hasher,
            bytes: AtomicUsize::new(0),
        }
    }

    /// The id of a term, with a literal first put in the form in which the store keeps it.
    pub fn intern(&self, term: impl Into<Term>) -> Id {
        match term.into() {
            Term::Literal(literal) if literal.datatype() != xsd::STRING => {
                self.intern_stored(ExpressionTerm::from(Term::from(literal)).into())
            }
            term => self.intern_stored(term),
        }
    }

    pub fn intern_triple(&self, triple: Triple) -> Fact {
        [self.intern(triple.subject), self.intern(triple.predicate), self.intern(triple.object)]
    }

    /// The id of a term that came out of the store, and so is in its form already.
    pub fn intern_stored(&self, term: Term) -> Id {
        let given = term.as_ref();
        let hash = self.hasher.hash_one(given) as u32;
        if let Some(id) = self.base.as_ref().and_then(|base| base.find_hashed(hash, given)) {
            return id;
        }
        let mut ids = self.ids[hash as usize % SHARDS].lock();
        if let Some(id) = self.find_among(&ids, hash, given) {
            return id;
        }
        let (entry, kind) = Entry::with_kind(term);
        self.bytes.fetch_add(entry.bytes(), Ordering::Relaxed);
        let index = self.offset + self.terms.push(entry);
        let id = Id((index as u32) << 2 | kind);
        ids.insert_unique(spread(hash), (hash, id), |&(hash, _)| spread(hash));
        id
    }

    /// The id of a term in the store's form, if it has one.
    pub fn find<'a>(&self, term: impl Into<TermRef<'a>>) -> Option<Id> {
        let term = term.into();
        self.find_hashed(self.hasher.hash_one(term) as u32, term)
    }

    fn find_hashed(&self, hash: u32, term: TermRef<'_>) -> Option<Id> {
        let in_base = self.base.as_ref().and_then(|base| base.find_hashed(hash, term));
        in_base.or_else(|| self.find_among(&self.ids[hash as usize % SHARDS].lock(), hash, term))
    }

    fn find_among(&self, ids: &HashTable<(u32, Id)>, hash: u32, term: TermRef<'_>) -> Option<Id> {
        ids.find(spread(hash), |&(h, id)| h == hash && self.get(id) == term).map(|&(_, id)| id)
    }

    #[inline]
    pub fn get(&self, id: Id) -> TermRef<'_> {
        match self.entry(id) {
            Entry::Text(text) if id.is_iri() => NamedNodeRef::new_unchecked(text).into(),
            Entry::Text(text) if id.is_blank() => BlankNodeRef::new_unchecked(text).into(),
            Entry::Text(text) => LiteralRef::new_simple_literal(text).into(),
            Entry::Tagged(literal) => (**literal).as_ref().into(),
        }
    }

    #[inline]
    fn entry(&self, id: Id) -> &Entry {
        match &self.base {
            Some(base) if id.index() < self.offset => base.entry(id),
            _ => &self.terms[id.index() - self.offset],
        }
    }

    /// Whether an id, perhaps of a dictionary that extends this one, is of this one.
    pub fn holds(&self, id: Id) -> bool {
        id.index() < self.offset + self.terms.count()
    }

    /// About how much memory the terms take, without those of the base.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }

    /// Whether ids are about to run out. They have 30 bits.
    pub fn is_nearly_full(&self) -> bool {
        self.offset + self.terms.count() > 1_000_000_000
    }
}

/// Widens a hash so that both ends, which the table uses, vary within a shard.
fn spread(hash: u32) -> u64 {
    u64::from(hash / SHARDS as u32).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::BlankNode;

    #[test]
    fn ids_of_the_base_stay_valid() {
        let base = Arc::new(Terms::default());
        let old = base.intern(Literal::from("old"));
        let terms = Terms::extending(base);
        let new = terms.intern(Literal::from("new"));
        assert_eq!(terms.intern(Literal::from("old")), old);
        assert_eq!(terms.get(new).to_string(), "\"new\"");
        assert_eq!(terms.intern(oxrdf::vocab::rdf::TYPE), vocab::TYPE);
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
        assert_eq!(all.each_ref().map(|term| terms.find(term)), ids.map(Some));
    }

    #[test]
    fn literals_take_the_form_of_the_store() {
        let terms = Terms::default();
        let int = terms.intern(Literal::new_typed_literal("+07", xsd::INT));
        assert_eq!(int, terms.intern(Literal::from(7)));
    }
}
