//! Random contexts, data, queries and updates, as text.
//!
//! The vocabulary is tiny, so that axioms, data and queries keep running into each other. Texts
//! use the prefixes of [`PREFIXES`] without declaring them; [`Case`] adds the declarations.

mod beyond_rl;
mod context;
mod data;
mod history;
mod layers;
mod query;
mod swrl;
mod terms;

pub use beyond_rl::beyond_rl;
pub use context::{axiom, rule};
pub use data::{statement, update};
pub use history::{history, layered_history, steered_history};
pub use layers::layered;
pub use query::query;

use crate::{Answer, NoAnswer, Oracle};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::NamedNode;
use oxigraph::sparql::SparqlEvaluator;
use oxigraph::store::Store;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngAlgorithm, TestRng, TestRunner};
use sparinfer_syntax::IdentityMode;
use sparinfer_thresholds::Thresholds;
use std::fmt;

/// Declarations that Turtle, TriG and SPARQL all accept.
pub const PREFIXES: &str = "\
PREFIX : <http://example.org/>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX ptop: <http://proton.semanticweb.org/protonsys#>
PREFIX si: <urn:sparinfer:>
PREFIX virtrdf: <http://www.openlinksw.com/schemas/virtrdf#>
";

/// Those that only an ontology needs.
const ONTOLOGY_PREFIXES: &str = "\
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX swrl: <http://www.w3.org/2003/11/swrl#>
PREFIX swrlb: <http://www.w3.org/2003/11/swrlb#>
";

/// The name under which queries ask for the case's context.
pub const CONTEXT: &str = "ctx";

/// A context, a store, and what to do with them. It prints as text that a person can replay.
#[derive(Clone)]
pub struct Case {
    pub axioms: Vec<String>,
    pub rules: Vec<String>,
    pub statements: Vec<String>,
    pub queries: Vec<Query>,
    /// To be run one by one, with the queries asked again after each. Each line of one is a commit.
    pub updates: Vec<String>,
    /// Two bits for each of the engine's thresholds: 0 for its tuned value, or else the value.
    pub thresholds: u64,
}

/// A query with every setting but its identity mode.
#[derive(Clone, Debug)]
pub struct Query {
    pub pragmas: &'static str,
    pub body: String,
    pub union_default_graph: bool,
}

/// A case with one query taken as it comes, and up to two more that reasoning changes.
pub fn case() -> impl Strategy<Value = Case> {
    let rules = prop_oneof![3 => Just(Vec::new()), 2 => vec(rule(), 1..=2)];
    let updates = prop_oneof![2 => Just(Vec::new()), 1 => vec(update(), 1..=2)];
    let parts =
        (query(), vec(query(), 8), updates, rules, vec(axiom(), 4..=10), vec(statement(), 12..=24));
    (parts, thresholds()).prop_map(
        |((first, candidates, updates, rules, axioms, statements), thresholds)| {
            let mut case =
                Case { axioms, rules, statements, queries: vec![first], updates, thresholds };
            let telling: Vec<_> =
                candidates.into_iter().filter(case.reasoning_changes()).take(2).collect();
            case.queries.extend(telling);
            case
        },
    )
}

/// The case that a strategy gives for a number, so that any one can be run again alone.
pub fn numbered(strategy: &impl Strategy<Value = Case>, number: u64) -> Case {
    let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &number.to_le_bytes().repeat(4));
    let tree = strategy.new_tree(&mut TestRunner::new_with_rng(ProptestConfig::default(), rng));
    tree.expect("few queries are rejected").current()
}

/// Half of the cases run as users' queries do.
fn thresholds() -> impl Strategy<Value = u64> {
    prop_oneof![Just(0), any::<u64>()]
}

impl Case {
    pub fn thresholds(&self) -> Thresholds {
        let mut bits = self.thresholds;
        Thresholds::from_tuned(|tuned| {
            bits = bits.rotate_right(2);
            if bits & 3 == 0 { tuned } else { bits as usize & 3 }
        })
    }

    pub fn ontology(&self) -> String {
        format!("{PREFIXES}{ONTOLOGY_PREFIXES}{}\n", self.axioms.join("\n"))
    }

