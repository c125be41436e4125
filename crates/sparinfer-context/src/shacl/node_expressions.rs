//! Triple rules, and the [node expressions](https://www.w3.org/TR/shacl-af/#node-expressions) in them.

use super::conformance::Conformance;
use super::{Reader, this};
use crate::nodes::Result;
use crate::sparql::{bind, join, triple, union};
use oxrdf::Variable;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use sparinfer_terms::Id;

impl Reader<'_> {
    pub(super) fn triple_rule(&mut self, rule: Id) -> Result<(TriplePattern, GraphPattern)> {
        let mut part = |word| self.term(self.nodes.one(rule, word)?);
        let (subject, predicate, object) = (part("subject")?, part("predicate")?, part("object")?);
        let verb: NamedNodePattern = match predicate.0 {
            TermPattern::NamedNode(iri) => iri.into(),
            TermPattern::Variable(variable) => variable.into(),
            _ => return Err("its sh:predicate is not an IRI".into()),
        };
        Ok((triple(subject.0, verb, object.0), join([subject.1, predicate.1, object.1])))
    }

    /// What stands for the values of an expression, and the pattern that binds it.
    fn term(&mut self, expression: Id) -> Result<(TermPattern, GraphPattern)> {
        if self.nodes.word(expression) == Some("this") {
            return Ok((this().into(), GraphPattern::default()));
        } else if !expression.is_blank() {
            return Ok((self.nodes.constant(expression).into(), GraphPattern::default()));
        }
        let value = self.fresh.variable();
        Ok((value.clone().into(), self.binding(expression, &value)?))
    }

    /// The pattern that binds a variable to each value of an expression.
    fn binding(&mut self, expression: Id, value: &Variable) -> Result<GraphPattern> {
        let nodes = self.nodes;
        let focus = || bind(GraphPattern::default(), value, this().into());
        if nodes.word(expression) == Some("this") {
            return Ok(focus());
        } else if !expression.is_blank() {
            return Ok(self.table(value, &[expression]));
        }
        let input = nodes.optional(expression, "nodes")?;
        let operators = Vec::from_iter(nodes.properties(expression).filter(|it| it.0 != "nodes"));
        self.nested(expression, |reader| match operators[..] {
            [("path", path)] => {
                let (start, starts) = match input {
                    Some(input) => reader.term(input)?,
                    None => (this().into(), GraphPattern::default()),
                };
                let path = reader.path(path)?;
                Ok(join([starts, reader.walk(start, &path, value.clone().into())]))
            }
            [("filterShape", shape)] => {
                let all = input.map_or_else(|| Ok(focus()), |it| reader.binding(it, value))?;
                let mut kept = Conformance::matching(all);
                kept.add(reader.conformance(shape, value)?);
                Ok(kept.into_pattern())
            }
            [(operator @ ("union" | "intersection"), list)] => {
                let members = nodes.list(list)?.into_iter().map(|it| reader.binding(it, value));
                let members = members.collect::<Result<Vec<_>>>()?;
                Ok(if operator == "union" { union(members) } else { join(members) })
            }
            _ => {
                let mut words = nodes.triples.matching([expression, Id::NONE, Id::NONE]);
                let is_new = |word| !matches!(nodes.word(word), Some("nodes" | "path"));
                Err(match words.find(|triple| is_new(triple[1])) {
                    Some([_, word, _]) => {
                        format!("the node expression {} is not supported", nodes.name(word))
                    }
                    None => "it has a blank node that is no node expression".into(),
                })
            }
        })
    }
}
