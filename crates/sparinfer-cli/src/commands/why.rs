use crate::inputs::Inquiry;
use crate::output::ReportFormat;
use anyhow::{Error, Result};
use clap::Args;
use sparinfer_proof::parse_triple;

/// Prove a triple, or that two names are one thing; or show what comes close
#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Why {
    /// Subject, predicate and object, or two names, as Turtle writes them
    #[arg(value_name = "TERM", required = true, num_args = 2..=3)]
    terms: Vec<String>,
    /// How to print the answer
    #[arg(long, alias = "results-format", value_enum, default_value_t)]
    format: ReportFormat,
    #[command(flatten)]
    inquiry: Inquiry,
}

const EXAMPLES: &str = "\
Examples:
  sparinfer why crm:ann shop:u1042 --data data.ttl --ontology ontology.ttl
  sparinfer why shop:u1042 :name '\"Ann Lee\"' --data data.ttl --ontology ontology.ttl";

impl Why {
    pub fn run(self) -> Result<()> {
        let (session, options, report) = self.inquiry.open()?;
        let (subject, object) = (&self.terms[0], &self.terms[self.terms.len() - 1]);
        let predicate = (self.terms.len() == 3).then(|| &*self.terms[1]);
        let fact = parse_triple(subject, predicate, object, &report.prefixes, session.base());
        let explanation = session.engine.why(&fact.map_err(Error::msg)?, &options, &report)?;
        self.format.print(&explanation, || explanation.to_json())
    }
}
