//! What holds, as the reasoner tells it.

use super::law::Scope;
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

/// The solver tries every name of a thing for each fact. Past this many, it is asked once for all.
const FEW_NAMES: usize = 8;

/// A pattern of things in a scope, and whether to leave out what only transitivity gives.
type Question = (Scope, Pattern, bool);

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

    pub fn default_scope(&self) -> Scope {
        let is_whole = Rc::ptr_eq(&self.default, self.session.whole_dataset());
        if is_whole { Scope::Whole } else { Scope::Default }
    }

    pub fn graph(&self, scope: Scope) -> &ActiveGraph {
        match scope {
            Scope::Context => &self.context,
            Scope::Default => &self.default,
            Scope::Whole => self.session.whole_dataset(),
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

    pub fn holds(&self, scope: Scope, fact: Fact) -> Result<bool> {
        Ok(!self.matching(scope, self.things_of(fact)?, false)?.is_empty())
    }

    /// The facts that match a pattern of things, sorted.
    pub fn matching(
        &self,
        scope: Scope,
        pattern: Pattern,
        single_step: bool,
    ) -> Result<Rc<[Fact]>> {
        if pattern.contains(&Id::NONE) {
            return self.answers((scope, pattern, single_step));
        }
        let is_large = |thing: Id| thing.is_name() && self.session.count_names(thing) > FEW_NAMES;
        if is_large(pattern[0]) {
            self.among(scope, pattern, 2, single_step)
        } else if is_large(pattern[2]) && pattern[1] != TYPE {
            self.among(scope, pattern, 0, single_step)
        } else {
            self.answers((scope, pattern, single_step))
        }
    }

    /// The fact, if it is among those that differ from it only in the `open` place.
    pub fn among(
        &self,
        scope: Scope,
        fact: Fact,
        open: usize,
        single_step: bool,
    ) -> Result<Rc<[Fact]>> {
        let mut wider = fact;
        wider[open] = Id::NONE;
        let is_there = self.answers((scope, wider, single_step))?.binary_search(&fact).is_ok();
        Ok(is_there.then_some(fact).into_iter().collect())
    }

    fn answers(&self, question @ (scope, pattern, single_step): Question) -> Result<Rc<[Fact]>> {
        if let Some(known) = self.answers.borrow().get(&question) {
            return Ok(Rc::clone(known));
        }
        let mut facts = match (scope, pattern[1]) {
            _ if !single_step => self.graph(scope).facts(pattern)?,
            (Scope::Context, SUB_CLASS_OF | SUB_PROPERTY_OF) => {
                self.session.program().ontology.direct_inclusions(pattern)
            }
            _ => self.graph(scope).single_steps(pattern)?,
        };
        facts.sort_unstable();
        self.account.charge(64 + size_of_val(&facts[..]))?;
        Ok(Rc::clone(self.answers.borrow_mut().entry(question).or_insert(facts.into())))
    }
}
