//! The query's own `*`, `+` and `?`.

use crate::conjunction::Conjunct;
use crate::form::{Form, variables};
use crate::path::{Path, Step};
use crate::query::asks_for_aliases;
use crate::unfolder::{Graph, Unfolder};
use crate::{Refusal, Result};
use spargebra::algebra::PropertyPathExpression as Written;
use sparinfer_context::{Arg, Atom};
use sparinfer_terms::vocab::SAME_AS;

impl Unfolder<'_> {
    /// A path that ends in `*`, `+` or `?`, which is joined with the atoms `beside` it.
    pub fn repetition(
        &mut self,
        start: Arg,
        written: &Written,
        end: Arg,
        beside: &[Atom],
    ) -> Result<Conjunct> {
        let some = match written {
            Written::ZeroOrOne(inner) => self.steps(start, inner, end, false)?,
            Written::ZeroOrMore(inner) | Written::OneOrMore(inner) => {
                self.steps(start, inner, end, true)?
            }
            _ => self.steps(start, written, end, false)?,
        };
        let may_stay = matches!(written, Written::ZeroOrOne(_) | Written::ZeroOrMore(_));
        let none = if may_stay { self.zero_steps(start, end, beside)? } else { Form::FALSE };
        Ok(Conjunct {
            form: Form::any([none, some]),
            args: vec![start, end],
            is_anchored: start.constant().or(end.constant()).is_some(),
        })
    }

    /// A step must be an answer, so its subject is no literal. A path cannot test that on the way,
    /// which leaves only the subject at one of its ends.
    fn steps(&mut self, start: Arg, written: &Written, end: Arg, repeats: bool) -> Result<Form> {
        let (step, subject) = match written {
            Written::Reverse(inner) => return self.steps(end, inner, start, repeats),
            Written::NamedNode(iri) => {
                let step = self.property_path(iri)?;
                let passes_literals =
                    step.may_start_at_a_literal() && step.reversed().may_start_at_a_literal();
                if repeats && passes_literals {
                    return Err(self.passes_literals(iri));
                }
                (step, Some(start))
            }
            _ => (self.compound_path(written)?, None),
        };
        let form = self.walk(start, &if repeats { step.repeated() } else { step }, end)?;
        self.with_names(form, subject)
    }

    fn compound_path(&mut self, written: &Written) -> Result<Path> {
        Ok(match written {
            Written::NamedNode(iri) => match self.property_path(iri)? {
                path if path.may_start_at_a_literal() => return Err(self.passes_literals(iri)),
                path => path,
            },
            Written::Reverse(inner) => self.compound_path(inner)?.reversed(),
            Written::Sequence(a, b) => {
                Path::sequence([self.compound_path(a)?, self.compound_path(b)?])
            }
            Written::Alternative(a, b) => {
                Path::choice([self.compound_path(a)?, self.compound_path(b)?])
            }
            Written::OneOrMore(inner) => self.compound_path(inner)?.repeated(),
            _ => {
                return Err(Refusal::new(format!(
                    "the path {written} stands inside a path that repeats"
                )));
            }
        })
    }

    fn property_path(&mut self, iri: &oxrdf::NamedNode) -> Result<Path> {
        let predicate = self.setting.terms.intern(iri.clone());
        if predicate == SAME_AS {
            return Err(asks_for_aliases());
        }
        self.path_of(Step { predicate, backwards: false })?.ok_or_else(|| {
            let name = self.name(predicate);
            Refusal::new(format!(
                "the query repeats {name}, and no path gives what the context says of it"
            ))
        })
    }

    fn passes_literals(&self, iri: &oxrdf::NamedNode) -> Refusal {
        let name = self.setting.prefixes.term(iri);
        Refusal::new(format!(
            "the query repeats {name}, whose inverse would lead a path through literals"
        ))
    }

    /// Between two variables, zero steps lead from each term of a fact to itself. An atom that has
    /// one of them lists all the terms that matter.
    fn zero_steps(&mut self, start: Arg, end: Arg, beside: &[Atom]) -> Result<Form> {
        if let Some(term) = start.constant().or(end.constant()) {
            return match self.graph {
                Graph::Default => Ok(Form::table([start, end], [[term, term]])),
                _ => Err(Refusal::new("engines disagree on a path of zero steps under GRAPH")),
            };
        }
        for (known, other) in [(start, end), (end, start)] {
            if let Some(atom) = beside.iter().find(|atom| atom[0] == known || atom[2] == known) {
                let own: Vec<(usize, Arg)> =
                    variables(*atom).into_iter().map(|at| (at, self.fresh())).collect();
                let apart = |arg: Arg| {
                    own.iter()
                        .find(|own| Arg::Var(own.0) == arg && arg != known)
                        .map_or(arg, |own| own.1)
                };
                let terms = self.facts(atom.map(apart))?;
                return Ok(Form::all([
                    terms,
                    self.assign(other, self.expression(known)?, &[known])?,
                ]));
            }
        }
        Err(Refusal::new(
            "a path of zero steps between two variables matches every term, those of the context too",
        ))
    }
}
