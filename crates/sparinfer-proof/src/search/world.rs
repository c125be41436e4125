//! The solver's answers, remembered while one proof is looked for.

use super::law::Grounds;
use super::laws::Laws;
use crate::options::ReportOptions;
use crate::wording::Wording;
use hashbrown::HashMap;
use sparinfer_context::Atom;
use sparinfer_index::{Account, Result};
use sparinfer_reason::{ActiveGraph, Session};
use sparinfer_terms::vocab::{SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};
use sparinfer_terms::{Fact, Id, Pattern};
use std::cell::RefCell;
use std::rc::Rc;

/// A pattern of things on some grounds, and whether to leave out what only transitivity gives.
type Question = (Grounds, Pattern, bool);

pub(crate) struct World<'a> {
    pub session: &'a Session,
    pub laws: Laws<'a>,
    pub wording: Wording<'a>,
    context: Rc<ActiveGraph>,
    default: Rc<ActiveGraph>,
    answers: RefCell<HashMap<Question, Rc<[Fact]>>>,
    account: Account,
}

impl<'a> World<'a> {
    pub fn new(session: &'a Session, options: &ReportOptions) -> Result<Self> {
        Ok(Self {
            session,
            laws: Laws::new(session)?,
            wording: Wording::new(session, options),
            context: session.context_graph(),
            default: session.graph(Id::NONE)?,
            answers: RefCell::default(),
            account: Account::new(session.budget()),
        })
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

    pub fn things_of(&self, pattern: Pattern) -> Result<Pattern> {
        let [s, p, o] = pattern.map(|id| self.session.thing(id));
        Ok([s?, p?, o?])
    }

    /// An atom with its variables replaced, and things for its names.
    pub fn pattern_of(&self, atom: Atom, bindings: &[Id]) -> Result<Pattern> {
        self.things_of(atom.map(|arg| arg.value(bindings)))
    }

    pub fn is_merged(&self, thing: Id) -> bool {
        thing.is_name() && self.session.count_names(thing) > 1
    }

    pub fn holds(&self, grounds: Grounds, fact: Fact) -> Result<bool> {
        Ok(!self.matching(grounds, self.things_of(fact)?, false)?.is_empty())
    }

    /// The facts that match a pattern of things, sorted.
    pub fn matching(
        &self,
        grounds: Grounds,
        pattern: Pattern,
        single_step: bool,
    ) -> Result<Rc<[Fact]>> {
        if pattern.contains(&Id::NONE) {
            return self.answers((grounds, pattern, single_step));
        }
        // The solver tries every name of a thing for each fact, so it is better asked once for all.
        let few = self.session.budget().thresholds.few_names;
        let is_large = |thing: Id| thing.is_name() && self.session.count_names(thing) > few;
        if is_large(pattern[0]) {
            self.among(grounds, pattern, 2, single_step)
        } else if is_large(pattern[2]) && pattern[1] != TYPE {
            self.among(grounds, pattern, 0, single_step)
        } else {
            self.answers((grounds, pattern, single_step))
        }
    }

    /// The fact, if it is among those that differ from it only in the `open` place.
    pub fn among(
        &self,
        grounds: Grounds,
        fact: Fact,
        open: usize,
        single_step: bool,
    ) -> Result<Rc<[Fact]>> {
        let mut wider = fact;
        wider[open] = Id::NONE;
        let is_there = self.answers((grounds, wider, single_step))?.binary_search(&fact).is_ok();
        Ok(is_there.then_some(fact).into_iter().collect())
    }

    fn answers(&self, question @ (grounds, pattern, single_step): Question) -> Result<Rc<[Fact]>> {
        if let Some(known) = self.answers.borrow().get(&question) {
            return Ok(Rc::clone(known));
        }
        let mut facts = match (grounds, pattern[1]) {
            _ if !single_step => self.graph(grounds).facts(pattern)?,
            (Grounds::Context, SUB_CLASS_OF | SUB_PROPERTY_OF) => {
                self.session.program().ontology.direct_inclusions(pattern)
            }
            _ => self.graph(grounds).single_steps(pattern)?,
        };
        facts.sort_unstable();
        self.account.charge(64 + size_of_val(&facts[..]))?;
        Ok(Rc::clone(self.answers.borrow_mut().entry(question).or_insert(facts.into())))
    }
}
