//! Chooses the format of a query's results, and writes them.

use super::{rdf_format, spreadsheet, table, write_file};
use anyhow::{Result, anyhow};
use clap::Args;
use oxigraph::io::RdfFormat;
use oxigraph::model::{GraphNameRef, Term, TermRef, Variable};
use oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
use oxigraph::sparql::{QuerySolutionIter, QueryTripleIter};
use sparinfer::{Answer, Rows};
use sparinfer_files::{GraphWriter, RowWriter};
use sparinfer_syntax::Prefixes;
use std::collections::BTreeSet;
use std::env;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

const ROW_FORMATS: &str = "table, tsv, csv, json, xml or spreadsheet";
const GRAPH_FORMATS: &str = "ttl, nt, rdf, jsonld, trig, nq or n3";
/// How many triples decide which prefixes a graph declares.
const SAMPLED_TRIPLES: usize = 1000;

#[derive(Args)]
pub struct Results {
    /// table, tsv, csv, json, xml or spreadsheet; for CONSTRUCT and DESCRIBE also ttl, nt, rdf or
    /// jsonld [default: by the file's extension, else table on a terminal, tsv in a pipe and ttl
    /// for a graph]
    #[arg(long, value_name = "FORMAT")]
    results_format: Option<String>,
    /// Write the results here, not to stdout
    #[arg(long, value_name = "FILE")]
    results_file: Option<PathBuf>,
}

pub struct Destination {
    format: Format,
    file: Option<PathBuf>,
}

#[derive(Clone, Copy)]
enum Format {
    Rows(RowFormat),
    Graph(RdfFormat),
}

#[derive(Clone, Copy)]
enum RowFormat {
    Table,
    Spreadsheet,
    Standard(QueryResultsFormat),
}

impl Results {
    /// Settles the format, so that a wrong one is refused before any data loads.
    pub fn destination(self, for_graph: bool) -> Result<Destination> {
        let file = self.results_file.filter(|path| path.as_os_str() != "-");
        let extension = file.as_ref().and_then(|path| Some(path.extension()?.to_string_lossy()));
        let on_terminal = io::stdout().is_terminal() || env::var_os("SPARINFER_TERMINAL").is_some();
        let name = match self.results_format.as_deref().or(extension.as_deref()) {
            Some(name) => name,
            None if for_graph => "ttl",
            None if on_terminal && file.is_none() => "table",
            None => "tsv",
        };
        Ok(Destination { format: Format::named(&name.to_lowercase(), for_graph)?, file })
    }
}

impl Format {
    fn named(name: &str, for_graph: bool) -> Result<Self> {
        match name {
            "table" | "txt" => return Ok(Self::Rows(RowFormat::Table)),
            "spreadsheet" => return Ok(Self::Rows(RowFormat::Spreadsheet)),
            _ => {}
        }
        let graph = rdf_format(name).ok();
        let rows = QueryResultsFormat::from_extension(name)
            .or_else(|| QueryResultsFormat::from_media_type(name));
        match (graph, rows) {
            (Some(format), _) if for_graph => Ok(Self::Graph(format)),
            (_, Some(format)) => Ok(Self::Rows(RowFormat::Standard(format))),
            (Some(_), None) => Err(anyhow!(
                "\"{name}\" is for CONSTRUCT and DESCRIBE; give --results-format {ROW_FORMATS}"
            )),
            (None, None) => Err(anyhow!(
                "there is no results format \"{name}\"; --results-format takes {ROW_FORMATS}, \
                 and for a graph {GRAPH_FORMATS}"
            )),
        }
    }

