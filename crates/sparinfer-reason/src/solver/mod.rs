//! Finds the facts that match a goal, and no others.
//!
//! Each goal has a table of answers. A rule that needs a goal waits on its table as a consumer, so
//! recursion ends, and an agenda takes the place of the call stack. When the agenda is empty, every
//! table is complete. Goals that lookups alone can answer skip all this.
#![expect(clippy::redundant_allocation, reason = "the Rc spares an atomic count on each probe")]

mod conditions;
mod estimate;
mod forward;
mod join;
mod links;
mod lookup;
mod record;
mod shortcut;
mod table;

pub(crate) use conditions::Conditions;
pub use estimate::Size;
pub(crate) use lookup::Edits;
pub use record::Instance;
pub(crate) use table::Goal;

use crate::program::{Clause, Definition, Folding, Program, Relation};
use crate::things::Things;
use hashbrown::{HashMap, HashSet};
use join::Frame;
use links::Links;
use lookup::Lookups;
use record::Record;
use sparinfer_index::{Account, Cursor, Reader, Result};
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Fact, Id, Pattern};
use sparinfer_thresholds::Thresholds;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use table::{Sink, Table};

pub(crate) struct Solver {
    program: Arc<Program>,
    lookups: Lookups,
    conditions: Rc<RefCell<Conditions>>,
    definitions: HashMap<Relation, Rc<Arc<Definition>>>,
    tables: Vec<Table>,
    by_goal: HashMap<Goal, usize>,
    /// The tables before this one are complete.
    complete: usize,
    consumers: Vec<Consumer>,
    /// Taken from the end, so that first answers come early, or for a record from the start, so that
    /// derivations are short.
    agenda: VecDeque<Task>,
    tail_calls: HashSet<(Goal, Sink)>,
    /// By the address of a definition, which `definitions` keeps alive.
    failed_shortcuts: HashMap<*const Definition, usize>,
    spare_buffers: Vec<Vec<Fact>>,
    record: Option<Box<Record>>,
    links: Option<Box<Links>>,
    account: Account,
}

enum Task {
    Expand(Goal, Sink),
    /// A clause whose route depends on what has been found by then.
    Start(Arc<Clause>, Pattern, Sink),
    Read(Box<Reading>),
    Feed(usize),
    Resume(Box<Frame>),
}

/// A lookup in progress.
struct Reading {
    goal: Pattern,
    sink: Sink,
    definition: Rc<Arc<Definition>>,
    lookup: usize,
    probes: Vec<Pattern>,
    scan: Option<Cursor>,
}

struct Consumer {
    table: usize,
    /// How many answers it has read.
    read: usize,
    action: Action,
}

#[derive(Clone)]
enum Action {
    Join(Frame),
    Copy(Sink),
    /// Starts the clauses in this group of [`Definition::triggered`].
    Trigger(Rc<Arc<Definition>>, usize, Sink),
}

impl Solver {
    pub fn new(
        program: &Arc<Program>,
        stored: &Rc<Reader>,
        things: Rc<dyn Things>,
        conditions: &Rc<RefCell<Conditions>>,
    ) -> Self {
        Self {
            program: Arc::clone(program),
            lookups: Lookups {
                stored: Rc::clone(stored),
                things,
                ontology: Arc::clone(&program.ontology),
                edits: None,
            },
            conditions: Rc::clone(conditions),
            definitions: HashMap::new(),
            tables: Vec::new(),
            by_goal: HashMap::new(),
            complete: 0,
            consumers: Vec::new(),
            agenda: VecDeque::new(),
            tail_calls: HashSet::new(),
            failed_shortcuts: HashMap::new(),
            spare_buffers: Vec::new(),
            record: None,
            links: None,
            account: Account::new(&stored.budget),
        }
    }

    #[inline]
    pub(crate) fn thresholds(&self) -> &Thresholds {
        &self.lookups.stored.budget.thresholds
    }

    /// The same solver, on stored triples that are not quite those of its reader.
    pub fn with_edits(mut self, edits: Edits) -> Self {
        self.lookups.edits = Some(edits);
        self
    }

