//! The triples that a pattern sees: facts about things, shown under names as a mode asks.

use crate::context::CompiledContext;
use crate::solver::{Instance, Size, Solver};
use crate::things::{Names, Things};
use hashbrown::HashMap;
use oxrdf::GraphName;
use smallvec::smallvec;
use sparinfer_context::Rule;
use sparinfer_index::{Account, Reader, Result};
use sparinfer_terms::vocab::SAME_AS;
use sparinfer_terms::{Fact, Id, Pattern};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// Every stored triple as stored, and each other fact once, under representatives.
    Stored,
    /// Each fact once, under representatives.
    Merged,
    /// Each fact under every combination of names.
    Expanded,
}

#[derive(Clone)]
pub(crate) enum GraphKind {
    /// The triples of the context count as stored here.
    Default(Arc<CompiledContext>),
    /// What this solver concludes from the context alone is no answer here.
    Named(Rc<RefCell<Solver>>),
}

/// The default graph or one named graph, with all that follows from it.
pub struct ActiveGraph {
    solver: RefCell<Solver>,
    stored: Rc<Reader>,
    things: Rc<dyn Things>,
    kind: GraphKind,
    /// The graphs that it reads only because they are the context's.
    borrowed: Vec<GraphName>,
    /// For a pattern with one open end: its stored triples, by the thing at that end.
    indexes: RefCell<HashMap<Pattern, HashMap<Id, Vec<Fact>>>>,
    account: Account,
}

/// A search in progress. It can be started again, and keeps its buffers.
#[derive(Default)]
pub struct Matches {
    names: Option<Pattern>,
    facts: Vec<Fact>,
    table: Option<usize>,
    read: usize,
    /// The triples that remain to be given for the current fact.
    spelled: Vec<Fact>,
    /// In the expanded view: the names for each place, and the next combination of them.
    choices: [Names; 3],
    combination: Option<[usize; 3]>,
    is_link: bool,
}

impl ActiveGraph {
    pub(crate) fn new(
        solver: Solver,
        stored: Rc<Reader>,
        things: Rc<dyn Things>,
        kind: GraphKind,
        borrowed: Vec<GraphName>,
    ) -> Self {
        let account = Account::new(&stored.budget);
        Self {
            solver: RefCell::new(solver),
            stored,
            things,
            kind,
            borrowed,
            indexes: RefCell::default(),
            account,
        }
    }

    pub(crate) fn solver(&self) -> &RefCell<Solver> {
        &self.solver
    }

    pub(crate) fn stored(&self) -> &Rc<Reader> {
        &self.stored
    }

    /// Starts a search for the triples about the things that a pattern names. In the expanded view
    /// they have just those names.
    ///
    /// `steady_subject` says that many searches differ only in their object, so that it is best to
    /// work out all the objects of the subject.
    pub fn find(
        &self,
        pattern: Pattern,
        steady_subject: bool,
        matches: &mut Matches,
    ) -> Result<()> {
        matches.spelled.clear();
        matches.facts.clear();
        (matches.names, matches.table, matches.read, matches.combination) =
            (Some(pattern), None, 0, None);
        if pattern[0].is_literal() || pattern[1].is_literal() {
            return Ok(());
        }
        let goal = self.things_of(pattern)?;
        let mut solver = self.solver.borrow_mut();
        if steady_subject
            && goal.iter().all(|id| id.is_some())
            && !solver.definition(goal.into()).is_direct(goal[2])
        {
            matches
                .facts
                .extend(solver.has_among([goal[0], goal[1], Id::NONE], goal)?.then_some(goal));
        } else {
            matches.table = solver.solve(goal.into(), &mut matches.facts)?;
        }
        Ok(())
    }

    pub fn next(&self, view: View, matches: &mut Matches) -> Result<Option<Fact>> {
        loop {
            if let Some(triple) = matches.spelled.pop().or_else(|| matches.next_combination()) {
                return Ok(Some(triple));
            }
            let fact = match matches.table {
                Some(table) => self.solver.borrow_mut().answer(table, matches.read)?,
                None => matches.facts.get(matches.read).copied(),
            };
            let Some(fact) = fact else { return Ok(None) };
            matches.read += 1;
            if !fact[0].is_name() || !fact[1].is_iri() || view == View::Merged && fact[1] == SAME_AS
            {
                continue;
            }
            let is_link = fact[1] == SAME_AS && fact[0] == fact[2];
            let must_be_stored = match view {
                View::Expanded if is_link => false,
                View::Stored if fact[1] == SAME_AS => true,
                _ => self.follows_from_context(fact)?,
            };
            let has_aliases = view != View::Merged && self.things.most_names(fact) > 1;
            if must_be_stored || has_aliases && view == View::Stored {
                self.stored_triples(fact, &mut matches.spelled)?;
                if matches.spelled.is_empty() && must_be_stored
                    || !matches.spelled.is_empty() && view == View::Stored
                {
                    continue;
                }
                matches.spelled.clear();
            }
            if view == View::Expanded && (has_aliases || is_link) {
                let given = matches.names.unwrap_or([Id::NONE; 3]);
                matches.choices = [0, 1, 2].map(|at| {
                    if given[at].is_some() { smallvec![given[at]] } else { self.names(fact[at]) }
                });
                (matches.combination, matches.is_link) = (Some([0; 3]), is_link);
                continue;
            }
            return Ok(Some(fact));
        }
    }

