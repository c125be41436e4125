//! The occurrences that stand for each variable of the user's.

use crate::build::any;
use crate::si::Function;
use indexmap::IndexMap;
use spargebra::algebra::Expression;
use spargebra::term::Variable;

#[derive(Clone, Default)]
pub struct Scope(pub IndexMap<Variable, Vec<Occurrence>>);

/// One place where a variable gets a value, under a variable of its own.
#[derive(Clone)]
pub struct Occurrence {
    pub variable: Variable,
    pub place: Place,
    pub holds: Holds,
    /// Whether every row binds it.
    pub is_certain: bool,
    /// Whether any name in it is a representative already.
    pub is_representative: bool,
    pub guard: Option<Guard>,
}

/// From the strictest comparison to the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    GraphName,
    AliasPattern,
    /// `VALUES`, `BIND` or an aggregate.
    Given,
    Pattern,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Name,
    Literal,
    Any,
}

/// Keeps a literal from standing for a thing: `si:apart` or `si:stepped`, and its second argument.
#[derive(Clone)]
pub struct Guard(pub Function, pub Expression);

impl Occurrence {
    pub fn new(variable: Variable, place: Place, holds: Holds) -> Self {
        Self { variable, place, holds, is_certain: true, is_representative: false, guard: None }
    }

    /// Whether later occurrences cannot change what the variable shows.
    pub fn decides(&self) -> bool {
        self.is_certain && self.holds == Holds::Name
    }

    pub fn value(&self) -> Expression {
        self.variable.clone().into()
    }

    /// The test that this may stand for `name`, if it needs one.
    pub fn may_stand_for(&self, name: &Expression) -> Option<Expression> {
        let Guard(function, other) = self.guard.as_ref()?;
        Some(function.call([self.value(), other.clone(), name.clone()]))
    }
}

impl Scope {
    pub fn get(&self, variable: &Variable) -> &[Occurrence] {
        self.0.get(variable).map_or(&[], Vec::as_slice)
    }

    pub fn add(&mut self, variable: &Variable, occurrences: impl IntoIterator<Item = Occurrence>) {
        self.0.entry(variable.clone()).or_default().extend(occurrences);
    }

    pub fn followed_by(&self, later: &Self) -> Self {
        let mut both = self.clone();
        later.0.iter().for_each(|(variable, list)| both.add(variable, list.iter().cloned()));
        both
    }

    pub fn make_optional(&mut self) {
        self.0.values_mut().flatten().for_each(|occurrence| occurrence.is_certain = false);
    }

    /// The variables that a projection must keep for this scope to be of use outside it.
    pub fn columns(&self) -> Vec<Variable> {
        let mut columns = indexmap::IndexSet::new();
        for occurrence in self.0.values().flatten() {
            columns.insert(&occurrence.variable);
            if let Some(Guard(_, Expression::Variable(other))) = &occurrence.guard {
                columns.insert(other);
            }
        }
        columns.into_iter().cloned().collect()
    }
}

/// What a variable shows: a graph's name, else the first name, else the literal.
pub fn shown(occurrences: &[Occurrence]) -> Option<Expression> {
    let (graphs, others): (Vec<_>, Vec<_>) =
        occurrences.iter().partition(|occurrence| occurrence.place == Place::GraphName);
    let mut candidates = Vec::new();
    for occurrence in graphs.into_iter().chain(others) {
        candidates.push(occurrence.value());
        if occurrence.decides() {
            break;
        }
    }
    if candidates.len() > 1 { Some(Function::Shown.call(candidates)) } else { candidates.pop() }
}

pub fn is_certain(occurrences: &[Occurrence]) -> bool {
    occurrences.iter().any(|occurrence| occurrence.is_certain)
}

/// The test that a variable is bound, or `None` if it always is.
pub fn is_bound(occurrences: &[Occurrence]) -> Option<Expression> {
    let each = occurrences.iter().map(|occurrence| Expression::Bound(occurrence.variable.clone()));
    any(each.collect()).filter(|_| !is_certain(occurrences))
}

pub fn holds(occurrences: &[Occurrence]) -> Holds {
    let all = |holds| occurrences.iter().all(|occurrence| occurrence.holds == holds);
    if all(Holds::Literal) {
        Holds::Literal
    } else if all(Holds::Name) || occurrences.iter().any(Occurrence::decides) {
        Holds::Name
    } else {
        Holds::Any
    }
}

/// The tests that the occurrences of one variable agree.
pub fn agreement(occurrences: &[Occurrence]) -> Vec<Expression> {
    let Some(value) = shown(occurrences).filter(|_| occurrences.len() > 1) else {
        return Vec::new();
    };
    let mut tests = vec![Function::Same.call(occurrences.iter().map(Occurrence::value))];
    let graphs: Vec<_> =
        occurrences.iter().filter(|o| o.place == Place::GraphName).cloned().collect();
    for occurrence in occurrences {
        let exactly = match occurrence.place {
            Place::AliasPattern => Some(value.clone()),
            Place::GraphName | Place::Given => shown(&graphs),
            Place::Pattern => None,
        };
        let own = occurrence.value();
        tests.extend(exactly.filter(|e| *e != own).map(|e| Function::Exactly.call([own, e])));
        tests.extend(occurrence.may_stand_for(&value));
    }
    tests
}
