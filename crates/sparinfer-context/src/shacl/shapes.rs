//! That a node [conforms](https://www.w3.org/TR/shacl/#core-components) to a shape.
//!
//! What asks only for triples to be there becomes a plain pattern, so that the rule stays open and
//! may recur. `[ sh:path :ward ; sh:minCount 1 ]` is `$this :ward ?v`, while
//! `[ sh:path :ward ; sh:class :Ward ]` is `NOT EXISTS { $this :ward ?v NOT EXISTS { ?v a :Ward } }`.

use super::Reader;
use super::conformance::Conformance;
use super::paths::Values;
use super::prebinding::prebind;
use super::queries::substitute;
use crate::nodes::{DASH, Nodes, Result};
use crate::sparql::{atom, exists, formula, integer, join, not, or_false, select};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use sparinfer_terms::Id;

/// False for the words that describe a shape, or only qualify a constraint.
pub(super) fn is_constraint(word: &str) -> bool {
    const OTHERS: &str = "declare deactivated defaultValue description flags group ignoredProperties \
        message name order path prefixes qualifiedMaxCount qualifiedMinCount \
        qualifiedValueShapesDisjoint rule severity values";
    !word.starts_with("target") && !OTHERS.split(' ').any(|other| other == word)
}

/// Files use these without the library that defines them.
const DASH_PARAMETERS: &str = "closedByTypes coExistsWith hasValueIn hasValueWithClass nonRecursive \
    reifiableBy rootClass singleLine stem subSetOf symmetric uniqueValueForClass uriStart";

pub(super) fn custom_parameters(nodes: Nodes<'_>) -> Vec<Id> {
    let components = nodes.members("ConstraintComponent").map(|triple| triple[0]);
    let parameters = components.flat_map(|component| nodes.values(component, "parameter"));
    let properties = parameters.flat_map(|parameter| nodes.values(parameter, "path"));
    let of_dash =
        DASH_PARAMETERS.split(' ').filter_map(|it| Nodes { namespace: DASH, ..nodes }.id(it));
    properties.filter(|&property| nodes.word(property).is_none()).chain(of_dash).collect()
}

impl<'a> Reader<'a> {
    pub(super) fn conformance(&mut self, shape: Id, node: &Variable) -> Result<Conformance> {
        let nodes = self.nodes;
        if shape.is_literal() {
            return Err(format!("it has {} in place of a shape", nodes.name(shape)));
        } else if nodes.has_flag(shape, "deactivated", true) {
            return Ok(Conformance::default());
        }
        let mut custom = self.custom_parameters.iter();
        if let Some(&used) = custom.find(|&&it| nodes.triples.has([shape, it, Id::NONE])) {
            return Err(format!("the constraint {} is not supported", nodes.name(used)));
        }
        self.nested(shape, |reader| match nodes.optional(shape, "path")? {
            Some(path) => {
                let path = &reader.path(path)?;
                reader.property_shape(shape, Values { node, path })
            }
            None => reader.each(reader.constraints(shape), |it, one| it.of_node(shape, one, node)),
        })
    }

    fn constraints(&self, shape: Id) -> Vec<(&'a str, Id)> {
        self.nodes.properties(shape).filter(|found| is_constraint(found.0)).collect()
    }

    fn each<T>(
        &mut self,
        items: Vec<T>,
        mut read: impl FnMut(&mut Self, T) -> Result<Conformance>,
    ) -> Result<Conformance> {
        let mut whole = Conformance::default();
        for item in items {
            whole.add(read(self, item)?);
        }
        Ok(whole)
    }

    fn cases(&mut self, list: Id, node: &Variable) -> Result<Vec<Conformance>> {
        self.nodes.list(list)?.into_iter().map(|shape| self.conformance(shape, node)).collect()
    }

    /// A constraint on one node: the focus of a node shape, or a value of a property shape.
    fn of_node(
        &mut self,
        shape: Id,
        constraint: (&str, Id),
        node: &Variable,
    ) -> Result<Conformance> {
        let (nodes, (word, parameter)) = (self.nodes, constraint);
        Ok(match word {
            "class" => {
                let class = nodes.constant(parameter);
                Conformance::matching(atom(node.clone(), NamedNode::from(rdf::TYPE), class))
            }
            "node" | "property" => self.conformance(parameter, node)?,
            "and" => self.each(nodes.list(parameter)?, |it, part| it.conformance(part, node))?,
            "or" => Conformance::either(self.cases(parameter, node)?),
            "not" => Conformance::passing(not(self.conformance(parameter, node)?.into_test())),
            "xone" => {
                let cases = self.cases(parameter, node)?.into_iter();
                let ones = cases.map(|case| formula("IF(?0, 1, 0)", &[case.into_test()]));
                let count = ones.fold(integer(0), |sum, one| formula("?0 + ?1", &[sum, one]));
                Conformance::passing(formula("?0 = 1", &[count]))
            }
            "closed" if nodes.has_flag(shape, word, true) => self.closed(shape, node)?,
            "closed" => Conformance::default(),
            "sparql" => self.sparql_constraint(parameter, node, None)?,
            "equals" | "disjoint" => {
                let (other, value) = (nodes.iri(parameter)?.into_owned(), self.fresh.variable());
                let is_own =
                    formula("sameTerm(?0, ?1)", &[node.clone().into(), value.clone().into()]);
                let [loops, any] =
                    [node, &value].map(|to| atom(node.clone(), other.clone(), to.clone()));
                match word {
                    "equals" => {
                        let mut only_itself = Conformance::matching(loops);
                        only_itself.add(Conformance::without(any, [not(is_own)]));
                        only_itself
                    }
                    _ => Conformance::without(loops, []),
                }
            }
            _ => Conformance::passing(self.value_test(shape, constraint, node)?),
        })
    }

