//! The triples that a pattern sees: facts about things, shown under names as a mode asks.

use crate::context::CompiledContext;
use crate::solver::{Goal, Instance, Matched, Scan, Size, Solver};
use crate::things::{Names, Things};
use hashbrown::HashMap;
use oxrdf::GraphName;
use smallvec::smallvec;
use sparinfer_context::{Nested, Rule};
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
    /// Whether it reads only one graph of the store, so that no triple comes twice.
    is_one_graph: bool,
    /// For a pattern with one open end: its stored triples, by the thing at that end.
    indexes: RefCell<HashMap<Pattern, HashMap<Id, Vec<Fact>>>>,
    account: Account,
}

/// What a search is for, which may spare it work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Need {
    #[default]
    All,
    /// Many searches differ only in their object, so it is best to work out all those of the subject.
    SteadySubject,
    /// Of a transitive property, any facts will do that have all the others in their closure.
    Steps,
}

/// A search in progress. It can be started again, and keeps its buffers.
#[derive(Default)]
pub struct Matches {
    pattern: Pattern,
    /// Whether the predicate is in `pattern` only for now, and the query left it open.
    shows_any_predicate: bool,
    facts: Vec<Fact>,
    table: Option<usize>,
    /// What refills `facts`.
    scan: Option<Box<Scan>>,
    read: usize,
    /// The triples that remain to be given for the current fact.
    spelled: Vec<Fact>,
    /// In the expanded view: the names for each place, and the next combination of them.
    choices: [Names; 3],
    combination: Option<[usize; 3]>,
    is_link: bool,
    /// Whether stored links that are no facts may match too, and are yet to be given.
    may_lack_links: bool,
}

