//! Against `sparq-rdf`, the fastest materialiser that we know of. Both sides give SPARQL JSON.

use super::memory::peak_in;
use crate::copy::decompress;
use crate::inputs::{Inputs, Size};
use crate::peers::{Sparq, output_of};
use crate::report::{Comparison, Figure, Report};
use crate::timing::{checked, medians, timed, warm_up};
use anyhow::{Context, Result, ensure};
use sparinfer_bench::{Answer, Fingerprint, Query, Workload, read_queries};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs};

/// A query that both sides answer in less than this says little about either.
const NOTICEABLE: Duration = Duration::from_millis(2);

/// Each run starts a process for each side, which reads the same uncompressed file.
pub fn from_cold(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let workload = plain(&inputs.lubm_workload(Size::Full)?, inputs)?;
    let (mut peaks, mut times_to_fill) = ([0; 2], Vec::new());
    let [ours, theirs] = medians(|| {
        let mut peer = start(&workload, inputs)?;
        let (queries, asking) = ask_all(&workload, &mut peer)?;
        let mut command = Command::new(env::current_exe()?);
        command.arg("--probe-cold").arg("--probe-data").arg(&workload.data);
        let printed = output_of(command.arg("--probe-queries").arg(&workload.folder))?;
        for Query { name, expected, .. } in &queries {
            ensure!(printed.contains(&format!("{name}: {expected}\n")), "WRONG ANSWER to {name}");
        }
        let seconds = |label: &str| {
            let figure = printed.lines().find_map(|line| line.strip_prefix(label));
            anyhow::Ok(Duration::from_secs_f64(figure.context("no time")?.parse()?))
        };
        times_to_fill.push(seconds("full after ")?);
        peaks = [peak_in(&printed)?, peer.peak_bytes];
        Ok([seconds("answered after ")?, peer.time_to_load + asking])
    })?;
    times_to_fill.sort();
    report.target(Comparison::new("load and ask all, against sparq-rdf", ours, theirs), 0.5);
    report.detail(Comparison::new(
        "until Oxigraph's store is full too",
        times_to_fill[times_to_fill.len() / 2],
        theirs,
    ));
    let [ours, theirs] = peaks.map(Figure::Bytes);
    report.target(
        Comparison::new("peak memory with the store full, against sparq-rdf", ours, theirs),
        1.1,
    );
    Ok(())
}

/// Our side of [`from_cold`]. As in the server, the store is filled while the queries run.
pub fn probe(workload: &Workload) -> Result<()> {
    let (queries, start) =
        (read_queries(&workload.folder, |_| Ok(Fingerprint::default()))?, Instant::now());
    let engine = workload.loaded()?;
    let lengths = std::thread::scope(|scope| {
        scope.spawn(|| {
            engine.fill_store();
            println!("full after {}", start.elapsed().as_secs_f64());
        });
        let lengths =
            queries.iter().map(|query| query.ask_for_json(&engine).map(|json| json.len()));
        let lengths = lengths.collect::<Result<Vec<_>>>();
        println!("answered after {}", start.elapsed().as_secs_f64());
        lengths
    })?;
    print!("{}", fs::read_to_string("/proc/self/status").context("this row needs Linux")?);
    // Holding the answers would count as memory, and reading them back as time. So they are asked again.
    for (query, length) in queries.iter().zip(lengths) {
        let json = query.ask_for_json(&engine)?;
        ensure!(json.len() == length, "WRONG ANSWER to {}: it has changed", query.name);
        println!("{}: {}", query.name, Answer::Json(json).fingerprint()?);
    }
    std::mem::forget(engine);
    Ok(())
}

pub fn lubm_warm(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let times = warm(&inputs.lubm_workload(Size::Full)?, inputs, report)?;
    report.target(Comparison::geometric_mean("against sparq-rdf, over 2 ms", &times), 0.3);
    report.target(Comparison::worst("against sparq-rdf", &times), 1.5);
    Ok(())
}

pub fn owl2bench_warm(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let Some(folder) = inputs.folder("owl2bench").filter(|folder| folder.is_dir()) else {
        println!("  left out: it needs a data folder that holds owl2bench/");
        return Ok(());
    };
    let times = warm(&Workload { data: folder.join("owl2rl-1.nt.gz"), folder }, inputs, report)?;
    report.target(Comparison::geometric_mean("against sparq-rdf, over 2 ms", &times), 1.5);
    report.target(Comparison::worst("against sparq-rdf", &times), 1.5);
    Ok(())
}

/// The times of the queries that take either side a noticeable time.
fn warm(workload: &Workload, inputs: &Inputs, report: &Report) -> Result<Vec<Comparison>> {
    let workload = plain(workload, inputs)?;
    let (engine, mut peer) = (workload.loaded()?, start(&workload, inputs)?);
    let (queries, mut times) = (ask_all(&workload, &mut peer)?.0, Vec::new());
    warm_up(&queries, |query| checked(query, || query.ask_for_json(&engine).map(Answer::Json)))?;
    for query in &queries {
        let [ours, theirs] =
            medians(|| Ok([timed(|| query.ask_for_json(&engine))?.1, peer.ask(&query.plain)?.1]))?;
        let comparison = report.detail(Comparison::new(&query.name, ours, theirs));
        times.extend((ours.max(theirs) > NOTICEABLE).then_some(comparison));
    }
    Ok(times)
}

/// The queries with the peer's answers as the expected ones, and the time that it took for all.
fn ask_all(workload: &Workload, peer: &mut Sparq) -> Result<(Vec<Query>, Duration)> {
    let mut total = Duration::ZERO;
    let queries = read_queries(&workload.folder, |text| {
        let (answer, time) = peer.ask(text)?;
        total += time;
        answer.fingerprint()
    })?;
    Ok((queries, total))
}

fn plain(workload: &Workload, inputs: &Inputs) -> Result<Workload> {
    let data = inputs.work.join("plain.nt");
    decompress(&workload.data, &data)?;
    Ok(Workload { folder: workload.folder.clone(), data })
}

/// The peer takes its axioms from the data.
fn start(workload: &Workload, inputs: &Inputs) -> Result<Sparq> {
    let both = inputs.work.join("with-ontology.nt");
    decompress(&workload.ontology(), &both)?;
    append(&workload.data, &both)?;
    inputs.python.sparq(&both)
}

fn append(from: &Path, to: &Path) -> Result<()> {
    std::io::copy(&mut fs::File::open(from)?, &mut fs::File::options().append(true).open(to)?)?;
    Ok(())
}
