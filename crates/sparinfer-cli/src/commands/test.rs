use crate::inputs::Settings;
use crate::suite::{Outcome, Suite};
use crate::{output, report};
use anyhow::{Result, ensure};
use clap::Args;
use std::path::PathBuf;

/// Check that queries still give their expected answers
///
/// A suite is a folder, at any depth under DIR, with data.ttl, ontology.ttl (any RDF syntax will
/// do), rules in ontology.rq, and for each query NAME.rq its expected answer NAME.tsv.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// A folder of suites, or one query of a suite
    #[arg(value_name = "DIR", required = true)]
    paths: Vec<PathBuf>,
    /// Write each answer that is new or different to its NAME.tsv
    #[arg(long)]
    accept: bool,
    #[command(flatten)]
    settings: Settings,
}

const EXAMPLES: &str = "\
Examples:
  sparinfer test . --accept    # record today's answers
  sparinfer test .             # compare with them";

impl Test {
    pub fn run(self) -> Result<()> {
        let (mut passed, mut failed, mut written) = (0, 0, 0);
        let suites = self.paths.iter().map(|path| Suite::find(path)).collect::<Result<Vec<_>>>()?;
        // A closed pipe must not turn a failing run into a success.
        let print = |text: String| output::print(text).or_else(report::unless_closed_pipe);
        for suite in suites.iter().flatten() {
            let loaded = match suite.load(&self.settings) {
                Ok(loaded) => loaded,
                Err(error) => {
                    failed += suite.queries.len();
                    print(failure(&suite.folder, &report::describe(&error)))?;
                    continue;
                }
            };
            for query in &suite.queries {
                match loaded.check(query, self.accept) {
                    Ok(Outcome::Passed) => passed += 1,
                    Ok(Outcome::Written(file)) => {
                        written += 1;
                        print(format!("wrote {}", file.display()))?;
                    }
                    Ok(Outcome::Differs(difference)) => {
                        failed += 1;
                        print(failure(query, &difference))?;
                    }
                    Err(error) => {
                        failed += 1;
                        print(failure(query, &report::describe(&error)))?;
                    }
                }
            }
        }
        let written = if self.accept { format!(", {written} written") } else { String::new() };
        print(format!("{passed} passed, {failed} failed{written}"))?;
        ensure!(failed == 0, "not every query gave its expected answer");
        Ok(())
    }
}

fn failure(path: &std::path::Path, details: &str) -> String {
    format!("FAIL {}\n    {}", path.display(), details.trim_end().replace('\n', "\n    "))
}
