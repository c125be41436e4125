//! The graphs of a session, as reports ask about them.

use crate::options::ReportOptions;
use crate::wording::Wording;
use sparinfer_index::Result;
use sparinfer_reason::{ActiveGraph, Session};
use sparinfer_terms::{Fact, Id, Pattern};
use std::rc::Rc;

/// What a fact is to follow from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Grounds {
    /// The context alone, as an axiom must.
    Context,
    /// The default graph, where that is less than the whole dataset.
    Default,
    /// The whole dataset, as the evidence for a merge may.
    Whole,
}

pub(crate) struct World<'a> {
    pub session: &'a Session,
    pub wording: Wording<'a>,
    context: Rc<ActiveGraph>,
    default: Rc<ActiveGraph>,
}

impl<'a> World<'a> {
    pub fn new(session: &'a Session, options: &ReportOptions) -> Result<Self> {
        Ok(Self::with_default(session, session.graph(Id::NONE)?, options))
    }

    pub fn with_default(
        session: &'a Session,
        default: Rc<ActiveGraph>,
        options: &ReportOptions,
    ) -> Self {
        Self {
            session,
            wording: Wording::new(session, options),
            context: session.context_graph(),
            default,
        }
    }

    pub fn default_grounds(&self) -> Grounds {
        let is_whole = Rc::ptr_eq(&self.default, self.session.whole_dataset());
        if is_whole { Grounds::Whole } else { Grounds::Default }
    }

    pub fn graph(&self, grounds: Grounds) -> &ActiveGraph {
        match grounds {
            Grounds::Context => &self.context,
            Grounds::Default => &self.default,
            Grounds::Whole => self.session.whole_dataset(),
        }
    }

    pub fn holds(&self, grounds: Grounds, fact: Fact) -> Result<bool> {
        self.graph(grounds).holds(fact)
    }

    /// The facts about things that match, sorted.
    pub fn matching(&self, grounds: Grounds, pattern: Pattern) -> Result<Vec<Fact>> {
        let mut facts = self.graph(grounds).facts(pattern)?;
        facts.sort_unstable();
        Ok(facts)
    }
}
