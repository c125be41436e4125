//! Shapes that invite quadratic work. The limit on memory is far too small for that.

use crate::answers::numbered;
use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine, Error, QueryOptions};

const N: usize = 1000;
const PREFIXES: &str = "PREFIX : <urn:> PREFIX owl: <http://www.w3.org/2002/07/owl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> ";

fn engine(axioms: &str, rules: &str, data: &str) -> Engine {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::TriG, &format!("{PREFIXES}{data}")).unwrap();
    let mut context = Context::from_turtle(&format!("{PREFIXES}{axioms}")).unwrap();
    if !rules.is_empty() {
        context = context.with_rules("r.rq", &format!("{PREFIXES}{rules}"), None).unwrap();
    }
    let engine = Engine::owning(store);
    engine.add_context("c", context).unwrap();
    engine
}

fn rows(engine: &Engine, query: &str) -> Result<usize, Error> {
    let mut options = QueryOptions::default();
    (options.default_context, options.memory_limit) = (Some("c".into()), Some(8000 * N));
    match engine.prepare(&format!("{PREFIXES}{query}"), &options)?.execute()? {
        QueryResults::Solutions(rows) => Ok(rows.collect::<Result<Vec<_>, _>>()?.len()),
        _ => panic!("no rows"),
    }
}

#[track_caller]
fn expect(engine: &Engine, answers: &[(&str, usize)]) {
    for &(query, count) in answers {
        assert_eq!(rows(engine, query).map_err(|error| error.to_string()), Ok(count), "{query}");
    }
}

#[test]
fn rules_that_differ_in_a_constant_share_their_work() {
    let data = numbered(N, ":x# a :T ; :p :v# ; :has :y# . :y# :p :v# .");
    for (rule, query) in [
        ("{ ?x a :C# } WHERE { ?x a :T ; :p :v# }", "{ ?x a ?c FILTER(?c != :T) }"),
        ("{ ?x a :Any } WHERE { ?x a :T ; :p :v# }", "{ ?x :has ?y FILTER EXISTS { ?x a :Any } }"),
        ("{ ?x :q ?y } WHERE { ?x :has ?y ; :p :v# }", "{ ?x a :T OPTIONAL { ?x :q ?y } }"),
        ("{ ?x :q :w# } WHERE { ?x :has ?y . ?y :p :v# }", "{ ?x a :T OPTIONAL { ?x :q ?w } }"),
    ] {
        let engine = engine("", &numbered(N, &format!("CONSTRUCT {rule}")), &data);
        expect(&engine, &[(&format!("SELECT * {query}"), N)]);
    }
}

#[test]
fn a_transitive_property_is_closed_only_where_its_pairs_are_asked_for() {
    let axioms = ":p a owl:TransitiveProperty ; owl:inverseOf :q ; rdfs:subPropertyOf :wide . \
                  [ owl:onProperty :p ; owl:someValuesFrom :T ] rdfs:subClassOf :Inner . \
                  [ owl:onProperty :q ; owl:someValuesFrom :T ] rdfs:subClassOf :Later . \
                  :T rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :Below ] .";
    let engine = engine(axioms, "", &numbered(N, ":x# a :T ; :p :x+ ."));
    expect(
        &engine,
        &[
            ("SELECT * { :x0 :p+ ?y }", N),
            ("SELECT * { :x0 (:wide|^:q)* ?y }", N + 1),
            ("SELECT * { ?x a :T FILTER EXISTS { ?x :p ?y } }", N),
            ("SELECT * { ?x a :T FILTER NOT EXISTS { ?x :p ?y . ?y a :T } }", 1),
            ("SELECT * { :x0 :p ?y OPTIONAL { ?y :p ?z } FILTER(!BOUND(?z)) }", 1),
            ("SELECT DISTINCT ?y { ?x :q ?y }", N),
            ("SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x :wide ?y }", 1),
            ("SELECT * { ?x a :Inner }", N - 1),
            ("SELECT * { ?x a :Later }", N),
            ("SELECT * { ?x a :Below }", N),
        ],
    );
    assert!(rows(&engine, "SELECT * { ?x :p ?y }").is_err(), "the closure does not fit");
}

#[test]
fn single_steps_do_not_serve_where_the_way_is_through_a_literal() {
    let engine =
        engine(":p a owl:TransitiveProperty, owl:SymmetricProperty .", "", ":a :p 1 . :b :p 1 .");
    expect(&engine, &[("SELECT * { :a :p+ ?y }", 3), ("SELECT DISTINCT ?y { ?x :p ?y }", 3)]);
}

#[test]
fn a_rule_merges_a_group_without_listing_its_pairs() {
    let data = numbered(N, ":x# a :T ; :mail 'shared' . :y# a :T ; :login 'shared' .");
    for (body, things) in [
        ("?a :mail ?m . ?b :mail ?m", N + 1),
        ("?a :mail ?m . ?b :mail ?m FILTER(?a != ?b)", N + 1),
        ("?a :mail ?m BIND(LCASE(?m) AS ?key) ?b :login ?key", 1),
    ] {
        let engine =
            engine("", &format!("CONSTRUCT {{ ?a owl:sameAs ?b }} WHERE {{ {body} }}"), &data);
        expect(&engine, &[("SELECT DISTINCT ?x { ?x a :T }", things)]);
    }
}

