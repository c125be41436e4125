//! People whose records change, over HTTP. Each answer is known by construction.

use crate::inputs::{Inputs, Size};
use crate::peers::{Endpoint, output_of};
use crate::report::{Comparison, Report};
use crate::timing::{checked, medians, timed};
use anyhow::Result;
use oxigraph::model::{Literal, NamedNode};
use sparinfer_bench::{CONTEXT, Fingerprint, Query, Workload, generate};
use std::fs::{self, File};
use std::io::BufWriter;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

const PREFIX: &str = "PREFIX : <http://example.org/>";
const TIME_TO_WARM: Duration = Duration::from_secs(15);

/// A server over generated people, and how many writes have split one of them.
struct People {
    server: Endpoint,
    count: usize,
    splits: usize,
}

pub fn in_memory(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let start = |size| {
        let count = inputs.count(100_000, size);
        let workload =
            Workload { folder: Workload::own_folder("people"), data: generated(count, inputs)? };
        anyhow::Ok(People { server: Endpoint::ours(workload.loaded()?)?, count, splits: 0 })
    };
    let mut people = start(Size::Full)?;
    people.server.wait_until_warm()?;
    after_writes(&mut people, &mut start(Size::Tenth)?, report)
}

pub fn durable(inputs: &Inputs, report: &mut Report) -> Result<()> {
    let Some(binary) = &inputs.durable_binary else {
        println!("  left out: it needs --durable, with a build of sparinfer that has RocksDB");
        return Ok(());
    };
    let start = |size| {
        let count = inputs.count(1_000_000, size);
        let folder = inputs.work.join(format!("durable-{count}"));
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        let mut load = Command::new(binary);
        output_of(
            load.args(["load", "--location"])
                .arg(&folder)
                .arg("--file")
                .arg(generated(count, inputs)?),
        )?;
        let context =
            format!("{CONTEXT}={}", Workload::own_folder("people").join("ontology.ttl").display());
        let mut serve = Command::new(binary);
        serve.args(["serve", "--context", &context, "--location"]).arg(&folder);
        let started = Instant::now();
        let server = Endpoint::bound(&mut serve, &folder.with_extension("log"))?;
        anyhow::Ok((People { server, count, splits: 0 }, started))
    };
    let ((mut small, _), (mut people, started)) = (start(Size::Tenth)?, start(Size::Full)?);
    let meanwhile = people.time(&people.point(0, true))?;
    people.server.wait_until_warm()?;
    report.target(
        Comparison::new("from the start until warm, against 15 s", started.elapsed(), TIME_TO_WARM),
        1.0,
    );
    let [first, second] = [people.time(&people.whole())?, people.time(&people.whole())?];
    report.detail(Comparison::new("the first whole-data query, against the second", first, second));
    let warm = people.time(&people.point(0, true))?;
    report.detail(Comparison::new("a point query while warming, against warm", meanwhile, warm));
    after_writes(&mut people, &mut small, report)
}

fn after_writes(people: &mut People, small: &mut People, report: &mut Report) -> Result<()> {
    small.server.wait_until_warm()?;
    let [after, warm] = medians(|| {
        let query = people.split().map(|(_, query)| query)?;
        Ok([people.time(&query)?, people.time(&query)?])
    })?;
    report.target(Comparison::new("a point query after a split, against warm", after, warm), 3.0);
    let [after, warm] = medians(|| {
        people.split()?;
        Ok([people.time(&people.whole())?, people.time(&people.whole())?])
    })?;
    report.target(
        Comparison::new("a whole-data query after a split, against warm", after, warm),
        1.5,
    );
    let [more, less] = medians(|| Ok([people.split()?.0, small.split()?.0]))?;
    report.target(Comparison::new("a write, against one on a tenth of the data", more, less), 3.0);
    let [mixed, alone] = medians(|| {
        let (write, first) = people.split()?;
        let ten =
            [first, people.whole()].into_iter().chain((0..8).map(|at| people.point(4 * at, true)));
        let ten = Vec::from_iter(ten);
        let all = || ten.iter().map(|query| people.time(query)).sum::<Result<Duration>>();
        Ok([write + all()?, all()?])
    })?;
    report.target(
        Comparison::new("a write and ten queries, against the queries alone", mixed, alone),
        2.0,
    );
    Ok(())
}

impl People {
    fn time(&self, query: &Query) -> Result<Duration> {
        checked(query, || self.server.ask(&query.reasoning))
    }

    fn whole(&self) -> Query {
        let text = format!("{PREFIX} SELECT (COUNT(DISTINCT ?p) AS ?n) {{ ?p a :Person }}");
        let things = Literal::from((self.count + self.splits % 2) as i64);
        Query::new("whole", &text, Fingerprint::of_rows([[("n", things.into())]]))
    }

    /// The city of a shop record, which it has only through the CRM's.
    fn point(&self, person: usize, is_merged: bool) -> Query {
        let text =
            format!("{PREFIX} SELECT ?city {{ <http://example.org/shop/{person}> :city ?city }}");
        let city = NamedNode::new_unchecked(format!("http://example.org/city/{}", person % 500));
        Query::new(
            "point",
            &text,
            Fingerprint::of_rows(is_merged.then_some([("city", city.into())])),
        )
    }

    /// Takes a shop record's email away, or gives back the last that was taken. Returns the time of the
    /// write, and a query that shows it.
    fn split(&mut self) -> Result<(Duration, Query)> {
        let (person, gives_back) =
            ((1 + 4 * (self.splits / 2)) % (self.count / 4 * 4), self.splits % 2 == 1);
        let verb = if gives_back { "INSERT" } else { "DELETE" };
        let triple = format!("<http://example.org/shop/{person}> :email 'p{person}@example.org'");
        let ((), time) =
            timed(|| self.server.update(&format!("{PREFIX} {verb} DATA {{ {triple} }}")))?;
        self.splits += 1;
        Ok((time, self.point(person, gives_back)))
    }
}

fn generated(count: usize, inputs: &Inputs) -> Result<PathBuf> {
    let file = inputs.work.join(format!("live-{count}.nt"));
    generate::people(count, BufWriter::new(File::create(&file)?))?;
    Ok(file)
}
