//! Hunts for cliffs: random contexts and queries whose work outgrows both the data and the answer.
//!
//! The data of each random case is copied ten times as often as before, in each of several shapes. Work
//! is counted, not timed; the clock only ends a query that has shown enough. What is found is shrunk and
//! printed.

use anyhow::{Result, bail};
use clap::Parser;
use oxigraph::sparql::{CancellationToken, QueryResults};
use sparinfer::{Context, Engine, QueryOptions};
use sparinfer_oracle::generate::{self, CONTEXT, Case, Query};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::Duration;
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{self, Layer, SubscriberExt};

/// Ten times the data may take this many times the work.
const MOST_GROWTH: f64 = 30.0;
/// Below this many steps for each triple and each row, growth is not worth a look.
const FEW_STEPS: f64 = 50.0;
/// Reading an answer stops here. It has outgrown the data by then.
const MOST_ROWS: usize = 20_000;
const PATIENCE: Duration = Duration::from_millis(400);

const FACTS: [&str; 2] = ["SELECT * { ?s ?p ?o }", "SELECT * { GRAPH ?g { ?s ?p ?o } }"];

#[derive(Parser)]
#[command(about = "Looks for queries whose work outgrows their data and their answer")]
struct Arguments {
    /// The number of the first random case
    #[arg(long, default_value_t = 0)]
    first: u64,
    #[arg(long, default_value_t = 100)]
    cases: u64,
    /// How many copies of a case's data the smaller run has
    #[arg(long, default_value_t = 6)]
    copies: usize,
}

/// What the copies of the data have in common.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// Nothing, not even their named graphs.
    Islands,
    /// Every literal, as placeholders would be.
    SharedValues,
    /// The individual `:a`.
    Hub,
    /// The `:e` of each is the `:a` of the next.
    Chain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    /// The work follows the data and the answer.
    Fine,
    /// The query's pattern has quadratically many matches, which it counts, sorts or drops.
    ManyMatches,
    /// There are quadratically many facts.
    ManyFacts,
    Unexplained,
}

struct Cost {
    steps: f64,
    rows: f64,
}

static STEPS: AtomicU64 = AtomicU64::new(0);

fn main() -> Result<()> {
    let Arguments { first, cases, copies } = Arguments::parse();
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(StepCounter))?;
    let mut verdicts = BTreeMap::<Verdict, usize>::new();
    for number in first..first + cases {
        let whole = generate::numbered(&generate::case(), number);
        for query in &whole.queries {
            for shape in [Shape::Islands, Shape::SharedValues, Shape::Hub, Shape::Chain] {
                let (queries, updates) = (vec![query.clone()], Vec::new());
                let mut case = Case { queries, updates, thresholds: 0, ..whole.clone() };
                let verdict = judge(&case, shape, copies)?;
                *verdicts.entry(verdict).or_default() += 1;
                if verdict == Verdict::Unexplained {
                    case = shrunk(case, |case| {
                        judge(case, shape, copies).is_ok_and(|it| it == verdict)
                    });
                    println!("## Case {number}, {shape:?}\n{case:?}");
                }
            }
        }
    }
    println!("{verdicts:?}");
    match verdicts.get(&Verdict::Unexplained) {
        Some(count) => bail!("{count} runs outgrew their data, their facts and their answer"),
        None => Ok(()),
    }
}

/// Drops each line that is not needed, in one pass.
fn shrunk(mut case: Case, is_alike: impl Fn(&Case) -> bool) -> Case {
    let mut at = 0;
    while let Some(smaller) = case.smaller().into_iter().nth(at) {
        if is_alike(&smaller) { case = smaller } else { at += 1 }
    }
    case
}

fn judge(case: &Case, shape: Shape, copies: usize) -> Result<Verdict> {
    let Some(query) = case.queries.first() else { return Ok(Verdict::Fine) };
    let [small, large] = [engine(case, shape, copies)?, engine(case, shape, 10 * copies)?];
    let (Some(before), Some(after)) = (cost(&small, query), cost(&large, query)) else {
        return Ok(Verdict::Fine);
    };
    let triples = (10 * copies * case.statements.len()) as f64;
    if after.steps <= MOST_GROWTH * before.steps
        || after.steps <= FEW_STEPS * (triples + after.rows)
    {
        return Ok(Verdict::Fine);
    }
    // Rows are counted on less data, where a costly query still gets to its end.
    let sizes = [engine(case, shape, copies / 2)?, small, engine(case, shape, copies * 3 / 2)?];
    let has_many_rows = |body: &str| {
        let query = Query { body: body.into(), ..query.clone() };
        let [a, b, c] = sizes.each_ref().map(|it| cost(it, &query).map_or(0.0, |cost| cost.rows));
        c - b > 1.2 * (b - a) || c >= MOST_ROWS as f64
    };
    Ok(if has_many_rows(&query.body) {
        Verdict::Fine
    } else if FACTS.into_iter().any(has_many_rows) {
        Verdict::ManyFacts
    } else if groups(&query.body).iter().any(|group| has_many_rows(&format!("SELECT * {group}"))) {
        Verdict::ManyMatches
    } else {
        Verdict::Unexplained
    })
}

