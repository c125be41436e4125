//! Finds the facts that match a goal, and no others.
//!
//! Each goal has a table of answers. A rule that needs a goal waits on its table as a consumer, so
//! recursion ends, and an agenda takes the place of the call stack. When an agenda is empty, its
//! tables are complete. Goals that lookups alone can answer skip all this.
#![expect(clippy::redundant_allocation, reason = "the Rc spares an atomic count on each probe")]

mod agenda;
mod comparisons;
mod conditions;
mod direct;
mod estimate;
mod forward;
mod join;
mod layers;
mod links;
mod lookup;
mod nested;
mod new_terms;
mod reading;
mod record;
mod scan;
mod search;
mod shortcut;
mod summary;
mod table;

pub(crate) use comparisons::Comparisons;
pub(crate) use conditions::Conditions;
pub use estimate::Size;
pub(crate) use lookup::Edits;
pub use nested::Matched;
pub use record::Instance;
pub(crate) use scan::Scan;
pub(crate) use table::Goal;

use crate::program::{Clause, Definition, Folding, Program, Relation, Route, Switch, is_inverse};
use crate::things::Things;
use agenda::{Agendas, DONE};
use hashbrown::{HashMap, HashSet};
use join::Frame;
use layers::{Earlier, Stage};
use links::Links;
use lookup::Lookups;
use reading::Reading;
use record::Record;
use sparinfer_index::{Account, Reader, Result};
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Fact, Id, Pattern};
use sparinfer_thresholds::Thresholds;
use std::cell::RefCell;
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
    consumers: Vec<Consumer>,
    agendas: Agendas<Task>,
    tail_calls: HashSet<(Goal, Sink)>,
    /// By the address of a definition, which `definitions` keeps alive.
    failed_shortcuts: HashMap<*const Definition, usize>,
    spare_buffers: Vec<Vec<Fact>>,
    record: Option<Box<Record>>,
    links: Option<Box<Links>>,
    stage: Stage,
    earlier: Option<Box<Earlier>>,
    /// The rows of nested parts, and the routes through their bodies.
    calls: HashMap<nested::Call, nested::Answer>,
    routes: HashMap<search::RouteKey, Arc<Route>>,
    /// For direct types: the classes that are strictly above a class.
    above: HashMap<Id, Rc<[Id]>>,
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
    /// Starts, for a goal, the clauses that each answer's object selects.
    Switch(Arc<Switch>, Pattern, Sink),
    /// Each answer's object is one that such a switch is to probe.
    Via(Arc<Switch>, Pattern, Sink),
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
            consumers: Vec::new(),
            agendas: Agendas::new(&stored.budget),
            tail_calls: HashSet::new(),
            failed_shortcuts: HashMap::new(),
            spare_buffers: Vec::new(),
            record: None,
            links: None,
            stage: Stage::Layer(0),
            earlier: None,
            calls: HashMap::new(),
            routes: HashMap::new(),
            above: HashMap::new(),
            account: Account::new(&stored.budget),
        }
    }

    #[inline]
    pub(crate) fn thresholds(&self) -> &Thresholds {
        &self.lookups.stored.budget.thresholds
    }

    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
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
        if is_inverse(goal.pattern[1])
            && goal.pattern[2].is_some()
            && let Some(table) = self.kept_inverse(goal.pattern[1])
        {
            return self.lookups.inputs(table, goal.pattern, found).map(|()| None);
        }
        let definition = self.definition(goal)?;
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
                let table = self.bare_table(goal, DONE)?;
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
            if answer.is_some() || self.is_complete(table) || self.tables[table].is_full() {
                return Ok(answer);
            }
            self.step(table)?;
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
        let definition = self.definition(pattern.into())?;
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

    pub fn definition(&mut self, goal: Goal) -> Result<Rc<Arc<Definition>>> {
        let [_, predicate, object] = goal.pattern;
        let folding = if self.record.is_some() { Folding::None } else { Folding::IntoLookups };
        let mut of = |object| {
            let relation = Relation { predicate, object, single_step: goal.single_step };
            if let Some(known) = self.definitions.get(&relation) {
                return Ok(Rc::clone(known));
            }
            let definition = Rc::new(self.program.definition_with(relation, folding));
            self.definitions.insert(relation, Rc::clone(&definition));
            self.account.charge(definition.bytes()).map(|()| definition)
        };
        if predicate == TYPE {
            return of(object);
        }
        let general = of(Id::NONE)?;
        if !general.fixed_objects.is_empty() && general.fixed_objects.contains(&object) {
            of(object)
        } else {
            Ok(general)
        }
    }

    #[inline]
    fn is_complete(&self, table: usize) -> bool {
        self.agendas.is_done(self.tables[table].agenda)
    }

    /// Does one task of a table's agenda.
    fn step(&mut self, table: usize) -> Result<()> {
        self.lookups.stored.budget.check()?;
        let outcome = match self.agendas.start(self.tables[table].agenda, self.record.is_some()) {
            Some(Task::Expand(goal, sink)) => self.expand(goal, sink),
            Some(Task::Start(clause, goal, sink)) => self.start_by_size(&clause, goal, sink),
            Some(Task::Read(reading)) => self.read(reading),
            Some(Task::Feed(consumer)) => self.feed(consumer),
            Some(Task::Resume(frame)) => {
                self.run(&frame.route, frame.at, frame.bindings.clone(), frame.sink)
            }
            None if self.agendas.are_all_done() => {
                self.consumers.clear();
                self.tail_calls.clear();
                Ok(())
            }
            None => Ok(()),
        };
        self.agendas.stop();
        outcome
    }

    /// The table of a goal, which is put on an agenda if it is new.
    fn table(&mut self, goal: Goal) -> Result<usize> {
        if let Some(&table) = self.by_goal.get(&goal) {
            return Ok(table);
        }
        let agenda = self.agendas.current_or_new()?;
        let table = self.bare_table(goal, agenda)?;
        self.agendas.add_to(agenda, Task::Expand(goal, Sink { table, from: None }))?;
        Ok(table)
    }

    fn bare_table(&mut self, goal: Goal, agenda: u32) -> Result<usize> {
        let table = *self.by_goal.entry(goal).or_insert(self.tables.len());
        if table == self.tables.len() {
            // A solver that has no table is not kept for long.
            self.account.charge(if table == 0 { 2 * size_of::<Self>() } else { 0 })?;
            self.account.charge(2 * (size_of::<Table>() + size_of::<(Goal, usize)>()))?;
            self.tables.push(Table::new(goal, agenda));
        }
        Ok(table)
    }

    fn expand(&mut self, goal: Goal, sink: Sink) -> Result<()> {
        let [subject, predicate, object] = goal.pattern;
        let definition = self.definition(goal)?;
        let dispatch = definition.dispatch(goal.pattern, self.thresholds());
        let reads_all = |clause: &Arc<Clause>| clause.route(goal.pattern).ignores_bindings;
        if is_inverse(predicate) && object.is_some() || dispatch.plain.iter().any(reads_all) {
            return self.share_wider(goal, sink);
        }
        for switch in &dispatch.switches {
            let (first, action) = match switch.on.via {
                Some(via) => (via, Action::Via(Arc::clone(switch), goal.pattern, sink)),
                None => {
                    (switch.on.predicate, Action::Switch(Arc::clone(switch), goal.pattern, sink))
                }
            };
            let table = self.table(Goal::from([subject, first, Id::NONE]))?;
            self.subscribe(table, action)?;
        }
        dispatch.plain.iter().try_for_each(|clause| self.start(clause, goal.pattern, sink))?;
        self.start_reading(&definition, goal.pattern, sink)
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
        self.agendas.wait_for(self.tables[wider].agenda);
        if !self.tables[wider].splits.contains(&split) {
            self.tables[wider].splits.push(split);
            for at in 0..self.tables[wider].answers.len() {
                self.add_to_split(wider, split, self.tables[wider].answers[at])?;
            }
        }
        Ok(())
    }

    fn add_to_split(&mut self, wider: usize, split: [bool; 3], fact: Fact) -> Result<()> {
        let Table { goal, agenda, .. } = self.tables[wider];
        let pattern = [0, 1, 2].map(|at| if split[at] { fact[at] } else { Id::NONE });
        let table = self.bare_table(Goal { pattern, ..goal }, agenda)?;
        self.add(table, fact)
    }

    fn subscribe(&mut self, table: usize, action: Action) -> Result<()> {
        self.account.charge(2 * size_of::<Consumer>())?;
        self.agendas.wait_for(self.tables[table].agenda);
        let consumer = self.consumers.len();
        self.consumers.push(Consumer { table, read: 0, action });
        if !self.tables[table].answers.is_empty() {
            self.agendas.add(Task::Feed(consumer))?;
        } else if !self.is_complete(table) {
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
            self.agendas.add(Task::Feed(consumer))?;
        } else if !self.is_complete(table) {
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
                &Action::Via(ref switch, goal, sink) => {
                    let table = self.table(Goal::from([fact[2], switch.on.predicate, Id::NONE]))?;
                    self.subscribe(table, Action::Switch(Arc::clone(switch), goal, sink))?
                }
                &Action::Switch(ref switch, [subject, predicate, object], sink) => {
                    let goal =
                        [if subject.is_some() { subject } else { fact[0] }, predicate, object];
                    let mut clauses = switch.cases.get(&fact[2]).into_iter().flatten();
                    clauses.try_for_each(|clause| self.start(clause, goal, sink))?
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
            self.agendas.add(Task::Feed(consumer))?;
        }
        for at in 0..self.tables[table].splits.len() {
            self.add_to_split(table, self.tables[table].splits[at], fact)?;
        }
        Ok(())
    }
}
