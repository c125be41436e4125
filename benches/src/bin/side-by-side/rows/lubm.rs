use crate::inputs::{Inputs, Size};
use crate::peers::{Endpoint, virtuoso};
use crate::report::{Comparison, Report};
use crate::timing::{checked, medians, on_engine, timed, warm_up};
use anyhow::{Result, ensure};
use sparinfer_bench::{Answer, Query};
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
    for (format, media_type) in [("JSON", "application/sparql-results+json"), ("CSV", "text/csv")] {
        let times = race(&queries, report, |query| {
            let theirs = timed(|| peer.ask_for(media_type, &query.reasoning))?.1;
            let (answer, time) = timed(|| ours.ask_for(media_type, &query.reasoning))?;
            if format == "JSON" {
                query.check(&Answer::Json(answer))?;
            } else {
                // CSV does not tell the kinds of terms apart, so only its rows are counted.
                let rows = answer.iter().filter(|&&byte| byte == b'\n').count() - 1;
                ensure!(rows == query.expected.rows, "WRONG ANSWER to {}: {rows} rows", query.name);
            }
            Ok([time, theirs])
        })?;
        let what = format!("{} as {format} against Virtuoso (right on {right})", lubm.name);
        report.target(Comparison::geometric_mean(&what, &times), 0.5);
        report.target(Comparison::worst(&format!("{} as {format}", lubm.name), &times), 1.2);
    }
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
