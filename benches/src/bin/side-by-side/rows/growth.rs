//! Cost at one size, against the cost at a tenth of it.

use crate::inputs::{Dataset, Inputs, Size};
use crate::report::{Comparison, Report};
use crate::timing::{medians, on_engine, timed};
use anyhow::Result;
use sparinfer_bench::{Query, Shape};

/// The most that a linear cost may grow on ten times the data.
const LINEAR: f64 = 12.0;
const CONSTANT: f64 = 1.5;

pub type Sizes<'a> = [&'a Dataset; 2];

pub fn both_workloads(inputs: &Inputs) -> Result<[Sizes<'_>; 2]> {
    Ok([
        [inputs.lubm(Size::Full)?, inputs.lubm(Size::Tenth)?],
        [inputs.people(Size::Full)?, inputs.people(Size::Tenth)?],
    ])
}

/// How many times the triples the larger has, and the limit of linear growth for that.
pub fn linear_limit([large, small]: Sizes<'_>) -> Result<(f64, f64)> {
    let factor = large.store.len()? as f64 / small.store.len()? as f64;
    Ok((factor, LINEAR * factor / 10.0))
}

/// A point query is one whose answer is the same at both sizes.
pub fn of_workloads(inputs: &Inputs, report: &mut Report) -> Result<()> {
    for [large, small] in both_workloads(inputs)? {
        let (factor, linear) = linear_limit([large, small])?;
        let warm = [large.warm_engine()?, small.warm_engine()?];
        for is_warm in [true, false] {
            let time = |query: &Query, side: usize| match is_warm {
                true => on_engine(query, &warm[side]),
                false => on_engine(query, &[large, small][side].cold_engine()?),
            };
            let (mut points, mut wholes) = (Vec::new(), Vec::new());
            for (on_large, on_small) in large.queries.iter().zip(&small.queries) {
                let [more, less] = medians(|| Ok([time(on_large, 0)?, time(on_small, 1)?]))?;
                let is_point = on_large.expected == on_small.expected;
                let kind = if is_point { &mut points } else { &mut wholes };
                kind.push(report.detail(Comparison::new(&on_large.name, more, less)));
            }
            let what =
                format!("{} ×{factor:.1}, {}", large.name, if is_warm { "warm" } else { "cold" });
            report.target(Comparison::worst(&format!("{what}, point queries"), &points), CONSTANT);
            report
                .target(Comparison::worst(&format!("{what}, whole-data queries"), &wholes), linear);
        }
        of_the_copy([large, small], report)?;
    }
    Ok(())
}

/// How plain Oxigraph grows, which shows how much of our growth is the machine's.
fn of_the_copy([large, small]: Sizes<'_>, report: &mut Report) -> Result<()> {
    for (on_large, on_small) in large.queries.iter().zip(&small.queries) {
        let [more, less] = medians(|| Ok([large.on_copy(on_large)?, small.on_copy(on_small)?]))?;
        report.detail(Comparison::new(format!("{}, on the copy", on_large.name), more, less));
    }
    Ok(())
}

/// Each run compiles the context and asks a new engine.
pub fn of_shape(
    make: fn(usize) -> Result<Shape>,
    full_size: usize,
    inputs: &Inputs,
    report: &mut Report,
) -> Result<()> {
    let [many, few] = [Size::Full, Size::Tenth].map(|size| inputs.count(full_size, size));
    let (large, small) = (make(many)?, make(few)?);
    let time = |shape: &Shape, query: &Query| {
        let (engine, to_compile) = timed(|| shape.engine())?;
        anyhow::Ok(to_compile + on_engine(query, &engine)?)
    };
    for (on_large, on_small) in large.queries.iter().zip(&small.queries) {
        let [more, less] = medians(|| Ok([time(&large, on_large)?, time(&small, on_small)?]))?;
        let what = format!("{}, {many} against {few}", on_large.name);
        report.target(Comparison::new(what, more, less), LINEAR);
    }
    Ok(())
}
