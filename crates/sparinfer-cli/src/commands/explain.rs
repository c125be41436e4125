use crate::inputs::{Inputs, QueryText, Timeout};
use crate::{output, report};
use anyhow::Result;
use clap::Args;

/// Show a query as rewritten, with the axiom behind each change
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Explain {
    #[command(flatten)]
    text: QueryText,
    /// Also run the query, and show the plan with its rows and times
    #[arg(long)]
    analyze: bool,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    inputs: Inputs,
}

const EXAMPLE: &str = "\
Example:
  sparinfer explain --data data.ttl --context crm=ontology.ttl --query-file spend.rq";

impl Explain {
    pub fn run(self) -> Result<()> {
        let text = self.text.read(&self.inputs)?;
        let session = self.inputs.open(&self.timeout)?;
        let query = session.prepare(&text)?;
        output::print(if self.analyze { query.analyze()? } else { query.explain()? })?;
        report::notices(&query.run_notices());
        Ok(())
    }
}
