use crate::inputs::{Inputs, Size};
use crate::report::{Comparison, Report};
use crate::timing::{medians, on_engine, timed};
use anyhow::Result;

pub fn against_copy(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let people = inputs.people(Size::Full)?;
    let warm_engine = people.warm_engine()?;
    let mut with_load = Vec::new();
    for query in &people.queries {
        let name = query.name.as_str();

        let [cold, theirs] =
            medians(|| Ok([on_engine(query, &people.cold_engine()?)?, people.on_copy(query)?]))?;
        let comparison = Comparison::new(format!("{name}, cold, against the copy"), cold, theirs);
        match name {
            "one-person" | "distinct-people" | "spend-by-city" => report.target(comparison, 5.0),
            _ => _ = report.detail(comparison),
        }
        let [warm, theirs] =
            medians(|| Ok([on_engine(query, &warm_engine)?, people.on_copy(query)?]))?;
        let comparison = Comparison::new(format!("{name}, warm, against the copy"), warm, theirs);
        match name {
            "distinct-people" | "spend-by-city" => report.target(comparison, 1.0),
            _ => _ = report.detail(comparison),
        }
        if name == "one-person" {
            let (_, scan) = timed(|| Ok(people.store.iter().count()))?;
            let what = format!("{name}, cold, against one scan of the store");
            report.target(Comparison::new(what, cold, scan), 0.01);
        }
        with_load.push(Comparison::new(name, people.time_to_load + cold, people.time_to_load));
    }
    report.target(Comparison::worst("load and ask, against loading alone", &with_load), 2.0);
    Ok(())
}
