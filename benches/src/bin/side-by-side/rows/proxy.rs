//! Our reasoning over data that stays in Virtuoso.

use super::lubm::race;
use crate::inputs::{Dataset, Inputs, Size};
use crate::peers::{Endpoint, virtuoso};
use crate::report::{Comparison, Report};
use crate::timing::{on_engine, timed};
use anyhow::Result;
use sparinfer::{Engine, QueryOptions};

pub fn against_its_own_reasoning(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let lubm = inputs.lubm(Size::Full)?;
    let (peer, engine) = start(lubm, inputs)?;
    let times = race(&lubm.queries, report, |query| {
        Ok([on_engine(query, &engine)?, timed(|| peer.ask(&query.reasoning))?.1])
    })?;
    let what = format!("{} through Virtuoso, against its own reasoning", lubm.name);
    report.target(Comparison::geometric_mean(&what, &times), 3.0);
    Ok(())
}

/// Prints the requests and bytes that each query takes, at both sizes.
pub fn traffic(inputs: &Inputs) -> Result<()> {
    for size in [Size::Tenth, Size::Full] {
        for dataset in [inputs.lubm(size)?, inputs.people(size)?] {
            let (_peer, engine) = start(dataset, inputs)?;
            println!("  {}, {} triples", dataset.name, dataset.store.len()?);
            for query in &dataset.queries {
                let time = on_engine(query, &engine)?;
                let account =
                    engine.prepare(&query.reasoning, &QueryOptions::default())?.analyze()?;
                let totals = account.lines().last().unwrap_or_default();
                println!(
                    "    {}: {} rows in {time:.1?}, {totals}",
                    query.name, query.expected.rows
                );
            }
        }
    }
    Ok(())
}

fn start(dataset: &Dataset, inputs: &Inputs) -> Result<(Endpoint, Engine)> {
    let peer = virtuoso(&dataset.workload, &inputs.work)?;
    let engine = dataset.workload.proxy(&peer.url())?;
    Ok((peer, engine))
}
