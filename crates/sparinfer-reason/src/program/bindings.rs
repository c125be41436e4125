//! Unification.

use smallvec::SmallVec;
use sparinfer_context::{Arg, Atom};
use sparinfer_terms::{Id, Pattern};

/// The values of a rule's variables, [`Id::NONE`] where unbound.
pub type Bindings = SmallVec<[Id; 6]>;

/// Binds the variables of an atom to the terms of a pattern. Returns whether they agree.
#[inline]
pub(crate) fn unify(atom: Atom, pattern: Pattern, bindings: &mut [Id]) -> bool {
    atom.into_iter().zip(pattern).all(|(arg, id)| match arg {
        _ if id.is_none() => true,
        Arg::Var(variable) if bindings[variable].is_none() => {
            bindings[variable] = id;
            true
        }
        _ => arg.value(bindings) == id,
    })
}
