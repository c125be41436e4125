//! A building under Brick's SHACL rules, against `pyshifty`, which materialises them.

use super::memory::peak_in;
use crate::inputs::Inputs;
use crate::peers::output_of;
use crate::report::{Comparison, Figure, Report};
use crate::timing::{medians, on_engine, timed, warm_up};
use anyhow::{Context, Result, bail, ensure};
use oxigraph::model::{NamedNode, NamedOrBlankNode, Quad, Term};
use sparinfer::{Engine, QueryOptions};
use sparinfer_bench::{Answer, Fingerprint, Query, Workload, read_queries};
use sparinfer_files::{Reader, Source};
use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, slice};

const BRICK: &str = "https://brickschema.org/schema/Brick#";
const COPIES: usize = 10;
/// The peer takes seconds, so it runs only this often.
const RUNS: usize = 3;

struct Building {
    /// Its files are not compressed, so that both sides read the same ones.
    workload: Workload,
    /// Each with the number of rows that `counts.tsv` gives.
    queries: Vec<(Query, usize)>,
}

/// Each run starts a process for each side.
pub fn from_files(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let Some(building) = Building::find(inputs)? else { return Ok(()) };
    let Workload { data, .. } = &building.workload;
    let (mut peer, mut all, mut each) = (Vec::new(), Vec::new(), Vec::new());
    each.resize(building.queries.len(), Vec::new());
    for _ in 0..RUNS {
        peer.push(figures(&inputs.python.shifty(data, &building.workload.ontology())?)?);
        all.push(building.in_a_process(&building.queries)?);
        for (runs, query) in each.iter_mut().zip(&building.queries) {
            runs.push(building.in_a_process(slice::from_ref(query))?);
        }
    }
    let ((their_time, their_peak), (mut times, mut peaks)) =
        (median(peer), (Vec::new(), Vec::new()));
    for (runs, (query, _)) in each.into_iter().zip(&building.queries) {
        let (time, peak) = median(runs);
        times.push(report.detail(Comparison::new(&query.name, time, their_time)));
        peaks.push(Comparison::new(&query.name, Figure::Bytes(peak), Figure::Bytes(their_peak)));
    }
    report.target(Comparison::worst("files to one answer", &times), 0.5);
    report.target(Comparison::worst("peak memory", &peaks), 1.0);
    report.target(Comparison::new("files to all answers", median(all).0, their_time), 1.0);
    Ok(())
}

/// Our side of [`from_files`]. It prints what the peer does, and the rows of each query.
pub fn probe(workload: &Workload, names: &[String]) -> Result<()> {
    let mut queries = read_queries(&workload.folder, |_| Ok(Fingerprint::default()))?;
    queries.retain(|query| names.contains(&query.name));
    let start = Instant::now();
    let engine = workload.loaded()?;
    let answers = queries.iter().map(|query| query.ask_for_json(&engine));
    let answers = answers.collect::<Result<Vec<_>>>()?;
    println!("{}", start.elapsed().as_secs_f64());
    print!("{}", fs::read_to_string("/proc/self/status").context("this row needs Linux")?);
    for (query, json) in queries.iter().zip(answers) {
        println!("{}: {} rows", query.name, Answer::Json(json).fingerprint()?.rows);
    }
    std::mem::forget(engine);
    Ok(())
}

pub fn warm(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let Some(building) = Building::find(inputs)? else { return Ok(()) };
    let (workload, copied) = (&building.workload, inputs.work.join("building-copies.nt"));
    let quads = quads_of(&workload.data)?;
    fs::write(&copied, copies(&quads))?;
    let one = workload.loaded()?;
    let ten = Workload { data: copied, folder: workload.folder.clone() }.loaded()?;

    let (points, mut growths) = (point_queries(&quads, &one)?, Vec::new());
    for query in &points {
        warm_up(slice::from_ref(query), |query| query.ask(&ten))?;
        let [large, small] = medians(|| Ok([on_engine(query, &ten)?, on_engine(query, &one)?]))?;
        growths.push(report.detail(Comparison::new(&query.name, large, small)));
    }
    report.target(Comparison::worst("point queries on ten copies", &growths), 1.5);
    growths.clear();
    for (query, rows) in &building.queries {
        let ask = |engine, rows| {
            let (answer, time) = timed(|| query.ask(engine))?;
            ensure!(answer.fingerprint()?.rows == rows, "WRONG ANSWER to {}", query.name);
            Ok(time)
        };
        let [large, small] = medians(|| Ok([ask(&ten, COPIES * rows)?, ask(&one, *rows)?]))?;
        growths.push(report.detail(Comparison::new(&query.name, large, small)));
    }
    report.target(Comparison::worst("the others on ten copies", &growths), 12.0);
    after_a_write(&points[0], &one, report)
}

