//! People with a declaration that bites in one group of a hundred.
//!
//! Every record of a merged person gets that person's passport. Each hundredth person also gets a stranger,
//! with the same email and another passport. Strangers have nothing else, so no answer changes.

use crate::inputs::{Dataset, Inputs, Size};
use crate::report::{Comparison, Report};
use crate::timing::{medians, on_engine, warm_up};
use anyhow::Result;
use oxigraph::model::{GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use oxigraph::store::Store;
use sparinfer::{Context, Engine, QueryOptions};
use sparinfer_bench::{CONTEXT, load};
use std::fs;

const EX: &str = "http://example.org/";

pub fn against_no_declaration(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let people = inputs.people(Size::Full)?;
    let (store, ontology) =
        (with_passports(people)?, fs::read_to_string(people.workload.ontology())?);
    let cold_engine = || {
        let declared = format!("{ontology}\n<{EX}passport> a <urn:sparinfer:ApartIfDifferent> .");
        let engine = Engine::owning(store.clone());
        engine.add_context(CONTEXT, Context::from_turtle(&declared)?)?;
        anyhow::Ok(engine)
    };
    let (steered, plain) = (cold_engine()?, people.warm_engine()?);
    warm_up(&people.queries, |query| query.ask(&steered))?;
    for query in &people.queries {
        let [ours, without] = medians(|| {
            Ok([on_engine(query, &cold_engine()?)?, on_engine(query, &people.cold_engine()?)?])
        })?;
        report.target(
            Comparison::new(format!("{}, cold, against no declaration", query.name), ours, without),
            1.5,
        );
        let [ours, without] =
            medians(|| Ok([on_engine(query, &steered)?, on_engine(query, &plain)?]))?;
        report.target(
            Comparison::new(format!("{}, warm, against no declaration", query.name), ours, without),
            1.5,
        );
    }
    let Some(whole) = people.queries.iter().find(|query| query.name == "distinct-people") else {
        return Ok(());
    };
    let mut strangers = 0..;
    let [after, warm] =
        medians(|| {
            let at = strangers.next().unwrap_or(0);
            let email = format!("<{EX}crm/{}> <{EX}email> ?email", 4 * at);
            let stranger = format!("<{EX}newcomer/{at}> <{EX}email> ?email ; <{EX}passport> 'new'");
            steered.update(&format!(
            "INSERT {{ {stranger} }} WHERE {{ {email} FILTER(?email != 'none@example.org') }}"
        ), &QueryOptions::default())?;
            Ok([on_engine(whole, &steered)?, on_engine(whole, &steered)?])
        })?;
    report.target(
        Comparison::new("distinct-people after a write that bites, against warm", after, warm),
        1.5,
    );
    Ok(())
}

fn with_passports(people: &Dataset) -> Result<Store> {
    let (store, mut options) = (load(&people.workload.data)?, QueryOptions::default());
    options.default_context = Some(CONTEXT.into());
    let [email, passport] =
        ["email", "passport"].map(|name| NamedNode::new_unchecked([EX, name].concat()));
    let add = |name: &NamedOrBlankNode, property: &NamedNode, value: Term| {
        store.insert(&Quad::new(name.clone(), property.clone(), value, GraphName::DefaultGraph))
    };
    for (at, names) in people.cold_engine()?.groups(&options)?.iter().enumerate() {
        names
            .iter()
            .try_for_each(|name| add(name, &passport, Literal::from(format!("P{at}")).into()))?;
        if at % 100 == 0 {
            let stranger = NamedNode::new_unchecked(format!("{EX}stranger/{at}")).into();
            add(&stranger, &passport, Literal::from(format!("S{at}")).into())?;
            for quad in people.store.quads_for_pattern(
                Some(names[0].as_ref()),
                Some(email.as_ref()),
                None,
                None,
            ) {
                add(&stranger, &email, quad?.object)?;
            }
        }
    }
    Ok(store)
}
