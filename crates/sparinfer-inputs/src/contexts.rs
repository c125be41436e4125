//! Gathers each context from its files and graphs, and from the files that those import.

use super::Files;
use super::settings::without_brackets;
use crate::report;
use anyhow::{Context as _, Result};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::vocab::rdf;
use oxigraph::model::{GraphName, NamedNode, NamedNodeRef, Term, Triple};
use oxigraph::store::Store;
use sparinfer::Context;
use sparinfer_files::{Document, Source};
use std::collections::BTreeMap;
use std::mem;
use std::path::{Path, PathBuf};
use std::str::FromStr;

const IMPORTS: NamedNodeRef = NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#imports");
const ONTOLOGY: NamedNodeRef =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#Ontology");

/// The value of `--context`.
#[derive(Clone)]
pub struct ContextFile {
    pub name: String,
    pub path: PathBuf,
}

/// The value of `--context-graph`.
#[derive(Clone)]
pub struct ContextGraph {
    name: String,
    graph: String,
}

impl FromStr for ContextFile {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, path) = named(text).ok_or("give NAME=FILE, or use --ontology FILE")?;
        // No shell expands a tilde after `NAME=` reliably.
        let home = path.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        Ok(Self { name, path: home.unwrap_or_else(|| path.into()) })
    }
}

impl FromStr for ContextGraph {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, graph) = named(text).ok_or("give NAME=IRI, or NAME=default")?;
        Ok(Self { name, graph: graph.into() })
    }
}

fn named(text: &str) -> Option<(String, &str)> {
    let (name, value) = text.split_once('=')?;
    (!name.is_empty() && !value.is_empty()).then(|| (without_brackets(name).into(), value))
}

/// A graph as a flag names it: an IRI, or `default`.
pub fn graph_name(text: &str, base: &str) -> Result<GraphName> {
    if text.eq_ignore_ascii_case("default") {
        return Ok(GraphName::DefaultGraph);
    }
    // Resolved as the data would resolve it.
    let statement = format!("<{}> a [] .", without_brackets(text));
    let mut parsed = RdfParser::from(RdfFormat::Turtle).with_base_iri(base)?.for_slice(&statement);
    let quad = parsed.next().and_then(Result::ok);
    Ok(quad.with_context(|| format!("the graph name {text} is no IRI"))?.subject.into())
}

#[derive(Default)]
pub struct Contexts(BTreeMap<String, Draft>);

#[derive(Default)]
struct Draft {
    context: Context,
    files: Vec<Source>,
    ontologies: Vec<NamedNode>,
    /// Those not yet looked for.
    imports: Vec<NamedNode>,
}

impl Contexts {
    pub fn add_file(&mut self, name: &str, path: &Path, files: &mut Files) -> Result<()> {
        let draft = self.0.entry(name.into()).or_default();
        Source::find_with_rules(path)?.iter().try_for_each(|source| draft.add(source, files))
    }

    pub fn add_graph(&mut self, named: &ContextGraph, store: &Store, base: &str) -> Result<()> {
        let graph = graph_name(&named.graph, base)?;
        if store.quads_for_pattern(None, None, None, Some(graph.as_ref())).next().is_none() {
            report::note(format!("the graph {graph} of the context \"{}\" is empty", named.name));
        }
        let draft = self.0.entry(named.name.clone()).or_default();
        for quad in store.quads_for_pattern(None, Some(IMPORTS), None, Some(graph.as_ref())) {
            draft.imports.extend(import(&quad?.into()));
        }
        draft.change(|context| context.with_graph(graph));
        Ok(())
    }

    /// Adds to each context the given files that it imports. The engine looks for the other
    /// imports among the store's graphs.
    pub fn resolve_imports(self, files: &mut Files) -> Result<Vec<(String, Context)>> {
        let resolved = self.0.into_iter().map(|(name, mut draft)| {
            while let Some(iri) = draft.imports.pop() {
                draft.import(iri, files)?;
            }
            Ok((name, draft.context))
        });
        resolved.collect()
    }
}

impl Draft {
    fn add(&mut self, source: &Source, files: &mut Files) -> Result<()> {
        if self.files.contains(source) {
            return Ok(());
        }
        self.files.push(source.clone());
        let document = source.open()?;
        if document.is_sparql() {
            return self.add_rules(&source.to_string(), document, &files.reader.base);
        }
        let (triples, summary) = files.triples(source, document)?;
        self.ontologies.extend(summary.ontologies);
        self.imports.extend(triples.iter().filter_map(import));
        self.change(|context| context.with_triples(triples));
        Ok(())
    }

    fn add_rules(&mut self, file: &str, document: Document, base: &str) -> Result<()> {
        let text = document.into_text()?;
        self.context = match mem::take(&mut self.context).with_rules(file, &text, Some(base)) {
            Err(sparinfer::Error::Rule { error, .. }) => Err(report::in_text(file, &text, &error))?,
            other => other?,
        };
        Ok(())
    }

    fn import(&mut self, iri: NamedNode, files: &mut Files) -> Result<()> {
        if self.ontologies.contains(&iri) {
            return Ok(());
        }
        if let Some(source) = files.declaring(&iri) {
            self.add(&source, files)?;
        } else if let Some(source) = files.named_like(&iri) {
            self.add(&source, files)?;
            // This tells the engine that the import is here.
            let declaration = Triple::new(iri.clone(), rdf::TYPE, ONTOLOGY);
            self.change(|context| context.with_triples([declaration]));
            self.ontologies.push(iri);
        }
        Ok(())
    }

    fn change(&mut self, change: impl FnOnce(Context) -> Context) {
        self.context = change(mem::take(&mut self.context));
    }
}

fn import(triple: &Triple) -> Option<NamedNode> {
    match &triple.object {
        Term::NamedNode(iri) if triple.predicate == IMPORTS => Some(iri.clone()),
        _ => None,
    }
}
