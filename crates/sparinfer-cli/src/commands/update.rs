use crate::inputs::{Inputs, Purpose, Timeout, sync_log};
use crate::report;
use anyhow::{Context, Result, ensure};
use clap::Args;
use sparinfer_files::Source;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

/// Run a SPARQL update on a durable store: all of it, or after an error none
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Update {
    /// The update [default: read from stdin]
    #[arg(short, long, conflicts_with = "update_file")]
    update: Option<String>,
    /// A file that holds the update
    #[arg(long, value_name = "FILE")]
    update_file: Option<PathBuf>,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    inputs: Inputs,
}

const EXAMPLE: &str = "\
Example:
  sparinfer update --location db -u 'INSERT DATA { <ann> foaf:name \"Ann\" }'";

impl Update {
    pub fn run(self) -> Result<()> {
        let folder = (self.inputs.location()).context(
            "an update needs --location DIR: files given with --data are never rewritten",
        )?;
        let (name, text) = match self.update {
            Some(text) => ("update".into(), text),
            None => {
                let waits_unasked = self.update_file.is_none() && io::stdin().is_terminal();
                ensure!(!waits_unasked, "no update: give --update TEXT or --update-file FILE");
                let source = Source::new(self.update_file.as_deref().unwrap_or(Path::new("-")));
                (source.to_string(), source.open()?.into_text()?)
            }
        };
        let mut session = self.inputs.load(Purpose::Create, &self.timeout)?;
        session.options.cancellation = Some(session.deadline.token());
        match session.engine.update(&text, &session.options) {
            Ok(notices) => report::notices(&notices),
            Err(sparinfer::Error::Syntax(error)) => Err(report::in_text(&name, &text, &error))?,
            Err(sparinfer::Error::Cancelled) => {
                anyhow::bail!("stopped at the limit of --timeout-s, with nothing written")
            }
            Err(error) => Err(error)?,
        }
        sync_log(folder).context("the update is made, but cannot be forced to disk")
    }
}
