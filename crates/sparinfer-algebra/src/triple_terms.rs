//! The triple terms of RDF 1.2. Without the feature `rdf-12` the parser lets none through, and these
//! functions find none.
//!
//! No later stage matches inside a triple term. [`open`] has functions do that:
//!
//! ```sparql
//! ?r rdf:reifies <<( ?who :age 7 )>>
//!
//! { ?r rdf:reifies ?t
//!   FILTER(isTRIPLE(?t) && sameTerm(PREDICATE(?t), :age) && sameTerm(OBJECT(?t), 7))
//!   BIND(SUBJECT(?t) AS ?who) }
//! ```

use crate::binds;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{NamedNodePattern, Term, TermPattern, Triple, TriplePattern, Variable};
use words::*;

pub use words::{inside, inside_mut, is_accessor};

/// The subject and the object, or for a triple term its own, however deep.
pub fn leaves(term: &mut TermPattern) -> Vec<&mut TermPattern> {
    if inside(term).is_none() {
        return vec![term];
    }
    let ends = inside_mut(term).into_iter().flat_map(|it| [&mut it.subject, &mut it.object]);
    ends.flat_map(leaves).collect()
}

/// The predicate of a triple term, and those of the triple terms in it.
pub fn predicates(term: &mut TermPattern) -> Vec<&mut NamedNodePattern> {
    let Some(TriplePattern { subject, predicate, object }) = inside_mut(term) else {
        return Vec::new();
    };
    [subject, object].into_iter().flat_map(predicates).chain([predicate]).collect()
}

/// A term of a template, with `fill` for each variable and blank node. `None` if one is unbound, or
/// cannot stand where it is.
pub fn instantiate(
    term: &TermPattern,
    fill: &mut impl FnMut(&TermPattern) -> Option<Term>,
) -> Option<Term> {
    match (term, inside(term)) {
        (_, Some(triple)) => {
            let [subject, predicate, object] = parts(triple).map(|part| instantiate(&part, fill));
            as_term(Triple::from_terms(subject?, predicate?, object?).ok()?)
        }
        (TermPattern::Variable(_) | TermPattern::BlankNode(_), _) => fill(term),
        (constant, _) => constant.clone().try_into().ok(),
    }
}

/// What builds a term. A blank node stands for no value.
pub fn expression(term: &TermPattern) -> Expression {
    match (term, inside(term)) {
        (_, Some(triple)) => call(Word::Triple, parts(triple).iter().map(expression).collect()),
        (TermPattern::Variable(variable), _) => variable.clone().into(),
        (TermPattern::NamedNode(iri), _) => iri.clone().into(),
        (TermPattern::Literal(literal), _) => literal.clone().into(),
        _ => Expression::Coalesce(Vec::new()),
    }
}

/// Takes the triple terms out of a block of triple patterns or a path. They must hold no blank node.
pub fn open(pattern: &mut GraphPattern, fresh: &mut dyn FnMut() -> Variable) {
    let has_one = |ends: [&TermPattern; 2]| ends.into_iter().any(|end| inside(end).is_some());
    match pattern {
        GraphPattern::Bgp { patterns }
            if patterns.iter().any(|t| has_one([&t.subject, &t.object])) =>
        {
            let opened = std::mem::take(patterns).into_iter().map(|mut triple| {
                let taken = take_out([&mut triple.subject, &mut triple.object], fresh);
                constrained(GraphPattern::Bgp { patterns: vec![triple] }, taken)
            });
            *pattern = opened.reduce(join).unwrap_or_default();
        }
        GraphPattern::Path { subject, object, .. } if has_one([subject, object]) => {
            let taken = take_out([subject, object], fresh);
            *pattern = constrained(std::mem::take(pattern), taken);
        }
        _ => {}
    }
}

/// Puts a variable in the place of each triple term.
fn take_out(
    ends: [&mut TermPattern; 2],
    fresh: &mut dyn FnMut() -> Variable,
) -> Vec<(Variable, TermPattern)> {
    let take = |end: &mut TermPattern| {
        let variable = fresh();
        (variable.clone(), std::mem::replace(end, variable.into()))
    };
    ends.into_iter().filter(|end| inside(end).is_some()).map(take).collect()
}

fn constrained(mut pattern: GraphPattern, taken: Vec<(Variable, TermPattern)>) -> GraphPattern {
    for (variable, term) in taken {
        pattern = if Term::try_from(term.clone()).is_ok() {
            // As a value that comes first, a constant is looked up.
            let (inner, expression) = (Box::default(), expression(&term));
            join(GraphPattern::Extend { inner, variable, expression }, pattern)
        } else {
            matching(pattern, variable.into(), &term)
        };
    }
    pattern
}

/// Keeps the rows in which a value fits a term, and binds the variables of that.
fn matching(pattern: GraphPattern, value: Expression, term: &TermPattern) -> GraphPattern {
    let keep = |inner, expr| GraphPattern::Filter { expr, inner: Box::new(inner) };
    match (term, inside(term)) {
        (_, Some(triple)) => {
            let pattern = keep(pattern, call(Word::IsTriple, vec![value.clone()]));
            let places = [Word::Subject, Word::Predicate, Word::Object].into_iter();
            places.zip(parts(triple)).fold(pattern, |pattern, (place, part)| {
                matching(pattern, call(place, vec![value.clone()]), &part)
            })
        }
        (TermPattern::Variable(variable), _) if !binds(&pattern, variable) => {
            let (inner, variable) = (Box::new(pattern), variable.clone());
            GraphPattern::Extend { inner, variable, expression: value }
        }
        _ => keep(pattern, Expression::SameTerm(value.into(), expression(term).into())),
    }
}

fn join(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    GraphPattern::Join { left: Box::new(left), right: Box::new(right) }
}

fn parts(triple: &TriplePattern) -> [TermPattern; 3] {
    [triple.subject.clone(), triple.predicate.clone().into(), triple.object.clone()]
}

#[cfg(feature = "rdf-12")]
mod words {
    use super::*;
    pub(super) use spargebra::algebra::Function as Word;

    pub fn inside(term: &TermPattern) -> Option<&TriplePattern> {
        if let TermPattern::Triple(triple) = term { Some(triple) } else { None }
    }

    pub fn inside_mut(term: &mut TermPattern) -> Option<&mut TriplePattern> {
        if let TermPattern::Triple(triple) = term { Some(triple) } else { None }
    }

    /// Whether a function gives a part of a triple term, which may be a name.
    pub fn is_accessor(function: &Function) -> bool {
        matches!(function, Word::Subject | Word::Predicate | Word::Object)
    }

    pub(super) fn as_term(triple: Triple) -> Option<Term> {
        Some(triple.into())
    }

    pub(super) fn call(function: Word, arguments: Vec<Expression>) -> Expression {
        Expression::FunctionCall(function, arguments)
    }
}

#[cfg(not(feature = "rdf-12"))]
mod words {
    use super::*;

    pub(super) enum Word {
        Triple,
        IsTriple,
        Subject,
        Predicate,
        Object,
    }

    pub fn inside(_: &TermPattern) -> Option<&TriplePattern> {
        None
    }

    pub fn inside_mut(_: &mut TermPattern) -> Option<&mut TriplePattern> {
        None
    }

    pub fn is_accessor(_: &Function) -> bool {
        false
    }

    pub(super) fn as_term(_: Triple) -> Option<Term> {
        None
    }

    pub(super) fn call(_: Word, _: Vec<Expression>) -> Expression {
        Expression::Coalesce(Vec::new())
    }
}
