//! [SHACL rules](https://www.w3.org/TR/shacl-af/#rules) as `CONSTRUCT`.
//!
//! A shape's targets and a rule's conditions make a pattern that binds `$this`. The rule's own body
//! runs with that variable bound.

mod conformance;
mod counts;
mod node_expressions;
mod paths;
mod prebinding;
mod queries;
mod shapes;
mod targets;
mod values;

use crate::construct::{Construct, Sink};
use crate::index::TripleIndex;
use crate::nodes::{DASH, Nodes, Result, SH};
use crate::rule::Origin;
use crate::sparql::{Fresh, select};
use conformance::Conformance;
use hashbrown::HashSet;
use oxrdf::Variable;
use oxsdatatypes::{Decimal, Double};
use prebinding::prebind;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::{draws_at_random, expressions, visit_expression, visit_pattern};
use sparinfer_syntax::nearest;
use sparinfer_terms::vocab::{CLASS_DECLARATIONS, TYPE};
use sparinfer_terms::{Fact, Id, Terms};

/// Returns the shapes with rules that `known` does not declare to be classes.
pub(crate) fn read(
    triples: &TripleIndex,
    known: &TripleIndex,
    terms: &Terms,
    add: &mut Sink<'_>,
) -> Vec<Id> {
    let nodes = Nodes { triples, terms, namespace: SH };
    let is_active = |node| !nodes.has_flag(node, "deactivated", true);
    let mut uses = Vec::from_iter(nodes.uses("rule"));
    uses.sort_unstable();
    let (mut plain_shapes, custom) = (Vec::new(), shapes::custom_parameters(nodes));
    for of_shape in uses.chunk_by(|a, b| a[0] == b[0]).filter(|it| is_active(it[0][0])) {
        let shape = of_shape[0][0];
        let is_class = is_class(known, terms, shape);
        plain_shapes.extend((!is_class).then_some(shape));
        let mut reader = Reader::new(nodes, &custom);
        let targets = reader.targets(shape, is_class);
        for &triple in of_shape.iter().filter(|triple| is_active(triple[2])) {
            add(triple, targets.clone().and_then(|targets| reader.rule(triple, targets)));
        }
    }
    let attached = HashSet::<Id>::from_iter(uses.iter().map(|triple| triple[2]));
    for triple in ["SPARQLRule", "TripleRule"].into_iter().flat_map(|kind| nodes.members(kind)) {
        if !attached.contains(&triple[0]) && is_active(triple[0]) {
            add(triple, Err("no shape has it as its sh:rule".into()));
        }
    }
    for triple in nodes.uses("values").filter(|triple| is_active(triple[0])) {
        add(triple, Err("sh:values is not supported; write it as a sh:TripleRule".into()));
    }
    plain_shapes
}

pub(crate) fn is_class(known: &TripleIndex, terms: &Terms, shape: Id) -> bool {
    let is_both = |kind, namespace| {
        Nodes { triples: known, terms, namespace }.word(kind) == Some("ShapeClass")
    };
    let mut kinds = known.objects(shape, TYPE);
    kinds.any(|kind| CLASS_DECLARATIONS.contains(&kind) || is_both(kind, SH) || is_both(kind, DASH))
}

/// How many shapes have targets and constraints, which only a validator would apply.
pub fn count_validating_shapes(triples: &TripleIndex, terms: &Terms) -> usize {
    let nodes = Nodes { triples, terms, namespace: SH };
    let has = |shape, test: fn(&str) -> bool| nodes.properties(shape).any(|(word, _)| test(word));
    let described = triples.all().chunk_by(|a, b| a[0] == b[0]).map(|about| about[0][0]);
    described
        .filter(|&shape| has(shape, shapes::is_constraint))
        .filter(|&shape| {
            is_class(triples, terms, shape) || has(shape, |word| word.starts_with("target"))
        })
        .count()
}

fn this() -> Variable {
    Variable::new_unchecked("this")
}

