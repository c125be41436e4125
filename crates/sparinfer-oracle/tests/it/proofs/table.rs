//! The rules that a step may name. A line reads `name  axioms | premises => conclusion`.

use oxigraph::model::{Literal, NamedNode, Term, Triple};
use sparinfer_oracle::World;
use std::collections::BTreeMap;

pub type Fact = [Term; 3];
pub type Row = BTreeMap<String, Term>;

/// Where the axiom has a list `?l`, `?m` is some member. An atom after `each` stands once for every
/// member, with `?i` and `?j` the variables before and after it, and `?last` the final one.
/// Where it has a `?range`, that must hold `?y`.
const TABLE: &str = "
eq-sym    | ?x owl:sameAs ?y => ?y owl:sameAs ?x
prp-dom   ?p rdfs:domain ?c | ?x ?p ?y => ?x rdf:type ?c
prp-rng   ?p rdfs:range ?c | ?x ?p ?y => ?y rdf:type ?c
prp-symp  ?p rdf:type owl:SymmetricProperty | ?x ?p ?y => ?y ?p ?x
prp-spo1  ?p rdfs:subPropertyOf ?q | ?x ?p ?y => ?x ?q ?y
prp-eqp1  ?p owl:equivalentProperty ?q | ?x ?p ?y => ?x ?q ?y
prp-eqp2  ?p owl:equivalentProperty ?q | ?x ?q ?y => ?x ?p ?y
prp-inv1  ?p owl:inverseOf ?q | ?x ?p ?y => ?y ?q ?x
prp-inv2  ?p owl:inverseOf ?q | ?x ?q ?y => ?y ?p ?x
prp-spo2  ?p owl:propertyChainAxiom ?l | each ?i ?m ?j => ?0 ?p ?last
transitiveOver ?p ptop:transitiveOver ?q | ?x ?p ?y, ?y ?q ?z => ?x ?p ?z
prp-ifp   ?p rdf:type owl:InverseFunctionalProperty | ?x ?p ?v, ?y ?p ?v => ?x owl:sameAs ?y
prp-fp    ?p rdf:type owl:FunctionalProperty | ?v ?p ?x, ?v ?p ?y => ?x owl:sameAs ?y
prp-key   ?c owl:hasKey ?l | ?x rdf:type ?c, ?y rdf:type ?c, each ?x ?m ?i, each ?y ?m ?i => ?x owl:sameAs ?y
prp-key   owl:Thing owl:hasKey ?l | each ?x ?m ?i, each ?y ?m ?i => ?x owl:sameAs ?y
cls-maxc2 ?r owl:maxCardinality 1, ?r owl:onProperty ?p | ?v rdf:type ?r, ?v ?p ?x, ?v ?p ?y => ?x owl:sameAs ?y
cls-maxqc ?r owl:maxQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass ?c \
          | ?v rdf:type ?r, ?v ?p ?x, ?v ?p ?y, ?x rdf:type ?c, ?y rdf:type ?c => ?x owl:sameAs ?y
cls-maxqc ?r owl:maxQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass owl:Thing \
          | ?v rdf:type ?r, ?v ?p ?x, ?v ?p ?y => ?x owl:sameAs ?y
cax-sco   ?c rdfs:subClassOf ?d | ?x rdf:type ?c => ?x rdf:type ?d
cax-eqc1  ?c owl:equivalentClass ?d | ?x rdf:type ?c => ?x rdf:type ?d
cax-eqc2  ?c owl:equivalentClass ?d | ?x rdf:type ?d => ?x rdf:type ?c
cls-int1  ?c owl:intersectionOf ?l | each ?x rdf:type ?m => ?x rdf:type ?c
cls-int2  ?c owl:intersectionOf ?l | ?x rdf:type ?c => ?x rdf:type ?m
cls-uni   ?c owl:unionOf ?l | ?x rdf:type ?m => ?x rdf:type ?c
cls-oo    ?c owl:oneOf ?l | => ?m rdf:type ?c
cls-svf1  ?r owl:someValuesFrom ?c, ?r owl:onProperty ?p | ?x ?p ?y, ?y rdf:type ?c => ?x rdf:type ?r
cls-svf2  ?r owl:someValuesFrom owl:Thing, ?r owl:onProperty ?p | ?x ?p ?y => ?x rdf:type ?r
cls-avf   ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p | ?x rdf:type ?r, ?x ?p ?y => ?y rdf:type ?c
cls-hv1   ?r owl:hasValue ?v, ?r owl:onProperty ?p | ?x rdf:type ?r => ?x ?p ?v
cls-hv2   ?r owl:hasValue ?v, ?r owl:onProperty ?p | ?x ?p ?v => ?x rdf:type ?r
cls-self1 ?r owl:hasSelf true, ?r owl:onProperty ?p | ?x rdf:type ?r => ?x ?p ?x
cls-self2 ?r owl:hasSelf true, ?r owl:onProperty ?p | ?x ?p ?x => ?x rdf:type ?r
cls-minc  ?r owl:minCardinality 1, ?r owl:onProperty ?p | ?x ?p ?y => ?x rdf:type ?r
cls-minqc ?r owl:minQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass ?c \
          | ?x ?p ?y, ?y rdf:type ?c => ?x rdf:type ?r
