//! What is read, kept and compiled again. These count work, and never time it.

use crate::context::Registered;
use crate::{Context, Engine, QueryOptions};
use oxigraph::io::RdfFormat;
use oxigraph::model::{
    GraphName, GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNode, NamedOrBlankNodeRef,
    TermRef,
};
use oxigraph::store::Store;
use sparinfer_index::{Index, Quads, Result, Source};
use sparinfer_reason::Session;
use sparinfer_store::{Database, Snapshot};
use sparinfer_syntax::Pragmas;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const PREFIX: &str = "PREFIX : <urn:> PREFIX owl: <http://www.w3.org/2002/07/owl#>\n";
const EMAIL: &str = ":email a owl:InverseFunctionalProperty .";

/// A state that counts the quads that are read from it.
struct Counted(Snapshot, Arc<AtomicUsize>);

impl Source for Counted {
    fn quads(
        &self,
        subject: Option<NamedOrBlankNodeRef<'_>>,
        predicate: Option<NamedNodeRef<'_>>,
        object: Option<TermRef<'_>>,
        graph: Option<GraphNameRef<'_>>,
    ) -> Quads {
        let (quads, read) =
            (Source::quads(&self.0, subject, predicate, object, graph), Arc::clone(&self.1));
        Box::new(quads.inspect(move |_| _ = read.fetch_add(1, Relaxed)))
    }

    fn named_graphs(&self) -> Result<Vec<NamedOrBlankNode>> {
        Source::named_graphs(&self.0)
    }

    fn has_named_graph(&self, graph: NamedOrBlankNodeRef<'_>) -> Result<bool> {
        self.0.has_named_graph(graph)
    }

    fn has_named_graphs(&self) -> Result<bool> {
        Source::has_named_graphs(&self.0)
    }
}

/// The parts of an engine, over a store whose reads are counted.
struct Watched {
    database: Database,
    index: Arc<Index>,
    context: Registered,
    read: Arc<AtomicUsize>,
}

impl Watched {
    fn new(data: &str, context: Context, cache_size: usize) -> Self {
        let (database, read) = (Database::owning(store(data)), Arc::default());
        let source = Arc::new(Counted(database.snapshot(), Arc::clone(&read)));
        let index = Index::new(&Arc::default(), source, cache_size);
        Self { database, index, context: Registered::new("c", context), read }
    }

    fn write(&mut self, inserts: bool, triples: &str) {
        let mut transaction = self.database.begin();
        for quad in store(triples).iter().map(|quad| quad.unwrap()) {
            if inserts { transaction.insert(quad) } else { transaction.remove(quad) }
        }
        let source = || Arc::new(Counted(self.database.snapshot(), Arc::clone(&self.read)));
        transaction.commit(|changes| self.index = self.index.advanced(source(), changes)).unwrap();
        self.context.follow(&self.index);
    }

    fn session(&self, index: &Arc<Index>) -> Session {
        let ready = self.context.now(|| Arc::clone(&self.index), &Arc::default()).unwrap();
        let settings = QueryOptions::default().settings(None, &Pragmas::default());
        Session::new(&ready.reasoner, index, settings).unwrap()
    }

    /// How many things have aliases, and how many quads it took to tell.
    fn merged(&self, index: &Arc<Index>) -> (usize, usize) {
        let before = self.read.load(Relaxed);
        (self.session(index).merged_things().unwrap().len(), self.read.load(Relaxed) - before)
    }
}

fn store(turtle: &str) -> Store {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::Turtle, &format!("{PREFIX}{turtle}")).unwrap();
    store
}

fn context(axioms: &str, rule: &str) -> Context {
    let context = Context::from_turtle(&format!("{PREFIX}{axioms}")).unwrap();
    if rule.is_empty() {
        context
    } else {
        context.with_rules("r.rq", &format!("{PREFIX}{rule}"), None).unwrap()
    }
}

/// 300 pairs of records, with `#` for the number of each.
fn pairs(template: &str) -> String {
    (0..300).map(|number| template.replace('#', &number.to_string())).collect()
}

fn rows(engine: &Engine, query: &str) -> usize {
    crate::query::count(
        engine.query(&format!("define input:inference 'c' {PREFIX}{query}")).unwrap(),
    )
    .unwrap()
}

