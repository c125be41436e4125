use crate::inputs::{Inputs, Size};
use crate::report::{Comparison, Report};
use crate::timing::{medians, on_engine, timed};
use anyhow::{Result, ensure};
use oxigraph::model::{Literal, NamedNode, Triple};
use sparinfer::{Context, QueryOptions, ReportOptions};
use sparinfer_bench::CONTEXT;
use std::fs;

pub fn why_and_check(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let people = inputs.people(Size::Full)?;
    let (mut options, wording) = (QueryOptions::default(), ReportOptions::default());
    options.default_context = Some(CONTEXT.into());

    // These two records are two keys apart.
    let record = |source| NamedNode::new(format!("http://example.org/{source}/400"));
    let same_as = NamedNode::new("http://www.w3.org/2002/07/owl#sameAs")?;
    let fact = Triple::new(record("crm")?, same_as, record("desk")?);
    let [why, query] = medians(|| {
        let engine = people.cold_engine()?;
        let (explanation, time) = timed(|| Ok(engine.why(&fact, &options, &wording)?))?;
        ensure!(explanation.proof.is_some(), "WRONG ANSWER: {explanation}");
        Ok([time, on_engine(people.point_query(), &people.cold_engine()?)?])
    })?;
    report
        .target(Comparison::new("why two records are one, against a point query", why, query), 2.0);

    let ontology = fs::read_to_string(people.workload.ontology())?;
    let ontology = ontology.replace("virtrdf:nullIFPValue", "rdfs:comment");
    let [check, load] = medians(|| {
        let engine = people.cold_engine()?;
        engine.add_context(CONTEXT, Context::from_turtle(&ontology)?)?;
        let (found, time) = timed(|| Ok(engine.check(&options, &wording)?))?;
        let worst = found.suspicious_values.listed.first().map(|worst| &worst.value);
        ensure!(worst == Some(&Literal::from("none@example.org").into()), "WRONG ANSWER: {found}");
        Ok([people.time_to_load + time, people.time_to_load])
    })?;
    report.target(Comparison::new("load and check, against loading alone", check, load), 2.0);
    Ok(())
}
