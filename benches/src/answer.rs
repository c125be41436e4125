use anyhow::{Result, bail};
use oxigraph::model::Term;
use oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput,
};
use oxigraph::sparql::{QueryResults, QuerySolution, SparqlEvaluator};
use oxigraph::store::Store;
use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// An answer as it arrives. Getting it is timed; checking it is not.
pub enum Answer {
    Boolean(bool),
    Rows(Vec<QuerySolution>),
    Json(Vec<u8>),
}

impl Answer {
    pub fn collect(results: QueryResults<'_>) -> Result<Self> {
        Ok(match results {
            QueryResults::Boolean(value) => Self::Boolean(value),
            QueryResults::Solutions(rows) => Self::Rows(rows.collect::<Result<_, _>>()?),
            QueryResults::Graph(_) => bail!("a benchmark's query is a SELECT or an ASK"),
        })
    }

    pub fn from_oxigraph(store: &Store, query: &str) -> Result<Self> {
        Self::collect(SparqlEvaluator::new().parse_query(query)?.on_store(store).execute()?)
    }

    pub fn fingerprint(&self) -> Result<Fingerprint> {
        match self {
            Self::Boolean(value) => Ok(Fingerprint::boolean(*value)),
            Self::Rows(rows) => Ok(rows.iter().fold(Fingerprint::default(), Fingerprint::with)),
            Self::Json(text) => {
                match QueryResultsParser::from_format(QueryResultsFormat::Json).for_slice(text)? {
                    SliceQueryResultsParserOutput::Boolean(value) => Self::Boolean(value),
                    SliceQueryResultsParserOutput::Solutions(rows) => {
                        Self::Rows(rows.collect::<Result<_, _>>()?)
                    }
                }
                .fingerprint()
            }
        }
    }
}

/// Tells answers apart by their rows, whatever the order of the rows and the columns.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fingerprint {
    pub rows: usize,
    sum: u64,
}

impl Fingerprint {
    pub fn boolean(value: bool) -> Self {
        Self { rows: value.into(), sum: 0 }
    }

    pub fn of_rows<const N: usize>(
        rows: impl IntoIterator<Item = [(&'static str, Term); N]>,
    ) -> Self {
        rows.into_iter().fold(Self::default(), |all, row| {
            all.with_cells(row.iter().map(|(name, term)| (*name, term)))
        })
    }

    pub fn with(self, row: &QuerySolution) -> Self {
        self.with_cells(row.iter().map(|(variable, term)| (variable.as_str(), term)))
    }

    fn with_cells<'a>(self, cells: impl Iterator<Item = (&'a str, &'a Term)>) -> Self {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let row = cells.map(|cell| hasher.hash_one(cell)).fold(0, u64::wrapping_add);
        Self { rows: self.rows + 1, sum: self.sum.wrapping_add(hasher.hash_one(row)) }
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} rows (checksum {:x})", self.rows, self.sum)
    }
}
