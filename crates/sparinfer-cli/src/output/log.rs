//! The server's log. A thread of its own writes it, so no request waits for stderr.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Past this many unwritten lines, further ones are only counted.
const MAX_LINES: usize = 1 << 16;
/// Lines gather for this long, so that a busy server does not wake the thread for each.
const PAUSE: Duration = Duration::from_millis(50);
/// How long the exit waits for a stderr that nobody reads.
const PATIENCE: Duration = Duration::from_secs(2);

/// Logs the server's events. Dropping it writes the last of them.
pub struct ServerLog {
    queue: Arc<Queue>,
    ended: Receiver<()>,
}

struct Queue {
    /// `None` ends the log.
    lines: SyncSender<Option<Vec<u8>>>,
    lost: AtomicUsize,
}

impl ServerLog {
    pub fn start() -> io::Result<Self> {
        let ((lines, waiting), (running, ended)) = (mpsc::sync_channel(MAX_LINES), mpsc::channel());
        let queue = Arc::new(Queue { lines, lost: AtomicUsize::new(0) });
        let layer =
            tracing_subscriber::fmt::layer().with_target(false).with_writer(Arc::clone(&queue));
        let server_only = Targets::new().with_target("sparinfer_server", Level::INFO);
        // This fails when --verbose has set up a fuller log.
        _ = tracing_subscriber::registry().with(layer).with(server_only).try_init();
        let shared = Arc::clone(&queue);
        thread::Builder::new().name("log".into()).spawn(move || {
            let _running = running;
            write_out(&waiting, &shared.lost)
        })?;
        Ok(Self { queue, ended })
    }
}

impl Drop for ServerLog {
    fn drop(&mut self) {
        _ = self.queue.lines.try_send(None);
        _ = self.ended.recv_timeout(PATIENCE);
    }
}

impl Write for &Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.lines.try_send(Some(line.into())).is_err() {
            self.lost.fetch_add(1, Ordering::Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_out(waiting: &Receiver<Option<Vec<u8>>>, lost: &AtomicUsize) -> io::Result<()> {
    let mut stderr = io::BufWriter::new(io::stderr());
    while let Ok(first) = waiting.recv() {
        for line in [first].into_iter().chain(waiting.try_iter()) {
            let Some(line) = line else { return stderr.flush() };
            stderr.write_all(&line)?;
        }
        if let lost @ 1.. = lost.swap(0, Ordering::Relaxed) {
            writeln!(stderr, "{lost} lines of the log are lost: stderr was too slow")?;
        }
        stderr.flush()?;
        thread::sleep(PAUSE);
    }
    Ok(())
}
