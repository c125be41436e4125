//! The terms that are still in use: the marking half of a mark-and-copy garbage collection.

use crate::{Dictionary, Id, vocab};

pub struct Marks<'a> {
    dictionary: &'a Dictionary,
    bits: Vec<u64>,
    bytes: usize,
}

impl<'a> Marks<'a> {
    /// Starts with the [`vocab`] constants marked.
    pub fn new(dictionary: &'a Dictionary) -> Self {
        let mut marks = Self { dictionary, bits: Vec::new(), bytes: 0 };
        marks.extend((0..vocab::IRIS.len() as u32).map(Id::of_iri));
        marks
    }

    /// Marks some terms, unless that takes the marked ones past `most` bytes. Returns whether it has.
    pub fn extend_within(&mut self, ids: impl IntoIterator<Item = Id>, most: usize) -> bool {
        let (before, mut new) = (self.bytes, Vec::new());
        ids.into_iter().for_each(|id| new.extend(self.mark(id).then_some(id)));
        if self.bytes <= most {
            return true;
        }
        new.iter().for_each(|id| self.bits[id.index() / 64] &= !(1 << (id.index() % 64)));
        while self.bits.pop_if(|bits| *bits == 0).is_some() {}
        self.bytes = before;
        false
    }

    /// Returns whether the mark is new. What is no term, such as [`Id::NONE`], is passed over.
    fn mark(&mut self, id: Id) -> bool {
        let place = id.index();
        let is_new = (id.is_name() || id.is_literal()) && !self.has_place(place);
        if is_new {
            self.bytes +=
                self.dictionary.entry(place).expect("what outlives a query is kept").bytes();
            self.bits.resize(self.bits.len().max(place / 64 + 1), 0);
            self.bits[place / 64] |= 1 << (place % 64);
        }
        is_new
    }

    /// What the marked terms take in the dictionary.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub(crate) fn has_place(&self, place: usize) -> bool {
        self.bits.get(place / 64).is_some_and(|bits| bits >> (place % 64) & 1 == 1)
    }

    /// The place after the last that is marked.
    pub(crate) fn end(&self) -> usize {
        self.bits.len() * 64 - self.bits.last().map_or(0, |bits| bits.leading_zeros() as usize)
    }
}

impl Extend<Id> for Marks<'_> {
    fn extend<I: IntoIterator<Item = Id>>(&mut self, ids: I) {
        ids.into_iter().for_each(|id| _ = self.mark(id));
    }
}
