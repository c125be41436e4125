//! From a rewritten query to cursors.
//!
//! `lower` flattens the algebra into blocks of steps that may run in any order that gives each its
//! inputs. `order_joins` picks the order from estimates, `links` turns the tests that join into
//! hints, and `build` makes the cursors.

mod analysis;
mod build;
mod expressions;
mod links;
mod lower;
mod order_joins;
mod step;

pub use analysis::Analysis;

use crate::error::Error;
use crate::eval::{Frame, GraphSlot, Running, Slot};
use crate::update::Services;
use hashbrown::HashMap;
use indexmap::IndexSet;
use links::Links;
use oxiri::Iri;
use oxrdf::{Literal, Term, Variable};
use spargebra::Query;
use sparinfer_context::algebra::query_pattern;
use sparinfer_reason::{Session, Size};
use sparinfer_rewrite::Rewritten;
use sparinfer_rewrite::walk::in_scope;
use sparinfer_terms::{Id, Pattern};
use std::rc::Rc;

/// `query` is the separated form of `rewritten`.
pub fn plan(
    query: &Query,
    rewritten: &Rewritten,
    session: Session,
    services: Services,
    analysis: Option<&Analysis>,
) -> Result<Running, Error> {
    let _span = tracing::info_span!("plan").entered();
    let triples = lower::triples(rewritten.view);
    let mut planner = Planner {
        frame: Frame { session, row: Vec::new(), compares_things: rewritten.compares_things },
        slots: HashMap::new(),
        base: query.base_iri(),
        now: None,
        services: Rc::new(services),
        sizes: HashMap::new(),
        analysis,
    };
    let pattern = query_pattern(query);
    let block = planner.lower(pattern, triples);
    let cursor = planner.build(&block, &mut Setting { opens: 1.0, ..Setting::default() })?;
    let columns = in_scope(pattern).into_iter().map(|v| (v.clone(), planner.slot(v))).collect();
    Ok(Running { frame: planner.frame, cursor, columns, triples, tidy: None })
}

struct Planner<'q> {
    frame: Frame,
    slots: HashMap<&'q Variable, Slot>,
    base: Option<&'q Iri<String>>,
    /// `NOW()` is the same throughout a query.
    now: Option<Literal>,
    services: Rc<Services>,
    sizes: HashMap<Pattern, Size>,
    analysis: Option<&'q Analysis>,
}

/// What holds where a step runs.
#[derive(Clone, Default)]
struct Setting<'b> {
    /// The slots that earlier steps have written, in that order.
    written: IndexSet<Slot>,
    /// The joins that every row of the step will have to pass.
    links: Vec<&'b Links>,
    graph: GraphSlot,
    /// Whether it may be opened more than once, and how often it is likely to be.
    repeats: bool,
    opens: f64,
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
