//! A query in pieces, so that it can be counted and paged.

use oxrdf::Variable;
use spargebra::algebra::QueryDataset;
use std::fmt;

/// A `SELECT` query.
#[derive(Clone, Debug, Default)]
pub struct Select {
    /// `BASE` and `PREFIX` lines.
    pub prologue: String,
    /// From `SELECT` to the last column.
    pub head: String,
    pub dataset: Option<QueryDataset>,
    /// From `WHERE` to the end.
    pub body: String,
    /// The columns to read.
    pub variables: Vec<Variable>,
    /// Whether each run gives the same rows, and their order does not matter.
    pub may_be_paged: bool,
}

impl Select {
    /// The different rows of a pattern.
    pub fn distinct(variables: &[Variable], pattern: &str) -> Self {
        Self {
            head: format!("SELECT DISTINCT{}", list(variables)),
            body: format!("WHERE {{\n{pattern}\n}}"),
            variables: variables.to_vec(),
            may_be_paged: true,
            ..Self::default()
        }
    }

    /// Any of the rows, up to a number.
    #[must_use]
    pub fn limited(self, rows: usize) -> Self {
        Self { body: format!("{} LIMIT {rows}", self.body), may_be_paged: false, ..self }
    }

    /// The query for the number of rows, and its one column.
    pub(crate) fn count(&self) -> (String, Variable) {
        let names = (0..).map(|n| Variable::new_unchecked(format!("rows{n}")));
        let total = names
            .into_iter()
            .find(|name| !self.variables.contains(name))
            .expect("the names are endless");
        let Self { prologue, head, body, .. } = self;
        (
            format!(
                "{prologue}SELECT (COUNT(*) AS {total}){} WHERE {{ {{ {head} {body} }} }}",
                self.from()
            ),
            total,
        )
    }

    /// Virtuoso refuses a large `OFFSET` beside `ORDER BY`, but takes it one level further out.
    pub(crate) fn page(&self, offset: usize, rows: usize) -> String {
        let (Self { prologue, head, body, .. }, columns) = (self, list(&self.variables));
        let sorted = format!("SELECT{columns} WHERE {{ {{ {head} {body} }} }} ORDER BY{columns}");
        format!(
            "{prologue}SELECT{columns}{} WHERE {{ {{ {sorted} }} }} LIMIT {rows} OFFSET {offset}",
            self.from()
        )
    }

    fn from(&self) -> String {
        self.dataset.as_ref().map(QueryDataset::to_string).unwrap_or_default()
    }
}

impl fmt::Display for Select {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{} {}", self.prologue, self.head, self.from(), self.body)
    }
}

fn list(variables: &[Variable]) -> String {
    variables.iter().map(|variable| format!(" {variable}")).collect()
}
