//! An engine with one context, for the tests of each rule language.

use crate::answers::{PREFIX, engine, run};
use sparinfer::oxigraph::model::{NamedNode, Triple, vocab::rdf};
use sparinfer::{Context, Engine, Proof, QueryOptions, ReportOptions};

const PREFIXES: &str = "PREFIX sh: <http://www.w3.org/ns/shacl#> \
    PREFIX swrl: <http://www.w3.org/2003/11/swrl#> PREFIX swrlb: <http://www.w3.org/2003/11/swrlb#> \
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

pub struct Reasoning(pub Engine);

impl Reasoning {
    pub fn new(context: &str, data: &str) -> Self {
        Self::with_rules(context, "", data)
    }

    pub fn with_rules(axioms: &str, rules: &str, data: &str) -> Self {
        let context = Context::from_turtle(&format!("{PREFIX}{PREFIXES}{axioms}")).unwrap();
        let context = context.with_rules("r.rq", &format!("{PREFIX}{rules}"), None).unwrap();
        let engine = engine(&format!("{PREFIXES}{data}"));
        engine.add_context("c", context).unwrap();
        Self(engine)
    }

    /// The context is the graph `:context` of the data.
    pub fn with_graph(context: &str, data: &str) -> Self {
        let engine = engine(&format!("{PREFIXES}{data} :context {{ {context} }}"));
        engine.add_context("c", Context::new().with_graph(iri("context"))).unwrap();
        Self(engine)
    }

    pub fn rows(&self, pattern: &str) -> String {
        run(&self.0, &format!("define input:inference 'c' SELECT * {{ {pattern} }}")).unwrap().0
    }

    pub fn notices(&self) -> String {
        run(&self.0, "define input:inference 'c' ASK {}").unwrap().1.join("\n")
    }

    pub fn report(&self) -> String {
        self.0.context_report("c").unwrap().to_string()
    }

    pub fn options(&self) -> QueryOptions {
        let mut options = QueryOptions::default();
        options.default_context = Some("c".into());
        options
    }

    pub fn why_member(&self, member: &str, class: &str) -> Proof {
        let mut report = ReportOptions::default();
        report.prefixes = vec![(String::new(), "urn:".into())];
        let fact = Triple::new(iri(member), rdf::TYPE, iri(class));
        self.0.why(&fact, &self.options(), &report).unwrap().proof.unwrap()
    }

    /// Asserts that just one rule is left out, for this reason, and that everyone is told.
    #[track_caller]
    pub fn assert_leaves_out(&self, reason: &str) {
        let check = self.0.check(&self.options(), &ReportOptions::default()).unwrap();
        assert_eq!(check.unapplied_axioms.count, 1, "{check}");
        for text in [self.notices(), self.report(), check.to_string()] {
            assert!(text.contains(reason), "no {reason:?} in:\n{text}");
        }
    }
}

fn iri(name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("urn:{name}"))
}