    fn property_shape(&mut self, shape: Id, values: Values<'_>) -> Result<Conformance> {
        let (nodes, value) = (self.nodes, &self.fresh.variable());
        let mut whole = self.count(shape, ["minCount", "maxCount"], values, None)?;
        let mut of_each = Conformance::default();
        for constraint @ (word, parameter) in self.constraints(shape) {
            match word {
                "minCount" | "maxCount" => {}
                "hasValue" => whole.add(self.has_value(values, parameter)),
                "qualifiedValueShape" => {
                    let bounds = ["qualifiedMinCount", "qualifiedMaxCount"];
                    whole.add(self.count(shape, bounds, values, Some(parameter))?);
                }
                "sparql" => {
                    whole.add(self.sparql_constraint(parameter, values.node, Some(values.path))?)
                }
                "uniqueLang" if !nodes.has_flag(shape, word, true) => {}
                "uniqueLang" | "equals" | "disjoint" | "lessThan" | "lessThanOrEquals" => {
                    whole.add(self.pairs(values, constraint)?)
                }
                _ => of_each.add(self.of_node(shape, constraint, value)?),
            }
        }
        if !of_each.is_trivial() {
            whole.add(Conformance::without(self.values(values, value), [not(of_each.into_test())]));
        }
        Ok(whole)
    }

    /// The constraints that compare each value with those of a property.
    fn pairs(&mut self, values: Values<'_>, (word, other): (&str, Id)) -> Result<Conformance> {
        let path = &if word == "uniqueLang" { values.path.clone() } else { self.path(other)? };
        let (others, [a, b]) = (Values { path, ..values }, [(); 2].map(|()| self.fresh.variable()));
        let holds = match word {
            "equals" => {
                return self.each(vec![[values, others], [others, values]], |reader, sides| {
                    let [one, other] = sides.map(|side| reader.values(side, &a));
                    Ok(Conformance::without(one, [not(exists(other))]))
                });
            }
            "disjoint" => {
                let both = [values, others].map(|side| self.values(side, &a));
                return Ok(Conformance::without(join(both), []));
            }
            "lessThan" => "?0 < ?1",
            "lessThanOrEquals" => "?0 <= ?1",
            _ => "sameTerm(?0, ?1) || !COALESCE(LANG(?0) != '' && LANG(?0) = LANG(?1), false)",
        };
        let both = join([self.values(values, &a), self.values(others, &b)]);
        Ok(Conformance::without(both, [not(or_false(formula(holds, &[a.into(), b.into()])))]))
    }

    fn closed(&mut self, shape: Id, node: &Variable) -> Result<Conformance> {
        let nodes = self.nodes;
        let paths = nodes.values(shape, "property").flat_map(|it| nodes.values(it, "path"));
        let ignored = nodes.optional(shape, "ignoredProperties")?;
        let allowed = paths.chain(ignored.map_or(Ok(Vec::new()), |list| nodes.list(list))?);
        let allowed = allowed.filter_map(|it| Some(nodes.iri(it).ok()?.into_owned().into()));
        let [property, value] = [(); 2].map(|()| self.fresh.variable());
        let is_allowed = Expression::In(Box::new(property.clone().into()), allowed.collect());
        Ok(Conformance::without(atom(node.clone(), property, value), [not(is_allowed)]))
    }

    /// Its query finds the violations.
    fn sparql_constraint(
        &mut self,
        constraint: Id,
        node: &Variable,
        path: Option<&Path>,
    ) -> Result<Conformance> {
        let nodes = self.nodes;
        if nodes.has_flag(constraint, "deactivated", true) {
            return Ok(Conformance::default());
        }
        let text =
            substitute(nodes.text(nodes.one(constraint, "select")?)?, "this", &node.to_string());
        let text = path.map_or(text.clone(), |path| substitute(&text, "PATH", &path.to_string()));
        // `EXISTS` gives the node its value, so this has only to let that into the sub-selects.
        let violations = select([node.clone()], self.selection(constraint, &text)?);
        Ok(Conformance::without(prebind(node, &GraphPattern::default(), violations)?, []))
    }
}
