//! One file for each command.

mod backup;
mod completions;
mod context;
mod dump;
mod explain;
mod load;
mod query;
mod serve;
mod stored_context;
mod test;
mod update;

use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    Query(query::Query),
    Explain(explain::Explain),
    Test(test::Test),
    Serve(serve::Serve),
    Load(load::Load),
    Update(update::Update),
    Dump(dump::Dump),
    Backup(backup::Backup),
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
            Self::Serve(command) => command.run(),
            Self::Load(command) => command.run(),
            Self::Update(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Context(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
