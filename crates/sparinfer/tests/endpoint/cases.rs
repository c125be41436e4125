//! What is asked: the fixtures, and random cases.

use proptest::collection::vec;
use proptest::strategy::Strategy;
use sparinfer::oxigraph::io::{RdfFormat, RdfParser};
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine, Error, PreparedQuery, QueryOptions};
use sparinfer_oracle::generate::{
    Case, axiom, beyond_rl, layered, numbered, query, rule, statement,
};
use sparinfer_oracle::{Answer, BASE};
use std::fs;
use std::path::Path;

pub struct Trial {
    pub store: Store,
    pub context: Context,
    /// Whether the context has a declaration that an endpoint is refused for.
    pub keeps_apart: bool,
    pub questions: Vec<Question>,
}

pub struct Question {
    /// What a failure shows.
    pub name: String,
    pub text: String,
    pub union_default_graph: bool,
}

impl Trial {
    pub fn new(data: &str, ontology: &str, rules: &str) -> Self {
        let parser = |format| RdfParser::from_format(format).with_base_iri(BASE).unwrap();
        let store = Store::new().unwrap();
        store.load_from_slice(parser(RdfFormat::TriG), data).unwrap();
        let triples =
            parser(RdfFormat::Turtle).for_slice(ontology).map(|quad| quad.unwrap().into());
        let mut context = Context::new().with_triples(triples);
        if !rules.is_empty() {
            context = context.with_rules("rules.rq", rules, Some(BASE)).unwrap();
        }
        Self { store, context, keeps_apart: ontology.contains("ApartIf"), questions: Vec::new() }
    }

    pub fn prepare(&self, engine: &Engine, question: &Question) -> Result<PreparedQuery, Error> {
        let name = sparinfer_syntax::parse_query(&question.text, Some(BASE))?.pragmas.inference;
        name.map(|name| engine.add_context(&name, self.context.clone())).transpose()?;
        let mut options = QueryOptions::default();
        (options.base_iri, options.union_default_graph) =
            (Some(BASE.into()), question.union_default_graph);
        engine.prepare(&question.text, &options)
    }

    pub fn answer(&self, engine: &Engine, question: &Question) -> Result<Answer, Error> {
        Ok(Answer::from_results(self.prepare(engine, question)?.execute()?)?)
    }

    pub fn local(&self) -> Engine {
        Engine::sharing(self.store.clone())
    }
}

/// `SPARINFER_SUITES` names another folder of the same layout as `fixtures`.
pub fn fixtures() -> Vec<Trial> {
    let usual = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let root = std::env::var_os("SPARINFER_SUITES").map_or(usual, Into::into);
    let (mut folders, mut trials) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        let read = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
        let mut trial = Trial::new(
            &(read("data.ttl") + &read("data.trig")),
            &read("ontology.ttl"),
            &read("ontology.rq"),
        );
        for path in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|end| end == "rq")
                && path.with_extension("tsv").exists()
            {
                let name =
                    path.strip_prefix(&root).unwrap().with_extension("").display().to_string();
                trial.questions.push(Question {
                    name,
                    text: fs::read_to_string(path).unwrap(),
                    union_default_graph: false,
                });
            }
        }
        trials.extend((!trial.questions.is_empty()).then_some(trial));
    }
    trials
}

/// `PROPTEST_CASES` cases, numbered from `FIRST_CASE`. `adapt` may change each, given its number.
pub fn random(usual_count: u64, adapt: fn(&mut Case, u64)) -> impl Iterator<Item = Trial> {
    // Few axioms, since many on so small a vocabulary nearly always recur without a standard form.
    let parts =
        (vec(axiom(), 2..=6), vec(rule(), 0..=1), vec(statement(), 12..=24), vec(query(), 6));
    let cases = parts.prop_map(|(axioms, rules, statements, queries)| Case {
        thresholds: 0,
        axioms,
        rules,
        statements,
        queries,
        updates: Vec::new(),
    });
    drawn(cases, usual_count, adapt)
}

/// The same with layered rules, or with classes beyond OWL 2 RL and SWRL.
pub fn extended(usual_count: u64, adapt: fn(&mut Case, u64)) -> impl Iterator<Item = Trial> {
    drawn(proptest::prop_oneof![layered(), beyond_rl()], usual_count, adapt)
}

fn drawn(
    cases: impl Strategy<Value = Case>,
    usual_count: u64,
    adapt: fn(&mut Case, u64),
) -> impl Iterator<Item = Trial> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let first = setting("FIRST_CASE").unwrap_or(0);
    (first..first + setting("PROPTEST_CASES").unwrap_or(usual_count)).map(move |number| {
        let mut case = numbered(&cases, number);
        adapt(&mut case, number);
        let (oracle, store) = (case.oracle().unwrap(), case.store());
        let questions = case.queries.iter().filter_map(|query| {
            // Where the oracle has no answer, more than one may be right.
            let mode = sparinfer_syntax::parse_query(&query.text(), None).unwrap().pragmas.identity;
            let reasoned = oracle.materialise(&store, &query.text(), query.union_default_graph);
            reasoned.and_then(|reasoned| reasoned.answer(mode.unwrap_or_default())).ok()?;
            let name = format!(
                "case {number}\n{:?}",
                Case { queries: vec![query.clone()], ..case.clone() }
            );
            Some(Question {
                name,
                text: query.text(),
                union_default_graph: query.union_default_graph,
            })
        });
        Trial {
            questions: questions.collect(),
            store,
            ..Trial::new("", &case.ontology(), &case.rule_file())
        }
    })
}

pub fn without_keys(case: &mut Case) {
    case.axioms.retain(|axiom| {
        !["Functional", "hasKey", "ardinality"].iter().any(|word| axiom.contains(word))
    });
}
