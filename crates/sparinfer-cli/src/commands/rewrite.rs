use crate::inputs::{Inputs, QueryText, Timeout};
use crate::output;
use anyhow::Result;
use clap::Args;

/// Print a query in standard SPARQL 1.1, for an engine that does not reason
///
/// The result is exact on any data. Where no standard query is, this fails and names the axiom or
/// pragma in the way. The query needs: define input:same-as "no"
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Rewrite {
    #[command(flatten)]
    text: QueryText,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    inputs: Inputs,
}

const EXAMPLE: &str = "\
Example:
  sparinfer rewrite --ontology ontology.ttl -q 'define input:same-as \"no\" SELECT * { ?x a <Pet> }'";

impl Rewrite {
    pub fn run(self) -> Result<()> {
        let text = self.text.read(&self.inputs)?;
        output::print(self.inputs.open(&self.timeout)?.prepare(&text)?.to_standard_sparql()?)
    }
}