cls-minc  ?r owl:minQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass owl:Thing \
          | ?x ?p ?y => ?x rdf:type ?r
cls-svf-data   ?r owl:someValuesFrom ?range, ?r owl:onProperty ?p | ?x ?p ?y => ?x rdf:type ?r
cls-minqc-data ?r owl:minQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onDataRange ?range \
          | ?x ?p ?y => ?x rdf:type ?r
thing-avf owl:Thing rdfs:subClassOf ?r, ?r owl:allValuesFrom ?c, ?r owl:onProperty ?p | ?x ?p ?y => ?y rdf:type ?c
thing-maxc owl:Thing rdfs:subClassOf ?r, ?r owl:maxCardinality 1, ?r owl:onProperty ?p \
          | ?v ?p ?x, ?v ?p ?y => ?x owl:sameAs ?y
thing-maxc owl:Thing rdfs:subClassOf ?r, ?r owl:maxQualifiedCardinality 1, ?r owl:onProperty ?p, ?r owl:onClass ?c \
          | ?v ?p ?x, ?v ?p ?y, ?x rdf:type ?c, ?y rdf:type ?c => ?x owl:sameAs ?y
thing-maxc owl:Thing rdfs:subClassOf ?r, ?r owl:maxQualifiedCardinality 1, ?r owl:onProperty ?p, \
          ?r owl:onClass owl:Thing | ?v ?p ?x, ?v ?p ?y => ?x owl:sameAs ?y
scm-int   ?c owl:intersectionOf ?l | => ?c rdfs:subClassOf ?m
scm-uni   ?c owl:unionOf ?l | => ?m rdfs:subClassOf ?c
scm-inv   ?p owl:inverseOf ?q | => ?q owl:inverseOf ?p
scm-inv   ?p rdf:type owl:SymmetricProperty | => ?p owl:inverseOf ?p
scm-cls   ?c rdf:type owl:Class | => ?c rdf:type rdfs:Class
scm-cls   | ?c rdf:type owl:Class => ?c rdfs:subClassOf ?c
scm-cls   | ?c rdf:type rdfs:Class => ?c rdfs:subClassOf ?c
scm-cls   | ?c rdfs:subClassOf ?d => ?c rdfs:subClassOf ?c
scm-cls   | ?d rdfs:subClassOf ?c => ?c rdfs:subClassOf ?c
scm-prp   | ?p rdf:type rdf:Property => ?p rdfs:subPropertyOf ?p
scm-prp   | ?p rdf:type owl:ObjectProperty => ?p rdfs:subPropertyOf ?p
scm-prp   | ?p rdfs:subPropertyOf ?q => ?p rdfs:subPropertyOf ?p
scm-prp   | ?q rdfs:subPropertyOf ?p => ?p rdfs:subPropertyOf ?p
scm-eqc1  | ?c owl:equivalentClass ?d => ?c rdfs:subClassOf ?d
scm-eqc1  | ?c owl:equivalentClass ?d => ?d rdfs:subClassOf ?c
scm-eqc2  | ?c rdfs:subClassOf ?d, ?d rdfs:subClassOf ?c => ?c owl:equivalentClass ?d
scm-eqp1  | ?p owl:equivalentProperty ?q => ?p rdfs:subPropertyOf ?q
scm-eqp1  | ?p owl:equivalentProperty ?q => ?q rdfs:subPropertyOf ?p
scm-eqp2  | ?p rdfs:subPropertyOf ?q, ?q rdfs:subPropertyOf ?p => ?p owl:equivalentProperty ?q
scm-dom1  | ?p rdfs:domain ?c, ?c rdfs:subClassOf ?d => ?p rdfs:domain ?d
scm-dom2  | ?q rdfs:domain ?c, ?p rdfs:subPropertyOf ?q => ?p rdfs:domain ?c
scm-rng1  | ?p rdfs:range ?c, ?c rdfs:subClassOf ?d => ?p rdfs:range ?d
scm-rng2  | ?q rdfs:range ?c, ?p rdfs:subPropertyOf ?q => ?p rdfs:range ?c
scm-hv    | ?a owl:hasValue ?v, ?a owl:onProperty ?p, ?b owl:hasValue ?v, ?b owl:onProperty ?q, \
          ?p rdfs:subPropertyOf ?q => ?a rdfs:subClassOf ?b
