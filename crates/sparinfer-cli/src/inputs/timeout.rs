use crate::report;
use anyhow::{Result, anyhow};
use clap::Args;
use oxigraph::sparql::CancellationToken;
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

#[derive(Args, Default)]
pub struct Timeout {
    /// Give up after this many seconds, not counting the time to read files
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout_s: Option<Duration>,
}

/// Ends the process when the time is up. That also stops the work that never looks at a
/// cancellation token, such as a sort.
#[derive(Default)]
pub struct Deadline {
    /// Set by whichever comes first: a token to cancel in place of the exit, or the deadline.
    token: Arc<OnceLock<Option<CancellationToken>>>,
}

impl Timeout {
    pub fn start(&self) -> Result<Deadline> {
        let deadline = Deadline::default();
        if let Some(limit) = self.timeout_s {
            let token = Arc::clone(&deadline.token);
            thread::Builder::new().spawn(move || {
                thread::sleep(limit);
                let seconds = limit.as_secs_f64();
                match token.get_or_init(|| None) {
                    Some(token) => token.cancel(),
                    None => report::abort(&anyhow!(
                        "stopped after {seconds} s, the limit of --timeout-s"
                    )),
                }
            })?;
        }
        Ok(deadline)
    }
}

impl Deadline {
    /// For a write, which must not be cut off in its commit: from now on, the deadline only cancels this token.
    pub fn token(&self) -> CancellationToken {
        self.token.get_or_init(|| Some(CancellationToken::new())).clone().unwrap_or_else(|| {
            let late = CancellationToken::new();
            late.cancel();
            late
        })
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.filter(|limit| !limit.is_zero()).ok_or("give a number of seconds above 0")
}
