use anyhow::{Context, Result};
use sparinfer_bench::Answer;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

/// `sparq-rdf` with its closure materialised, in a process of its own. It times itself, so the way
/// there and back does not count against it.
pub struct Sparq {
    child: Child,
    replies: BufReader<ChildStdout>,
    pub time_to_load: Duration,
    /// Of the whole process, so far.
    pub peak_bytes: u64,
}

impl Sparq {
    pub(super) fn start(command: &mut Command) -> Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let replies = BufReader::new(child.stdout.take().context("no pipe")?);
        let mut peer = Self { child, replies, time_to_load: Duration::ZERO, peak_bytes: 0 };
        peer.time_to_load = peer.reply()?.1;
        Ok(peer)
    }

    pub fn ask(&mut self, query: &str) -> Result<(Answer, Duration)> {
        writeln!(
            self.child.stdin.as_mut().context("no pipe")?,
            "{}",
            serde_json::to_string(query)?
        )?;
        self.reply()
    }

    fn reply(&mut self) -> Result<(Answer, Duration)> {
        let mut line = String::new();
        self.replies.read_line(&mut line)?;
        let mut fields = line.split_whitespace();
        let mut field = || fields.next().context("sparq-rdf has stopped");
        let time = Duration::from_secs_f64(field()?.parse()?);
        self.peak_bytes = field()?.parse::<u64>()? << 10;
        let mut body = vec![0; field()?.parse()?];
        self.replies.read_exact(&mut body)?;
        Ok((Answer::Json(body), time))
    }
}

impl Drop for Sparq {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