    /// All the facts about things that match, those that are never answers too.
    pub fn facts(&self, pattern: Pattern) -> Result<Vec<Fact>> {
        self.solver.borrow_mut().all(self.things_of(pattern)?)
    }

    pub fn holds(&self, fact: Fact) -> Result<bool> {
        self.solver.borrow_mut().has(self.things_of(fact)?)
    }

    /// The heads of a rule that is not the context's, wherever its body holds.
    pub fn conclusions(&self, rule: &Rule) -> Result<Vec<Fact>> {
        let things = rule.constants().map(|id| Ok((id, self.things.thing(id)?)));
        let things: HashMap<Id, Id> = things.collect::<Result<_>>()?;
        self.solver.borrow_mut().conclusions(&Arc::new(rule.map_constants(|id| things[&id])))
    }

    /// In a [recording](crate::Retrace::recording) graph: the rule instances that give a fact.
    pub fn derivation(&self, fact: Fact) -> Result<Option<Vec<Instance>>> {
        self.solver.borrow_mut().derivation(fact)
    }

    /// The same stored triples, under other things and with another solver.
    pub(crate) fn under(&self, things: Rc<dyn Things>, solver: Solver) -> Self {
        Self::new(solver, Rc::clone(&self.stored), things, self.kind.clone(), self.borrowed.clone())
    }

    /// Those of the store's graphs that make up this one and hold a triple.
    pub fn graphs_holding(&self, triple: Fact) -> Result<Vec<GraphName>> {
        let graphs =
            self.stored.graphs_of(triple)?.into_iter().map(|id| self.stored.graph_name(id));
        Ok(graphs.filter(|graph| !self.borrowed.contains(graph)).collect())
    }

    /// Adds the stored triples that state a fact about things, each once.
    pub fn stored_triples(&self, fact: Fact, found: &mut Vec<Fact>) -> Result<()> {
        let counts =
            [0, 2].map(|at| if fact[at].is_name() { self.things.count_names(fact[at]) } else { 1 });
        if counts[0] * counts[1] <= self.stored.budget.thresholds.many_spellings {
            return self.read_all_names(fact, found);
        }
        let open = if counts[0] >= counts[1] { 2 } else { 0 };
        let mut pattern = fact;
        pattern[open] = Id::NONE;
        if !self.indexes.borrow().contains_key(&pattern) {
            let (mut triples, mut index) = (Vec::new(), HashMap::<_, Vec<_>>::new());
            self.read_all_names(pattern, &mut triples)?;
            self.account.charge(64 * triples.len())?;
            for triple in triples {
                index.entry(self.things.thing(triple[open])?).or_default().push(triple);
            }
            self.indexes.borrow_mut().insert(pattern, index);
        }
        found.extend(self.indexes.borrow()[&pattern].get(&fact[open]).into_iter().flatten());
        Ok(())
    }

    fn read_all_names(&self, things: Pattern, found: &mut Vec<Fact>) -> Result<()> {
        let [subjects, predicates, objects] = things.map(|thing| self.names(thing));
        for &subject in &subjects {
            for probe in
                predicates.iter().flat_map(|&p| objects.iter().map(move |&o| [subject, p, o]))
            {
                self.stored.any(probe, |triple| {
                    found.push(triple);
                    Ok(false)
                })?;
                if let GraphKind::Default(context) = &self.kind {
                    found.extend(context.written.matching(probe));
                }
            }
        }
        found.sort_unstable_by(|a, b| b.cmp(a));
        found.dedup();
        Ok(())
    }

    fn follows_from_context(&self, fact: Fact) -> Result<bool> {
        match &self.kind {
            GraphKind::Default(_) => Ok(false),
            GraphKind::Named(context_alone) => context_alone.borrow_mut().has(fact),
        }
    }

    fn names(&self, thing: Id) -> Names {
        if thing.is_name() { self.things.names(thing) } else { smallvec![thing] }
    }

    fn things_of(&self, [subject, predicate, object]: Pattern) -> Result<Pattern> {
        Ok([self.things.thing(subject)?, self.things.thing(predicate)?, self.things.thing(object)?])
    }

    /// An estimate for one pattern, for which counting stops past `cap`.
    pub fn size(&self, pattern: Pattern, cap: usize) -> Result<Size> {
        self.solver.borrow_mut().size(self.things_of(pattern)?, cap)
    }

    /// How many triples of a predicate share a subject (place 0) or an object (place 1).
    pub fn fan_out(&self, predicate: Id, place: usize) -> Result<f64> {
        Ok(self.solver.borrow_mut().fan_out(self.things.thing(predicate)?, place))
    }

    /// Says that this many searches like this one are coming.
    pub fn expect(&self, pattern: Pattern, searches: usize) -> Result<()> {
        self.solver.borrow_mut().expect(self.things_of(pattern)?, searches)
    }
}

impl Matches {
    #[inline]
    fn next_combination(&mut self) -> Option<Fact> {
        loop {
            let mut positions = self.combination?;
            let triple = [0, 1, 2].map(|at| self.choices[at][positions[at]]);
            let advanced = (0..3).rev().any(|at| {
                positions[at] = (positions[at] + 1) % self.choices[at].len();
                positions[at] != 0
            });
            self.combination = advanced.then_some(positions);
            if triple[1].is_iri() && !(self.is_link && triple[0] == triple[2]) {
                return Some(triple);
            }
        }
    }
}
