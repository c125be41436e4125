//! The outcomes of the formulas that compare texts, for one query.
//!
//! Each round of identity joins a rule's body again, and meets mostly the same pairs of values.
//! Comparing them costs ten times as much as the join.

use hashbrown::HashMap;
use oxrdf::Term;
use sparinfer_algebra::visit_expression;
use sparinfer_context::Formula;
use sparinfer_functions::compares_texts;
use sparinfer_index::Result;
use sparinfer_terms::{Id, Terms};
use std::cell::RefCell;
use std::sync::Arc;

/// These fill a table of about 50 MB. Further pairs are compared each time.
const MOST: usize = 1_800_000;

/// The number of a formula, and the ids of its variables.
type Call = (u32, [Id; 4]);

#[derive(Default)]
pub(crate) struct Comparisons {
    formulas: RefCell<Vec<Arc<Formula>>>,
    /// [`Id::NONE`] for an error.
    outcomes: RefCell<HashMap<Call, Id>>,
}

impl Comparisons {
    /// The number of a formula, if it is one whose outcomes are kept.
    pub fn number(&self, formula: &Arc<Formula>) -> Option<u32> {
        let mut compares = false;
        visit_expression(&formula.expression, &mut |part| compares |= compares_texts(part));
        // What an IRI is equal to changes from round to round.
        (compares && formula.iris.is_empty()).then(|| {
            let mut formulas = self.formulas.borrow_mut();
            formulas.iter().position(|known| Arc::ptr_eq(known, formula)).unwrap_or_else(|| {
                formulas.push(Arc::clone(formula));
                formulas.len() - 1
            }) as u32
        })
    }

    pub fn outcome(
        &self,
        (number, formula): (u32, &Formula),
        bindings: &[Id],
        terms: &Terms,
        compute: impl FnOnce() -> Result<Option<Term>>,
    ) -> Result<Option<Term>> {
        let (mut call, mut filled) = ((number, [Id::NONE; 4]), 0);
        for (at, (_, variable)) in formula.inputs.iter().enumerate() {
            if formula.inputs[..at].iter().all(|(_, earlier)| earlier != variable) {
                let Some(place) = call.1.get_mut(filled) else { return compute() };
                (*place, filled) = (bindings[*variable], filled + 1);
            }
        }
        if let Some(&known) = self.outcomes.borrow().get(&call) {
            return Ok(known.is_some().then(|| terms.get(known).into_owned()));
        }
        let (outcome, mut outcomes) = (compute()?, self.outcomes.borrow_mut());
        if outcomes.len() < MOST {
            outcomes.insert(call, outcome.clone().map_or(Id::NONE, |term| terms.intern(term)));
        }
        Ok(outcome)
    }
}
