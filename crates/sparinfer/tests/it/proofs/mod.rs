//! `why`, `same` and `check` on small cases. The oracle's crate checks proofs on random ones.

mod check;
mod doubts;
mod large;
mod same;
mod why;

use sparinfer::oxigraph::io::RdfFormat;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Aliases, CheckReport, Context, Engine, Explanation, QueryOptions, ReportOptions};
use sparinfer_proof::{parse_name, parse_triple};

const BASE: &str = "http://example.org/";
const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX owl: <http://www.w3.org/2002/07/owl#> \
    PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> \
    PREFIX virtrdf: <http://www.openlinksw.com/schemas/virtrdf#> \
    PREFIX ptop: <http://proton.semanticweb.org/protonsys#> ";
const KEYS: &str =
    ":email a owl:InverseFunctionalProperty . :phone a owl:InverseFunctionalProperty .";

struct Case {
    engine: Engine,
    options: QueryOptions,
    report: ReportOptions,
}

fn context(ontology: &str) -> Context {
    Context::from_turtle(&format!("{PREFIXES}{ontology}")).unwrap()
}

fn case(ontology: &str, trig: &str) -> Case {
    case_under(context(ontology), trig)
}

fn case_with_rules(ontology: &str, rules: &str, trig: &str) -> Case {
    case_under(
        context(ontology).with_rules("r.rq", &format!("{PREFIXES}{rules}"), None).unwrap(),
        trig,
    )
}

fn case_under(context: Context, trig: &str) -> Case {
    let store = Store::new().unwrap();
    store.load_from_slice(RdfFormat::TriG, &format!("{PREFIXES}{trig}")).unwrap();
    let (engine, mut options, mut report) =
        (Engine::owning(store), QueryOptions::default(), ReportOptions::default());
    engine.add_context("c", context).unwrap();
    options.default_context = Some("c".into());
    report.prefixes.push((String::new(), BASE.into()));
    Case { engine, options, report }
}

impl Case {
    /// Takes two or three terms.
    fn why(&self, terms: &str) -> Explanation {
        let terms: Vec<_> = terms.splitn(3, ' ').collect();
        let predicate = (terms.len() == 3).then(|| terms[1]);
        let fact =
            parse_triple(terms[0], predicate, terms[terms.len() - 1], &self.report.prefixes, BASE);
        self.engine.why(&fact.unwrap(), &self.options, &self.report).unwrap()
    }

    /// The rule of each step of a proof.
    fn rules(&self, terms: &str) -> Vec<&'static str> {
        self.why(terms).proof.expect(terms).steps().iter().map(|step| step.rule).collect()
    }

    fn same(&self, name: &str) -> Aliases {
        let name = parse_name(name, &self.report.prefixes, BASE).unwrap();
        self.engine.same(&name, &self.options, &self.report).unwrap()
    }

    fn check(&self) -> CheckReport {
        self.engine.check(&self.options, &self.report).unwrap()
    }
}