#[test]
fn a_write_costs_identity_what_it_changes_whatever_makes_names_one() {
    let same = |body: &str| format!("CONSTRUCT {{ ?a owl:sameAs ?b }} WHERE {{ {body} }}");
    let lower = "CONSTRUCT { ?x :email ?k } WHERE { ?x :mail ?m BIND(LCASE(?m) AS ?k) }";
    let parts = ":a# a :T ; :line :l ; :n # . :b# a :T ; :line :l .";
    for (axioms, rule, rest, link) in [
        (EMAIL, String::new(), ":a# :email 'p#' .", ":b# :email 'p#' ."),
        (
            ":account a owl:FunctionalProperty .",
            String::new(),
            ":o# :account :a# .",
            ":o# :account :b# .",
        ),
        (":T owl:hasKey (:line :n) .", String::new(), parts, ":b# :n # ."),
        (":T owl:hasKey (:n :line) .", String::new(), parts, ":b# :n # ."),
        ("", String::new(), "", ":a# owl:sameAs :b# ."),
        (EMAIL, lower.into(), ":a# :mail 'P#' .", ":b# :email 'p#' ."),
        ("", same("?a :line ?l ; :n ?n . ?b :line ?l ; :n ?n"), parts, ":b# :n # ."),
        (
            "",
            same("?a :mail ?m BIND(LCASE(?m) AS ?k) ?b :login ?k"),
            ":a# :mail 'P#' .",
            ":b# :login 'p#' .",
        ),
        (
            "",
            same("?a :mail ?m . ?b :login ?l FILTER(LCASE(?m) = ?l)"),
            ":a# :mail 'P#' .",
            ":b# :login 'p#' .",
        ),
    ] {
        // With no room for tables, every read is a read of the store.
        let mut watched = Watched::new(&pairs(&format!("{rest}{link}")), context(axioms, &rule), 0);
        assert_eq!(watched.merged(&watched.index).0, 300, "{axioms}{rule}");
        for (inserts, things) in [(false, 299), (true, 300)] {
            watched.write(inserts, &link.replace('#', "7"));
            let (found, read) = watched.merged(&watched.index);
            assert!(
                found == things && read < 250,
                "{axioms}{rule}: {found} things from {read} quads"
            );
        }
    }
}

#[test]
fn a_predicate_is_scanned_once_for_all_askers_and_all_later_states() {
    let mut watched =
        Watched::new(&pairs(":a# :email 'p#' . :b# :email 'p#' ."), context(EMAIL, ""), usize::MAX);
    let earlier = Arc::clone(&watched.index);
    watched.write(false, ":a0 :email 'p0' .");
    std::thread::scope(|scope| {
        for (index, things) in [(&earlier, 300), (&watched.index, 299)].repeat(4) {
            let watched = &watched;
            scope.spawn(move || assert_eq!(watched.merged(index).0, things));
        }
    });
    watched.write(false, ":a1 :email 'p1' .");
    assert_eq!(watched.merged(&watched.index).0, 298);
    let read = watched.read.load(Relaxed);
    assert!(read < 700, "{read} quads were read, of 600");
}

#[test]
fn a_context_in_a_graph_is_compiled_again_only_when_its_axioms_change() {
    let axioms = format!(
        "{EMAIL} :below <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> owl:equivalentClass ."
    );
    let mut watched =
        Watched::new(&axioms, Context::new().with_graph(GraphName::DefaultGraph), usize::MAX);
    for (triples, is_axiom) in [
        (":a :email 'p' . :b a :T ; :email 'p' ; owl:sameAs :c .", false),
        (":phone a owl:InverseFunctionalProperty .", true),
        (":A :below :B .", true),
    ] {
        let before = Arc::clone(watched.session(&watched.index).context());
        watched.write(true, triples);
        assert_eq!(
            !Arc::ptr_eq(&before, watched.session(&watched.index).context()),
            is_axiom,
            "{triples}"
        );
    }
}

#[test]
fn the_table_that_was_used_longest_ago_makes_way() {
    let engine = Engine::owning(store(&pairs(":x# :p0 'a#' ; :p1 'b#' ; :p2 'c#' ; :p3 'd#' .")));
    engine.add_context("c", Context::new()).unwrap();
    let ask =
        |predicate| assert_eq!(rows(&engine, &format!("SELECT * {{ ?x :p{predicate} ?v }}")), 300);
    [0, 1, 2].into_iter().for_each(ask);
    engine.set_cache_size(engine.index(None).bytes());
    [0, 3].into_iter().for_each(ask);
    let index = engine.index(None);
    let has = |predicate| {
        let id = index
            .dictionary()
            .find(NamedNode::new_unchecked(format!("urn:p{predicate}")).as_ref().into());
        index.pieces().iter().any(|piece| Some(piece.predicate) == id)
    };
    assert_eq!([0, 1, 3].map(has), [true, false, true]);
}

