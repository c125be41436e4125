//! [SWRL](https://www.w3.org/submissions/SWRL/) rules as `CONSTRUCT`.
//!
//! `age(?p, ?n) ^ swrlb:add(?m, ?n, 1) -> next(?p, ?m)` becomes
//! `CONSTRUCT { ?p :next ?m } WHERE { ?p :age ?n BIND(?n + 1 AS ?m) }`.

mod atoms;
mod built_ins;

pub(crate) use atoms::{Implication, Predicate};

use crate::construct::{Construct, Sink};
use crate::data_range::DataRanges;
use crate::index::TripleIndex;
use crate::nodes::{Nodes, Result, SWRLA};
use crate::rule::Origin;
use crate::sparql::{Fresh, atom, bind, filter, formula, join, triple, union};
use atoms::Atom;
use built_ins::{Call, Claim};
use hashbrown::{HashMap, HashSet};
use oxrdf::{NamedNode, Variable};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{TermPattern, TriplePattern};
use sparinfer_algebra::binds;
use sparinfer_terms::vocab::*;
use sparinfer_terms::{Id, Terms};

const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const MOST_ATOMS: usize = 250;

pub(crate) fn read(triples: &TripleIndex, terms: &Terms, add: &mut Sink<'_>) {
    for rule in enabled(triples, terms) {
        let implication = Implication::read(rule, triples, terms);
        add([rule, TYPE, SWRL_RULE], implication.and_then(|it| Translator::new(&it).rule(rule)));
    }
}

/// The rules, less those that Protégé has switched off.
pub(crate) fn enabled<'a>(triples: &'a TripleIndex, terms: &'a Terms) -> impl Iterator<Item = Id> {
    let notes = Nodes { triples, terms, namespace: SWRLA };
    let rules = triples.subjects(TYPE, SWRL_RULE);
    rules.filter(move |&rule| !notes.has_flag(rule, "isRuleEnabled", false))
}

struct Translator<'a> {
    rule: &'a Implication<'a>,
    nodes: Nodes<'a>,
    variables: HashMap<Id, Variable>,
    fresh: Fresh,
}

impl<'a> Translator<'a> {
    fn new(rule: &'a Implication<'a>) -> Self {
        let (mut variables, mut taken) = (HashMap::new(), HashSet::new());
        let mut fresh = Fresh::default();
        for &argument in rule.body.iter().chain(&rule.head).flat_map(|atom| &atom.arguments) {
            if let Some(name) = rule.variable(argument) {
                let mut own = || Variable::new(name).ok().filter(|_| taken.insert(name));
                variables.entry(argument).or_insert_with(|| own().unwrap_or(fresh.variable()));
            }
        }
        Self { rule, nodes: rule.nodes, variables, fresh }
    }

    fn rule(mut self, node: Id) -> Result<Construct> {
        let Implication { head, body, .. } = self.rule;
        if head.is_empty() {
            return Err(
                "it has no head; conclude owl:Nothing, and `check` reports its matches".into()
            );
        } else if body.len() > MOST_ATOMS {
            return Err(format!("its body has more than the limit of {MOST_ATOMS} atoms"));
        }
        let template = head.iter().map(|atom| self.triple(atom)).collect::<Result<Vec<_>>>()?;
        let pattern = self.body(&template)?;
        let mut used = head.iter().flat_map(|atom| &atom.arguments);
        if let Some(free) =
            used.find_map(|id| self.variables.get(id).filter(|it| !binds(&pattern, it)))
        {
            return Err(format!("its body does not bind {free}"));
        }
        let origin = Origin::Swrl { rule: node, place: self.place(node).into() };
        Ok(Construct { template, pattern, base: None, origin })
    }

    fn place(&self, rule: Id) -> String {
        let nodes = self.nodes;
        match (Nodes { namespace: RDFS, ..nodes }).values(rule, "label").next() {
            Some(label) if nodes.text(label).is_ok_and(|it| !it.is_empty()) => nodes.name(label),
            _ if rule.is_iri() => nodes.name(rule),
            _ => format!("`{}`", self.rule.text(|id| nodes.name(id))),
        }
    }