/// Reads the rules of one shape.
struct Reader<'a> {
    nodes: Nodes<'a>,
    /// The parameters of the constraint components that the context defines for itself.
    custom_parameters: &'a [Id],
    fresh: Fresh,
    /// The shapes, paths and expressions that are being read, outermost first.
    open: Vec<Id>,
    parts: usize,
}

/// How deep the parts of one rule may nest, and how many it may have.
const DEEPEST: usize = 32;
const MOST_PARTS: usize = 10_000;
const RULE_WORDS: [&str; 8] = [
    "condition",
    "construct",
    "deactivated",
    "object",
    "order",
    "predicate",
    "prefixes",
    "subject",
];

impl<'a> Reader<'a> {
    fn new(nodes: Nodes<'a>, custom_parameters: &'a [Id]) -> Self {
        Self { nodes, custom_parameters, fresh: Fresh::default(), open: Vec::new(), parts: 0 }
    }

    fn rule(&mut self, [shape, _, rule]: Fact, targets: GraphPattern) -> Result<Construct> {
        let (nodes, order) = (self.nodes, self.order(rule)?);
        self.parts = 0;
        for (word, _) in nodes.properties(rule).filter(|(word, _)| !RULE_WORDS.contains(word)) {
            if let Some(meant) = nearest(word, RULE_WORDS) {
                return Err(format!("it has {} in place of sh:{meant}", nodes.spelt(word)));
            }
        }
        let mut place =
            nodes.iri(shape).map_or("of a shape with no name".into(), |iri| format!("of {iri}"));
        if order != Decimal::default() && nodes.values(shape, "rule").nth(1).is_some() {
            place += &format!(" with sh:order {order}");
        }
        let origin = Origin::Shacl { shape, rule, order, place: place.into() };
        let mut focus = Conformance::matching(targets);
        for condition in nodes.values(rule, "condition") {
            focus.add(self.conformance(condition, &this())?);
        }
        let (template, body, base) = if nodes.optional(rule, "construct")?.is_some() {
            self.sparql_rule(rule, shape)?
        } else if nodes.properties(rule).any(|(word, _)| word == "subject" || word == "object") {
            let (head, body) = self.triple_rule(rule)?;
            (vec![head], body, None)
        } else {
            return Err("it is neither a sh:TripleRule nor a sh:SPARQLRule".into());
        };
        let mut focus = focus.into_pattern();
        if makes_new_nodes(&template, &body) {
            // Each solution makes a node, so it must not matter in how many ways one is a target.
            focus = GraphPattern::Distinct { inner: select([this()], focus).into() };
        }
        Ok(Construct { template, pattern: prebind(&this(), &focus, body)?, base, origin })
    }

    fn order(&self, rule: Id) -> Result<Decimal> {
        let Some(order) = self.nodes.optional(rule, "order")? else {
            return Ok(Decimal::default());
        };
        let text = self.nodes.text(order)?;
        let number = text.parse().ok().or_else(|| text.parse::<Double>().ok()?.try_into().ok());
        number.ok_or_else(|| "its sh:order is not a number".into())
    }

    /// Reads a part that may have parts of its own.
    fn nested<T>(&mut self, node: Id, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.parts += 1;
        if self.open.contains(&node) {
            return Err(format!("{} refers to itself", self.nodes.name(node)));
        } else if self.open.len() == DEEPEST || self.parts > MOST_PARTS {
            return Err(format!("it passes the limit of {DEEPEST} levels or {MOST_PARTS} parts"));
        }
        self.open.push(node);
        let outcome = read(self);
        self.open.pop();
        outcome
    }
}

fn makes_new_nodes(template: &[TriplePattern], body: &GraphPattern) -> bool {
    let mut ends = template.iter().flat_map(|triple| [&triple.subject, &triple.object]);
    let mut found = ends.any(|end| matches!(end, TermPattern::BlankNode(_)));
    visit_pattern(body, &mut |pattern| {
        for expression in expressions(pattern) {
            visit_expression(expression, &mut |part| found |= draws_at_random(part));
        }
    });
    found
}
