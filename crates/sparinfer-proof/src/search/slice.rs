//! The stored triples and the instances of laws that may bear on a goal, nearest first.

use super::join::{Request, Row};
use super::law::{Bindings, Grounds, Head, Law, inputs, output};
use super::world::World;
use hashbrown::{HashMap, HashSet};
use spargebra::algebra::Expression;
use sparinfer_algebra::visit_expression;
use sparinfer_context::Condition;
use sparinfer_index::{Account, Result};
use sparinfer_reason::is_null;
use sparinfer_terms::vocab::{SAME_AS, TYPE};
use sparinfer_terms::{Fact, Id, Pattern};
use std::collections::VecDeque;
use std::rc::Rc;

pub(crate) struct Slice<'a> {
    pub(super) world: &'a World<'a>,
    pub(super) stored: Vec<(Grounds, Fact)>,
    pub(super) instances: Vec<Rc<Instance>>,
    /// The facts whose stored triples have been read, and whether they have any.
    read: HashMap<(Grounds, Fact), bool>,
    seen: HashSet<Task>,
    /// The tasks for [`Purpose::Chain`], and the others.
    urgent: Vec<Task>,
    later: VecDeque<Task>,
    account: Account,
}

/// A law with things for its variables. It stands for all its spellings in names.
pub(super) struct Instance {
    pub law: Rc<Law>,
    pub grounds: Grounds,
    pub things: Bindings,
    /// The names that a `FILTER` or `BIND` saw, so that the conditions are known to hold. With
    /// `None`, they are to be checked on each spelling.
    pub fixed: Option<Bindings>,
    /// Names that the conditions took to be one thing.
    pub equal: Vec<(Id, Id)>,
    pub is_evidence: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Goal,
    /// To show a merge that something else needs.
    Evidence,
    /// To find all the links of the thing asked about, so that the shortest chain is among them.
    Chain,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    Facts { grounds: Grounds, pattern: Pattern, single_step: bool, purpose: Purpose },
    Merges(Id, Purpose),
}

impl<'a> Slice<'a> {
    pub fn new(world: &'a World<'a>) -> Self {
        let identity = world.laws.identity.iter().map(|law| Instance {
            law: Rc::clone(law),
            grounds: Grounds::Whole,
            things: law.unbound(),
            fixed: Some(law.unbound()),
            equal: Vec::new(),
            is_evidence: true,
        });
        Self {
            world,
            stored: Vec::new(),
            instances: identity.map(Rc::new).collect(),
            read: HashMap::new(),
            seen: HashSet::new(),
            urgent: Vec::new(),
            later: VecDeque::new(),
            account: Account::new(world.session.budget()),
        }
    }

    /// Asks for a fact about things, which holds.
    pub fn seek_fact(&mut self, grounds: Grounds, fact: Fact) {
        self.want(grounds, fact, false, Purpose::Goal);
    }

    /// Asks for all that joins the names of a thing.
    pub fn seek_links(&mut self, thing: Id) {
        self.push(Task::Merges(thing, Purpose::Chain));
    }

    /// Asks for one instance of a law, whose body holds.
    pub fn seek_instance(&mut self, law: &Rc<Law>, grounds: Grounds, row: Row) -> Result<()> {
        self.add_row(law, grounds, None, row, Purpose::Goal)
    }

    pub(super) fn size(&self) -> usize {
        self.stored.len() + self.instances.len()
    }

    /// Does the urgent tasks and some more. Returns whether none is left.
    pub(super) fn explore(&mut self, mut more: usize) -> Result<bool> {
        loop {
            let mut another = || more.checked_sub(1).map(|left| more = left);
            let Some(task) =
                self.urgent.pop().or_else(|| another().and_then(|()| self.later.pop_front()))
            else {
                return Ok(self.later.is_empty());
            };
            self.account.charge(3 * size_of::<Task>())?;
            match task {
                Task::Facts { grounds, pattern, single_step, purpose } => {
                    self.explore_facts(grounds, pattern, single_step, purpose)?
                }
                Task::Merges(thing, purpose) => self.explore_merges(thing, purpose)?,
            }
        }
    }

    fn explore_merges(&mut self, thing: Id, purpose: Purpose) -> Result<()> {
        let world = self.world;
        self.want(Grounds::Whole, [thing, SAME_AS, thing], false, purpose);
        for law in &world.laws.identity {
            let Head::Key(key) = &law.head else { continue };
            let mut members = Vec::from_iter(key.member_class.map(|class| [thing, TYPE, class]));
            for part in &key.parts {
                let pattern = world.things_of(part.fact(thing, Id::NONE))?;
                self.want(Grounds::Whole, pattern, false, purpose);
                let Some(class) = key.value_class else { continue };
                let facts = world.matching(Grounds::Whole, pattern, false)?;
                let values = facts.iter().map(|&fact| part.split(fact).1);
                let counting = values.filter(|&value| !is_null(world.session.terms(), part, value));
                members.extend(counting.map(|value| [value, TYPE, class]));
            }
            for member in members {
                if world.holds(Grounds::Whole, member)? {
                    self.want(Grounds::Whole, world.things_of(member)?, false, Purpose::Evidence);
                }
            }
            for &axiom in &law.axioms {
                self.want(
                    Grounds::Context,
                    world.pattern_of(axiom, &[])?,
                    false,
                    Purpose::Evidence,
                );
            }
        }
        Ok(())
    }

