//! What a host brings along from Oxigraph: functions, aggregates, values, prefixes and services.

use oxiri::Iri;
use sparinfer::oxigraph::model::{Literal, NamedNode, Term, Triple, Variable, vocab::rdf};
use sparinfer::oxigraph::sparql::{
    AggregateFunctionAccumulator, DefaultServiceHandler, QueryEvaluationError, QueryResults,
    QuerySolutionIter, ServiceHandler, SparqlEvaluator,
};
use sparinfer::oxigraph::store::Store;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer::{Context, Engine, Error, PreparedQuery, QueryOptions, ServiceHandlers};
use sparinfer_oracle::Answer;
use std::io;
use std::sync::Arc;

const DATA: &str = "PREFIX : <urn:> INSERT DATA {
    :ann a :Cat; :name 'Ann'; :age 3; :knows :bob, _:x; :mail 'A@x' .
    :ann2 :mail 'a@x'; :age 4 .
    :bob a :Cat; :name 'Bob'; :knows :cid .
    :cid :name 'Cid'; :age 3 .
    _:x a :Cat; :name 'X'; :knows :ann .
    GRAPH :g { :ann :name 'Anne' } GRAPH :h { :bob :name 'Rob' } }";
const KEYS: &str =
    "PREFIX : <urn:> CONSTRUCT { ?x :key ?k } { ?x :mail ?m BIND(:lower(?m) AS ?k) }";

fn iri(name: &str) -> NamedNode {
    NamedNode::new(format!("urn:{name}")).unwrap()
}

fn lower(arguments: &[Term]) -> Option<Term> {
    let [Term::Literal(text)] = arguments else { return None };
    Some(Literal::from(text.value().to_lowercase()).into())
}

fn engine() -> Engine {
    let store = Store::new().unwrap();
    store.update(DATA).unwrap();
    let axioms =
        "<urn:key> a owl:InverseFunctionalProperty . <urn:Cat> rdfs:subClassOf <urn:Pet> .";
    let context = Context::from_turtle(axioms).unwrap().with_rules("keys.rq", KEYS, None).unwrap();
    let engine = Engine::owning(store);
    engine.add_context("pets", context.with_custom_function(iri("lower"), lower)).unwrap();
    engine
}

fn plain() -> QueryOptions {
    QueryOptions::default().with_prefix("", "urn:").unwrap()
}

fn reasoning() -> QueryOptions {
    let mut options = plain();
    options.default_context = Some("pets".into());
    options
}

fn oxigraph() -> SparqlEvaluator {
    // Its optimizer takes a substituted variable for unbound.
    SparqlEvaluator::new().without_optimizations().with_prefix("", "urn:").unwrap()
}

fn answer(query: &PreparedQuery) -> Answer {
    Answer::from_results(query.execute().unwrap()).unwrap()
}

fn blank_node(engine: &Engine) -> Term {
    let name = Literal::from("X");
    let mut quads = engine.store().quads_for_pattern(None, None, Some(name.as_ref().into()), None);
    quads.next().unwrap().unwrap().subject.into()
}

#[derive(Default)]
struct Sorted(Vec<String>);

impl AggregateFunctionAccumulator for Sorted {
    fn accumulate(&mut self, element: Term) {
        self.0.push(element.to_string());
    }

    fn finish(&mut self) -> Option<Term> {
        self.0.sort();
        Some(Literal::from(self.0.concat()).into())
    }
}

#[test]
fn functions_and_aggregates_answer_as_in_oxigraph() {
    let (engine, sorted) = (engine(), || Box::<Sorted>::default() as _);
    let ours = (plain().with_custom_function(iri("lower"), lower))
        .with_custom_aggregate_function(iri("sorted"), sorted);
    let theirs = (oxigraph().with_custom_function(iri("lower"), lower))
        .with_custom_aggregate_function(iri("sorted"), sorted);
    for text in [
        "SELECT ?o (:lower(?o) AS ?l) { :bob ?p ?o }",
        "SELECT ?x { ?x :mail ?m FILTER (:lower(?m) = 'a@x') } ORDER BY :lower(?m)",
        "SELECT (:sorted(?a) AS ?all) { ?x :age ?a }",
        "SELECT (COUNT(*) AS ?n) (<urn:sorted>(?a) AS ?all) { ?x :age ?a }",
        "SELECT (:sorted(?a) AS ?all) { ?x :nothing ?a }",
        "SELECT ?a (:sorted(?n) AS ?all) { ?x :age ?a OPTIONAL { ?x :name ?n } } GROUP BY ?a",
        "SELECT ?a { ?x :age ?a } GROUP BY ?a HAVING (CONTAINS(:sorted(?x), 'cid'))",
    ] {
        let expected = theirs.clone().parse_query(text).unwrap().on_store(engine.store()).execute();
        let expected = Answer::from_results(expected.unwrap()).unwrap();
        assert!(!expected.is_empty(), "{text}");
        assert_eq!(answer(&engine.prepare(text, &ours).unwrap()), expected, "{text}");
    }
    engine
        .update("INSERT { ?x :low ?l } WHERE { ?x :name ?n BIND(:lower(?n) AS ?l) }", &ours)
        .unwrap();
    assert!(!answer(&engine.prepare("ASK { :bob :low 'bob' }", &ours).unwrap()).is_empty());
}

