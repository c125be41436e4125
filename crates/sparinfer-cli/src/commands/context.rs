use super::stored_context::{Add, List, Remove};
use crate::inputs::{Inputs, Timeout};
use crate::output;
use anyhow::{Result, ensure};
use clap::{Args, Subcommand};

/// Work with contexts: named sets of axioms and rules
#[derive(Subcommand)]
#[command(after_help = SHOW_EXAMPLE)]
pub enum Context {
    Show(Box<Show>),
    Add(Add),
    Remove(Remove),
    List(List),
}

impl Context {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Show(command) => command.run(),
            Self::Add(command) => command.run(),
            Self::Remove(command) => command.run(),
            Self::List(command) => command.run(),
        }
    }
}

/// List what a context holds, and each axiom that is not fully applied
#[derive(Args)]
#[command(after_help = SHOW_EXAMPLE)]
pub struct Show {
    /// The context to show [default: all of them]
    name: Option<String>,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    inputs: Inputs,
}

const SHOW_EXAMPLE: &str = "\
Example:
  sparinfer context show --ontology ontology.ttl";

impl Show {
    fn run(self) -> Result<()> {
        let engine = &self.inputs.open(&self.timeout)?.engine;
        let names = self.name.map_or_else(|| engine.context_names(), |name| vec![name]);
        ensure!(
            !names.is_empty(),
            "no context to show: give --ontology FILE or --context NAME=FILE"
        );
        for (index, name) in names.iter().enumerate() {
            let report = engine.context_report(name)?;
            let gap = if index == 0 { "" } else { "\n" };
            output::print(format!("{gap}Context \"{name}\"\n{report}"))?;
        }
        Ok(())
    }
}