#[test]
fn the_dictionary_follows_the_live_data() {
    let engine = Engine::owning(store(&pairs(":x# :p # .")));
    engine.add_context("c", Context::new()).unwrap();
    let bytes = || engine.index(None).dictionary().bytes();
    assert_eq!(rows(&engine, "SELECT * { ?x :p ?v }"), 300);
    let before = bytes();
    assert_eq!(rows(&engine, "SELECT * { ?x :p ?v BIND(CONCAT('new', STR(?v)) AS ?w) }"), 300);
    assert_eq!(bytes(), before, "computed values are the query's own");
    for round in 0..100 {
        let long = format!("{round}{}", "x".repeat(100_000));
        let update =
            format!("{PREFIX} DELETE WHERE {{ :y :p ?v }} ; INSERT DATA {{ :y :p '{long}' }}");
        engine.update(&update, &QueryOptions::default()).unwrap();
        assert!(bytes() < 2 * before + super::LEAST_GROWTH + 500_000);
    }
    assert_eq!(rows(&engine, "SELECT * { ?x :p ?v }"), 301);
}

#[test]
fn a_removed_triple_does_not_hide_one_whose_terms_came_after_a_tidying() {
    let engine = Engine::owning(store(&pairs(":x# :p # .")));
    engine.add_context("c", Context::new()).unwrap();
    let update = |text| engine.update(&format!("{PREFIX}{text}"), &QueryOptions::default());
    assert_eq!(rows(&engine, "SELECT * { ?x :p ?v }"), 300);
    update("DELETE DATA { :x7 :p 7 }").unwrap();
    engine.set_cache_size(1 << 29);
    update("INSERT DATA { :new :p :other }").unwrap();
    assert_eq!(rows(&engine, "SELECT * { ?x :p ?v FILTER(?x = :new && isIRI(?v)) }"), 1);
}

#[test]
fn a_removal_undoes_a_merge_that_made_its_own_value_null() {
    let null = "<http://www.openlinksw.com/schemas/virtrdf#nullIFPValue>";
    let axioms = format!(":p a owl:InverseFunctionalProperty ; {null} :c .");
    let engine = Engine::owning(store(":c :p :e . :e :p :b . :b owl:sameAs :e ."));
    engine.add_context("c", context(&axioms, "")).unwrap();
    engine.warm("c", &QueryOptions::default(), |_, _| ()).unwrap();
    engine
        .update(&format!("{PREFIX}DELETE DATA {{ :c :p :e }}"), &QueryOptions::default())
        .unwrap();
    assert_eq!(rows(&engine, "SELECT * { :e owl:sameAs ?alias }"), 1);
}

#[test]
fn each_query_sees_one_state_while_writes_and_evictions_go_on() {
    let engine =
        Engine::owning(store(&pairs(":a# :email 'p#' ; :city # . :b# :email 'p#' ; :in :shop .")));
    engine.add_context("c", context(EMAIL, "")).unwrap();
    std::thread::scope(|scope| {
        // Each write moves a pair to another email and renames one record, so there are always 300.
        let writer = scope.spawn(|| {
            for n in 0..150 {
                let delete = format!(":a{n} :email 'p{n}' . :b{n} :email 'p{n}' ; :in :shop");
                let insert = format!(":a{n} :email 'q{n}' . :c{n} :email 'q{n}' ; :in :shop");
                let update =
                    format!("{PREFIX} DELETE DATA {{ {delete} }} ; INSERT DATA {{ {insert} }}");
                engine.update(&update, &QueryOptions::default()).unwrap();
                engine.set_cache_size([1 << 30, 1 << 29, 1 << 30, 90_000][n / 5 % 4]);
                assert_eq!(rows(&engine, &format!("SELECT * {{ :c{n} :city {n} }}")), 1);
            }
        });
        while !writer.is_finished() {
            assert_eq!(
                rows(&engine, "SELECT DISTINCT ?x { ?x :in :shop ; :city ?c BIND(STR(?c) AS ?s) }"),
                300
            );
        }
    });
}
