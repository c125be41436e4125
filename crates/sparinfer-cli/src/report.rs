//! Errors and notices, on stderr.

use crate::output::escape_controls;
use anyhow::{Error, Result};
use sparinfer::Notice;
use sparinfer_files::{FileError, Place};
use std::fmt::{Display, Write as _};
use std::io::{self, Write};
use std::process::{self, ExitCode};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use unicode_width::UnicodeWidthStr;

pub use sparinfer_inputs::in_text;

static IS_QUIET: AtomicBool = AtomicBool::new(false);
static FAILURE_STATUS: AtomicU8 = AtomicU8::new(1);

pub fn configure(is_quiet: bool, failure_status: u8) {
    IS_QUIET.store(is_quiet, Relaxed);
    FAILURE_STATUS.store(failure_status, Relaxed);
}

pub fn is_quiet() -> bool {
    IS_QUIET.load(Relaxed)
}

/// Prints the error that ends the run. A closed pipe is the reader's choice, and no failure.
pub fn failure(error: &Error) -> ExitCode {
    if is_closed_pipe(error) {
        return ExitCode::SUCCESS;
    }
    print(&format!("error: {}", describe(error)));
    FAILURE_STATUS.load(Relaxed).into()
}

/// Ends the run from another thread than the one that does its work.
pub fn abort(error: &Error) -> ! {
    failure(error);
    process::exit(FAILURE_STATUS.load(Relaxed).into())
}

pub fn unless_closed_pipe(error: Error) -> Result<()> {
    if is_closed_pipe(&error) { Ok(()) } else { Err(error) }
}

fn is_closed_pipe(error: &Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

pub fn status(message: impl Display) {
    if !is_quiet() {
        print(&message.to_string());
    }
}

pub fn note(message: impl Display) {
    status(format_args!("note: {message}"));
}

/// Prints the engine's notices, each with the flag that deals with it.
pub fn notices(notices: &[Notice]) {
    for notice in notices {
        let advice = match notice {
            Notice::EmptyDefaultGraph => "--union-default-graph queries all graphs as one",
            Notice::AxiomsInData => {
                "give their file as --ontology FILE, or use --context-graph NAME=default and \
                 begin the query with: define input:inference \"NAME\""
            }
            Notice::UnappliedAxioms { .. } | Notice::RulesLeftOut { .. } => {
                "`sparinfer context show` lists them"
            }
            Notice::MissingImport { .. } => {
                "download it, and give it as one more --ontology FILE or --context NAME=FILE"
            }
            _ => {
                note(notice);
                continue;
            }
        };
        note(format!("{notice}\n  help: {advice}"));
    }
}

/// An error with its causes, its marked line and its help.
pub fn describe(error: &Error) -> String {
    let mut text = String::new();
    for cause in error.chain() {
        // Some errors quote their cause already.
        let cause = cause.to_string();
        if !text.contains(&cause) {
            text += if text.is_empty() { "" } else { ": " };
            text += &cause;
        }
    }
    let mut help = None;
    if let Some(error) = error.downcast_ref::<FileError>() {
        if let Some(place) = &error.place {
            text += &marked_line(place);
        }
        help = error.help.as_deref();
    } else if let Some(sparinfer::Error::UnknownContext { .. }) = error.downcast_ref() {
        help = Some("--context NAME=FILE and --context-graph NAME=IRI define one");
    }
    if let Some(help) = help {
        let _ = write!(text, "\n  help: {help}");
    }
    text
}

fn marked_line(place: &Place) -> String {
    let shown = |text: &str| escape_controls(&text.replace('\t', "    ")).into_owned();
    let (before, after) = (shown(&place.before), shown(&place.after));
    if before.is_empty() && after.is_empty() {
        return String::new();
    }
    let number = place.line.to_string();
    let (margin, indent) = (" ".repeat(number.len()), " ".repeat(before.width()));
    format!("\n  {number} | {before}{after}\n  {margin} | {indent}^")
}

/// Prints even under `--quiet`.
pub fn print(message: &str) {
    let mut stderr = io::stderr().lock();
    for line in message.lines() {
        // There is nowhere left to report a failure to report.
        let _ = writeln!(stderr, "{}", escape_controls(line));
    }
}
