//! What having the engine costs: on writes, on queries that do not reason, and on loading.

use super::lubm::race;
use crate::inputs::{Dataset, Inputs, Size};
use crate::report::{Comparison, Report};
use crate::timing::{checked, medians, on_engine, timed, warm_up};
use anyhow::{Result, ensure};
use oxigraph::io::RdfFormat;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNode, Quad};
use oxigraph::store::Store;
use sparinfer::{Engine, QueryOptions};
use sparinfer_bench::{Answer, load};
use std::collections::BTreeMap;
use std::fs::File;
use std::slice;

/// Tries a write with each predicate of the data, since each may bear on identity or not.
pub fn after_a_write(inputs: &Inputs, report: &mut Report) -> Result<()> {
    for dataset in [inputs.lubm(Size::Full)?, inputs.people(Size::Full)?] {
        let (query, mut times) = (dataset.point_query(), Vec::new());
        let (engine, options) = (dataset.warm_engine()?, QueryOptions::default());
        for quad in harmless_quads(dataset)? {
            let [after, warm] = medians(|| {
                warm_up(slice::from_ref(query), |query| query.ask(&engine))?;
                let warm = on_engine(query, &engine)?;
                engine.update(&format!("INSERT DATA {{ {quad} }}"), &options)?;
                let after = on_engine(query, &engine);
                engine.update(&format!("DELETE DATA {{ {quad} }}"), &options)?;
                Ok([after?, warm])
            })?;
            let predicate = quad.predicate.as_str().rsplit(['#', '/']).next().unwrap_or_default();
            times.push(report.detail(Comparison::new(predicate, after, warm)));
        }
        let what = format!("{} after a write, against warm", query.name);
        report.target(Comparison::worst(&what, &times), 3.0);
    }
    Ok(())
}

/// For each predicate, a triple about new things, which changes no point query's answer.
fn harmless_quads(dataset: &Dataset) -> Result<Vec<Quad>> {
    let mut samples = BTreeMap::new();
    for quad in &dataset.store {
        let quad = quad?;
        samples.entry(quad.predicate.clone()).or_insert(quad);
    }
    let harmless = samples.into_values().map(|sample| Quad {
        subject: NamedNode::new_unchecked("urn:bench:subject").into(),
        object: match sample.object {
            class if sample.predicate == rdf::TYPE => class,
            object if object.is_literal() => Literal::from("new").into(),
            _ => NamedNode::new_unchecked("urn:bench:object").into(),
        },
        ..sample
    });
    Ok(harmless.collect())
}

/// Both sides read the closure, on which the queries have answers without reasoning.
pub fn without_pragma(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let Dataset { name, workload, copy_store, queries, .. } = inputs.lubm(Size::Full)?;
    let warm = workload.engine(copy_store)?;
    // An engine that shares its store keeps no table, so each of its queries is a first one.
    for (state, engine) in [("warm", warm), ("cold", Engine::sharing(copy_store.clone()))] {
        let times = race(queries, report, |query| {
            let ours = checked(query, || Answer::collect(engine.query(&query.plain)?))?;
            Ok([ours, checked(query, || Answer::from_oxigraph(copy_store, &query.plain))?])
        })?;
        let what = format!("{name}, {state}, against Oxigraph");
        report.target(Comparison::geometric_mean(&what, &times), 1.05);
    }
    Ok(())
}

pub fn loading(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let people = inputs.people(Size::Full)?;
    let file = &people.workload.data;
    let oxigraphs_way = || {
        let store = Store::new()?;
        let mut loader = store.bulk_loader();
        loader.load_from_reader(RdfFormat::NTriples, File::open(file)?)?;
        loader.commit()?;
        Ok(store)
    };
    let [ours, theirs] = medians(|| {
        let ((our_store, ours), (their_store, theirs)) =
            (timed(|| load(file))?, timed(oxigraphs_way)?);
        ensure!(our_store.len()? == their_store.len()?, "the loaders disagree on the triples");
        Ok([ours, theirs])
    })?;
    report.target(Comparison::new("people, against Oxigraph's bulk loader", ours, theirs), 1.0);
    Ok(())
}
