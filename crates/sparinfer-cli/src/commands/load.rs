use crate::inputs::{Files, Location, Purpose, Reading, files, graph_name, rocksdb};
use crate::output::rdf_format;
use crate::report;
use anyhow::{Context, Result, ensure};
use clap::Args;
use oxigraph::io::RdfFormat;
use oxigraph::store::BulkLoader;
use sparinfer_files::Source;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

/// Each batch becomes files of its own in the store, so small inputs share one.
const BATCH_QUADS: usize = 1_000_000;
/// A probe looks into the files of every batch. Past this size, they are merged after the load.
const COMPACT_QUADS: u64 = 4 * BATCH_QUADS as u64;

/// Add files to a durable store: all of them, or after an error none
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Load {
    #[command(flatten)]
    location: Location,
    /// RDF in any syntax, CSV or TSV, compressed or not, or folders [default: stdin]
    #[arg(short, long, value_name = "FILE", num_args = 1..)]
    file: Vec<PathBuf>,
    /// The syntax, such as ttl or nq [default: by each file's content and name]
    #[arg(long, value_parser = rdf_format)]
    format: Option<RdfFormat>,
    /// The graph for the triples that name none
    #[arg(long, value_name = "IRI", default_value = "default")]
    graph: String,
    #[command(flatten)]
    reading: Reading,
}

const EXAMPLE: &str = "\
Example:
  sparinfer load --location db --file data.ttl";

impl Load {
    pub fn run(self) -> Result<()> {
        let mut sources = Vec::new();
        for path in &self.file {
            sources.extend(Source::find(path)?);
        }
        if sources.is_empty() {
            ensure!(!io::stdin().is_terminal(), "nothing to load: give --file FILE");
            sources.push(Source::Stdin);
        }
        let mut reader = self.reading.reader();
        reader.format = self.format;
        reader.graph = graph_name(&self.graph, &reader.base)?;

        let store = self.location.open(Purpose::Create)?.store;
        let mut loader = store.bulk_loader();
        let quads = stage(&mut loader, &sources, files(reader)).inspect_err(|_| {
            report::note("nothing was loaded: the store is as it was");
        })?;
        loader.commit().context("the load failed at its end: the store has all of it or none")?;
        let noun = if quads == 1 { "statement" } else { "statements" };
        report::status(format!("Loaded {quads} {noun}"));
        if quads > COMPACT_QUADS {
            report::status(
                "Compacting the store, for faster queries; it is safe to interrupt this",
            );
            rocksdb::compact(&store)?;
        }
        Ok(())
    }
}

/// Hands the files to the loader, which shows none of them before its commit.
fn stage(loader: &mut BulkLoader<'_>, sources: &[Source], mut files: Files) -> Result<u64> {
    files.notes_respelling = true;
    let (mut batch, mut count) = (Vec::new(), 0);
    for source in sources {
        let summary = files.read(source, source.open()?, |quads| {
            quads.drain(|quad| {
                batch.push(quad);
                if batch.len() == BATCH_QUADS {
                    loader.load_quads(batch.drain(..))?;
                }
                Ok(())
            })
        })?;
        count += summary.quads;
    }
    files.check_column_types()?;
    loader.load_quads(batch)?;
    Ok(count)
}
