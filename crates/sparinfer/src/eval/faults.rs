//! Keeps the first type error that costs a query a row or a value, for a notice.

use parking_lot::Mutex;
use sparinfer_functions::Fault;
use std::sync::Arc;

/// Where a run leaves it.
pub type FirstFault = Arc<Mutex<Option<Fault>>>;

#[derive(Default)]
pub struct Faults {
    /// Of a part of the expression that is being evaluated, whose other parts may make up for it.
    pending: Option<Fault>,
    /// `None` once one has been reported.
    destination: Option<FirstFault>,
}

impl Faults {
    pub fn to(destination: &FirstFault) -> Self {
        Self { pending: None, destination: Some(Arc::clone(destination)) }
    }

    #[inline]
    pub fn meet(&mut self, fault: Option<Fault>) {
        if fault.is_some() {
            self.pending = fault;
        }
    }

    /// Ends the evaluation of a whole expression.
    #[inline]
    pub fn settle(&mut self, has_value: bool) {
        if self.pending.is_some()
            && let Some(fault) = self.pending.take().filter(|it| !has_value || !it.is_error())
        {
            self.report(fault);
        }
    }

    pub fn report(&mut self, fault: Fault) {
        if let Some(destination) = self.destination.take() {
            destination.lock().get_or_insert(fault);
        }
    }
}
