//! What `why`, `same`, `check` and `infer` share. They have no query, so flags name the context and prefixes.

use super::{Inputs, Session, Timeout, without_brackets};
use crate::report;
use anyhow::{Result, bail};
use clap::Args;
use sparinfer::{QueryOptions, ReportOptions};
use sparinfer_proof::parse_prefix;
use std::path::Path;

#[derive(Args)]
#[command(about = None, long_about = None)]
pub struct Inquiry {
    /// The context to reason under [default: that of --ontology, or else the only one]
    #[arg(long, value_name = "NAME")]
    inference: Option<String>,
    /// A prefix for names, besides those of the files and the usual ones; repeat for more
    #[arg(long, value_name = "LABEL=IRI", value_parser = parse_prefix)]
    prefix: Vec<(String, String)>,
    #[command(flatten)]
    timeout: Timeout,
    #[command(flatten)]
    inputs: Inputs,
}

impl Inquiry {
    /// Loads everything, and prints the notices about the context.
    pub fn open(&self) -> Result<(&'static Session, QueryOptions, ReportOptions)> {
        let (session, options, report) = self.open_quietly()?;
        if let Some(name) = &options.default_context {
            report::notices(&session.engine.context_notices_within(name, &options)?);
        }
        Ok((session, options, report))
    }

    /// What is written from the inputs lacks most of them, so it must not take the place of one.
    pub fn ensure_no_input_is(&self, output: Option<&Path>) -> Result<()> {
        let Some(real) = output.and_then(|path| path.canonicalize().ok()) else { return Ok(()) };
        let Inputs { data, ontology, context, .. } = &self.inputs;
        let mut inputs = data.iter().chain(ontology).chain(context.iter().map(|it| &it.path));
        match inputs.find(|input| real.is_file() && input.canonicalize().is_ok_and(|it| it == real))
        {
            Some(input) => bail!("{} is an input; write to another file", input.display()),
            None => Ok(()),
        }
    }

    /// Leaves those notices to the caller.
    pub fn open_quietly(&self) -> Result<(&'static Session, QueryOptions, ReportOptions)> {
        let session = self.inputs.open(&self.timeout)?;
        let mut options = session.options.clone();
        let named = self.inference.as_deref().map(|name| without_brackets(name).to_owned());
        options.default_context = match (
            named.or(options.default_context),
            &*session.engine.context_names(),
        ) {
            (Some(name), _) => Some(name),
            (None, [only]) => Some(only.clone()),
            (None, []) => {
                report::note(
                    "there is no context, so only owl:sameAs counts\n  help: give --ontology FILE",
                );
                None
            }
            (None, several) => bail!("choose a context with --inference: {}", several.join(", ")),
        };
        let mut report = ReportOptions::default();
        report.prefixes = session.prefixes_under(&self.prefix).into();
        Ok((session, options, report))
    }
}
