use crate::inputs::Inquiry;
use crate::output::Destination;
use crate::report;
use anyhow::{Error, Result, anyhow};
use clap::Args;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{NamedNode, NamedOrBlankNode};
use oxigraph::sparql::QueryTripleIter;
use sparinfer::{Answer, InferOptions};
use sparinfer_proof::parse_name;
use sparinfer_syntax::Prefixes;
use std::path::PathBuf;

/// Write out the inferred triples, for a tool that does not reason
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Infer {
    /// Also write the triples that the data and the context state
    #[arg(long)]
    all: bool,
    /// Only the members of this class, as Turtle writes it; repeat for more
    #[arg(long, value_name = "IRI")]
    class: Vec<String>,
    /// Only the triples of this property; repeat for more
    #[arg(long, value_name = "IRI")]
    property: Vec<String>,
    /// Write here, not to stdout
    #[arg(short, long, alias = "results-file")]
    file: Option<PathBuf>,
    /// ttl, nt, rdf, jsonld, trig, nq or n3 [default: by the file's extension, else ttl]
    #[arg(long, alias = "results-format")]
    format: Option<String>,
    #[command(flatten)]
    inquiry: Inquiry,
}

const EXAMPLES: &str = "\
Each fact comes under every name of its things, unless --identity says otherwise.

Examples:
  sparinfer infer --data data.ttl --ontology ontology.ttl --file inferred.nt
  sparinfer infer --data data.ttl --ontology ontology.ttl --all --class :Customer";

impl Infer {
    pub fn run(self) -> Result<()> {
        self.inquiry.ensure_no_input_is(self.file.as_deref())?;
        let destination = Destination::for_graph(self.format.as_deref(), self.file)?;
        let (session, options, report) = self.inquiry.open_quietly()?;
        let iri = |text: &String| -> Result<NamedNode> {
            match parse_name(text, &report.prefixes, session.base()).map_err(Error::msg)? {
                NamedOrBlankNode::NamedNode(iri) => Ok(iri),
                NamedOrBlankNode::BlankNode(_) => Err(anyhow!("{text} is not an IRI")),
            }
        };
        let mut wanted = InferOptions::default();
        wanted.include_stated = self.all;
        wanted.classes = self.class.iter().map(iri).collect::<Result<_>>()?;
        let property = |text: &String| if text == "a" { Ok(rdf::TYPE.into()) } else { iri(text) };
        wanted.properties = self.property.iter().map(property).collect::<Result<_>>()?;
        let triples = session.engine.infer(&wanted, &options)?;
        report::notices(triples.notices());
        let answer = Answer::Graph(QueryTripleIter::new(triples));
        destination.write(answer, &Prefixes::new(report.prefixes))
    }
}
