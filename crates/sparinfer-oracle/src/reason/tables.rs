//! The rules that give axioms their meaning, named as in the OWL 2 RL tables
//! (<https://www.w3.org/TR/owl2-profiles/#Reasoning_in_OWL_2_RL_and_RDF_Graphs_using_Rules>).
//!
//! A line reads `name  axioms | facts => conclusions`.

use super::data_range::DataRange;
use super::facts::Facts;
use super::rule::{Condition, Rule};
use crate::slot::{Atom, Slot};
use crate::symbol::Symbol;
use crate::things::Things;
use oxigraph::model::Literal;
use std::sync::LazyLock;

const INSTANCE_TABLE: &str = "
prp-dom   ?p rdfs:domain ?c              | ?x ?p ?y            => ?x rdf:type ?c
prp-rng   ?p rdfs:range ?c               | ?x ?p ?y            => ?y rdf:type ?c
prp-spo1  ?p rdfs:subPropertyOf ?q       | ?x ?p ?y            => ?x ?q ?y
prp-inv   ?p owl:inverseOf ?q            | ?x ?p ?y            => ?y ?q ?x
prp-trp   ?p rdf:type owl:TransitiveProperty | ?x ?p ?y, ?y ?p ?z => ?x ?p ?z
over      ?p ptop:transitiveOver ?q      | ?x ?p ?y, ?y ?q ?z  => ?x ?p ?z
cax-sco   ?c rdfs:subClassOf ?d          | ?x rdf:type ?c      => ?x rdf:type ?d
cls-svf1  ?r owl:someValuesFrom ?c, ?r owl:onProperty ?p | ?x ?p ?y, ?y rdf:type ?c => ?x rdf:type ?r
cls-svf2  ?r owl:someValuesFrom owl:Thing, ?r owl:onProperty ?p | ?x ?p ?y          => ?x rdf:type ?r
cls-avf   ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p  | ?x rdf:type ?r, ?x ?p ?y => ?y rdf:type ?c
cls-hv1   ?r owl:hasValue ?v, ?r owl:onProperty ?p       | ?x rdf:type ?r           => ?x ?p ?v
cls-hv2   ?r owl:hasValue ?v, ?r owl:onProperty ?p       | ?x ?p ?v                 => ?x rdf:type ?r
cls-self1 ?r owl:hasSelf true, ?r owl:onProperty ?p      | ?x rdf:type ?r           => ?x ?p ?x
cls-self2 ?r owl:hasSelf true, ?r owl:onProperty ?p      | ?x ?p ?x                 => ?x rdf:type ?r
min       ?r owl:minCardinality 1, ?r owl:onProperty ?p  | ?x ?p ?y                 => ?x rdf:type ?r
min-q1    ?r owl:minQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass ?c \
          | ?x ?p ?y, ?y rdf:type ?c => ?x rdf:type ?r
min-q2    ?r owl:minQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass owl:Thing \
          | ?x ?p ?y => ?x rdf:type ?r
range     owl:Thing rdfs:subClassOf ?r, ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p \
          | ?x ?p ?y => ?y rdf:type ?c
";

/// Equivalence and symmetry need no instance rules: these turn them into inclusion and inverses.
const SCHEMA_TABLE: &str = "
scm-sco   ?a rdfs:subClassOf ?b, ?b rdfs:subClassOf ?c       | => ?a rdfs:subClassOf ?c
scm-spo   ?a rdfs:subPropertyOf ?b, ?b rdfs:subPropertyOf ?c | => ?a rdfs:subPropertyOf ?c
reflexive ?a rdfs:subClassOf ?b            | => ?a rdfs:subClassOf ?a, ?b rdfs:subClassOf ?b
reflexive ?a rdfs:subPropertyOf ?b         | => ?a rdfs:subPropertyOf ?a, ?b rdfs:subPropertyOf ?b
reflexive ?a rdf:type rdfs:Class           | => ?a rdfs:subClassOf ?a
reflexive ?a rdf:type rdf:Property         | => ?a rdfs:subPropertyOf ?a
scm-op    ?a rdf:type owl:ObjectProperty   | => ?a rdfs:subPropertyOf ?a
scm-dp    ?a rdf:type owl:DatatypeProperty | => ?a rdfs:subPropertyOf ?a
class     ?a rdf:type owl:Class            | => ?a rdf:type rdfs:Class
scm-eqc1  ?a owl:equivalentClass ?b        | => ?a rdfs:subClassOf ?b, ?b rdfs:subClassOf ?a
scm-eqp1  ?a owl:equivalentProperty ?b     | => ?a rdfs:subPropertyOf ?b, ?b rdfs:subPropertyOf ?a
scm-eqc2  ?a rdfs:subClassOf ?b, ?b rdfs:subClassOf ?a       | => ?a owl:equivalentClass ?b
scm-eqp2  ?a rdfs:subPropertyOf ?b, ?b rdfs:subPropertyOf ?a | => ?a owl:equivalentProperty ?b
inverse   ?a owl:inverseOf ?b                        | => ?b owl:inverseOf ?a
symmetric ?a rdf:type owl:SymmetricProperty          | => ?a owl:inverseOf ?a
scm-dom1  ?p rdfs:domain ?c, ?c rdfs:subClassOf ?d    | => ?p rdfs:domain ?d
scm-dom2  ?q rdfs:domain ?c, ?p rdfs:subPropertyOf ?q | => ?p rdfs:domain ?c
scm-rng1  ?p rdfs:range ?c, ?c rdfs:subClassOf ?d     | => ?p rdfs:range ?d
scm-rng2  ?q rdfs:range ?c, ?p rdfs:subPropertyOf ?q  | => ?p rdfs:range ?c
scm-hv    ?a owl:hasValue ?v, ?a owl:onProperty ?p, ?b owl:hasValue ?v, ?b owl:onProperty ?q, \
          ?p rdfs:subPropertyOf ?q | => ?a rdfs:subClassOf ?b