    fn write(self, results: Answer, prefixes: &Prefixes, out: impl Write) -> Result<()> {
        let mut out = BufWriter::with_capacity(64 * 1024, out);
        match (self, results) {
            (Self::Graph(format), Answer::Graph(triples)) => {
                write_graph(format, triples, prefixes, &mut out)?;
            }
            (Self::Graph(format), _) => return Err(anyhow!("{format} can only hold a graph")),
            (Self::Rows(format), Answer::Boolean(value)) => {
                if let RowFormat::Standard(format) = format {
                    QueryResultsSerializer::from_format(format)
                        .serialize_boolean_to_writer(&mut out, value)?;
                    writeln!(out)?;
                } else {
                    writeln!(out, "{value}")?;
                }
            }
            (Self::Rows(format), Answer::Rows(rows)) => {
                write_rows(format, rows, prefixes, &mut out)?;
            }
            (Self::Rows(format), Answer::Graph(triples)) => {
                write_rows(format, triples_as_rows(triples).into(), prefixes, &mut out)?;
            }
        }
        Ok(out.flush()?)
    }
}

impl Destination {
    /// For a command that writes nothing but triples.
    pub fn for_graph(format: Option<&str>, file: Option<PathBuf>) -> Result<Self> {
        let file = file.filter(|path| path.as_os_str() != "-");
        let extension = file.as_ref().and_then(|path| Some(path.extension()?.to_string_lossy()));
        let name = format.or(extension.as_deref()).unwrap_or("ttl");
        let format = rdf_format(name).map_err(|known| {
            anyhow!("\"{name}\" is no format for triples; --format takes {known}")
        })?;
        Ok(Self { format: Format::Graph(format), file })
    }

    pub fn is_for_people(&self) -> bool {
        matches!(self.format, Format::Rows(RowFormat::Table | RowFormat::Spreadsheet))
    }

    pub fn write(&self, results: Answer, prefixes: &Prefixes) -> Result<()> {
        let Some(path) = &self.file else {
            return self.format.write(results, prefixes, io::stdout().lock());
        };
        write_file(path, |file| self.format.write(results, prefixes, file))
    }
}

/// A graph as the rows `?subject ?predicate ?object`.
pub fn triples_as_rows(triples: QueryTripleIter<'_>) -> QuerySolutionIter<'_> {
    let variables = ["subject", "predicate", "object"].map(Variable::new_unchecked);
    let rows = triples.map(|triple| {
        let triple = triple?;
        let terms: [Term; 3] = [triple.subject.into(), triple.predicate.into(), triple.object];
        Ok(terms.map(Some).to_vec())
    });
    QuerySolutionIter::from_tuples(variables.into(), rows)
}

fn write_rows(
    format: RowFormat,
    rows: Rows,
    prefixes: &Prefixes,
    out: &mut impl Write,
) -> Result<()> {
    let format = match format {
        RowFormat::Table => return table::write(rows.into(), prefixes, out),
        RowFormat::Spreadsheet => return spreadsheet::write(rows.into(), out),
        RowFormat::Standard(format) => format,
    };
    let mut writer = RowWriter::new(format, &rows.variables(), out)?;
    rows.for_each(usize::MAX, |row| anyhow::Ok(writer.write(row.iter().copied())?))?;
    let out = writer.finish()?;
    if matches!(format, QueryResultsFormat::Json | QueryResultsFormat::Xml) {
        writeln!(out)?;
    }
    Ok(())
}

fn write_graph(
    format: RdfFormat,
    mut triples: QueryTripleIter<'_>,
    prefixes: &Prefixes,
    out: &mut impl Write,
) -> Result<()> {
    let first = triples.by_ref().take(SAMPLED_TRIPLES).collect::<Result<Vec<_>, _>>()?;
    let terms = first.iter().flat_map(|triple| {
        let triple = triple.as_ref();
        [triple.subject.into(), triple.predicate.into(), triple.object]
    });
    let used: BTreeSet<_> = terms
        .filter_map(|term| match term {
            TermRef::NamedNode(node) => prefixes.prefix_of(node.as_str()),
            _ => None,
        })
        .collect();
    let used = used.into_iter().map(|(label, iri)| (label.as_str(), iri.as_str()));
    let mut writer = GraphWriter::new(format, used, out);
    let rest = (first.len() == SAMPLED_TRIPLES).then_some(triples);
    for triple in first.into_iter().map(Ok).chain(rest.into_iter().flatten()) {
        writer.write(triple?.as_ref().in_graph(GraphNameRef::DefaultGraph))?;
    }
    writer.finish()?;
    Ok(())
}