#[test]
fn a_function_in_a_rule_merges_follows_writes_and_is_proved() {
    let (engine, options) = (engine(), reasoning());
    let holds = |text| !answer(&engine.prepare(text, &options).unwrap()).is_empty();
    assert!(holds("ASK { :ann2 a :Pet }") && !holds("ASK { :cid a :Pet }"));
    engine.update("INSERT DATA { :cid :mail 'a@X' }", &options).unwrap();
    assert!(holds("ASK { :cid a :Pet }"));
    let fact = Triple::new(iri("cid"), rdf::TYPE, iri("Pet"));
    let proof = engine.why(&fact, &options, &Default::default()).unwrap().to_string();
    assert!(proof.contains("keys.rq") && proof.contains("\"a@x\""), "{proof}");
    assert!(engine.prepare("ASK { FILTER (:lower('a')) }", &options).unwrap().execute().is_err());
}

#[test]
fn substitution_answers_as_in_oxigraph() {
    let engine = engine();
    let values = [
        iri("ann").into(),
        iri("g").into(),
        iri("name").into(),
        blank_node(&engine),
        Literal::from(3).into(),
    ];
    for text in [
        "SELECT * { ?x :name ?n }",
        "SELECT * { ?s ?x ?o }",
        "SELECT * { ?s ?p ?x }",
        "SELECT DISTINCT ?x ?o { ?x :knows+ ?o } ORDER BY ?x ?o LIMIT 2",
        "SELECT * { ?s :name ?n OPTIONAL { ?s :knows ?x } }",
        "SELECT * { { ?x :name ?n } UNION { ?s :age 4 } }",
        "SELECT * { ?x :name ?n MINUS { ?x :age ?a } }",
        "SELECT ?s ?x { ?s :name ?n FILTER NOT EXISTS { ?s :knows ?x } }",
        "SELECT ?s ?x { ?s :name ?n FILTER (?s != ?x && BOUND(?x)) }",
        "SELECT ?x (COUNT(*) AS ?n) { ?x ?p ?o } GROUP BY ?x",
        "SELECT * { { SELECT ?x ?o { ?x :knows ?o } ORDER BY ?o } ?o :name ?n }",
        "SELECT * { ?x :name ?n { SELECT ?a { ?x :age ?a } } }",
        "SELECT * { VALUES ?x { :ann 3 } }",
        "ASK { ?x a :Cat }",
        "CONSTRUCT { ?x :called ?n } { ?x :name ?n }",
    ] {
        let query = engine.prepare(text, &plain()).unwrap();
        for value in &values {
            let x = Variable::new("x").unwrap();
            let theirs =
                oxigraph().parse_query(text).unwrap().substitute_variable(x.clone(), value.clone());
            let expected = Answer::from_results(theirs.on_store(engine.store()).execute().unwrap());
            let ours = query.clone().substitute_variable(x.clone(), iri("bob"));
            let ours = answer(&ours.substitute_variable(x, value.clone()));
            assert_eq!(ours, expected.unwrap(), "{value} in {text}");
        }
    }
}

