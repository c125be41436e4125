//! How many values a property shape asks for, with or without `sh:qualifiedValueShape`.

use super::Reader;
use super::conformance::Conformance;
use super::paths::Values;
use crate::gaps::cardinality;
use crate::nodes::Result;
use crate::sparql::{filter, formula, integer, not, select};
use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, AggregateFunction, GraphPattern};
use sparinfer_terms::Id;

impl<'a> Reader<'a> {
    /// Bounds on how many values there are, or how many of them conform to a `qualifier`.
    pub(super) fn count(
        &mut self,
        shape: Id,
        words: [&'a str; 2],
        values: Values<'_>,
        qualifier: Option<Id>,
    ) -> Result<Conformance> {
        let nodes = self.nodes;
        let [least, most] = words.map(|word| {
            let read =
                |bound| cardinality(nodes.terms, bound).ok_or("a count is not a whole number");
            Ok::<_, String>(nodes.optional(shape, word)?.map(read).transpose()?)
        });
        let (least, most) = (least?.unwrap_or(0), most?);
        let mut whole = Conformance::default();
        if least > 1 {
            return Ok(Conformance::matching(self.counted(shape, values, qualifier, least, most)?));
        } else if least == 1 {
            whole.add(self.some_value(shape, values, qualifier)?);
        }
        let too_many = match most {
            None => return Ok(whole),
            Some(0) => self.some_value(shape, values, qualifier)?.into_pattern(),
            Some(most) => self.counted(shape, values, qualifier, most.saturating_add(1), None)?,
        };
        whole.add(Conformance::without(too_many, []));
        Ok(whole)
    }

    fn some_value(
        &mut self,
        shape: Id,
        values: Values<'_>,
        qualifier: Option<Id>,
    ) -> Result<Conformance> {
        // A constant in a triple pattern tells the solver far more than a test would.
        if let Some(qualifier) = qualifier
            && let [("hasValue", value)] = Vec::from_iter(self.nodes.properties(qualifier))[..]
            && self.siblings(shape, qualifier).is_empty()
        {
            return Ok(self.has_value(values, value));
        }
        let value = self.fresh.variable();
        Ok(Conformance::matching(self.qualified(shape, values, qualifier, &value)?))
    }

    fn qualified(
        &mut self,
        shape: Id,
        values: Values<'_>,
        qualifier: Option<Id>,
        value: &Variable,
    ) -> Result<GraphPattern> {
        let mut found = Conformance::matching(self.values(values, value));
        if let Some(qualifier) = qualifier {
            found.add(self.conformance(qualifier, value)?);
            for sibling in self.siblings(shape, qualifier) {
                found.add(Conformance::passing(not(self.conformance(sibling, value)?.into_test())));
            }
        }
        Ok(found.into_pattern())
    }

    /// The shapes whose values `sh:qualifiedValueShapesDisjoint` keeps out of a count.
    fn siblings(&self, shape: Id, qualifier: Id) -> Vec<Id> {
        let nodes = self.nodes;
        if !nodes.has_flag(shape, "qualifiedValueShapesDisjoint", true) {
            return Vec::new();
        }
        let users = nodes.triples.matching([Id::NONE, Id::NONE, shape]);
        let parents = users.filter(|triple| nodes.word(triple[1]) == Some("property"));
        let properties = parents.flat_map(|[parent, ..]| nodes.values(parent, "property"));
        let qualifiers = properties.flat_map(|it| nodes.values(it, "qualifiedValueShape"));
        qualifiers.filter(|&other| other != qualifier).collect()
    }

    /// The nodes with so many values. `least` is above 0.
    fn counted(
        &mut self,
        shape: Id,
        values: Values<'_>,
        qualifier: Option<Id>,
        least: u64,
        most: Option<u64>,
    ) -> Result<GraphPattern> {
        let (value, count) = (self.fresh.variable(), self.fresh.variable());
        let inner = self.qualified(shape, values, qualifier, &value)?.into();
        let (name, expr) = (AggregateFunction::Count, value.into());
        let aggregates =
            vec![(count.clone(), AggregateExpression::FunctionCall { name, expr, distinct: true })];
        let group = GraphPattern::Group { inner, variables: vec![values.node.clone()], aggregates };
        let bounds = [Some(("?0 >= ?1", least)), most.map(|most| ("?0 <= ?1", most))];
        let tests = bounds.into_iter().flatten();
        let tests = tests
            .map(|(test, bound)| formula(test, &[count.clone().into(), integer(bound.into())]));
        Ok(filter(select([values.node.clone(), count.clone()], group), tests))
    }
}
