use anyhow::Result;
use clap::ValueEnum;
use std::fmt::Display;

/// How a proof, a list of aliases or a check is printed.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum ReportFormat {
    #[default]
    Text,
    Json,
}

impl ReportFormat {
    pub fn print(self, text: impl Display, json: impl FnOnce() -> String) -> Result<()> {
        match self {
            Self::Text => super::print(text),
            // The escapes that keep a terminal safe are also those of JSON.
            Self::Json => super::print(json()),
        }
    }
}
