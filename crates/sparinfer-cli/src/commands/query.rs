use crate::inputs::{Inputs, QueryText, Timeout};
use crate::output::Results;
use crate::report;
use anyhow::Result;
use clap::Args;
use oxigraph::sparql::QuerySolutionIter;
use sparinfer::Answer;

/// Answer a SPARQL query
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Query {
    #[command(flatten)]
    text: QueryText,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    inputs: Inputs,
}

const EXAMPLES: &str = "\
Examples:
  sparinfer query --data data.ttl --ontology ontology.ttl -q 'SELECT DISTINCT ?s { ?s a ?class }'

  # For a query that begins: define input:inference \"crm\"
  sparinfer query --data data.ttl --context crm=ontology.ttl --query-file spend.rq \\
                  --results-file spend.csv";

impl Query {
    pub fn run(self) -> Result<()> {
        let text = self.text.read(&self.inputs)?;
        let destination = self.results.destination(text.gives_graph())?;
        let session = self.inputs.open(&self.timeout)?;
        let query = session.prepare(&text)?;
        let results = match query.answer()? {
            Answer::Rows(rows) if destination.is_for_people() => {
                let columns = text.reading_order(&rows.variables()).into();
                Answer::Rows(QuerySolutionIter::new(columns, QuerySolutionIter::from(rows)).into())
            }
            results => results,
        };
        destination.write(results, &session.prefixes_under(query.prefixes()))?;
        report::notices(&query.run_notices());
        Ok(())
    }
}
