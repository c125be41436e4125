use crate::inputs::{Location, Purpose, graph_name};
use crate::output::{rdf_format, write_file};
use anyhow::{Result, anyhow, ensure};
use clap::Args;
use oxigraph::io::RdfFormat;
use oxigraph::model::GraphName;
use oxigraph::store::Store;
use sparinfer_files::{DEFAULT_BASE, GraphWriter};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

/// Write out the stored triples of a durable store, without its contexts
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Dump {
    #[command(flatten)]
    location: Location,
    /// Write here, not to stdout
    #[arg(short, long)]
    file: Option<PathBuf>,
    /// The syntax, such as nq or ttl [default: by the file's extension, else nq]
    #[arg(long, value_parser = rdf_format)]
    format: Option<RdfFormat>,
    /// Only this graph; `default` is the default graph
    #[arg(long, value_name = "IRI")]
    graph: Option<String>,
}

const EXAMPLE: &str = "\
Example:
  sparinfer dump --location db --file dump.nq";

impl Dump {
    pub fn run(self) -> Result<()> {
        let file = self.file.filter(|path| path.as_os_str() != "-");
        let format = match (self.format, file.as_ref().and_then(|path| path.extension())) {
            (Some(format), _) => format,
            (None, None) => RdfFormat::NQuads,
            (None, Some(extension)) => {
                rdf_format(&extension.to_string_lossy()).map_err(|known| {
                    anyhow!(".{} names no format, so give --format: {known}", extension.display())
                })?
            }
        };
        let graph = self.graph.map(|graph| graph_name(&graph, DEFAULT_BASE)).transpose()?;
        let store = self.location.open(Purpose::Read)?.store;
        match &graph {
            Some(GraphName::NamedNode(name)) => {
                ensure!(store.contains_named_graph(name)?, "the store has no graph {name}")
            }
            Some(_) => {}
            None => ensure!(
                format.supports_datasets() || store.named_graphs().next().is_none(),
                "{format} cannot hold the store's named graphs: give --graph, or the format nq or trig"
            ),
        }
        let Some(path) = file else { return dump(&store, graph, format, io::stdout().lock()) };
        write_file(&path, |file| dump(&store, graph, format, file))
    }
}

fn dump(store: &Store, graph: Option<GraphName>, format: RdfFormat, out: impl Write) -> Result<()> {
    let mut writer = GraphWriter::new(format, [], BufWriter::new(out));
    for quad in store.quads_for_pattern(None, None, None, graph.as_ref().map(GraphName::as_ref)) {
        let mut quad = quad?;
        if graph.is_some() {
            quad.graph_name = GraphName::DefaultGraph;
        }
        writer.write(quad.as_ref())?;
    }
    Ok(writer.finish()?.flush()?)
}