    /// The patterns first, and then each built-in as soon as its inputs are bound.
    fn body(&mut self, head: &[TriplePattern]) -> Result<GraphPattern> {
        let (mut parts, mut calls, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
        for atom in &self.rule.body {
            let arguments = || atom.arguments.iter().map(|&argument| self.expression(argument));
            match atom.predicate {
                Predicate::BuiltIn(name) => calls
                    .push(Call::new(self.nodes.iri(name)?, arguments().collect::<Result<_>>()?)?),
                Predicate::DataRange(range) => {
                    ranges.push((range, self.expression(atom.arguments[0])?))
                }
                Predicate::Different => parts.push(self.different(atom)),
                Predicate::Class(THING) if self.is_matched(atom.arguments[0]) => {}
                _ => parts.push(GraphPattern::Bgp { patterns: vec![self.triple(atom)?] }),
            }
        }
        let (mut pattern, mut tests) = (join(parts), Vec::new());
        while !calls.is_empty() {
            let is_known = |it: &Expression| free(it, &pattern).is_none();
            let mut ready =
                calls.iter().enumerate().map(|(at, it)| Some((at, it.claims(is_known)?)));
            let Some((at, claims)) = ready.find_map(|found| found) else {
                let free = calls[0].arguments.iter().rev().find_map(|it| free(it, &pattern));
                return Err(unbound(free.expect("a call waits only for a free variable")));
            };
            calls.remove(at);
            for claim in claims {
                match claim {
                    Claim::Holds(test) => tests.push(test),
                    Claim::Is(argument, value) => match free(&argument, &pattern) {
                        Some(variable) => {
                            pattern = bind(pattern, variable, value);
                            // Where it fails, the triples of the head that lack it must not follow either.
                            let own = TermPattern::from(variable.clone());
                            let lacks = |it: &TriplePattern| it.subject != own && it.object != own;
                            tests.extend(
                                head.iter().any(lacks).then(|| Expression::Bound(variable.clone())),
                            );
                        }
                        None => tests.push(formula("?0 = ?1", &[argument, value])),
                    },
                }
            }
        }
        for (range, value) in ranges {
            free(&value, &pattern).map_or(Ok(()), |variable| Err(unbound(variable)))?;
            tests.push(DataRanges::new(self.nodes.triples, self.nodes.terms).test(range, &value)?);
        }
        Ok(filter(pattern, tests))
    }

    /// Whether an atom other than `owl:Thing` finds an argument among the facts. It is then a thing.
    fn is_matched(&self, argument: Id) -> bool {
        self.rule.body.iter().any(|atom| {
            !matches!(
                atom.predicate,
                Predicate::Class(THING) | Predicate::BuiltIn(_) | Predicate::DataRange(_)
            ) && atom.arguments.contains(&argument)
        })
    }

    fn triple(&self, atom: &Atom) -> Result<TriplePattern> {
        let end = |at: usize| self.term(atom.arguments[at]);
        let inverse = |property| self.nodes.triples.objects(property, INVERSE_OF).next();
        Ok(match atom.predicate {
            Predicate::Class(class) => triple(end(0), word(TYPE), self.nodes.constant(class)),
            Predicate::Property(id) => match inverse(id).filter(|_| id.is_blank()) {
                Some(inverse) => triple(end(1), self.nodes.iri(inverse)?.into_owned(), end(0)),
                None => triple(end(0), self.nodes.iri(id)?.into_owned(), end(1)),
            },
            Predicate::Same => triple(end(0), word(SAME_AS), end(1)),
            Predicate::Different => triple(end(0), word(DIFFERENT_FROM), end(1)),
            Predicate::BuiltIn(_) | Predicate::DataRange(_) => {
                return Err("its head has a built-in or a data range, which states no fact".into());
            }
        })
    }

    /// `owl:differentFrom` either way round, or two cells of the list of an `owl:AllDifferent`.
    fn different(&mut self, different: &Atom) -> GraphPattern {
        let [a, b] = [0, 1].map(|at| self.term(different.arguments[at]));
        let [owner, list, cell_a, cell_b] = [(); 4].map(|()| self.fresh.variable());
        let path = |from: &Variable, path, to: &Variable| GraphPattern::Path {
            subject: from.clone().into(),
            path,
            object: to.clone().into(),
        };
        let [members, distinct] = [MEMBERS, DISTINCT_MEMBERS].map(|it| Path::from(word(it)).into());
        let onwards = Path::ZeroOrMore(Path::from(word(REST)).into());
        let listed = join([
            atom(cell_a.clone(), word(FIRST), a.clone()),
            atom(cell_b.clone(), word(FIRST), b.clone()),
            atom(owner.clone(), word(TYPE), word(ALL_DIFFERENT)),
            path(&owner, Path::Alternative(members, distinct), &list),
            path(&list, onwards.clone(), &cell_a),
            path(&list, onwards, &cell_b),
        ]);
        union([
            atom(a.clone(), word(DIFFERENT_FROM), b.clone()),
            atom(b, word(DIFFERENT_FROM), a),
            filter(listed, [formula("!sameTerm(?0, ?1)", &[cell_a.into(), cell_b.into()])]),
        ])
    }

    fn term(&self, argument: Id) -> TermPattern {
        let variable = self.variables.get(&argument).cloned();
        variable.map_or_else(|| self.nodes.constant(argument).into(), Into::into)
    }

    fn expression(&self, argument: Id) -> Result<Expression> {
        let variable = self.variables.get(&argument).cloned();
        variable.map_or_else(|| self.nodes.expression(argument), |it| Ok(it.into()))
    }
}

/// The argument, if it is a variable that the pattern does not bind.
fn free<'e>(argument: &'e Expression, pattern: &GraphPattern) -> Option<&'e Variable> {
    match argument {
        Expression::Variable(variable) if !binds(pattern, variable) => Some(variable),
        _ => None,
    }
}

fn unbound(variable: &Variable) -> String {
    format!("a built-in or a data range reads {variable}, which no other atom binds")
}

fn word(id: Id) -> NamedNode {
    NamedNode::new_unchecked(IRIS[id.index()])
}
