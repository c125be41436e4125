//! The [set functions](https://www.w3.org/TR/sparql11-query/#setFunctions), for queries and rules alike.

use crate::sort_key::SortKey;
use oxrdf::{Literal, Term};
use spareval::AggregateFunctionAccumulator;
use spargebra::algebra::AggregateFunction;
use sparinfer_functions::{CustomAggregate, Number, lexical_form};
use sparinfer_index::Result;
use sparinfer_terms::{Id, Terms};

#[derive(Default)]
pub struct Accumulator {
    count: i64,
    so_far: SoFar,
}

#[derive(Default)]
enum SoFar {
    #[default]
    Nothing,
    Error,
    Chosen(Id),
    Sum(Number),
    Text(String),
    Custom(Box<dyn AggregateFunctionAccumulator + Send + Sync>),
}

impl Accumulator {
    /// `custom` is for a function that the host defines.
    pub fn new(custom: Option<&CustomAggregate>) -> Self {
        Self { count: 0, so_far: custom.map(|start| SoFar::Custom(start())).unwrap_or_default() }
    }

    /// For `COUNT(*)`.
    pub fn add_row(&mut self) {
        self.count += 1;
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.so_far, SoFar::Error)
    }

    /// Returns how many bytes that took.
    pub fn add(&mut self, function: &AggregateFunction, id: Id, terms: &Terms) -> usize {
        use AggregateFunction::*;
        self.count += i64::from(id.is_some());
        let mut bytes = 0;
        self.so_far = match (function, std::mem::take(&mut self.so_far)) {
            (Sample, SoFar::Nothing) if id.is_some() => SoFar::Chosen(id),
            (Count | Sample, so_far) => so_far,
            (_, SoFar::Error) => SoFar::Error,
            _ if id.is_none() => SoFar::Error,
            (_, SoFar::Custom(mut accumulator)) => {
                accumulator.accumulate(terms.get(id).into_owned());
                SoFar::Custom(accumulator)
            }
            (Min, SoFar::Chosen(best)) if SortKey::of(best, terms) <= SortKey::of(id, terms) => {
                SoFar::Chosen(best)
            }
            (Max, SoFar::Chosen(best)) if SortKey::of(best, terms) >= SortKey::of(id, terms) => {
                SoFar::Chosen(best)
            }
            (Min | Max, _) => SoFar::Chosen(id),
            (GroupConcat { separator }, so_far) => {
                let (separator, part) =
                    (separator.as_deref().unwrap_or(" "), lexical_form(terms.get(id)));
                bytes = separator.len() + part.map_or(0, str::len);
                match (so_far, part) {
                    (_, None) => SoFar::Error,
                    (SoFar::Text(text), Some(part)) => SoFar::Text(text + separator + part),
                    (_, Some(part)) => SoFar::Text(part.into()),
                }
            }
            (_, SoFar::Sum(sum)) => Number::of_term(terms.get(id))
                .and_then(|n| sum.plus(n))
                .map_or(SoFar::Error, SoFar::Sum),
            _ => Number::of_term(terms.get(id)).map_or(SoFar::Error, SoFar::Sum),
        };
        bytes
    }

    /// The value, or [`Id::NONE`] for an error.
    pub fn finish(
        self,
        function: &AggregateFunction,
        intern: impl FnOnce(Term) -> Result<Id>,
    ) -> Result<Id> {
        use AggregateFunction::*;
        let term: Option<Term> = match (function, self.so_far) {
            (_, SoFar::Chosen(id)) => return Ok(id),
            (_, SoFar::Custom(mut accumulator)) => accumulator.finish(),
            (Count, _) => Some(Literal::from(self.count).into()),
            (Sum | Avg, SoFar::Nothing) => Some(Literal::from(0).into()),
            (GroupConcat { .. }, SoFar::Nothing) => Some(Literal::from("").into()),
            (Avg, SoFar::Sum(sum)) => sum.divided_by(self.count.into()).map(Into::into),
            (_, SoFar::Sum(sum)) => Some(sum.into()),
            (_, SoFar::Text(text)) => Some(Literal::from(text).into()),
            (_, SoFar::Nothing | SoFar::Error) => None,
        };
        term.map_or(Ok(Id::NONE), intern)
    }
}