fn after_a_write(query: &Query, engine: &Engine, report: &mut Report) -> Result<()> {
    let (options, mut times) = (QueryOptions::default(), Vec::new());
    for (name, verb) in [
        ("a class", format!("a <{BRICK}Zone_Air_Temperature_Sensor>")),
        ("a relation", format!("<{BRICK}hasPoint> <urn:bench:object>")),
        ("a label", "<http://www.w3.org/2000/01/rdf-schema#label> 'new'".into()),
    ] {
        let write =
            |how| engine.update(&format!("{how} DATA {{ <urn:bench:new> {verb} }}"), &options);
        let [after, warm] = medians(|| {
            warm_up(slice::from_ref(query), |query| query.ask(engine))?;
            let warm = on_engine(query, engine)?;
            write("INSERT")?;
            let after = on_engine(query, engine)?;
            write("DELETE")?;
            Ok([after, warm])
        })?;
        times.push(report.detail(Comparison::new(name, after, warm)));
    }
    report.target(Comparison::worst(&format!("{} after a write", query.name), &times), 3.0);
    Ok(())
}

impl Building {
    fn find(inputs: &Inputs) -> Result<Option<Self>> {
        let Some(given) = inputs.folder("brick-shacl").filter(|folder| folder.is_dir()) else {
            println!("  left out: it needs a data folder that holds brick-shacl/");
            return Ok(None);
        };
        let (folder, file) = (inputs.work.join("brick"), &inputs.building);
        let workload = Workload { data: folder.join("building.ttl"), folder };
        fs::create_dir_all(&workload.folder)?;
        for (from, to) in [("ontology.ttl.gz", &workload.ontology()), (file, &workload.data)] {
            fs::write(to, Source::new(&given.join(from)).open()?.into_text()?)?;
        }
        let (counts, mut queries) = (fs::read_to_string(given.join("counts.tsv"))?, Vec::new());
        for query in read_queries(&given, |_| Ok(Fingerprint::default()))? {
            fs::write(workload.folder.join(&query.name).with_extension("rq"), &query.plain)?;
            let start = format!("{file}\t{}.rq\t", query.name);
            let rows = counts.lines().find_map(|line| line.strip_prefix(&start));
            queries.push((query, rows.map_or(Ok(0), str::parse)?));
        }
        Ok(Some(Self { workload, queries }))
    }

    fn in_a_process(&self, queries: &[(Query, usize)]) -> Result<(Duration, u64)> {
        let mut command = Command::new(env::current_exe()?);
        command.arg("--probe-data").arg(&self.workload.data);
        command.arg("--probe-queries").arg(&self.workload.folder);
        command.args(queries.iter().map(|(query, _)| format!("--probe-only={}", query.name)));
        let printed = output_of(&mut command)?;
        for (Query { name, .. }, rows) in queries {
            ensure!(
                printed.contains(&format!("\n{name}: {rows} rows\n")),
                "WRONG ANSWER to {name}"
            );
        }
        figures(&printed)
    }
}

/// The time and the peak memory that a process has printed.
fn figures(printed: &str) -> Result<(Duration, u64)> {
    let seconds = printed.lines().next().context("no time")?.parse()?;
    Ok((Duration::from_secs_f64(seconds), peak_in(printed)?))
}

fn median(mut runs: Vec<(Duration, u64)>) -> (Duration, u64) {
    runs.sort();
    runs[runs.len() / 2]
}

fn quads_of(file: &Path) -> Result<Vec<Quad>> {
    Ok(Reader::default().read(Source::new(file).open()?)?.collect::<Result<_, _>>()?)
}

/// In N-Triples. The first copy keeps its names, and all keep those of Brick and its units.
fn copies(quads: &[Quad]) -> String {
    let subjects = HashSet::<Term>::from_iter(quads.iter().map(|it| it.subject.clone().into()));
    let mut text = String::new();
    for copy in 0..COPIES {
        let renamed = |term: Term| match &term {
            Term::BlankNode(node) => format!("{node}x{copy}"),
            Term::NamedNode(iri) if copy > 0 && subjects.contains(&term) => {
                NamedNode::new_unchecked(format!("{}-{copy}", iri.as_str())).to_string()
            }
            _ => term.to_string(),
        };
        for Quad { subject, predicate, object, .. } in quads {
            let [subject, object] = [subject.clone().into(), object.clone()].map(renamed);
            _ = writeln!(text, "{subject} {predicate} {object} .");
        }
    }
    text
}

/// Queries about one piece of equipment, with the answers that they have on one copy.
fn point_queries(quads: &[Quad], engine: &Engine) -> Result<Vec<Query>> {
    let has_point = quads.iter().find(|it| it.predicate.as_str() == format!("{BRICK}hasPoint"));
    let Some(Quad { subject: NamedOrBlankNode::NamedNode(unit), .. }) = has_point else {
        bail!("the building has no brick:hasPoint");
    };
    let query = |(name, pattern): (&str, String)| {
        let text = format!("PREFIX brick: <{BRICK}> SELECT * {{ {pattern} }}");
        let mut query = Query::new(name, &text, Fingerprint::default());
        query.expected = query.ask(engine)?.fingerprint()?;
        ensure!(query.expected.rows > 0, "{name} has no answer");
        Ok(query)
    };
    let patterns = [
        ("points-of-a-unit", format!("?point brick:isPointOf {unit} ; a brick:Point")),
        ("tags-of-its-points", format!("{unit} brick:hasPoint/brick:hasTag ?tag")),
        ("classes-of-a-unit", format!("{unit} a ?class")),
    ];
    patterns.into_iter().map(query).collect()
}
