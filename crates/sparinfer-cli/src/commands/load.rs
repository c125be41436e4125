use crate::inputs::{Files, Location, Purpose, Reading, graph_name};
use crate::output::rdf_format;
use crate::report;
use anyhow::{Error, Result, ensure};
use clap::Args;
use oxigraph::io::RdfFormat;
use oxigraph::store::Store;
use sparinfer_files::Source;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

/// Add files to a durable store: all of them, or after an error none
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Load {
    #[command(flatten)]
    location: Location,
    /// Files in any syntax, compressed or not, or folders [default: stdin]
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
        let quads = load(&store, &sources, Files::new(reader)).inspect_err(|_| {
            report::note("nothing was loaded: the store is as it was");
        })?;
        report::status(format!(
            "Loaded {quads} {}",
            if quads == 1 { "statement" } else { "statements" }
        ));
        Ok(())
    }
}

fn load(store: &Store, sources: &[Source], mut files: Files) -> Result<u64> {
    let (mut loader, mut count) = (store.bulk_loader(), 0);
    for source in sources {
        let summary = files.read(source, source.open()?, |mut quads| {
            loader.load_ok_quads::<_, Error>(quads.by_ref())?;
            Ok(quads.summary().clone())
        })?;
        count += summary.quads;
    }
    loader.commit()?;
    Ok(count)
}
