use super::Inputs;
use crate::report;
use anyhow::{Result, ensure};
use clap::Args;
use oxigraph::model::Variable;
use sparinfer::spargebra::Query;
use sparinfer_files::Source;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct QueryText {
    /// The query [default: read from stdin]
    #[arg(short, long, conflicts_with = "query_file", allow_hyphen_values = true)]
    query: Option<String>,
    /// A file that holds the query
    #[arg(long, value_name = "FILE")]
    query_file: Option<PathBuf>,
}

/// A query that parses. It is checked before the data loads, so that a typing mistake costs no wait.
pub struct Text {
    pub text: String,
    name: String,
    context: Option<String>,
    gives_graph: bool,
}

impl QueryText {
    pub fn read(&self, inputs: &Inputs) -> Result<Text> {
        let base = &inputs.settings.reading.base;
        if let Some(query) = &self.query {
            ensure!(!Path::new(query).is_file(), "{query} is a file: give it to --query-file");
            return Text::parse("query".into(), query.clone(), base);
        }
        let path = self.query_file.as_deref().unwrap_or(Path::new("-"));
        if Source::new(path) == Source::Stdin {
            let waits_unasked = self.query_file.is_none() && io::stdin().is_terminal();
            ensure!(!waits_unasked, "no query: give --query TEXT or --query-file FILE");
            ensure!(
                inputs.stdin_uses() == 0,
                "standard input holds a file, so give --query TEXT or --query-file FILE"
            );
        }
        Text::read(path, base)
    }
}

impl Text {
    pub fn read(path: &Path, base: &str) -> Result<Self> {
        let source = Source::new(path);
        Self::parse(source.to_string(), source.open()?.into_text()?, base)
    }

    fn parse(name: String, text: String, base: &str) -> Result<Self> {
        ensure!(!text.trim().is_empty(), "{name} is empty: give --query TEXT or --query-file FILE");
        let parsed = sparinfer_syntax::parse_query(&text, Some(base))
            .map_err(|error| report::in_text(&name, &text, &error))?;
        let gives_graph =
            matches!(parsed.algebra, Query::Construct { .. } | Query::Describe { .. });
        Ok(Self { text, name, context: parsed.pragmas.inference, gives_graph })
    }

    /// The context that the query names.
    pub fn context(&self) -> Option<&str> {
        self.context.as_deref()
    }

    pub fn gives_graph(&self) -> bool {
        self.gives_graph
    }

    /// The columns as a person expects them. `SELECT *` comes sorted by name, as `?o ?p ?s`.
    pub fn reading_order(&self, variables: &[Variable]) -> Vec<Variable> {
        let is_word = |c: char| c.is_alphanumeric() || "_?$*".contains(c);
        let words = self.text.split(|c| !is_word(c)).flat_map(|run| run.split_inclusive('*'));
        let is = |word: &str, keyword| word.eq_ignore_ascii_case(keyword);
        let mut words = words.skip_while(|word| !is(word, "select")).skip(1);
        let mut variables = variables.to_vec();
        if words.find(|word| !is(word, "distinct") && !is(word, "reduced")) == Some("*") {
            variables.sort_by_cached_key(|variable| {
                words
                    .clone()
                    .position(|word| word.strip_prefix(['?', '$']) == Some(variable.as_str()))
            });
        }
        variables
    }

    /// Gives an error about this text its marked line.
    pub fn locate(&self, error: sparinfer::Error) -> anyhow::Error {
        match error {
            sparinfer::Error::Syntax(error) => {
                report::in_text(&self.name, &self.text, &error).into()
            }
            other => other.into(),
        }
    }
}
