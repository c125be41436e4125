//! A set of bindings, described over the stored triples. The constructors simplify as they build.

use crate::path::Path;
use spargebra::algebra::Expression;
use sparinfer_context::{Arg, Atom};
use sparinfer_terms::Id;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Stored(Atom),
    /// One step or more along stored triples.
    Closure(Arg, Path, Arg),
    /// Rows of values for some variables.
    Table(Vec<usize>, Vec<Vec<Id>>),
    /// A variable that another part binds is one of these.
    Among(usize, Vec<Id>),
    Test(Expression),
    /// Sees the parts before it in its [`All`](Self::All).
    Bind(usize, Expression),
    /// Has a match for the variables that other parts bind.
    Exists(Box<Form>),
    /// Gives each binding of some variables once, and hides the others.
    Distinct(Vec<usize>, Box<Form>),
    All(Vec<Form>),
    Any(Vec<Form>),
}

impl Form {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn all(forms: impl IntoIterator<Item = Self>) -> Self {
        let mut parts = Vec::new();
        for form in forms {
            match form {
                _ if form == Self::FALSE => return form,
                Self::All(inner) if !inner.iter().any(|part| matches!(part, Self::Bind(..))) => {
                    parts.extend(inner)
                }
                _ => parts.push(form),
            }
        }
        match <[Self; 1]>::try_from(parts) {
            Ok([part]) if !matches!(part, Self::Bind(..)) => part,
            Ok(part) => Self::All(part.into()),
            Err(parts) => Self::All(parts),
        }
    }

    pub fn any(forms: impl IntoIterator<Item = Self>) -> Self {
        let mut branches = Vec::new();
        for form in forms {
            let options = match form {
                _ if form == Self::TRUE => return form,
                Self::Any(inner) => inner,
                _ => vec![form],
            };
            for option in options {
                if !branches.contains(&option) {
                    branches.push(option);
                }
            }
        }
        <[Self; 1]>::try_from(branches).map_or_else(Self::Any, |[branch]| branch)
    }

    pub fn holds(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    /// The arguments are one of the rows. Constants and repeated variables select among these.
    pub fn table<const N: usize>(args: [Arg; N], rows: impl IntoIterator<Item = [Id; N]>) -> Self {
        let first = |at: usize| args.iter().position(|&arg| arg == args[at]).unwrap_or(at);
        let fits = |row: &[Id; N]| {
            (0..N).all(|at| row[at] == args[at].constant().unwrap_or(row[first(at)]))
        };
        let columns = || (0..N).filter(|&at| first(at) == at && args[at].variable().is_some());
        let mut rows: Vec<Vec<Id>> = rows
            .into_iter()
            .filter(fits)
            .map(|row| columns().map(|at| row[at]).collect())
            .collect();
        rows.sort_unstable();
        rows.dedup();
        let variables: Vec<usize> = columns().filter_map(|at| args[at].variable()).collect();
        if rows.is_empty() || variables.is_empty() {
            Self::holds(!rows.is_empty())
        } else {
            Self::Table(variables, rows)
        }
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::All(parts) | Self::Any(parts) => parts,
            Self::Exists(inner) | Self::Distinct(_, inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Self::size).sum::<usize>()
    }

    pub fn has_bind(&self) -> bool {
        matches!(self, Self::Bind(..)) || self.parts().iter().any(Self::has_bind)
    }

    /// Whether the variable is never a literal.
    pub fn binds_a_name(&self, variable: usize) -> bool {
        let arg = Arg::Var(variable);
        match self {
            Self::Stored([subject, predicate, _]) => arg == *subject || arg == *predicate,
            Self::Closure(start, path, end) => {
                arg == *start && !path.may_start_at_a_literal()
                    || arg == *end && !path.reversed().may_start_at_a_literal()
            }
            Self::Table(variables, rows) => variables
                .iter()
                .position(|&other| other == variable)
                .is_some_and(|at| rows.iter().all(|row| row[at].is_name())),
            Self::Any(branches) => branches.iter().all(|branch| branch.binds_a_name(variable)),
            _ => self.parts().iter().any(|part| part.binds_a_name(variable)),
        }
    }
}

/// The variables among some arguments, each once.
pub(crate) fn variables(args: impl IntoIterator<Item = Arg>) -> Vec<usize> {
    sparinfer_context::reach(args.into_iter().filter_map(Arg::variable), |_| [])
}