scm-svf1  ?a owl:someValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:someValuesFrom ?d, ?b owl:onProperty ?p, \
          ?c rdfs:subClassOf ?d    | => ?a rdfs:subClassOf ?b
scm-svf2  ?a owl:someValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:someValuesFrom ?c, ?b owl:onProperty ?q, \
          ?p rdfs:subPropertyOf ?q | => ?a rdfs:subClassOf ?b
scm-avf1  ?a owl:allValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:allValuesFrom ?d, ?b owl:onProperty ?p, \
          ?c rdfs:subClassOf ?d    | => ?a rdfs:subClassOf ?b
scm-avf2  ?a owl:allValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:allValuesFrom ?c, ?b owl:onProperty ?q, \
          ?p rdfs:subPropertyOf ?q | => ?b rdfs:subClassOf ?a
";

/// The rules that apply in every graph.
pub fn instance_rules(axioms: &Facts, things: &Things) -> Vec<Rule> {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| parse(INSTANCE_TABLE));
    let mut rules = RULES.clone();
    let node = |n: usize| Slot::Variable(n.to_string());
    let typed = |x: Slot, class| [x, slot("rdf:type"), Slot::Constant(class)];
    // prp-spo2
    for (property, chain) in axioms.lists("owl:propertyChainAxiom", things) {
        let links =
            chain.iter().enumerate().map(|(n, &p)| [node(n), Slot::Constant(p), node(n + 1)]);
        let head = vec![[node(0), Slot::Constant(property), node(chain.len())]];
        rules.push(Rule { body: links.map(Condition::Fact).collect(), head });
    }
    // cls-int1. Both cls-int2 and cls-uni follow from scm-int and scm-uni by cax-sco.
    for (class, mut parts) in axioms.lists("owl:intersectionOf", things) {
        let anything = things.word("owl:Thing");
        if parts.iter().any(|&part| part != anything) {
            parts.retain(|&part| part != anything);
        }
        let body = parts.iter().map(|&part| Condition::Fact(typed(node(0), part))).collect();
        rules.push(Rule { body, head: vec![typed(node(0), class)] });
    }
    // cls-oo
    for (class, members) in axioms.lists("owl:oneOf", things) {
        let head = members.iter().map(|&member| typed(Slot::Constant(member), class)).collect();
        rules.push(Rule { body: Vec::new(), head });
    }
    // A value in a data range.
    let is_at_least_one = |&(restriction, _): &(Symbol, Symbol)| {
        axioms.contains([restriction, things.word("owl:minQualifiedCardinality"), one()])
    };
    let counted = axioms.pairs(things.word("owl:onDataRange")).filter(is_at_least_one);
    for (restriction, filler) in axioms.pairs(things.word("owl:someValuesFrom")).chain(counted) {
        let Some(range) = DataRange::read(filler, axioms, things) else { continue };
        for property in axioms.objects(restriction, things.word("owl:onProperty")) {
            let value = Condition::Fact([node(0), Slot::Constant(property), node(1)]);
            let body = vec![value, Condition::Within(node(1), range.clone())];
            rules.push(Rule { body, head: vec![typed(node(0), restriction)] });
        }
    }
    rules
}

fn one() -> Symbol {
    Symbol::new(Literal::from(1))
}

/// The rules that apply to the context alone.
pub fn schema_rules(axioms: &Facts, things: &Things) -> Vec<Rule> {
    static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| parse(SCHEMA_TABLE));
    let inclusion = |a, b| [Slot::Constant(a), slot("rdfs:subClassOf"), Slot::Constant(b)];
    let mut head = Vec::new();
    // scm-int
    for (class, parts) in axioms.lists("owl:intersectionOf", things) {
        head.extend(parts.into_iter().map(|part| inclusion(class, part)));
    }
    // scm-uni
    for (class, parts) in axioms.lists("owl:unionOf", things) {
        head.extend(parts.into_iter().map(|part| inclusion(part, class)));
    }
    RULES.iter().cloned().chain([Rule { body: Vec::new(), head }]).collect()
}

fn parse(table: &str) -> Vec<Rule> {
    let rule = |line: &str| {
        let (_name, line) = line.split_once(' ')?;
        let (axioms, line) = line.split_once('|')?;
        let (facts, head) = line.split_once("=>")?;
        let body = atoms(axioms).map(Condition::Axiom).chain(atoms(facts).map(Condition::Fact));
        Some(Rule { body: body.collect(), head: atoms(head).collect() })
    };
    table.trim().lines().map(|line| rule(line).expect("a well-formed table")).collect()
}

fn atoms(text: &str) -> impl Iterator<Item = Atom> {
    text.split(',').filter(|atom| !atom.trim().is_empty()).map(|atom| {
        let slots: Vec<_> = atom.split_whitespace().map(slot).collect();
        slots.try_into().expect("three terms")
    })
}

fn slot(text: &str) -> Slot {
    match text.strip_prefix('?') {
        Some(name) => Slot::Variable(name.into()),
        None if text == "true" => Slot::Constant(Symbol::new(Literal::from(true))),
        None if text == "1" => Slot::Constant(one()),
        None => Slot::Constant(Symbol::word(text)),
    }
}
