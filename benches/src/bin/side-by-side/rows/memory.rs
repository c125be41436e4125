//! Peak resident memory, each figure from a process of its own.

use super::growth::{both_workloads, linear_limit};
use crate::inputs::{Dataset, Inputs};
use crate::peers::output_of;
use crate::report::{Comparison, Figure, Report};
use crate::timing::warm_up;
use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use oxigraph::sparql::QueryResults;
use oxigraph::store::Store;
use sparinfer_bench::{Fingerprint, Workload, read_queries};
use sparinfer_files::{Reader, Source};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

pub fn peaks(inputs: &Inputs, report: &mut Report) -> Result<()> {
    for [large, small] in both_workloads(inputs)? {
        let (name, ours, (factor, linear)) =
            (large.name, asking(large)?, linear_limit([large, small])?);
        let (holding, _) = probe(large, false)?;
        report.target(Comparison::new(format!("{name}, against Oxigraph"), ours, holding), 1.3);
        report
            .target(Comparison::new(format!("{name} ×{factor:.1}"), ours, asking(small)?), linear);
    }
    Ok(())
}

fn asking(dataset: &Dataset) -> Result<Figure> {
    let (peak, printed) = probe(dataset, true)?;
    for query in &dataset.queries {
        let right = format!("{}: {}", query.name, query.expected);
        let mut answers =
            printed.lines().filter(|line| line.starts_with(&format!("{}:", query.name)));
        ensure!(
            answers.clone().count() > 0 && answers.all(|line| line == right),
            "WRONG ANSWER: expected {right}"
        );
    }
    Ok(peak)
}

fn probe(dataset: &Dataset, asks: bool) -> Result<(Figure, String)> {
    let mut command = Command::new(env::current_exe()?);
    command.arg("--probe-data").arg(&dataset.workload.data);
    if asks {
        command.arg("--probe-queries").arg(&dataset.workload.folder);
    }
    let printed = output_of(&mut command)?;
    Ok((Figure::Bytes(peak_in(&printed)?), printed))
}

/// The peak resident bytes in a process's status.
pub(super) fn peak_in(status: &str) -> Result<u64> {
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    Ok(peak.context("no VmHWM")?.trim().parse::<u64>()? << 10)
}

/// The flags by which this program starts itself.
#[derive(Args)]
pub struct Probe {
    #[arg(long, hide = true)]
    probe_data: Option<PathBuf>,
    #[arg(long, hide = true)]
    probe_queries: Option<PathBuf>,
    #[arg(long, hide = true)]
    probe_cold: bool,
    #[arg(long, hide = true)]
    probe_only: Vec<String>,
}

impl Probe {
    /// If this process is a probe: loads, warms an engine, and prints its answers and its status.
    pub fn run(self) -> Result<bool> {
        let Some(data) = self.probe_data else { return Ok(false) };
        if let Some(folder) = self.probe_queries {
            let workload = Workload { folder, data };
            if self.probe_cold {
                return super::materialiser::probe(&workload).map(|()| true);
            } else if !self.probe_only.is_empty() {
                return super::brick::probe(&workload, &self.probe_only).map(|()| true);
            }
            let queries = read_queries(&workload.folder, |_| Ok(Fingerprint::default()))?;
            let engine = workload.loaded()?;
            engine.fill_store();
            warm_up(&queries, |query| {
                let QueryResults::Solutions(mut rows) = engine.query(&query.reasoning)? else {
                    bail!("{} is no SELECT", query.name);
                };
                let all = rows
                    .try_fold(Fingerprint::default(), |all, row| row.map(|row| all.with(&row)))?;
                println!("{}: {all}", query.name);
                Ok(())
            })?;
            std::mem::forget(engine);
        } else {
            std::mem::forget(in_oxigraph_alone(&data)?);
        }
        print!("{}", fs::read_to_string("/proc/self/status").context("this row needs Linux")?);
        Ok(true)
    }
}

/// In small transactions, so that the peak is little more than what the store keeps.
fn in_oxigraph_alone(file: &Path) -> Result<Store> {
    let (store, mut quads) =
        (Store::new()?, Reader::default().read(Source::new(file).open()?)?.peekable());
    while quads.peek().is_some() {
        store.extend(quads.by_ref().take(1000).collect::<Result<Vec<_>, _>>()?)?;
    }
    Ok(store)
}
