use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;
use std::io::{self, Write};

/// Print a script that completes commands and flags in a shell
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Completions {
    shell: Shell,
}

const EXAMPLE: &str = "\
Example:
  sparinfer completions bash > sparinfer.bash";

impl Completions {
    pub fn run(self) -> Result<()> {
        // Through a buffer, because the generator panics on a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "sparinfer", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