scm-svf1  | ?a owl:someValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:someValuesFrom ?d, ?b owl:onProperty ?p, \
          ?c rdfs:subClassOf ?d => ?a rdfs:subClassOf ?b
scm-svf2  | ?a owl:someValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:someValuesFrom ?c, ?b owl:onProperty ?q, \
          ?p rdfs:subPropertyOf ?q => ?a rdfs:subClassOf ?b
scm-avf1  | ?a owl:allValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:allValuesFrom ?d, ?b owl:onProperty ?p, \
          ?c rdfs:subClassOf ?d => ?a rdfs:subClassOf ?b
scm-avf2  | ?a owl:allValuesFrom ?c, ?a owl:onProperty ?p, ?b owl:allValuesFrom ?c, ?b owl:onProperty ?q, \
          ?p rdfs:subPropertyOf ?q => ?b rdfs:subClassOf ?a
cax-dw    ?c owl:disjointWith ?d | ?x rdf:type ?c, ?x rdf:type ?d =>
prp-asyp  ?p rdf:type owl:AsymmetricProperty | ?x ?p ?y, ?y ?p ?x =>
prp-pdw   ?p owl:propertyDisjointWith ?q | ?x ?p ?y, ?x ?q ?y =>
";

/// Whether a rule gives a conclusion, which is `None` for a contradiction.
pub fn follows(rule: &str, axioms: &[Fact], premises: &[Fact], conclusion: Option<&Fact>) -> bool {
    match (rule, conclusion) {
        ("prp-trp", Some(fact)) => {
            axioms.contains(&[fact[1].clone(), word("rdf:type"), word("owl:TransitiveProperty")])
                && is_run(premises, fact)
        }
        ("scm-sco", Some(fact)) => fact[1] == word("rdfs:subClassOf") && is_run(premises, fact),
        ("scm-spo", Some(fact)) => fact[1] == word("rdfs:subPropertyOf") && is_run(premises, fact),
        _ => {
            let mut lines =
                TABLE.lines().filter_map(|line| line.strip_prefix(rule)?.strip_prefix(' '));
            lines.any(|line| {
                let exact = line
                    .replace("maxCardinality", "cardinality")
                    .replace("maxQualified", "qualified");
                [line, &exact].iter().any(|line| fits(line, axioms, premises, conclusion))
            })
        }
    }
}

/// Whether facts of one predicate lead from the subject of `whole` to its object.
pub fn is_run(links: &[Fact], whole: &Fact) -> bool {
    let step = |at, link: &'_ Fact| (link[..2] == [at, whole[1].clone()]).then(|| link[2].clone());
    !links.is_empty() && links.iter().try_fold(whole[0].clone(), step).as_ref() == Some(&whole[2])
}

