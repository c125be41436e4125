//! The functions and aggregates that a host program defines.

use crate::{Call, cast};
use oxrdf::{NamedNode, Term};
use spareval::AggregateFunctionAccumulator;
use std::collections::BTreeMap;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

type Function = Arc<dyn Fn(&[Term]) -> Option<Term> + Send + Sync>;

/// Starts an aggregate, for one group.
pub type CustomAggregate =
    Arc<dyn Fn() -> Box<dyn AggregateFunctionAccumulator + Send + Sync> + Send + Sync>;

#[derive(Clone, Default)]
pub struct CustomFunctions {
    pub functions: BTreeMap<NamedNode, Function>,
    pub aggregates: BTreeMap<NamedNode, CustomAggregate>,
}

impl CustomFunctions {
    /// A host's function hides one of ours, but no cast: the reasoner calls those too.
    pub(crate) fn call(&self, name: &NamedNode) -> Option<Call> {
        let function = Arc::clone(self.functions.get(name)?);
        if cast::name(name.as_ref()).is_some() && cast::to(name).is_some() {
            return None;
        }
        Some(Box::new(move |arguments| {
            function(&Vec::from_iter(arguments.iter().cloned().map(Term::from))).map(Into::into)
        }))
    }
}

impl fmt::Debug for CustomFunctions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.functions.keys()).entries(self.aggregates.keys()).finish()
    }
}

// A context is so, and stays so with functions: what those hold is the host's concern.
impl UnwindSafe for CustomFunctions {}
impl RefUnwindSafe for CustomFunctions {}