    /// Starts on a goal. Either its answers are now in `found`, each once, or they are to be read
    /// from the returned table with [`answer`](Self::answer).
    pub fn solve(&mut self, goal: Goal, found: &mut Vec<Fact>) -> Result<Option<usize>> {
        found.clear();
        if goal.pattern[1].is_internal() && self.lookups.inputs(goal.pattern, found)? {
            return Ok(None);
        }
        let definition = self.definition(goal);
        if !self.suits_lookups(goal, &definition) {
            return self.table(goal).map(Some);
        }
        if goal.is_ground() {
            let Some(holds) = self.decide(goal, &definition)? else {
                return self.table(goal).map(Some);
            };
            found.extend(holds.then_some(goal.pattern));
            return Ok(None);
        }
        if let Some(&table) = self.by_goal.get(&goal) {
            return Ok(Some(table));
        }
        self.lookups.read(&definition.lookups, goal.pattern, usize::MAX, found)?;
        if found.len() > 1 {
            found.sort_unstable();
            found.dedup();
            if found.len() > self.few_answers() {
                let table = self.bare_table(goal)?;
                found.drain(..).try_for_each(|fact| self.add(table, fact))?;
                return Ok(Some(table));
            }
        }
        Ok(None)
    }

    /// Whether a goal is cheap to look up, and that either answers it or may prove it.
    #[inline]
    fn suits_lookups(&self, goal: Goal, definition: &Definition) -> bool {
        let [subject, predicate, object] = goal.pattern;
        (subject.is_some() || object.is_some() && predicate != TYPE)
            && (definition.is_direct(object) || goal.is_ground())
            && self.lookups.things.most_names([subject, Id::NONE, object])
                <= self.thresholds().few_names
    }

    /// A table's answer at a position, working only until there is one.
    pub fn answer(&mut self, table: usize, at: usize) -> Result<Option<Fact>> {
        loop {
            let answer = self.tables[table].answers.get(at).copied();
            if answer.is_some() || table < self.complete || self.tables[table].is_full() {
                return Ok(answer);
            }
            self.step()?;
        }
    }

    pub fn all(&mut self, goal: impl Into<Goal>) -> Result<Vec<Fact>> {
        let mut found = Vec::new();
        if let Some(table) = self.solve(goal.into(), &mut found)? {
            self.answer(table, usize::MAX)?;
            found.extend_from_slice(&self.tables[table].answers);
        }
        Ok(found)
    }

