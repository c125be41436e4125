//! The [targets](https://www.w3.org/TR/shacl/#targets) of a shape, as a pattern that binds `$this`.

use super::prebinding::prebind;
use super::{Reader, this};
use crate::nodes::Result;
use crate::sparql::{atom, filter, select, union};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use sparinfer_algebra::binds;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::TYPE;

impl Reader<'_> {
    pub(super) fn targets(&mut self, shape: Id, is_class: bool) -> Result<GraphPattern> {
        let nodes = self.nodes;
        let (mut branches, mut listed) = (Vec::new(), Vec::new());
        let mut classes = Vec::from_iter(is_class.then_some(shape));
        for (word, value) in nodes.properties(shape) {
            let property = || nodes.iri(value).map(NamedNode::from);
            match word {
                "targetClass" if classes.contains(&value) => {}
                "targetClass" => classes.push(value),
                "targetNode" => listed.push(value),
                "targetSubjectsOf" => {
                    branches.push(atom(this(), property()?, self.fresh.variable()))
                }
                "targetObjectsOf" => {
                    branches.push(atom(self.fresh.variable(), property()?, this()))
                }
                "target" => branches.push(self.sparql_target(value)?),
                _ if word.starts_with("target") => {
                    return Err(format!("{} is not supported", nodes.spelt(word)));
                }
                _ => {}
            }
        }
        let members = |class| atom(this(), NamedNode::from(rdf::TYPE), nodes.constant(class));
        branches.extend(classes.into_iter().map(members));
        branches.extend((!listed.is_empty()).then(|| self.table(&this(), &listed)));
        if branches.is_empty() {
            return Err("its shape has no target, and is no class".into());
        }
        Ok(union(branches))
    }

    /// A target has a query of its own, or gives the parameters of the query of its type.
    fn sparql_target(&mut self, target: Id) -> Result<GraphPattern> {
        let nodes = self.nodes;
        let owner = std::iter::once(target)
            .chain(nodes.triples.objects(target, TYPE))
            .find(|&owner| nodes.values(owner, "select").next().is_some())
            .ok_or("a sh:target of its shape has no sh:select")?;
        let mut pattern = self.selection(owner, nodes.text(nodes.one(owner, "select")?)?)?;
        for parameter in nodes.values(owner, "parameter") {
            let property = nodes.one(parameter, "path")?;
            let name = nodes.iri(property)?.as_str().rsplit(['#', '/', ':']).next();
            let variable = Variable::new_unchecked(name.unwrap_or_default());
            let values = Vec::from_iter(nodes.triples.objects(target, property));
            if !values.is_empty() {
                pattern = prebind(&variable, &self.table(&variable, &values), pattern)?;
            } else if !nodes.has_flag(parameter, "optional", true) {
                return Err(format!("a sh:target of its shape lacks {}", nodes.name(property)));
            }
        }
        if !binds(&pattern, &this()) {
            return Err("the sh:select of its shape's target does not give ?this".into());
        }
        // A row that leaves `?this` unbound is no target.
        let is_bound = Expression::Bound(this());
        Ok(filter(select([this()], pattern), [is_bound]))
    }

    /// `VALUES` for one variable.
    pub(super) fn table(&self, variable: &Variable, values: &[Id]) -> GraphPattern {
        let terms = values.iter().filter_map(|&value| self.nodes.constant(value).try_into().ok());
        let bindings = terms.map(|term| vec![Some(term)]).collect();
        GraphPattern::Values { variables: vec![variable.clone()], bindings }
    }
}
