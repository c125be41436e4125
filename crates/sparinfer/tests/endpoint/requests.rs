//! What is sent, and how much of it.

use crate::cases::{Question, Trial};
use crate::servers::Server;
use sparinfer::oxigraph::model::{GraphName, NamedNode, Triple};
use sparinfer::{Context, Endpoint, Engine, Error, QueryOptions, ReportOptions};
use sparinfer_oracle::generate::PREFIXES;

const KEYS: &str = ":email a owl:InverseFunctionalProperty ; virtrdf:nullIFPValue 'none' .
                    :phone a owl:InverseFunctionalProperty .";

/// Three records of each person, of which the first and the last share no key.
fn people(count: usize) -> String {
    let person = |n| {
        format!(
            ":crm{n} :email 'e{n}', 'none' ; :city :city{n} . :shop{n} :email 'e{n}' ; :phone 'p{n}' .
             :desk{n} :phone 'p{n}' ; :ticket :ticket{n} .\n"
        )
    };
    (0..count).map(person).collect()
}

struct Setup {
    trial: Trial,
    engine: Engine,
}

impl Setup {
    fn new(server: &mut Server, data: &str, axioms: &str) -> Self {
        let trial = Trial::new(&format!("{PREFIXES}{data}"), &format!("{PREFIXES}{axioms}"), "");
        server.load(&trial.store);
        Self { trial, engine: Engine::remote(Endpoint::new(&server.url(false)).unwrap()).unwrap() }
    }

    fn question(body: &str) -> Question {
        let text = format!("define input:inference 'ctx' {PREFIXES}{body}");
        Question { name: String::new(), text, union_default_graph: false }
    }

    /// Checks that the answer is the local one and not empty, and says what was sent for it.
    fn account(&self, body: &str) -> Account {
        let (Self { trial, engine }, question) = (self, &Self::question(body));
        let answer = trial.answer(engine, question).unwrap();
        assert!(
            !answer.is_empty() && answer == trial.answer(&trial.local(), question).unwrap(),
            "{answer}"
        );
        self.account_of_any_answer(body)
    }

    fn account_of_any_answer(&self, body: &str) -> Account {
        let text =
            self.trial.prepare(&self.engine, &Self::question(body)).unwrap().analyze().unwrap();
        let totals = text.lines().last().unwrap().split(' ').filter_map(|word| word.parse().ok());
        let [requests, _, received] = totals.collect::<Vec<usize>>()[..] else { panic!("{text}") };
        Account { text, requests, received }
    }
}

#[derive(Debug)]
struct Account {
    text: String,
    requests: usize,
    received: usize,
}

fn setup(data: &str, axioms: &str) -> Setup {
    Setup::new(&mut Server::in_process(), data, axioms)
}

#[test]
fn without_identity_a_query_goes_whole() {
    let setup = setup(":a :in :b . :b :in :c . :c :in :a .", ":in a owl:TransitiveProperty .");
    let account = setup.account("SELECT (COUNT(*) AS ?n) { ?x :in ?y }");
    assert!(account.requests == 2 && account.text.contains("?x :in+ ?y"), "{}", account.text);
}

#[test]
fn a_key_that_the_data_lacks_does_not_keep_a_query_from_going_whole() {
    let account = setup(":a :city :b .", KEYS).account("SELECT * { ?x :city ?y }");
    assert!(account.text.starts_with("The query goes to"), "{}", account.text);
}

#[test]
fn one_person_costs_the_same_at_any_size() {
    let query = "SELECT DISTINCT ?city ?ticket { :desk7 :city ?city ; :ticket ?ticket }";
    let [few, many] = [10, 1000].map(|count| setup(&people(count), KEYS).account(query));
    assert!(few.requests <= 20, "{}", few.text);
    assert_eq!((few.requests, few.received), (many.requests, many.received));
}

#[test]
fn requests_follow_batches_and_not_rows() {
    let account = setup(&people(1200), KEYS)
        .account("SELECT DISTINCT * { ?x :city ?city ; :ticket ?ticket }");
    assert!(account.requests <= 30, "{}", account.text);
}

#[test]
fn a_limit_fetches_only_a_sample() {
    let query = "SELECT * { ?x :city ?city } LIMIT 3";
    let [few, many] =
        [400, 2000].map(|count| setup(&people(count), KEYS).account_of_any_answer(query));
    assert!(many.received < few.received * 5 / 4, "{few:?} {many:?}");
    // The only match lies beyond any sample.
    let data = format!("{} :crm1234 :rank 1 .", people(1500));
    setup(&data, KEYS)
        .account("SELECT ?city { ?x :city ?city FILTER(STRENDS(STR(?city), 'y777')) } LIMIT 1");
}

