//! Runs sparinfer beside its peers, checks every answer, and prints the ratios against their
//! targets. `docs/performance.md` gives the method.

mod copy;
mod inputs;
mod peers;
mod report;
mod rows;
mod timing;

use clap::{Parser, ValueEnum};
use inputs::Inputs;
use report::Report;
use rows::{Row, memory};
use std::path::PathBuf;
use std::process::ExitCode;

/// The command line's allocator. Plain Oxigraph gets it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Times sparinfer beside its peers. A wrong answer is a failure; a missed target is not.
#[derive(Parser)]
struct Cli {
    /// A folder that holds lubm/, people/ and perhaps owl2bench/ and brick-shacl/ [default: generate the data]
    data: Option<PathBuf>,
    /// The rows to run, between commas [default: all]
    #[arg(long, value_name = "ROWS", value_delimiter = ',')]
    only: Vec<Row>,
    /// Generate very little data, to try the program out
    #[arg(long)]
    small: bool,
    /// Where generated files, closures and the peers from PyPI stay between runs
    #[arg(long, value_name = "DIR", default_value = "target/side-by-side")]
    work: PathBuf,
    /// A build of the sparinfer command with RocksDB, for the row `durable`
    #[arg(long, value_name = "BINARY")]
    durable: Option<PathBuf>,
    /// The file in brick-shacl/ for the rows `brick` and `brick-warm`
    #[arg(long, value_name = "FILE", default_value = "bldg37.ttl.gz")]
    building: String,
    /// A release wheel of the Python package, for the row `python` [default: build it]
    #[arg(long, value_name = "FILE")]
    wheel: Option<PathBuf>,
    #[command(flatten)]
    probe: memory::Probe,
}

fn main() -> anyhow::Result<ExitCode> {
    let cli = Cli::parse();
    if cli.probe.run()? {
        return Ok(ExitCode::SUCCESS);
    }
    if cfg!(debug_assertions) {
        eprintln!("note: this is a debug build, so its figures mean nothing");
    }
    let mut inputs = Inputs::new(cli.data, &cli.work, cli.small)?;
    inputs.building = cli.building;
    (inputs.durable_binary, inputs.wheel) = (cli.durable, cli.wheel);
    let mut report = Report::default();
    for &row in if cli.only.is_empty() { Row::value_variants() } else { &cli.only } {
        report.begin(row.name());
        if let Err(error) = row.run(&inputs, &mut report) {
            report.fail(&error);
        }
    }
    // Freeing large stores only delays the exit.
    std::mem::forget(inputs);
    Ok(report.finish())
}