impl ActiveGraph {
    pub(crate) fn new(
        solver: Solver,
        stored: Rc<Reader>,
        things: Rc<dyn Things>,
        kind: GraphKind,
        borrowed: Vec<GraphName>,
        is_one_graph: bool,
    ) -> Self {
        let account = Account::new(&stored.budget);
        Self {
            solver: RefCell::new(solver),
            stored,
            things,
            kind,
            borrowed,
            is_one_graph,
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
    pub fn find(&self, pattern: Pattern, need: Need, matches: &mut Matches) -> Result<()> {
        matches.reset(pattern);
        if pattern[0].is_literal() || pattern[1].is_literal() {
            return Ok(());
        }
        let goal = self.things_of(pattern)?;
        matches.may_lack_links =
            [Id::NONE, SAME_AS].contains(&goal[1]) && self.things.holds_back_links();
        let mut solver = self.solver.borrow_mut();
        if need == Need::SteadySubject
            && goal.iter().all(|id| id.is_some())
            && !solver.definition(goal.into())?.is_direct(goal[2])
        {
            matches
                .facts
                .extend(solver.has_among([goal[0], goal[1], Id::NONE], goal)?.then_some(goal));
        } else if self.is_one_graph
            && let Some(scan) = solver.scan(goal)?
        {
            matches.scan = Some(Box::new(scan));
        } else if need != Need::Steps || !self.find_steps(&mut solver, goal, &mut matches.facts)? {
            matches.table = solver.solve(goal.into(), &mut matches.facts)?;
        }
        Ok(())
    }

    /// The same for a pattern that spells out `si:directType` or `si:directSubClassOf`.
    pub fn find_direct(&self, pattern: Pattern, matches: &mut Matches) -> Result<()> {
        matches.reset(pattern);
        matches.facts = self.direct(pattern)?;
        if let GraphKind::Named(context_alone) = &self.kind {
            let goal = self.things_of(pattern)?;
            let (given, stated) = (context_alone.borrow_mut().direct(goal)?, self.facts(goal)?);
            matches.facts.retain(|it| given.binary_search(it).is_err() || stated.contains(it));
        }
        Ok(())
    }

    pub fn direct(&self, pattern: Pattern) -> Result<Vec<Fact>> {
        self.solver.borrow_mut().direct(self.things_of(pattern)?)
    }

    /// What a part of a rule matches in one instance, with the facts of at `most` so many matches.
    pub fn matched(&self, nested: &Nested, instance: &Instance, most: usize) -> Result<Matched> {
        self.solver.borrow_mut().matched(nested, &instance.rule, &instance.bindings, most)
    }

    /// Returns whether it has found them. They do not serve if one on the way would be no answer.
    fn find_steps(
        &self,
        solver: &mut Solver,
        goal: Pattern,
        found: &mut Vec<Fact>,
    ) -> Result<bool> {
        let steps = Goal { pattern: goal, single_step: true };
        if goal[1].is_none()
            || steps.is_ground()
            || solver.definition(steps)?.clauses.len()
                == solver.definition(goal.into())?.clauses.len()
            || self.follows_from_context([Id::NONE, goal[1], Id::NONE])?
        {
            return Ok(false);
        }
        *found = solver.all(steps)?;
        for &[subject, predicate, object] in found.iter() {
            let is_passed = goal[2].is_none() && !object.is_name();
            if !subject.is_name() || is_passed && solver.has([object, predicate, Id::NONE])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a stored triple that is an answer has a thing at either end.
    pub fn has_stored_node(&self, thing: Id) -> Result<bool> {
        for name in self.names(thing) {
            for pattern in [[name, Id::NONE, Id::NONE], [Id::NONE, Id::NONE, name]] {
                let counts = |[_, predicate, _]: Fact| Ok(self.things.thing(predicate)? != SAME_AS);
                if self.stored.any(pattern, counts)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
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
            if fact.is_none()
                && let Some(mut scan) = matches.scan.take()
            {
                let has_more = self.solver.borrow_mut().read_on(&mut scan, &mut matches.facts)?;
                (matches.scan, matches.read) = (has_more.then_some(scan), 0);
                continue;
            }
            let leaves_links = view == View::Expanded && matches.pattern[1].is_none();
            let Some(fact) = fact else {
                if view == View::Stored && std::mem::take(&mut matches.may_lack_links) {
                    matches.spelled = self.held_back_links(matches.pattern)?;
                    continue;
                } else if !leaves_links {
                    return Ok(None);
                }
                // Only this view shows links under a variable predicate, so the solver leaves them out.
                self.find([matches.pattern[0], SAME_AS, matches.pattern[2]], Need::All, matches)?;
                matches.shows_any_predicate = true;
                continue;
            };
            matches.read += 1;
            if leaves_links && fact[1] == SAME_AS {
                continue;
            }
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
                let mut given = matches.pattern;
                if matches.shows_any_predicate {
                    given[1] = Id::NONE;
                }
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

    /// Those that identity sees, which no closed rule has given.
    pub fn evidence(&self, pattern: Pattern) -> Result<Vec<Fact>> {
        let goal = self.things_of(pattern)?;
        self.solver.borrow_mut().in_layer_zero(|solver| solver.all(goal))
    }

    pub fn holds(&self, fact: Fact) -> Result<bool> {
        self.solver.borrow_mut().has(self.things_of(fact)?)
    }

    /// The heads of a rule that is not the context's, wherever its body holds.
    pub fn conclusions(&self, rule: &Rule) -> Result<Vec<Fact>> {
        let things = rule.constants().map(|id| Ok((id, self.things.thing(id)?)));
        let things: HashMap<Id, Id> = things.collect::<Result<_>>()?;
        self.solver
            .borrow_mut()
            .conclusions(&Arc::new(rule.map_constants(|id| things[&id])), [Id::NONE; 3])
    }

    /// In a [recording](crate::Retrace::recording) graph: the rule instances that give a fact.
    pub fn derivation(&self, fact: Fact) -> Result<Option<Vec<Instance>>> {
        self.solver.borrow_mut().derivation(fact)
    }

    /// The same stored triples, under other things and with another solver.
    pub(crate) fn under(&self, things: Rc<dyn Things>, solver: Solver) -> Self {
        Self::new(
            solver,
            Rc::clone(&self.stored),
            things,
            self.kind.clone(),
            self.borrowed.clone(),
            self.is_one_graph,
        )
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

    /// The stored `owl:sameAs` between things that stay apart. They are no facts, so the solver hides them.
    fn held_back_links(&self, [subject, _, object]: Pattern) -> Result<Vec<Fact>> {
        let (mut links, mut held_back) = (Vec::new(), Vec::new());
        self.read_all_names(self.things_of([subject, SAME_AS, object])?, &mut links)?;
        for link in links.into_iter().filter(|link| link[2].is_name()) {
            let [a, _, b] = self.things_of(link)?;
            held_back.extend((a != b).then_some(link));
        }
        Ok(held_back)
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
        self.solver.borrow_mut().fan_out(self.things.thing(predicate)?, place)
    }

    /// Says that this many searches like this one are coming.
    pub fn expect(&self, pattern: Pattern, searches: usize) -> Result<()> {
        self.solver.borrow_mut().expect(self.things_of(pattern)?, searches)
    }
}

impl Matches {
    fn reset(&mut self, pattern: Pattern) {
        self.may_lack_links = false;
        self.spelled.clear();
        self.facts.clear();
        (self.pattern, self.table, self.read) = (pattern, None, 0);
        (self.scan, self.combination, self.shows_any_predicate) = (None, None, false);
    }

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