/// Each `{ … }` of a query, and each start of one that ends between two of its parts.
fn groups(query: &str) -> Vec<String> {
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    for (at, letter) in query.char_indices() {
        if let Some(&start) = open.last()
            && (letter == '}'
                || ["FILTER", "MINUS"].iter().any(|word| query[at..].starts_with(word)))
        {
            groups.push(format!("{} }}", &query[start..at]));
        }
        match letter {
            '{' => open.push(at),
            '}' => _ = open.pop(),
            _ => {}
        }
    }
    groups
}

fn engine(case: &Case, shape: Shape, copies: usize) -> Result<Engine> {
    let copy = |at| case.statements.iter().map(move |statement| shape.rename(statement, at));
    let grown = Case { statements: (0..copies).flat_map(copy).collect(), ..case.clone() };
    let mut context = Context::from_turtle(&case.ontology())?;
    if !case.rules.is_empty() {
        context = context.with_rules("rules.rq", &case.rule_file(), None)?;
    }
    let engine = Engine::owning(grown.store());
    engine.add_context(CONTEXT, context)?;
    Ok(engine)
}

/// `None` if the query is refused. One that runs out of memory or time has cost what it had by then.
fn cost(engine: &Engine, query: &Query) -> Option<Cost> {
    let mut options = QueryOptions::default();
    (options.union_default_graph, options.memory_limit) =
        (query.union_default_graph, Some(200 << 20));
    let (token, (_running, ended)) = (CancellationToken::new(), channel::<()>());
    options.cancellation = Some(token.clone());
    std::thread::spawn(move || {
        _ = ended.recv_timeout(PATIENCE);
        token.cancel();
    });
    STEPS.store(0, Relaxed);
    let rows = match engine.prepare(&query.text(), &options).ok()?.execute() {
        Ok(QueryResults::Solutions(rows)) => rows.map_while(Result::ok).take(MOST_ROWS).count(),
        Ok(QueryResults::Graph(triples)) => triples.map_while(Result::ok).take(MOST_ROWS).count(),
        Ok(QueryResults::Boolean(_)) | Err(_) => 0,
    };
    Some(Cost { steps: STEPS.load(Relaxed) as f64, rows: rows as f64 })
}

impl Shape {
    /// A statement as it is in one copy. The first keeps its names, which queries mention.
    fn rename(self, statement: &str, copy: usize) -> String {
        let rename = |word: &str| match (self, word) {
            _ if copy == 0 => word.to_owned(),
            (Self::Hub, ":a") => word.to_owned(),
            (Self::Chain, ":a") if copy == 1 => ":e".to_owned(),
            (Self::Chain, ":a") => format!(":e_{}", copy - 1),
            (Self::Islands, ":g" | ":h")
            | (_, ":a" | ":b" | ":c" | ":d" | ":e" | "_:x" | "_:y") => {
                format!("{word}_{copy}")
            }
            (Self::SharedValues, _) => word.to_owned(),
            _ if word.starts_with('\'') => format!("'{copy}{}", &word[1..]),
            _ if word.starts_with(|letter: char| letter.is_ascii_digit()) => {
                format!("{copy}{word}")
            }
            _ => word.to_owned(),
        };
        statement.split(' ').map(rename).collect::<Vec<_>>().join(" ")
    }
}

/// Adds up the steps that each query reports when it ends.
struct StepCounter;

impl<S: Subscriber> Layer<S> for StepCounter {
    fn on_event(&self, event: &Event<'_>, _: layer::Context<'_, S>) {
        event.record(&mut Self);
    }
}

impl Visit for StepCounter {
    fn record_u64(&mut self, field: &Field, value: u64) {
        if field.name() == "steps" {
            STEPS.fetch_add(value, Relaxed);
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}
