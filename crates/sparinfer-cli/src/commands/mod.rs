//! One file for each command.

mod backup;
mod check;
mod completions;
mod context;
mod dump;
mod explain;
mod infer;
mod load;
mod merge;
mod query;
mod rewrite;
mod same;
mod serve;
mod stored_context;
mod test;
mod update;
mod why;

use anyhow::Result;
use clap::Subcommand;
use std::process::ExitCode;

#[derive(Subcommand)]
pub enum Command {
    Query(query::Query),
    Explain(explain::Explain),
    Rewrite(rewrite::Rewrite),
    Why(why::Why),
    Same(same::Same),
    Check(check::Check),
    Infer(infer::Infer),
    Merge(merge::Merge),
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
    pub fn run(self) -> Result<ExitCode> {
        let outcome = match self {
            Self::Query(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Rewrite(command) => command.run(),
            Self::Why(command) => command.run(),
            Self::Same(command) => command.run(),
            Self::Check(command) => return command.run(),
            Self::Infer(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Load(command) => command.run(),
            Self::Update(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Context(command) => command.run(),
            Self::Completions(command) => command.run(),
        };
        outcome.map(|()| ExitCode::SUCCESS)
    }

    /// The exit status if the command fails.
    pub fn failure(&self) -> u8 {
        match self {
            Self::Check(_) => check::Check::COULD_NOT_RUN,
            _ => 1,
        }
    }
}