    fn explore_facts(
        &mut self,
        grounds: Grounds,
        pattern: Pattern,
        single_step: bool,
        purpose: Purpose,
    ) -> Result<()> {
        let world = self.world;
        let is_open = pattern.contains(&Id::NONE);
        let facts =
            if is_open { world.matching(grounds, pattern, false)? } else { Rc::from([pattern]) };
        for &fact in &*facts {
            let is_stored = self.read(grounds, fact)?;
            // A stored fact needs no other proof, unless another spelling of it may be wanted.
            if is_stored && !is_open && !fact.iter().any(|&thing| world.is_merged(thing)) {
                return Ok(());
            }
            if grounds != Grounds::Context && world.session.program().ontology.holds(fact) {
                let [subject, predicate, object] = fact;
                let row =
                    Row { things: [subject, object, predicate][..].into(), holds_finally: true };
                self.add_row(&world.laws.from_context, grounds, None, row, purpose)?;
            }
        }
        // Transitivity is applied once, here, so all that lies below needs only single steps.
        let is_covered = single_step || world.laws.is_transitive(pattern[1]);
        for law in world.laws.concluding(grounds, pattern)? {
            if single_step && law.is_transitivity {
                continue;
            }
            let single_step =
                law.single_step.or((is_covered && law.includes_a_property()).then_some(0));
            let search = Request {
                grounds,
                goal: pattern,
                single_step,
                before_merges: purpose != Purpose::Goal,
            };
            for row in world.search(&law, search)? {
                self.add_row(&law, grounds, single_step, row, purpose)?;
            }
        }
        Ok(())
    }

    /// Takes in the triples that state a fact. Returns whether there are any.
    fn read(&mut self, grounds: Grounds, fact: Fact) -> Result<bool> {
        if let Some(&is_stored) = self.read.get(&(grounds, fact)) {
            return Ok(is_stored);
        }
        let mut triples = Vec::new();
        self.world.graph(grounds).stored_triples(fact, &mut triples)?;
        self.account.charge(32 + 16 * triples.len())?;
        self.stored.extend(triples.iter().map(|&triple| (grounds, triple)));
        self.read.insert((grounds, fact), !triples.is_empty());
        self.want_merges(fact);
        Ok(!triples.is_empty())
    }

    fn add_row(
        &mut self,
        law: &Rc<Law>,
        grounds: Grounds,
        single_step: Option<usize>,
        Row { things, holds_finally }: Row,
        purpose: Purpose,
    ) -> Result<()> {
        let world = self.world;
        for (at, (grounds, atom)) in law.premises(grounds).enumerate() {
            self.want(grounds, world.pattern_of(atom, &things)?, single_step == Some(at), purpose);
        }
        let constants: Vec<Id> =
            law.constants().map(|id| world.session.thing(id)).collect::<Result<_>>()?;
        self.want_merges(things.iter().copied().chain(constants));

        let mut fixed = law.unbound();
        for variable in law.conditions.iter().flat_map(|c| inputs(c).chain(output(c))) {
            fixed[variable] = things[variable];
        }
        let is_evidence = purpose != Purpose::Goal;
        let instance = |fixed, equal| {
            Rc::new(Instance {
                law: Rc::clone(law),
                grounds,
                things: things.clone(),
                fixed,
                equal,
                is_evidence,
            })
        };
        self.account.charge(2 * size_of::<Instance>())?;
        if is_evidence && (!holds_finally || fixed.iter().any(|&thing| world.is_merged(thing))) {
            self.instances.push(instance(None, Vec::new()));
        }
        if holds_finally {
            self.instances.push(instance(Some(fixed), self.taken_as_equal(law, &things)?));
        }
        Ok(())
    }

    /// The IRIs that formulas compute or mention, where another name stands for them in a row.
    fn taken_as_equal(&self, law: &Law, things: &[Id]) -> Result<Vec<(Id, Id)>> {
        let (session, mut equal) = (self.world.session, Vec::new());
        for condition in &law.conditions {
            let (Condition::Filter(formula) | Condition::Bind { formula, .. }) = condition else {
                continue;
            };
            let mut terms = Vec::new();
            visit_expression(&formula.expression, &mut |part| {
                if let Expression::NamedNode(iri) = part {
                    terms.push(iri.clone().into());
                }
            });
            terms.extend(session.value_of(condition, things, true)?);
            for term in terms {
                let name = session.intern_computed(term)?;
                let thing = session.thing(name)?;
                if thing != name && things.contains(&thing) && !equal.contains(&(name, thing)) {
                    equal.push((name, thing));
                }
            }
        }
        Ok(equal)
    }

    fn want(&mut self, grounds: Grounds, pattern: Pattern, single_step: bool, purpose: Purpose) {
        self.push(Task::Facts { grounds, pattern, single_step, purpose });
    }

    fn want_merges(&mut self, things: impl IntoIterator<Item = Id>) {
        for thing in things {
            if self.world.is_merged(thing)
                && !self.seen.contains(&Task::Merges(thing, Purpose::Chain))
            {
                self.push(Task::Merges(thing, Purpose::Evidence));
            }
        }
    }

    fn push(&mut self, task: Task) {
        match task {
            _ if !self.seen.insert(task) => {}
            Task::Facts { purpose: Purpose::Chain, .. } | Task::Merges(_, Purpose::Chain) => {
                self.urgent.push(task)
            }
            _ => self.later.push_back(task),
        }
    }
}
