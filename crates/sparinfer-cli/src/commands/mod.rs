//! One file for each command.

mod completions;
mod context;
mod explain;
mod query;
mod test;

use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    Query(query::Query),
    Explain(explain::Explain),
    Test(test::Test),
    #[command(subcommand)]
    Context(context::Context),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Query(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::Context(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