    /// Empty if the case has no rules.
    pub fn rule_file(&self) -> String {
        if self.rules.is_empty() {
            String::new()
        } else {
            format!("{PREFIXES}{}\n", self.rules.join("\n"))
        }
    }

    pub fn oracle(&self) -> Result<Oracle, NoAnswer> {
        Oracle::new(&self.ontology(), &self.rule_file())
    }

    /// A new store with the case's data, in which both named graphs exist even if empty.
    pub fn store(&self) -> Store {
        let store = Store::new().expect("a store in memory");
        let trig = format!("{PREFIXES}{}", self.statements.join("\n"));
        for quad in RdfParser::from_format(RdfFormat::TriG).for_slice(&trig) {
            store.insert(&quad.expect("generated TriG parses")).expect("a store in memory");
        }
        for graph in ["g", "h"] {
            let name = NamedNode::new_unchecked(format!("{}{graph}", crate::BASE));
            store.insert_named_graph(&name).expect("a store in memory");
        }
        store
    }

    /// A test of whether a query's answer is non-empty and differs from Oxigraph's.
    ///
    /// Oxigraph gets the ontology's triples too, so that merely showing them is not reasoning.
    pub fn reasoning_changes(&self) -> impl Fn(&Query) -> bool + use<> {
        let oracle = self.oracle().expect("a generated context parses");
        let (store, baseline) = (self.store(), self.store());
        baseline
            .load_from_slice(RdfFormat::Turtle, &self.ontology())
            .expect("a generated context parses");
        move |query| {
            let reasoned = oracle.materialise(&store, &query.text(), query.union_default_graph);
            let answer = reasoned.and_then(|reasoned| reasoned.answer(IdentityMode::Auto));
            answer.is_ok_and(|answer| !answer.is_empty() && answer != query.plain_answer(&baseline))
        }
    }

    /// Every case that is this one less a single line, or with one threshold as tuned.
    pub fn smaller(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        let mut drop_each = |count: usize, drop: fn(&mut Self, usize)| {
            for line in 0..count {
                let mut case = self.clone();
                drop(&mut case, line);
                cases.push(case);
            }
        };
        drop_each(self.queries.len(), |case, line| _ = case.queries.remove(line));
        drop_each(self.updates.len(), |case, line| _ = case.updates.remove(line));
        drop_each(self.rules.len(), |case, line| _ = case.rules.remove(line));
        drop_each(self.axioms.len(), |case, line| _ = case.axioms.remove(line));
        drop_each(self.statements.len(), |case, line| _ = case.statements.remove(line));
        for at in (0..u64::BITS).step_by(2).filter(|at| self.thresholds >> at & 3 != 0) {
            cases.push(Self { thresholds: self.thresholds & !(3 << at), ..self.clone() });
        }
        cases
    }
}

impl Query {
    /// Every row of a pattern, under the case's context.
    fn matching(pattern: &str) -> Self {
        let body = format!("SELECT * {{ {pattern} }}");
        Self { pragmas: "define input:inference 'ctx'", body, union_default_graph: false }
    }

    pub fn text(&self) -> String {
        format!("{}\n{PREFIXES}{}", self.pragmas, self.body)
    }

    /// Oxigraph's answer, without the pragmas.
    pub fn plain_answer(&self, store: &Store) -> Answer {
        let text = format!("{PREFIXES}{}", self.body);
        let mut query =
            SparqlEvaluator::new().parse_query(&text).expect("a generated query parses");
        if self.union_default_graph {
            query.dataset_mut().set_default_graph_as_union();
        }
        query.on_store(store).execute().and_then(Answer::from_results).expect("a store in memory")
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let queries = self.queries.iter().map(|query| {
            let union = if query.union_default_graph { " # union default graph" } else { "" };
            format!("{} {}{union}", query.pragmas, query.body)
        });
        let parts = [
            ("ontology", &self.axioms),
            ("rules", &self.rules),
            ("data", &self.statements),
            ("queries", &queries.collect()),
            ("updates", &self.updates),
        ];
        for (title, lines) in parts.iter().filter(|part| !part.1.is_empty()) {
            writeln!(f, "# {title}\n{}", lines.join("\n"))?;
        }
        if self.thresholds != 0 {
            writeln!(f, "# {:?}", self.thresholds())?;
        }
        Ok(())
    }
}
