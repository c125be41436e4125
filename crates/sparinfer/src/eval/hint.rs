//! What earlier slots say about the value that a cursor is to find. With `si:same(?a, ?b)` and `?a`
//! bound, the pattern that writes `?b` is looked up by that thing, and not scanned.
//!
//! A hint only prunes. The test that it comes from is still applied.

use super::{Frame, Slot};
use oxrdf::TermRef;
use oxrdf::vocab::xsd;
use sparinfer_index::Result;
use sparinfer_terms::Id;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// The value is this very term.
    Exact,
    /// The value joins with it.
    Joined,
    /// The value is `=` to it, which is a join only for names and plain strings.
    Equal,
}

#[derive(Clone, Default)]
pub struct Hint {
    pub sources: Vec<(Slot, Strength)>,
    /// Whether a third occurrence may be a name for which two different literals both stand.
    pub is_wide: bool,
}

/// Things and literals, each once. The first is [`Id::NONE`] if anything will do.
#[derive(Clone)]
pub struct Candidates {
    pub first: Id,
    pub others: Option<Rc<[Id]>>,
}

impl Hint {
    /// `literals` says whether the place can hold one.
    #[inline(always)]
    pub fn candidates(&self, frame: &Frame, literals: bool) -> Result<Candidates> {
        let source = self.source(frame);
        if !frame.compares_things || source.is_none() {
            return Ok(Candidates::only(source));
        }
        self.joining(source, frame, literals)
    }

    /// The things and literals that join with a term.
    fn joining(&self, source: Id, frame: &Frame, literals: bool) -> Result<Candidates> {
        let first = frame.thing(source)?;
        if first.is_name() && !literals {
            return Ok(Candidates::only(first));
        }
        let mut others = frame.session.counterparts(first)?;
        if first.is_literal() && literals && self.is_wide && !others.is_empty() {
            let mut all = others.to_vec();
            for &holder in others.iter() {
                all.extend(frame.session.counterparts(holder)?.iter().filter(|&&id| id != first));
            }
            all.sort_unstable();
            all.dedup();
            others = all.into();
        }
        Ok(Candidates { first, others: Some(others) })
    }

    /// The candidates for a place that matches names exactly.
    pub fn names(&self, frame: &Frame) -> Result<Candidates> {
        let exact = self.sources.iter().filter(|(_, strength)| *strength == Strength::Exact);
        if let Some(term) = exact.map(|&(slot, _)| frame.row[slot]).find(|term| term.is_some()) {
            return Ok(Candidates::only(term));
        }
        let things = self.candidates(frame, true)?;
        if !frame.compares_things || things.first.is_none() {
            return Ok(things);
        }
        let names: Vec<Id> = things.iter().flat_map(|thing| frame.session.names(thing)).collect();
        Ok(Candidates { first: names[0], others: Some(names[1..].into()) })
    }

    /// A name says more than a literal, which may stand for several.
    #[inline]
    fn source(&self, frame: &Frame) -> Id {
        let mut literal = Id::NONE;
        for &(slot, strength) in &self.sources {
            let term = frame.row[slot];
            if term.is_name() {
                return term;
            } else if term.is_some()
                && (strength != Strength::Equal || is_plain_string(frame, term))
            {
                literal = term;
            }
        }
        literal
    }
}

pub fn is_plain_string(frame: &Frame, term: Id) -> bool {
    matches!(frame.session.terms().get(term), TermRef::Literal(l) if l.datatype() == xsd::STRING)
}

impl Candidates {
    pub const ANY: Self = Self::only(Id::NONE);

    pub const fn only(first: Id) -> Self {
        Self { first, others: None }
    }

    #[inline]
    pub fn count(&self) -> usize {
        1 + self.others.as_ref().map_or(0, |others| others.len())
    }

    #[inline]
    pub fn get(&self, at: usize) -> Id {
        self.others.as_ref().filter(|_| at > 0).map_or(self.first, |others| others[at - 1])
    }

    pub fn iter(&self) -> impl Iterator<Item = Id> + '_ {
        (0..self.count()).map(|at| self.get(at))
    }
}
