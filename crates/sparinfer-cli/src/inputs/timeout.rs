use crate::report;
use anyhow::{Result, anyhow};
use clap::Args;
use oxigraph::sparql::CancellationToken;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{process, thread};

#[derive(Args)]
pub struct Timeout {
    /// Give up after this many seconds, not counting the time to load
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout_s: Option<Duration>,
}

/// Ends the process when the time is up, unless it is dropped first. That also stops the work
/// that never looks at a cancellation token, such as a sort.
pub struct Deadline {
    _alive: Sender<()>,
}

impl Timeout {
    /// For a write, which must not be cut off in its commit: a token that the timeout cancels.
    pub fn token(&self) -> Result<CancellationToken> {
        let token = CancellationToken::new();
        if let Some(limit) = self.timeout_s {
            let token = token.clone();
            thread::Builder::new().spawn(move || {
                thread::sleep(limit);
                token.cancel();
            })?;
        }
        Ok(token)
    }

    pub fn start(&self) -> Result<Deadline> {
        let (alive, dropped) = mpsc::channel();
        if let Some(limit) = self.timeout_s {
            thread::Builder::new().spawn(move || {
                if dropped.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                    let seconds = limit.as_secs_f64();
                    report::failure(
                        &anyhow!("stopped after {seconds} s, the limit of --timeout-s"),
                        process::ExitCode::FAILURE,
                    );
                    process::exit(1);
                }
            })?;
        }
        Ok(Deadline { _alive: alive })
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("give a number of seconds above 0")
}