fn fits(line: &str, axioms: &[Fact], premises: &[Fact], conclusion: Option<&Fact>) -> bool {
    let (needed, rest) = line.split_once('|').unwrap();
    let (body, head) = rest.split_once("=>").unwrap();
    let is_key = head.contains("?x owl:sameAs ?y");
    let premises = if is_key { as_key_values(premises, axioms) } else { premises.to_vec() };
    let conclusion = Vec::from_iter(conclusion.cloned());
    let mut rows = join(vec![Row::new()], needed, axioms).into_iter();
    head.trim().is_empty() == conclusion.is_empty()
        && rows.any(|mut row| {
            let mut members = row.get("?l").map_or(Vec::new(), |list| members(list, axioms));
            if body.contains("each ?x rdf:type")
                && members.iter().any(|it| *it != word("owl:Thing"))
            {
                members.retain(|it| *it != word("owl:Thing"));
            }
            row.extend(
                members.iter().enumerate().map(|(at, member)| (format!("?m{at}"), member.clone())),
            );
            let spell = |atom: &str, at: usize| {
                let atom = atom.replace("?m", &format!("?m{at}")).replace("?i", &format!("?{at}"));
                atom.replace("?j", &format!("?{}", at + 1))
                    .replace("?last", &format!("?{}", members.len()))
            };
            let spell_all = |atoms: &str, some: usize| {
                let spelled =
                    atoms.split(',').flat_map(|atom| match atom.trim().strip_prefix("each") {
                        Some(atom) => (0..members.len()).map(|at| spell(atom, at)).collect(),
                        None => vec![spell(atom, some)],
                    });
                spelled.collect::<Vec<_>>().join(",")
            };
            row.contains_key("?l") != members.is_empty()
                && (0..members.len().max(1)).any(|some| {
                    let rows = join(vec![row.clone()], &spell_all(head, some), &conclusion);
                    join(rows, &spell_all(body, some), &premises).iter().any(|row| {
                        row.get("?range")
                            .is_none_or(|it| World::is_in_range(axioms, it, &row["?y"]))
                    })
                })
        })
}

/// The premises with `1.0` as `1`, and without those whose value is null for their own property.
fn as_key_values(premises: &[Fact], axioms: &[Fact]) -> Vec<Fact> {
    let by_value = |term: &Term| match term {
        Term::Literal(number) if number.datatype().as_str().ends_with("#decimal") => {
            number.value().parse::<i64>().map_or(term.clone(), |whole| Literal::from(whole).into())
        }
        _ => term.clone(),
    };
    let is_null = |[_, property, value]: &Fact| {
        value.is_literal()
            && axioms.contains(&[property.clone(), word("virtrdf:nullIFPValue"), value.clone()])
    };
    premises
        .iter()
        .filter(|fact| !is_null(fact))
        .map(|fact| fact.each_ref().map(by_value))
        .collect()
}

/// Of several spellings of a cell's value, the last counts: that is the one that was proven.
fn members(list: &Term, axioms: &[Fact]) -> Vec<Term> {
    let object = |cell: &Term, predicate| {
        axioms
            .iter()
            .rfind(|fact| fact[..2] == [cell.clone(), word(predicate)])
            .map(|fact| fact[2].clone())
    };
    let cells = std::iter::successors(Some(list.clone()), |cell| object(cell, "rdf:rest"));
    cells.filter_map(|cell| object(&cell, "rdf:first")).collect()
}

fn join(rows: Vec<Row>, atoms: &str, facts: &[Fact]) -> Vec<Row> {
    atoms.split(',').filter(|atom| !atom.trim().is_empty()).fold(rows, |rows, atom| {
        let slots = atom
            .split_whitespace()
            .map(|slot| if slot.starts_with('?') { Err(slot.into()) } else { Ok(word(slot)) });
        extend(&rows, &slots.collect::<Vec<_>>(), facts)
    })
}

/// The rows that a pattern extends, whose slots are terms, or else the names of variables.
pub fn extend(rows: &[Row], slots: &[Result<Term, String>], facts: &[Fact]) -> Vec<Row> {
    let matched = |row: &Row, fact: &Fact| {
        let mut row = row.clone();
        let agrees = slots.iter().zip(fact).all(|(slot, term)| match slot {
            Ok(constant) => constant == term,
            Err(variable) => row.entry(variable.clone()).or_insert_with(|| term.clone()) == term,
        });
        agrees.then_some(row)
    };
    rows.iter().flat_map(|row| facts.iter().filter_map(move |fact| matched(row, fact))).collect()
}

pub fn fact(triple: Triple) -> Fact {
    [triple.subject.into(), triple.predicate.into(), triple.object]
}

pub fn word(text: &str) -> Term {
    let Some((label, local)) = text.split_once(':') else {
        return text
            .parse::<i64>()
            .map_or_else(|_| Literal::from(text == "true"), Literal::from)
            .into();
    };
    let declaration =
        sparinfer_oracle::generate::PREFIXES.split_once(&format!(" {label}: <")).unwrap().1;
    NamedNode::new_unchecked(format!("{}{local}", declaration.split_once('>').unwrap().0)).into()
}
