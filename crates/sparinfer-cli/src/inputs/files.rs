//! Shows on stderr how the reading of files goes.

use crate::output::escape_controls;
use crate::report;
use indicatif::{ProgressBar, ProgressStyle};
use sparinfer_files::{FileError, Progress, Reader, Source};
use sparinfer_inputs::Files;
use std::io::{self, IsTerminal};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

pub fn files(reader: Reader) -> Files {
    let mut files = Files::new(reader, note);
    files.show_progress =
        (io::stderr().is_terminal() && !report::is_quiet()).then_some(show_progress);
    files
}

fn note(message: &str, first: Option<&FileError>) {
    let first =
        first.map(|first| format!(". The first:\n  {}", report::describe(&first.clone().into())));
    report::note(format!("{message}{}", first.unwrap_or_default()));
}

/// Draws a bar until the reading ends. A quick read shows none.
fn show_progress(source: &Source, progress: &Progress, finished: &Receiver<()>) {
    let goes_on = |milliseconds| {
        finished.recv_timeout(Duration::from_millis(milliseconds)) == Err(RecvTimeoutError::Timeout)
    };
    if !goes_on(500) {
        return;
    }
    let (bar, template) = match progress.total() {
        Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {bytes}/{total_bytes} {eta}"),
        None => (ProgressBar::no_length(), "{msg} {spinner} {bytes}"),
    };
    bar.set_style(ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar()));
    bar.set_message(escape_controls(&source.to_string()).into_owned());
    while goes_on(100) {
        bar.set_position(progress.done());
    }
    bar.finish_and_clear();
}
