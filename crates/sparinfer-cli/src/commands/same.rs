use crate::inputs::Inquiry;
use crate::output::ReportFormat;
use anyhow::{Error, Result, anyhow};
use clap::{Args, ValueEnum};
use sparinfer_proof::{ExportFormat, export, parse_name};
use std::io::{self, BufWriter, Write};

/// List the other names of a thing with the evidence, or export the names of all things
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Same {
    /// A name, as Turtle writes it [default: every thing that has several]
    name: Option<String>,
    /// For one name: text or json. For all: csv, json, or owl:sameAs triples as nt or ttl
    #[arg(long, alias = "results-format")]
    format: Option<String>,
    #[command(flatten)]
    inquiry: Inquiry,
}

const EXAMPLES: &str = "\
Examples:
  sparinfer same crm:ann --data data.ttl --ontology ontology.ttl
  sparinfer same --data data.ttl --ontology ontology.ttl --format nt > links.nt";

impl Same {
    pub fn run(self) -> Result<()> {
        match &self.name {
            Some(name) => self.list(name),
            None => self.export(),
        }
    }

    fn list(&self, name: &str) -> Result<()> {
        let format = ReportFormat::from_str(self.format.as_deref().unwrap_or("text"), true)
            .map_err(|_| anyhow!("the formats for one name are text and json"))?;
        let (session, options, report) = self.inquiry.open()?;
        let name = parse_name(name, &report.prefixes, session.base()).map_err(Error::msg)?;
        let aliases = session.engine.same(&name, &options, &report)?;
        format.print(&aliases, || aliases.to_json())
    }

    fn export(&self) -> Result<()> {
        let format: ExportFormat =
            self.format.as_deref().unwrap_or("csv").parse().map_err(Error::msg)?;
        let (session, options, report) = self.inquiry.open()?;
        let mut stdout = BufWriter::new(io::stdout().lock());
        export(&session.engine.groups(&options)?, format, &report.prefixes, &mut stdout)?;
        Ok(stdout.flush()?)
    }
}
