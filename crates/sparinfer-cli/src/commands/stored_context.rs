//! `context add`, `remove` and `list`, for the contexts kept with a durable store.

use crate::inputs::{
    Files, Location, Purpose, Reading, files, graph_name, iri_prefix, without_brackets,
};
use crate::{output, report};
use anyhow::{Result, ensure};
use clap::Args;
use sparinfer::{Engine, QueryOptions};
use sparinfer_catalog::Part;
use sparinfer_files::{DEFAULT_BASE, Source};
use std::path::PathBuf;

/// Keep a context with a durable store, or add to one
#[derive(Args)]
#[command(after_help = ADD_EXAMPLES)]
pub struct Add {
    /// The name that queries give to input:inference
    name: String,
    /// Axioms, or rules in a .rq file. They are copied; adding a file again renews its copy
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    location: Location,
    /// A graph of the store, or `default`. The context follows edits to it; repeat for more
    #[arg(long, value_name = "IRI")]
    graph: Vec<String>,
    /// Represent a thing by a name that begins with this IRI; repeat, best first
    #[arg(long, value_name = "PREFIX", value_parser = iri_prefix)]
    prefer: Vec<String>,
    /// Drop what the context held before
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    reading: Reading,
}

const ADD_EXAMPLES: &str = "\
Examples:
  sparinfer context add --location db crm ontology.ttl
  sparinfer context add --location db crm --graph http://example.org/schema";

impl Add {
    pub fn run(self) -> Result<()> {
        let mut files = files(self.reading.reader());
        let mut parts = Vec::new();
        for path in &self.files {
            for source in Source::find_with_rules(path)? {
                parts.push(copy(&source, &mut files)?);
            }
        }
        for graph in &self.graph {
            parts.push(Part::graph(&graph_name(graph, &files.reader.base)?));
        }
        parts.extend(self.prefer.into_iter().map(|prefix| Part::PreferredPrefix { prefix }));
        ensure!(!parts.is_empty(), "nothing to add: give a FILE or --graph IRI");

        let durable = self.location.open(Purpose::Create)?;
        let (engine, name) = (Engine::owning(durable.store), without_brackets(&self.name));
        durable.catalog.add(&engine, &QueryOptions::default(), name, parts, self.replace)?;
        output::print(format!("Context \"{name}\"\n{}", engine.context_report(name)?))
    }
}

fn copy(source: &Source, files: &mut Files) -> Result<Part> {
    let document = source.open()?;
    let file = match source {
        Source::File(path) if path.is_file() => Some(path.canonicalize()?.display().to_string()),
        _ => None,
    };
    if document.is_sparql() {
        let (text, base) = (document.into_text()?, files.reader.base.clone());
        sparinfer_syntax::parse_rules(&text, Some(&base))
            .map_err(|error| report::in_text(&source.to_string(), &text, &error))?;
        return Ok(Part::Rules { file, text, base });
    }
    Ok(Part::triples(file, files.triples(source, document)?.0))
}

/// Remove a context from a durable store, or one graph from a context
#[derive(Args)]
#[command(after_help = REMOVE_EXAMPLE)]
pub struct Remove {
    /// The context
    name: String,
    #[command(flatten)]
    location: Location,
    /// Remove only this graph, or `default`, from the context. Its triples stay in the store
    #[arg(long, value_name = "IRI")]
    graph: Option<String>,
}

const REMOVE_EXAMPLE: &str = "\
Example:
  sparinfer context remove --location db crm";

impl Remove {
    pub fn run(self) -> Result<()> {
        let graph = self.graph.map(|graph| graph_name(&graph, DEFAULT_BASE)).transpose()?;
        let durable = self.location.open(Purpose::Write)?;
        let engine = Engine::owning(durable.store);
        Ok(durable.catalog.remove(
            &engine,
            &QueryOptions::default(),
            without_brackets(&self.name),
            graph.as_ref().map(Part::graph),
        )?)
    }
}

/// List the contexts of a durable store, and what each is made of
#[derive(Args)]
#[command(after_help = LIST_EXAMPLE)]
pub struct List {
    #[command(flatten)]
    location: Location,
}

const LIST_EXAMPLE: &str = "\
Example:
  sparinfer context list --location db";

impl List {
    pub fn run(self) -> Result<()> {
        let catalog = self.location.open(Purpose::Read)?.catalog;
        let names = catalog.names();
        if names.is_empty() {
            report::note("the store has no contexts; `sparinfer context add` gives it one");
        }
        for name in names {
            let parts = catalog.get(&name).unwrap_or_default().parts;
            output::print(parts.iter().fold(name, |text, part| format!("{text}\n  {part}")))?;
        }
        Ok(())
    }
}
