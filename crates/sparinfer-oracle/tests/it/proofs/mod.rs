//! Every fact of a random case has a proof, which a checker of its own accepts.

mod checker;
mod closed;
mod construct;
mod table;

use crate::seeded::cases;
use checker::Checker;
use closed::LastLayer;
use oxigraph::io::RdfFormat;
use oxigraph::model::{NamedNode, Term, Triple};
use oxigraph::sparql::QueryResults;
use oxigraph::store::Store;
use sparinfer::{Context, Engine, Error, QueryOptions, ReportOptions, Step};
use sparinfer_oracle::generate::{CONTEXT, Case, PREFIXES, beyond_rl, case, layered};
use sparinfer_oracle::{BASE, NoAnswer};
use std::collections::BTreeMap;

/// They change no fact, and give `check` something to prove.
const CONSTRAINTS: &str = ":A owl:disjointWith :B . :p a owl:AsymmetricProperty . \
                           :q owl:propertyDisjointWith :r .";

#[test]
fn every_fact_has_a_valid_proof() {
    let rules = ["eq-rep", "eq-trans", "prp-ifp", "prp-trp", "prp-spo2", "construct", "cax-dw"];
    prove_cases(cases(case(), 40), &rules);
}

#[test]
fn every_fact_of_a_layer_has_a_valid_proof() {
    prove_cases(cases(layered(), 30), &["absent", "counted", "matched", "direct-type"]);
}

#[test]
fn every_fact_beyond_rl_has_a_valid_proof() {
    prove_cases(cases(beyond_rl(), 20), &["cls-svf-data", "cls-minc", "thing-avf", "swrl"]);
}

/// `expected` are rules and kinds of closed parts that some proof must use.
fn prove_cases(cases: impl Iterator<Item = (u64, Case)>, expected: &[&str]) {
    let (mut uses, mut faults, mut excused) = (BTreeMap::<&str, usize>::new(), 0, 0);
    for (number, case) in cases {
        let union = number % 2 == 1;
        match prove_all(&case, union) {
            Ok(rules) => rules.into_iter().for_each(|rule| *uses.entry(rule).or_default() += 1),
            Err(fault) if is_excused(&case, &fault) => excused += 1,
            Err(_) => {
                let mut case = case;
                let fails = |case: &Case| {
                    prove_all(case, union).is_err_and(|fault| !is_excused(case, &fault))
                };
                while let Some(smaller) = case.smaller().into_iter().find(fails) {
                    case = smaller;
                }
                println!(
                    "case {number}, union {union}: {}\n{case:?}",
                    prove_all(&case, union).unwrap_err()
                );
                faults += 1;
            }
        }
        if faults == 10 {
            break;
        }
    }
    println!("cases that depend on the order of merging: {excused}; steps checked: {uses:?}");
    assert_eq!(faults, 0);
    for rule in expected {
        assert!(uses.contains_key(rule), "no proof uses {rule}");
    }
}

