//! The `sparinfer` command.

mod commands;
mod inputs;
mod memory;
mod merging;
mod output;
mod report;
mod suite;

use clap::{ArgAction, Parser};
use std::io;
use std::process::ExitCode;
use std::thread;
use tracing::Level;
use tracing_subscriber::fmt::format::FmtSpan;

/// Oxigraph frees RocksDB's error messages with Rust's allocator, so there it must be the system's.
#[cfg(not(feature = "rocksdb"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Parsing and evaluation recurse over a query. Only the part in use takes memory.
const STACK_BYTES: usize = 128 << 20;

/// SPARQL with OWL 2 RL reasoning and identity at query time. Nothing inferred is stored.
#[derive(Parser)]
#[command(name = "sparinfer", version, after_help = EXAMPLE)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    /// Trace each stage and its time on stderr; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,
    /// Print no notes, progress or request log on stderr: only errors
    #[arg(long, global = true, display_order = 901)]
    quiet: bool,
}

const EXAMPLE: &str = "\
Example:
  sparinfer query --data data.ttl --ontology ontology.ttl -q 'SELECT DISTINCT ?s { ?s a ?class }'";

fn main() -> ExitCode {
    let cli = Cli::parse();
    trace(cli.verbose);
    let failure = cli.command.failure();
    report::configure(cli.quiet, failure);
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(|| cli.command.run());
    match worker.map(thread::JoinHandle::join) {
        Ok(Ok(Ok(status))) => status,
        Ok(Ok(Err(error))) => report::failure(&error),
        Ok(Err(_panic)) => failure.into(),
        Err(error) => report::failure(&anyhow::anyhow!("cannot start a thread: {error}")),
    }
}

fn trace(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::DEBUG,
        _ => Level::TRACE,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_span_events(FmtSpan::CLOSE)
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_target(false)
        .with_writer(io::stderr)
        .init();
}
