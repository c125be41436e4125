//! [Paths](https://www.w3.org/TR/shacl/#property-paths) as those of SPARQL.

use super::conformance::Conformance;
use super::{DEEPEST, Reader};
use crate::nodes::Result;
use crate::sparql::{atom, join};
use oxrdf::Variable;
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::TermPattern;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::FIRST;

type Unary = fn(Box<Path>) -> Path;

/// The values that a path leads to from a node.
#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    pub node: &'a Variable,
    pub path: &'a Path,
}

impl Reader<'_> {
    pub(super) fn path(&mut self, node: Id) -> Result<Path> {
        let nodes = self.nodes;
        if let Ok(iri) = nodes.iri(node) {
            return Ok(iri.into_owned().into());
        }
        self.nested(node, |reader| {
            if nodes.triples.has([node, FIRST, Id::NONE]) {
                return reader.paths(node, Path::Sequence);
            }
            let (operator, inner): (Unary, _) = match Vec::from_iter(nodes.properties(node))[..] {
                [("alternativePath", list)] => return reader.paths(list, Path::Alternative),
                [("inversePath", inner)] => (Path::Reverse, inner),
                [("zeroOrMorePath", inner)] => (Path::ZeroOrMore, inner),
                [("oneOrMorePath", inner)] => (Path::OneOrMore, inner),
                [("zeroOrOnePath", inner)] => (Path::ZeroOrOne, inner),
                _ => return Err("one of its paths is of no form that SHACL has".into()),
            };
            Ok(operator(reader.path(inner)?.into()))
        })
    }

    fn paths(&mut self, list: Id, pair: fn(Box<Path>, Box<Path>) -> Path) -> Result<Path> {
        let members = self.nodes.list(list)?;
        if members.len() > 4 * DEEPEST {
            return Err(format!("a path lists more than the limit of {} paths", 4 * DEEPEST));
        }
        let paths = members.into_iter().map(|it| self.path(it)).collect::<Result<Vec<_>>>()?;
        let whole = paths.into_iter().reduce(|a, b| pair(a.into(), b.into()));
        whole.ok_or_else(|| "one of its paths is an empty list".into())
    }

    pub(super) fn values(
        &mut self,
        Values { node, path }: Values<'_>,
        value: &Variable,
    ) -> GraphPattern {
        self.walk(node.clone().into(), path, value.clone().into())
    }

    pub(super) fn has_value(
        &mut self,
        Values { node, path }: Values<'_>,
        value: Id,
    ) -> Conformance {
        Conformance::matching(self.walk(
            node.clone().into(),
            path,
            self.nodes.constant(value).into(),
        ))
    }

    /// The pattern that a path leads from one term to another, in plain triples as far as they go.
    pub(super) fn walk(&mut self, from: TermPattern, path: &Path, to: TermPattern) -> GraphPattern {
        match path {
            Path::NamedNode(property) => atom(from, property.clone(), to),
            Path::Reverse(inner) => self.walk(to, inner, from),
            Path::Sequence(first, second) => {
                let middle = TermPattern::from(self.fresh.variable());
                join([self.walk(from, first, middle.clone()), self.walk(middle, second, to)])
            }
            _ => GraphPattern::Path { subject: from, path: path.clone(), object: to },
        }
    }
}
