//! The number that stands for a term.

/// A term of one [`Dictionary`](crate::Dictionary). The two low bits say which kind of term it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

/// Subject, predicate and object. Any kind of term may stand anywhere.
pub type Fact = [Id; 3];

/// A fact with [`Id::NONE`] in the places that are left open.
pub type Pattern = [Id; 3];

pub fn matches(pattern: Pattern, fact: Fact) -> bool {
    (0..3).all(|at| pattern[at].is_none() || pattern[at] == fact[at])
}

/// The patterns that find a term as a subject, as a predicate and as an object.
pub fn mentions(term: Id) -> [Pattern; 3] {
    [0, 1, 2].map(|at| [0, 1, 2].map(|place| if place == at { term } else { Id::NONE }))
}

impl Default for Id {
    fn default() -> Self {
        Self::NONE
    }
}

impl Id {
    /// No term: an unbound variable, or an open place. It sorts after every term.
    pub const NONE: Self = Self(u32::MAX);
    pub(crate) const IRI: u32 = 0;
    pub(crate) const BLANK: u32 = 1;
    pub(crate) const LITERAL: u32 = 2;
    const INTERNAL: u32 = 3;
    const HELPER: u32 = 1 << 31;

    pub(crate) const fn new(index: u32, kind: u32) -> Self {
        Self(index << 2 | kind)
    }

    pub(crate) const fn of_iri(index: u32) -> Self {
        Self::new(index, Self::IRI)
    }

    /// An id that no term has: the predicate of a relation that the reasoner makes for itself.
    pub const fn internal(number: usize) -> Self {
        Self::new(number as u32, Self::INTERNAL)
    }

    /// The internal predicate of a path in a rule, which a literal describes.
    pub fn helper(label: Self) -> Self {
        Self(label.0 | Self::HELPER | Self::INTERNAL)
    }

    pub fn is_helper(self) -> bool {
        self.is_internal() && self.0 & Self::HELPER != 0
    }

    /// For a helper the literal that describes it, and any other id as it is.
    pub fn label(self) -> Self {
        if self.is_helper() { Self(self.0 & !(Self::HELPER | 3) | Self::LITERAL) } else { self }
    }

    pub fn is_internal(self) -> bool {
        self.is_some() && self.0 & 3 == Self::INTERNAL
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

    /// Whether this is a literal or a triple term.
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
