//! Inputs on which a careless reasoner is quadratic. Their answers are known by construction.

use crate::generate::{EX, Triples};
use crate::{Fingerprint, Query, workload};
use anyhow::Result;
use oxigraph::io::RdfFormat;
use oxigraph::model::{Literal, NamedNode, Term};
use oxigraph::store::Store;
use sparinfer::Engine;
use std::ops::Range;

const PREFIXES: &str = "PREFIX : <http://example.org/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX ptop: <http://proton.semanticweb.org/protonsys#>
";

pub struct Shape {
    pub queries: Vec<Query>,
    store: Store,
    ontology: String,
}

impl Shape {
    /// `size` records of one person, who all have the same email.
    pub fn hub(size: usize) -> Result<Self> {
        let mut data = Triples(Vec::new());
        for (number, record) in (0..size).map(|number| (number, format!("r{number}"))) {
            data.text(&record, "email", "shared@example.org")?;
            data.link(&record, "city", "paris")?;
            data.number(&record, "spent", number)?;
        }
        let join = "?p :city ?c . ?p :spent ?n";
        let queries = [
            query(
                "point lookup",
                "SELECT ?n { :r7 :spent ?n }",
                Fingerprint::of_rows((0..size).map(|n| [("n", integer(n))])),
            ),
            query(
                "join under DISTINCT",
                &format!("SELECT DISTINCT ?p ?n {{ {join} }}"),
                Fingerprint::of_rows((0..size).map(|n| [("p", name("r", 0)), ("n", integer(n))])),
            ),
            // False, so that it cannot stop early.
            query(
                "join under ASK",
                &format!("ASK {{ {join} FILTER(?n = ?c) }}"),
                Fingerprint::boolean(false),
            ),
            query(
                "join under COUNT",
                &format!("SELECT (COUNT(*) AS ?rows) {{ {join} }}"),
                Fingerprint::of_rows([[("rows", integer(size))]]),
            ),
        ];
        Self::new(&data.0, ":email a owl:InverseFunctionalProperty .", queries)
    }

    /// A path of `size` links from `:n0` up, under a transitive super-property.
    pub fn chain(size: usize) -> Result<Self> {
        let mut data = Triples(Vec::new());
        data.link("book0", "about", "n0")?;
        for link in 0..size {
            data.link(&format!("n{link}"), "broader", &format!("n{}", link + 1))?;
        }
        let ontology = ":broader rdfs:subPropertyOf :under . :under a owl:TransitiveProperty .
                        :about ptop:transitiveOver :broader .";
        let queries = [
            query("from the leaf", "SELECT ?x { :n0 :under ?x }", names("n", 1..size + 1)),
            query(
                "from the top",
                &format!("SELECT ?x {{ ?x :under :n{size} }}"),
                names("n", 0..size),
            ),
            query(
                "transitiveOver, from the leaf",
                "SELECT ?x { :book0 :about ?x }",
                names("n", 0..size + 1),
            ),
            query(
                "transitiveOver, from the top",
                &format!("SELECT ?x {{ ?x :about :n{size} }}"),
                names("book", 0..1),
            ),
        ];
        Self::new(&data.0, ontology, queries)
    }

    /// A tree of `size` classes, each with one member.
    pub fn classes(size: usize) -> Result<Self> {
        let mut data = Triples(Vec::new());
        for class in 0..size {
            data.member(&format!("x{class}"), &format!("C{class}"))?;
        }
        let axiom = |class: usize| format!(":C{class} rdfs:subClassOf :C{} .\n", (class - 1) / 4);
        let queries = [query("members of the root", "SELECT ?x { ?x a :C0 }", names("x", 0..size))];
        Self::new(&data.0, &(1..size).map(axiom).collect::<String>(), queries)
    }

    /// A new engine, which has compiled its context and cached nothing.
    pub fn engine(&self) -> Result<Engine> {
        workload::engine(&self.store, &self.ontology)
    }

    fn new(data: &[u8], ontology: &str, queries: impl Into<Vec<Query>>) -> Result<Self> {
        let store = Store::new()?;
        store.load_from_slice(RdfFormat::NTriples, data)?;
        Ok(Self { queries: queries.into(), store, ontology: format!("{PREFIXES}{ontology}") })
    }
}

fn query(name: &str, text: &str, expected: Fingerprint) -> Query {
    Query::new(name, &format!("{PREFIXES}{text}"), expected)
}

fn names(stem: &str, numbers: Range<usize>) -> Fingerprint {
    Fingerprint::of_rows(numbers.map(|number| [("x", name(stem, number))]))
}

fn name(stem: &str, number: usize) -> Term {
    NamedNode::new_unchecked(format!("{EX}{stem}{number}")).into()
}

fn integer(number: usize) -> Term {
    Literal::from(number as i64).into()
}