#[test]
fn a_graph_does_not_pay_for_the_things_of_the_others() {
    let data = numbered(N, ":g# { :x# :chip # . :y# :chip # }");
    let engine = engine(":chip a owl:InverseFunctionalProperty .", "", &data);
    expect(&engine, &[("SELECT * { GRAPH ?g { ?s ?p ?o } }", 2 * N)]);
}

#[test]
fn stars_nested_through_sequences_are_each_followed_once() {
    let path = (0..24).fold(":p".to_owned(), |inner, _| format!("({inner}*/:p)"));
    let ring = String::from_iter((0..20).map(|at| format!(":x{at} :p :x{} .", (at + 1) % 20)));
    expect(&engine("", "", &ring), &[(&format!("SELECT * {{ :x0 {path}+ ?y }}"), 20)]);
}

#[test]
fn a_closed_hierarchy_is_read_as_far_as_it_is_needed_and_counts_towards_the_limit() {
    let engine = engine(&numbered(N, ":C# rdfs:subClassOf :C+ ."), "", "");
    expect(&engine, &[("SELECT * { ?a rdfs:subClassOf ?b } LIMIT 10", 10)]);
    assert!(rows(&engine, "SELECT * { ?a rdfs:subClassOf ?b }").is_err());
}

#[test]
fn a_path_waits_for_a_pattern_that_gives_it_an_end() {
    let engine = engine("", "", &numbered(N, ":x# :in :x+ . :y# :at :x# ."));
    let query = format!("{PREFIXES} SELECT * {{ ?a :in* ?b . ?y :at ?a }}");
    let plan = engine.prepare(&query, &QueryOptions::default()).unwrap().explain().unwrap();
    assert!(plan.find("scan ?y").unwrap() < plan.find("  path").unwrap(), "{plan}");
}

const CLOSED: &str = "
    CONSTRUCT { ?c :count ?n } WHERE { SELECT ?c (COUNT(?o) AS ?n) { ?c :placed ?o } GROUP BY ?c }
    CONSTRUCT { ?c a :Quiet } WHERE { ?c a :T FILTER NOT EXISTS { ?c :count 2 } }
    CONSTRUCT { ?c :label ?l } WHERE { ?c a :Quiet OPTIONAL { ?c :name ?n } BIND(COALESCE(?n, '') AS ?l) }
    CONSTRUCT { ?c :last ?o } WHERE { ?c a :T LATERAL { SELECT ?c ?o { ?c :placed ?o } LIMIT 1 } }
    CONSTRUCT { ?c :stored ?o } WHERE { SERVICE <urn:sparinfer:asserted> { ?c :placed ?o } }
    CONSTRUCT { ?c :card [ :of ?c ] } WHERE { ?c a :Quiet }
    CONSTRUCT { ?c a :First } WHERE { ?c a :T } LIMIT 500";

/// The steps that a query takes once the index is warm, to within a factor of two.
fn steps(engine: &Engine, query: &str) -> usize {
    let fits = |&limit: &usize| {
        let mut options = QueryOptions::default();
        (options.default_context, options.step_limit) = (Some("c".into()), Some(limit));
        let results =
            engine.prepare(&format!("{PREFIXES}{query}"), &options).and_then(|it| it.execute());
        matches!(
            results.map(|it| match it {
                QueryResults::Solutions(mut rows) => rows.all(|row| row.is_ok()),
                _ => panic!("no rows"),
            }),
            Ok(true)
        )
    };
    assert!(fits(&usize::MAX));
    (0..).map(|power| 1 << power).find(fits).unwrap()
}

#[test]
fn closed_rules_read_only_what_a_goal_needs() {
    let engine = engine("", CLOSED, &numbered(N, ":c# a :T ; :placed :o# ; :name 'n#' ."));
    for point in [
        ":c7 :count ?n",
        ":c7 a :Quiet",
        ":c7 :label ?l",
        ":c7 :last ?o",
        ":c7 :stored ?o",
        ":c7 :card ?card",
    ] {
        let query = format!("SELECT * {{ {point} }}");
        expect(&engine, &[(&query, 1)]);
        assert!(steps(&engine, &query) < N / 2, "{point}");
    }
    for join in [
        "?c :name ?n . ?other :label ?n",
        "?c :card ?card . ?card :of ?owner",
        "?c :name [] FILTER EXISTS { ?c a :First }",
        "?c :count ?n OPTIONAL { ?c :stored ?o . ?by :last ?o }",
    ] {
        assert!(steps(&engine, &format!("SELECT * {{ {join} }}")) < 300 * N, "{join}");
    }
}
