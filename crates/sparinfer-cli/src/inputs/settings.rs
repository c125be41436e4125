use super::outside::Outside;
use crate::report;
use clap::Args;
use oxigraph::model::NamedNode;
use sparinfer::{IdentityMode, QueryOptions};
use sparinfer_fetch::Fetcher;
use sparinfer_files::{ColumnType, DEFAULT_BASE, Reader, TableOptions};
use std::sync::Arc;

/// How files are read and queries answered.
#[derive(Args, Clone)]
#[command(next_help_heading = "Settings", about = None, long_about = None)]
pub struct Settings {
    #[command(flatten)]
    pub reading: Reading,
    /// Query all graphs as the default graph
    #[arg(long)]
    pub union_default_graph: bool,
    /// How aliases show when the query does not say: auto, stored, merged or expanded
    #[arg(long, value_name = "MODE", value_parser = identity_mode)]
    pub identity: Option<IdentityMode>,
    /// Represent a thing by a name that begins with this IRI; repeat, best first
    #[arg(long, value_name = "PREFIX", value_parser = iri_prefix)]
    pub prefer: Vec<String>,
    /// The most memory for the cache, such as 512M or 2G; 0 turns it off
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub cache_size: Option<usize>,
    /// The most working memory for one query, such as 512M or 2G; 0 for no limit [default: what is
    /// available, and for `serve` at most 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<usize>,
    #[command(flatten)]
    pub outside: Outside,
}

/// How files are read.
#[derive(Args, Clone)]
#[command(about = None, long_about = None)]
pub struct Reading {
    /// What relative IRIs resolve against, in data, contexts and queries alike
    #[arg(long, value_name = "IRI", default_value = DEFAULT_BASE, value_parser = absolute_iri)]
    pub base: String,
    /// Skip malformed statements and rows in files, and count them
    #[arg(long)]
    pub lenient: bool,
    /// The column that names the records of a CSV or TSV file; repeat if the files differ
    #[arg(long, value_name = "COLUMN")]
    id_column: Vec<String>,
    /// Read a column as integer, decimal, double, boolean, date, dateTime or iri; repeat for more
    #[arg(long, value_name = "COLUMN=TYPE", value_parser = column_type)]
    column_type: Vec<(String, ColumnType)>,
}

impl Reading {
    pub fn reader(&self) -> Reader {
        let mut reader = Reader::default();
        reader.base.clone_from(&self.base);
        reader.lenient = self.lenient;
        reader.table =
            TableOptions { id_columns: self.id_column.clone(), types: self.column_type.clone() };
        reader
    }
}

impl Settings {
    pub fn options(&self) -> QueryOptions {
        let mut options = QueryOptions::default();
        options.base_iri = Some(self.reading.base.clone());
        options.identity = self.identity;
        options.union_default_graph = self.union_default_graph;
        options.memory_limit = self.memory_limit.filter(|limit| *limit > 0);
        options.remote = Some(Arc::new(Fetcher {
            access: self.outside.access(),
            deadline: None,
            max_bytes: u64::MAX,
            warn: Arc::new(report::note),
        }));
        options
    }
}

pub fn without_brackets(iri: &str) -> &str {
    iri.strip_prefix('<').and_then(|iri| iri.strip_suffix('>')).unwrap_or(iri)
}

fn absolute_iri(text: &str) -> Result<String, String> {
    let iri = NamedNode::new(without_brackets(text));
    iri.map(NamedNode::into_string).map_err(|why| format!("{why}; give one like {DEFAULT_BASE}"))
}

pub fn iri_prefix(text: &str) -> Result<String, String> {
    let prefix = without_brackets(text);
    if prefix.contains(':') {
        Ok(prefix.to_owned())
    } else {
        Err("give the beginning of an IRI, such as http://dbpedia.org/".into())
    }
}

fn column_type(text: &str) -> Result<(String, ColumnType), String> {
    let (column, kind) = text.rsplit_once('=').ok_or("give COLUMN=TYPE, such as price=decimal")?;
    Ok((column.into(), kind.parse()?))
}

fn identity_mode(text: &str) -> Result<IdentityMode, String> {
    text.parse().map_err(|_| "the modes are auto, stored, merged and expanded".into())
}

/// Bytes, from a number and a unit. Units count in 1024s, however they are spelled.
pub fn size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0);
    let shift = match unit.to_ascii_lowercase().as_str() {
        // A bare 512 is more likely megabytes than bytes, so it is not guessed at.
        "" if number.is_some_and(|number| number == 0.0 || number >= 65536.0) => Some(0),
        "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let bytes = number.zip(shift).map(|(number, shift)| (number * 2_f64.powi(shift)) as usize);
    bytes.ok_or_else(|| "give a number and a unit, such as 512M or 2G".into())
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_need_a_unit_unless_plainly_bytes() {
        assert_eq!(size("1.5G"), Ok(3 << 29));
        assert_eq!(size("512 MiB"), Ok(512 << 20));
        assert_eq!(size("0"), Ok(0));
        assert_eq!(size("1000000"), Ok(1_000_000));
        for wrong in ["512", "-1M", "M", "1 parsec", ""] {
            assert!(size(wrong).is_err(), "{wrong}");
        }
    }
}