    /// The same for a goal that is asked only once. If lookups answer it, it needs no table.
    pub fn all_once(&mut self, pattern: Pattern) -> Result<Vec<Fact>> {
        let definition = self.definition(pattern.into());
        if !definition.is_direct(pattern[2]) {
            return self.all(pattern);
        }
        let mut found = Vec::new();
        self.lookups.read(&definition.lookups, pattern, usize::MAX, &mut found)?;
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Whether any fact matches.
    pub fn has(&mut self, pattern: Pattern) -> Result<bool> {
        let mut found = self.spare_buffers.pop().unwrap_or_default();
        let table = self.solve(pattern.into(), &mut found)?;
        let has =
            table.map_or(Ok(found.first().copied()), |table| self.answer(table, 0))?.is_some();
        self.spare_buffers.push(found);
        Ok(has)
    }

    /// Whether a fact holds, found out by working out all that matches a wider pattern.
    pub fn has_among(&mut self, wider: Pattern, fact: Fact) -> Result<bool> {
        let table = self.table(wider.into())?;
        self.answer(table, usize::MAX)?;
        Ok(self.tables[table].contains(fact))
    }

    pub fn definition(&mut self, goal: Goal) -> Rc<Arc<Definition>> {
        let [_, predicate, object] = goal.pattern;
        let folding = if self.record.is_some() { Folding::None } else { Folding::IntoLookups };
        let mut of = |object| {
            let relation = Relation { predicate, object, single_step: goal.single_step };
            Rc::clone(
                self.definitions
                    .entry(relation)
                    .or_insert_with(|| Rc::new(self.program.definition_with(relation, folding))),
            )
        };
        if predicate == TYPE {
            return of(object);
        }
        let general = of(Id::NONE);
        if !general.fixed_objects.is_empty() && general.fixed_objects.contains(&object) {
            of(object)
        } else {
            general
        }
    }

    fn step(&mut self) -> Result<()> {
        self.lookups.stored.budget.check()?;
        let task =
            if self.record.is_some() { self.agenda.pop_front() } else { self.agenda.pop_back() };
        match task {
            Some(Task::Expand(goal, sink)) => self.expand(goal, sink),
            Some(Task::Start(clause, goal, sink)) => self.start_by_size(&clause, goal, sink),
            Some(Task::Read(reading)) => self.read(reading),
            Some(Task::Feed(consumer)) => self.feed(consumer),
            Some(Task::Resume(frame)) => {
                self.run(&frame.route, frame.at, frame.bindings.clone(), frame.sink)
            }
            None => {
                self.tables[self.complete..]
                    .iter_mut()
                    .for_each(|table| table.waiting = Vec::new());
                self.complete = self.tables.len();
                self.consumers.clear();
                self.tail_calls.clear();
                Ok(())
            }
        }
    }

    /// The table of a goal, which is put on the agenda if it is new.
    fn table(&mut self, goal: Goal) -> Result<usize> {
        let known = self.tables.len();
        let table = self.bare_table(goal)?;
        if table == known {
            self.agenda.push_back(Task::Expand(goal, Sink { table, from: None }));
        }
        Ok(table)
    }

    fn bare_table(&mut self, goal: Goal) -> Result<usize> {
        let table = *self.by_goal.entry(goal).or_insert(self.tables.len());
        if table == self.tables.len() {
            self.account.charge(size_of::<Table>() + size_of::<(Goal, usize)>())?;
            self.tables.push(Table::new(goal));
        }
        Ok(table)
    }

    fn expand(&mut self, goal: Goal, sink: Sink) -> Result<()> {
        let [subject, predicate, object] = goal.pattern;
        let definition = self.definition(goal);
        let fixed = if object.is_none() { &definition.fixed_clauses[..] } else { &[] };
        let clauses = || definition.clauses.iter().chain(fixed);
        let inverts = predicate.is_internal() && object.is_some();
        if inverts || clauses().any(|clause| clause.route(goal.pattern).ignores_bindings) {
            return self.share_wider(goal, sink);
        }
        for (group, &(trigger, _)) in
            definition.triggered.iter().enumerate().filter(|_| object.is_none())
        {
            let table = self.table(Goal::from([subject, trigger, Id::NONE]))?;
            self.subscribe(table, Action::Trigger(Rc::clone(&definition), group, sink))?;
        }
        for clause in clauses() {
            self.start(clause, [subject, predicate, object], sink);
        }
        for lookup in (0..definition.lookups.len()).rev() {
            let probes = self.lookups.probes(&definition.lookups[lookup], goal.pattern).into_vec();
            self.lookups.expect(&definition.lookups[lookup], probes.len())?;
            let definition = Rc::clone(&definition);
            let reading =
                Reading { goal: goal.pattern, sink, definition, lookup, probes, scan: None };
            self.agenda.push_back(Task::Read(Box::new(reading)));
        }
        Ok(())
    }

    /// Answers a goal from the table of its whole relation. A rule that computes the bound value,
    /// say, has to read everything anyway, and should do so only once.
    fn share_wider(&mut self, goal: Goal, sink: Sink) -> Result<()> {
        if sink.from.is_some() {
            let table = self.table(goal)?;
            return self.subscribe(table, Action::Copy(sink));
        }
        let [_, predicate, object] = goal.pattern;
        let keeps_object = predicate == TYPE;
        let pattern = [Id::NONE, predicate, if keeps_object { object } else { Id::NONE }];
        let (wider, split) = (self.table(Goal { pattern, ..goal })?, goal.pattern.map(Id::is_some));
        if !self.tables[wider].splits.contains(&split) {
            self.tables[wider].splits.push(split);
            for at in 0..self.tables[wider].answers.len() {
                self.add_to_split(wider, split, self.tables[wider].answers[at])?;
            }
        }
        Ok(())
    }

    fn add_to_split(&mut self, wider: usize, split: [bool; 3], fact: Fact) -> Result<()> {
        let pattern = [0, 1, 2].map(|at| if split[at] { fact[at] } else { Id::NONE });
        let table = self.bare_table(Goal { pattern, ..self.tables[wider].goal })?;
        self.add(table, fact)
    }

    fn read(&mut self, mut reading: Box<Reading>) -> Result<()> {
        let (goal, sink, definition) = (reading.goal, reading.sink, Rc::clone(&reading.definition));
        let (lookup, stored) =
            (&definition.lookups[reading.lookup], Rc::clone(&self.lookups.stored));
        if self.tables[sink.table].is_full() {
            return Ok(());
        }
        let mut triples = self.spare_buffers.pop().unwrap_or_default();
        triples.clear();
        let probe = match &reading.scan {
            Some(scan) => scan.pattern,
            None => {
                let Some(probe) = reading.probes.pop() else { return Ok(()) };
                self.lookups.unstored(lookup, probe, &mut triples)?;
                if lookup.in_store && !self.lookups.read_ends(lookup, probe, &mut triples)? {
                    reading.scan = Some(stored.open(probe)?);
                }
                probe
            }
        };
        let batch = if stored.may_stop_early { 64 } else { 1 << 16 };
        if let Some(scan) = &mut reading.scan
            && !stored.read(scan, batch, &mut triples)?
        {
            reading.scan = None;
        }
        if reading.scan.is_some() || !reading.probes.is_empty() {
            self.agenda.push_back(Task::Read(reading));
        }
        if triples.len() > self.thresholds().few_answers {
            self.lookups.things.expect(triples.len())?;
        }
        for &triple in &triples {
            if let Some(fact) = self.lookups.fact(lookup, goal, probe, triple)? {
                self.emit(sink, fact)?;
            }
        }
        self.spare_buffers.push(triples);
        Ok(())
    }

    fn subscribe(&mut self, table: usize, action: Action) -> Result<()> {
        self.account.charge(size_of::<Consumer>())?;
        let consumer = self.consumers.len();
        self.consumers.push(Consumer { table, read: 0, action });
        if !self.tables[table].answers.is_empty() {
            self.agenda.push_back(Task::Feed(consumer));
        } else if table >= self.complete {
            self.tables[table].waiting.push(consumer);
        }
        Ok(())
    }

    /// Gives a consumer some of the answers that it has not read.
    fn feed(&mut self, consumer: usize) -> Result<()> {
        let Consumer { table, read, .. } = self.consumers[consumer];
        let action = self.consumers[consumer].action.clone();
        let available = self.tables[table].answers.len();
        let end =
            if self.lookups.stored.may_stop_early { available.min(read + 64) } else { available };
        self.consumers[consumer].read = end;
        if end < available {
            self.agenda.push_back(Task::Feed(consumer));
        } else if table >= self.complete {
            self.tables[table].waiting.push(consumer);
        }
        for at in read..end {
            let fact = self.tables[table].answers[at];
            match &action {
                Action::Join(frame) if self.has_linked_enough(&frame.route, &frame.bindings) => {
                    break;
                }
                Action::Join(frame) => {
                    self.resume(&frame.route, frame.at, &frame.bindings, frame.sink, fact)?
                }
                Action::Copy(sink) => self.emit(*sink, fact)?,
                Action::Trigger(definition, group, sink) => {
                    for clause in definition.triggered[*group].1.get(&fact[2]).into_iter().flatten()
                    {
                        self.start(clause, [fact[0], Id::NONE, Id::NONE], *sink);
                    }
                }
            }
        }
        Ok(())
    }

    /// The answer that a fact amounts to in a sink's table.
    #[inline]
    fn convert(&self, sink: Sink, fact: Fact) -> Fact {
        let Some(from) = sink.from else { return fact };
        self.tables[sink.table]
            .goal
            .pattern
            .map(|id| if id.is_none() { fact[usize::from(from)] } else { id })
    }

    #[inline]
    fn emit(&mut self, sink: Sink, fact: Fact) -> Result<()> {
        let answer = self.convert(sink, fact);
        if let Some(record) = self.record.as_mut().filter(|_| sink.from.is_some()) {
            record.hand_on(answer, fact, sink);
        }
        self.add(sink.table, answer)
    }

    #[inline]
    fn add(&mut self, table: usize, fact: Fact) -> Result<()> {
        let few = self.thresholds().few_to_search;
        if self.tables[table].insert(fact, few) { self.pass_on(table, fact) } else { Ok(()) }
    }

    /// Tells those who read a table of its new answer.
    fn pass_on(&mut self, table: usize, fact: Fact) -> Result<()> {
        self.account.charge(3 * size_of::<Fact>())?;
        while let Some(consumer) = self.tables[table].waiting.pop() {
            self.agenda.push_back(Task::Feed(consumer));
        }
        for at in 0..self.tables[table].splits.len() {
            self.add_to_split(table, self.tables[table].splits[at], fact)?;
        }
        Ok(())
    }
}