#[test]
fn a_value_reasons_as_if_it_were_written() {
    let engine = engine();
    let prepare = |text: &str| engine.prepare(text, &reasoning()).unwrap();
    let given =
        |text, name| prepare(text).substitute_variable(Variable::new("x").unwrap(), iri(name));
    for (text, name) in [
        ("SELECT ?a { ?x :age ?a }", "ann2"),
        ("SELECT ?alias { ?x owl:sameAs ?alias }", "ann"),
        ("SELECT (SUM(?a) AS ?n) { ?s :age ?a FILTER (?s = ?x) }", "ann2"),
        ("SELECT ?c { GRAPH ?x { :ann2 :name ?c } }", "g"),
        ("CONSTRUCT { ?x :likes ?s } { ?s a :Pet }", "cid"),
        ("DESCRIBE ?x", "ann2"),
    ] {
        let written = answer(&prepare(&text.replace("?x", &format!(":{name}"))));
        assert!(!written.is_empty(), "{text}");
        assert_eq!(answer(&given(text, name)), written, "{text}");
    }
    assert!(matches!(
        given("SELECT * { ?s ?p ?o { SELECT ?a { ?x :age ?a } } }", "ann").execute(),
        Err(Error::Evaluation(QueryEvaluationError::NotExistingSubstitutedVariable(_)))
    ));
    assert!(matches!(given("SELECT (1 AS ?x) {}", "ann").explain(), Err(Error::Unsupported(_))));
}

#[test]
fn a_pattern_matches_inferred_triples_and_blank_nodes() {
    let engine = engine();
    let count = |subject: Option<Term>, object: Option<Term>, options| {
        let subject = subject.map(|term| term.try_into().unwrap());
        let subject: Option<sparinfer::oxigraph::model::NamedOrBlankNode> = subject;
        let (subject, object) = (subject.as_ref().map(Into::into), object.as_ref().map(Into::into));
        let triples = engine.triples_for_pattern(subject, None, object, &options).unwrap();
        triples.map(Result::unwrap).count()
    };
    let (node, pet) = (Some(blank_node(&engine)), Some(iri("Pet").into()));
    assert_eq!(count(node.clone(), None, plain()), 3);
    assert_eq!(count(node.clone(), None, reasoning()), 4);
    assert_eq!(count(node.clone(), pet.clone(), reasoning()), 1);
    assert_eq!(count(None, node, reasoning()), 1);
    assert_eq!(count(Some(iri("ann2").into()), pet, reasoning()), 1);
    assert_eq!(count(None, None, plain()), 16);
}

#[test]
fn a_text_overrides_a_default_prefix() {
    let query = engine().prepare("PREFIX : <urn:other:> ASK { :ann ?p ?o }", &plain()).unwrap();
    assert!(answer(&query).is_empty());
    assert!(plain().with_prefix("bad", "no IRI").is_err());
}

/// Answers from a store of its own.
struct Local(Store);

impl ServiceHandler for Local {
    type Error = QueryEvaluationError;

    fn handle(
        &self,
        pattern: &GraphPattern,
        _: Option<&Iri<String>>,
    ) -> Result<QuerySolutionIter<'static>, Self::Error> {
        let query = sparinfer::spargebra::Query::Select {
            dataset: None,
            pattern: pattern.clone(),
            base_iri: None,
        };
        match SparqlEvaluator::new().for_query(query).on_store(&self.0).execute()? {
            QueryResults::Solutions(rows) => Ok(rows),
            _ => unreachable!(),
        }
    }
}

struct Down;

impl DefaultServiceHandler for Down {
    type Error = io::Error;

    fn handle(
        &self,
        name: &NamedNode,
        _: &GraphPattern,
        _: Option<&Iri<String>>,
    ) -> io::Result<QuerySolutionIter<'static>> {
        Err(io::Error::other(format!("{name} is down")))
    }
}

#[test]
fn oxigraphs_handlers_answer_services() {
    let (engine, vet, mut options) = (engine(), Store::new().unwrap(), reasoning());
    vet.update("INSERT DATA { <urn:ann2> <urn:weighs> 5 }").unwrap();
    let handlers = ServiceHandlers::new().with_service_handler(iri("vet"), Local(vet));
    options.remote = Some(Arc::new(handlers.with_default_service_handler(Down)));
    let prepare = |text| engine.prepare(text, &options).unwrap();
    assert!(!answer(&prepare("ASK { SERVICE :vet { ?x :weighs 5 } ?x :name 'Ann' }")).is_empty());
    assert!(!answer(&prepare("ASK { SERVICE SILENT :shop { ?s ?p ?o } }")).is_empty());
    let error = prepare("ASK { SERVICE :shop { ?s ?p ?o } }").execute().err().unwrap();
    assert!(error.to_string().contains("<urn:shop> is down"), "{error}");
}
