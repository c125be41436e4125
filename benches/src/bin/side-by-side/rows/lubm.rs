use crate::inputs::{Dataset, Inputs, Size};
use crate::peers::{Endpoint, virtuoso};
use crate::report::{Comparison, Report};
use crate::timing::{checked, medians, on_engine, timed, warm_up};
use anyhow::Result;
use sparinfer_bench::{Answer, Query, load};
use std::time::Duration;

/// Virtuoso's wrong answers are marked, and their times count all the same.
pub fn against_virtuoso(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let lubm = inputs.lubm(Size::Full)?;
    let (ours, peer) =
        (Endpoint::ours(lubm.cold_engine()?)?, virtuoso(&lubm.workload, &inputs.work)?);
    let (mut queries, mut right) = (lubm.queries.clone(), 0);
    for query in &mut queries {
        let answer = peer.ask(&query.reasoning)?.fingerprint()?;
        if answer == query.expected {
            right += 1;
        } else {
            query.name +=
                &format!(" (Virtuoso wrong: {} rows for {})", answer.rows, query.expected.rows);
        }
    }
    let times = race(&queries, report, |query| {
        let theirs = timed(|| peer.ask(&query.reasoning))?.1;
        Ok([checked(query, || ours.ask(&query.reasoning))?, theirs])
    })?;
    let what = format!("{} against Virtuoso (right on {right})", lubm.name);
    report.target(Comparison::geometric_mean(&what, &times), 0.5);
    report.target(Comparison::worst(lubm.name, &times), 1.2);
    Ok(())
}

pub fn against_served_copy(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let lubm = inputs.lubm(Size::Full)?;
    let ours = Endpoint::ours(lubm.cold_engine()?)?;
    let peer = inputs.python.serve_oxigraph(&lubm.copy.file, &inputs.work)?;
    let times = race(&lubm.queries, report, |query| {
        Ok([
            checked(query, || ours.ask(&query.reasoning))?,
            checked(query, || peer.ask(&query.plain))?,
        ])
    })?;
    let what = format!("{} against the copy, over HTTP", lubm.name);
    report.target(Comparison::geometric_mean(&what, &times), 1.0);
    Ok(())
}

pub fn against_copy(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let lubm = inputs.lubm(Size::Full)?;
    let engine = lubm.cold_engine()?;
    let times = race(&lubm.queries, report, |query| {
        let theirs = lubm.on_copy(query)?;
        Ok([on_engine(query, &engine)?, theirs])
    })?;
    let what = format!("{} against the copy, in process", lubm.name);
    report.target(Comparison::geometric_mean(&what, &times), 1.0);
    Ok(())
}

pub fn from_cold(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let Dataset { name, workload, copy, queries, .. } = inputs.lubm(Size::Full)?;
    let (engine, mut ours) = timed(|| workload.engine(&load(&workload.data)?))?;
    let (copy_store, mut theirs) = timed(|| load(&copy.file))?;
    report.detail(Comparison::new("load, against loading the closure", ours, theirs));
    theirs += copy.time_to_make.unwrap_or_default();
    report.detail(Comparison::new("load, against making and loading the closure", ours, theirs));
    for query in queries {
        let our_time = on_engine(query, &engine)?;
        let their_time = checked(query, || Answer::from_oxigraph(&copy_store, &query.plain))?;
        report.detail(Comparison::new(&query.name, our_time, their_time));
        (ours, theirs) = (ours + our_time, theirs + their_time);
    }
    let what = format!("{name}: load and ask, against materialise, load and ask");
    report.target(Comparison::new(what, ours, theirs), 1.0 / 3.0);
    Ok(())
}

/// Warms both sides with all the queries, then times each.
pub(super) fn race(
    queries: &[Query],
    report: &Report,
    run: impl Fn(&Query) -> Result<[Duration; 2]>,
) -> Result<Vec<Comparison>> {
    warm_up(queries, &run)?;
    let compare = |query: &Query| {
        let [ours, theirs] = medians(|| run(query))?;
        Ok(report.detail(Comparison::new(&query.name, ours, theirs)))
    };
    queries.iter().map(compare).collect()
}
