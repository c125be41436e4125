//! From a rewritten query to a plan, and from that to cursors.
//!
//! 1. `lower` flattens the algebra into blocks of steps, which may run in any order that gives each
//!    its inputs.
//! 2. `arrange` makes a `Plan` of them. `order_joins` picks the order from `estimate`s, and `links`
//!    turns the tests that join into lookups.
//! 3. `outline` prints the plan, and `build` makes the cursors that run it.

mod arrange;
mod build;
mod estimate;
mod expressions;
mod links;
mod lower;
mod order_joins;
mod outline;
mod semi_join;
mod step;
mod tree;
mod uses;

pub use outline::Outline;

use crate::error::Error;
use crate::eval::{Frame, GraphSlot, Running, Slot, Triples};
use crate::update::Services;
use estimate::Estimate;
use hashbrown::HashMap;
use indexmap::IndexSet;
use links::Links;
use oxiri::Iri;
use oxrdf::{Term, Variable};
use spargebra::Query;
use sparinfer_algebra::query_pattern;
use sparinfer_functions::CustomFunctions;
use sparinfer_reason::{Session, Size};
use sparinfer_rewrite::Rewritten;
use sparinfer_rewrite::walk::in_scope;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::{Id, Pattern};
use std::rc::Rc;
use step::{Action, Step};
use tree::Plan;
use uses::Use;

/// A query with its plan. Nothing has run yet.
pub struct Planned<'q> {
    planner: Planner<'q>,
    plan: Plan<'q>,
    query: &'q Query,
}

impl<'q> Planned<'q> {
    /// `query` is the separated form of `rewritten`. With `shows_estimates`, patterns are counted
    /// even where the count decides nothing.
    pub fn new(
        query: &'q Query,
        rewritten: &Rewritten,
        session: Session,
        services: Services,
        custom: &'q CustomFunctions,
        shows_estimates: bool,
    ) -> Result<Self, Error> {
        let _span = tracing::info_span!("plan").entered();
        let triples = lower::triples(rewritten.view);
        let mut planner = Planner {
            triples,
            frame: Frame {
                session,
                row: Vec::new(),
                compares_things: rewritten.compares_things,
                faults: Default::default(),
                watch: Default::default(),
            },
            slots: HashMap::new(),
            uses: HashMap::new(),
            base: query.base_iri(),
            services: Rc::new(services),
            custom,
            sizes: HashMap::new(),
            shows_estimates,
            measured: None,
        };
        let block = planner.lower(query_pattern(query), triples);
        let columns = matches!(query, Query::Ask { .. }).then(Rc::default);
        let plan =
            planner.arrange(&block, &mut Setting { opens: 1.0, columns, ..Setting::default() })?;
        Ok(Self { planner, plan, query })
    }

    pub fn query(&self) -> &'q Query {
        self.query
    }

    pub fn session(&self) -> &Session {
        &self.planner.frame.session
    }

    pub fn outline(&self, prefixes: &Prefixes) -> Outline {
        Outline::new(&self.plan, &self.planner.slots, prefixes)
    }

    /// Makes the cursors. They count their rows and time into `measured`, an outline of this plan.
    pub fn start(self, measured: Option<&Outline>) -> Result<Running, Error> {
        let Self { mut planner, plan, query } = self;
        planner.measured = measured.cloned();
        let cursor = planner.build(&plan)?;
        let columns = in_scope(query_pattern(query))
            .into_iter()
            .map(|v| (v.clone(), planner.slot(v)))
            .collect();
        Ok(Running { frame: planner.frame, cursor, columns, triples: planner.triples, tidy: None })
    }
}

struct Planner<'q> {
    frame: Frame,
    /// What a pattern sees where the rewrite names no view.
    triples: Triples,
    slots: HashMap<&'q Variable, Slot>,
    /// The slots that some expression reads.
    uses: HashMap<Slot, Use>,
    base: Option<&'q Iri<String>>,
    services: Rc<Services>,
    custom: &'q CustomFunctions,
    sizes: HashMap<Pattern, Size>,
    shows_estimates: bool,
    measured: Option<Outline>,
}

/// What holds where a step runs.
#[derive(Clone, Default)]
struct Setting<'b> {
    /// The slots that earlier steps have written, in that order.
    written: IndexSet<Slot>,
    /// The joins that every row of the step will have to pass.
    links: Vec<&'b Links>,
    graph: GraphSlot,
    /// If it does not matter how often a row comes: the slots that are kept of it.
    columns: Option<Rc<[Slot]>>,
    /// Whether it may be opened more than once, and how often it is likely to be.
    repeats: bool,
    opens: f64,
}

impl Setting<'_> {
    /// Moves on to after a step.
    fn pass(&mut self, step: &Step<'_>, estimate: Estimate) {
        self.written.extend(&step.writes);
        self.repeats |= !matches!(step.action, Action::Test(_) | Action::Bind(_));
        self.opens *= estimate.rows;
    }
}

impl<'q> Planner<'q> {
    fn slot(&mut self, variable: &'q Variable) -> Slot {
        *self.slots.entry(variable).or_insert_with(|| {
            self.frame.row.push(Id::NONE);
            self.frame.row.len() - 1
        })
    }

    fn constant(&mut self, term: impl Into<Term>) -> Slot {
        let id = self.frame.session.terms().intern(term);
        self.frame.row.push(id);
        self.frame.row.len() - 1
    }

    /// Until the query runs, only constants are bound.
    fn is_constant(&self, slot: Slot) -> bool {
        self.frame.row[slot].is_some()
    }
}