#[test]
fn the_checker_refuses_a_damaged_proof() {
    let stranger = Term::from(NamedNode::new_unchecked("urn:stranger"));
    let mut refused = 0;
    for (_, case) in cases(case(), 5).take(5) {
        let setup = Setup::new(&case, true).unwrap();
        for fact in setup.facts.iter().step_by(7) {
            let steps = setup.why(fact).unwrap();
            for at in 0..steps.len() {
                let mut damaged = [steps.clone(), steps.clone()];
                damaged[0][at].fact.as_mut().unwrap()[2] = stranger.clone();
                damaged[1][at].premises = vec![at];
                for steps in damaged {
                    assert!(setup.checker.check(&steps).is_err(), "{steps:#?}");
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > 100);
}

/// Where the semantics leaves the outcome open, the engine may say that it has no proof.
fn is_excused(case: &Case, fault: &str) -> bool {
    let answer = || {
        case.oracle()?
            .answer(&case.store(), &format!("define input:inference '{CONTEXT}' ASK {{}}"))
    };
    fault.contains("no proof of it was found") && matches!(answer(), Err(NoAnswer::Open(_)))
}

/// Gives the rule of each step that was checked.
fn prove_all(case: &Case, union: bool) -> Result<Vec<&'static str>, String> {
    let (report, mut rules) = (ReportOptions::default(), Vec::new());
    let setup = match Setup::new(case, union) {
        Err(Error::Unsupported(_)) => return Ok(rules),
        setup => setup.map_err(|error| error.to_string())?,
    };
    let mut check = |steps: &[Step]| {
        rules.extend(steps.iter().map(|step| step.rule));
        rules.extend(steps.iter().flat_map(|step| &step.closed).map(|part| part.kind));
        setup.checker.check(steps)
    };
    for fact in &setup.facts {
        let steps = setup.why(fact).map_err(|error| format!("{fact}: {error}"))?;
        let in_default_graph = check(&steps).map_err(|error| format!("{fact}: {error}"))?;
        let asked =
            [fact.subject.clone().into(), fact.predicate.clone().into(), fact.object.clone()];
        if steps.last().and_then(|step| step.fact.as_ref()) != Some(&asked)
            || !in_default_graph && !union
        {
            return Err(format!("{fact}: the proof is of something else"));
        }
    }
    let text = |error: Error| error.to_string();
    for group in setup.engine.groups(&setup.options).map_err(text)? {
        let same = setup.engine.same(&group[1], &setup.options, &report).map_err(text)?;
        check(same.evidence.steps())?;
        let is_proven = |alias: &sparinfer::Alias| {
            let fact = same.evidence.steps()[alias.step].fact.as_ref();
            fact.and_then(checker::identity) == Some((&alias.via, &alias.name))
        };
        if same.aliases.len() + 1 != group.len() || !same.aliases.iter().all(is_proven) {
            return Err(format!("the evidence is not that of {group:?}:\n{same}"));
        }
    }
    for found in setup.engine.check(&setup.options, &report).map_err(text)?.contradictions.listed {
        check(found.proof.steps())?;
    }
    Ok(rules)
}

struct Setup {
    engine: Engine,
    options: QueryOptions,
    checker: Checker,
    facts: Vec<Triple>,
}

impl Setup {
    fn new(case: &Case, union: bool) -> Result<Self, Error> {
        // A store puts literals in the form in which proofs show them.
        let ontology = Store::new().unwrap();
        ontology.load_from_slice(RdfFormat::Turtle, &(case.ontology() + CONSTRAINTS)).unwrap();
        let triples: Vec<Triple> = ontology.iter().map(|quad| quad.unwrap().into()).collect();
        let mut context = Context::new().with_triples(triples.clone());
        if !case.rules.is_empty() {
            context = context.with_rules("rules.rq", &case.rule_file(), Some(BASE)).unwrap();
        }
        let (store, mut options) = (case.store(), crate::differential::options_of(case));
        let engine = Engine::owning(store.clone());
        engine.add_context(CONTEXT, context).unwrap();
        options.default_context = Some(CONTEXT.into());
        let mut read = |union| {
            options.union_default_graph = union;
            let direct = "{ ?s si:directType ?o BIND(si:directType AS ?p) } UNION \
                          { ?s si:directSubClassOf ?o BIND(si:directSubClassOf AS ?p) }";
            let [facts, direct] = ["?s ?p ?o", direct].map(|it| matches(&engine, &options, it));
            let quads = store.iter().map(Result::unwrap);
            let stored = quads.filter(|quad| union || quad.graph_name.is_default_graph());
            Ok::<_, Error>([facts?, direct?, stored.map(Triple::from).collect()])
        };
        let graphs = [read(false)?, read(true)?];
        options.union_default_graph = union;
        let facts = graphs[usize::from(union)][..2].concat();
        let layers = graphs.map(|graph| {
            let [facts, direct, stored] = graph.map(|it| it.into_iter().map(table::fact).collect());
            LastLayer::new(facts, direct, stored)
        });
        let has_circle = !engine.check(&options, &ReportOptions::default())?.circles.is_empty();
        let checker = Checker::new(store, triples, &case.rule_file(), layers, has_circle);
        Ok(Self { engine, options, checker, facts })
    }

    fn why(&self, fact: &Triple) -> Result<Vec<Step>, String> {
        let explanation = self.engine.why(fact, &self.options, &ReportOptions::default());
        let proof = explanation.map_err(|error| error.to_string())?.proof;
        Ok(proof.ok_or("it is said not to hold")?.steps().to_vec())
    }
}

/// The triples `?s ?p ?o` of a pattern, under every alias.
fn matches(engine: &Engine, options: &QueryOptions, pattern: &str) -> Result<Vec<Triple>, Error> {
    let query = format!(
        "define input:identity 'expanded' {PREFIXES} CONSTRUCT {{ ?s ?p ?o }} {{ {pattern} }}"
    );
    let QueryResults::Graph(triples) = engine.prepare(&query, options)?.execute()? else {
        unreachable!("CONSTRUCT gives a graph")
    };
    Ok(triples.collect::<Result<_, _>>()?)
}
