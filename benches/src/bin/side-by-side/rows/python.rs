//! The Python package against its peers. `from_python.py` times both sides, and checks the answers.

use crate::copy::decompress;
use crate::inputs::{Inputs, Size};
use crate::report::{Comparison, Report};
use anyhow::{Result, bail};
use std::time::Duration;

pub fn against_its_peers(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let (lubm, data) = (inputs.lubm(Size::Tenth)?, inputs.work.join("plain.nt"));
    decompress(&lubm.workload.data, &data)?;
    let folder = &lubm.workload.folder;
    let point = folder.join(&lubm.point_query().name).with_extension("rq");
    let files = [folder, &data, &lubm.copy.file, &point];
    for line in inputs.python.time_package(inputs.wheel.as_deref(), &files)?.lines() {
        let [what, ours, theirs, target] = line.split('\t').collect::<Vec<_>>()[..] else {
            bail!("from_python.py printed: {line}");
        };
        let time = |seconds: &str| seconds.parse().map(Duration::from_secs_f64);
        report.target(Comparison::new(what, time(ours)?, time(theirs)?), target.parse()?);
    }
    Ok(())
}