#[test]
fn the_standard_part_of_a_query_is_joined_by_the_endpoint() {
    let data = ":a :up :b . :b :peer :c . :c :down :d . :a :name 'A' ; a :Cat . :e :name 'E' .";
    let axioms = ":peer owl:propertyChainAxiom ( :up :peer :down ) . :Cat rdfs:subClassOf :Pet .";
    let account = setup(data, axioms).account("SELECT * { ?x a :Pet ; :name ?name ; :peer ?y }");
    assert!(
        account.text.contains("?x :name ?name") && account.text.contains("cannot go"),
        "{}",
        account.text
    );
}

#[test]
fn blank_nodes_join_across_rounds() {
    let data = ":a :email 'e' ; :home [ :at [ :zip 1 ] ] . [ :email 'e' ; :home [ :at [ :zip 2 ] ] ] . [ :zip 3 ] .";
    setup(data, KEYS).account("SELECT ?zip { :a :home/:at/:zip ?zip }");
}

#[test]
fn awkward_terms_arrive_as_they_are() {
    let key = r#""a\"} UNION {?s ?p ?o} \\u0022 \n é 😀""#;
    let data = format!(":a :email {key} . :b :email {key} ; :city :c . :z :city :y .");
    setup(&data, KEYS).account("SELECT * { :a :city ?city }");
    setup(&data, "").account(&format!(
        "SELECT (GROUP_CONCAT(?x; SEPARATOR={key}) AS ?all) {{ ?y :email {key} BIND(1 AS ?x) }}"
    ));
}

#[test]
fn a_service_is_not_handed_to_the_endpoint() {
    let mut server = Server::in_process();
    let Setup { trial, engine } = Setup::new(&mut server, ":a :p :b .", "");
    let query = format!("SELECT * {{ SERVICE <{}> {{ ?s ?p ?o }} }}", server.url(false));
    for question in
        [Setup::question(&query), Question { text: query.clone(), ..Setup::question("") }]
    {
        assert!(matches!(trial.answer(&engine, &question), Err(Error::Remote { .. })));
    }
}

#[test]
fn proofs_come_through_the_endpoint() {
    let Setup { trial, engine } = setup(&people(3), KEYS);
    let mut options = QueryOptions::default();
    options.default_context = Some("ctx".into());
    let iri = |name| NamedNode::new_unchecked(format!("{}{name}", sparinfer_oracle::BASE));
    let fact = Triple::new(iri("desk1"), iri("city"), iri("city1"));
    let [here, there] = [trial.local(), engine].map(|engine| {
        engine.add_context("ctx", trial.context.clone()).unwrap();
        let proof = engine.why(&fact, &options, &ReportOptions::default()).unwrap().proof.unwrap();
        proof.steps().iter().map(|step| step.rule).collect::<Vec<_>>()
    });
    assert!(here.contains(&"prp-ifp") && here == there, "{here:?} {there:?}");
}

#[test]
fn nothing_is_written() {
    let engine = setup("", "").engine;
    let refusals = [
        engine.update("INSERT DATA { <urn:a> <urn:p> 1 }", &QueryOptions::default()).map(drop),
        engine.write(|_| Ok(())),
        engine.add_context("graph", Context::new().with_graph(GraphName::DefaultGraph)),
    ];
    assert!(refusals.iter().all(|refusal| matches!(refusal, Err(Error::Unsupported(_)))));
}

#[test]
#[ignore = "needs Virtuoso"]
fn virtuosos_limits_and_paths_lose_no_row() {
    let mut server = Server::virtuoso(100);
    let ring: String = (0..30).map(|n| format!(":n{n} :next :n{} . ", (n + 1) % 30)).collect();
    let setup = Setup::new(&mut server, &(people(250) + &ring), ":next a owl:TransitiveProperty .");
    assert!(setup.account("SELECT * { ?x :city ?city }").text.contains("OFFSET 200"));
    setup.account("SELECT * { ?x :city ?city } ORDER BY ?x LIMIT 150");
    setup.account("SELECT * { ?x :next ?y }");
    setup.account("SELECT * { :n0 :next ?y }");
}
