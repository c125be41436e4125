//! What goes to stdout or to a results file.

mod file;
mod log;
mod names;
mod report_format;
mod results;
mod spreadsheet;
mod table;

pub use file::write_file;
pub use log::ServerLog;
pub use names::{escape_controls, readable};
pub use report_format::ReportFormat;
pub use results::{Destination, Results, triples_as_rows};
pub use sparinfer_files::rdf_format;
pub use spreadsheet::Sheet;

use anyhow::Result;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};

/// Prints lines for a person to read. They may quote the data, so control characters are escaped.
pub fn print(text: impl Display) -> Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    for line in text.to_string().lines() {
        writeln!(stdout, "{}", escape_controls(line))?;
    }
    Ok(stdout.flush()?)
}
