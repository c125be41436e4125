//! The flags that name a context's files and graphs.

use super::settings::without_brackets;
use anyhow::{Context, Result};
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::GraphName;
use std::path::PathBuf;
use std::str::FromStr;

/// The value of `--context`.
#[derive(Clone)]
pub struct ContextFile {
    pub name: String,
    pub path: PathBuf,
}

/// The value of `--context-graph`.
#[derive(Clone)]
pub struct ContextGraph {
    pub name: String,
    pub graph: String,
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
