//! Query results in a form that can be compared.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Term, Triple};
use oxigraph::sparql::{QueryEvaluationError, QueryResults};
use std::collections::HashSet;
use std::fmt;

/// A bag of rows. Blank nodes compare without their labels, and numbers by value.
///
/// A graph has a row for each triple; `ASK` has one row if true and none if false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer(Vec<String>);

impl Answer {
    pub fn from_results(results: QueryResults<'_>) -> Result<Self, QueryEvaluationError> {
        Ok(match results {
            QueryResults::Boolean(truth) => Self::from_boolean(truth),
            QueryResults::Graph(triples) => Self::from_triples(triples.collect::<Result<_, _>>()?),
            QueryResults::Solutions(solutions) => {
                let solutions = solutions.collect::<Result<Vec<_>, _>>()?;
                Self::from_rows(
                    solutions
                        .iter()
                        .map(|row| row.iter().map(|(name, term)| (name.as_str(), term))),
                )
            }
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn from_boolean(truth: bool) -> Self {
        Self(truth.then(|| "true".into()).into_iter().collect())
    }

    pub(crate) fn from_triples(triples: HashSet<Triple>) -> Self {
        let terms = |t: Triple| [t.subject.into(), t.predicate.into(), t.object];
        let triples: Vec<_> = triples.into_iter().map(terms).collect();
        Self::from_rows(
            triples.iter().map(|[s, p, o]| [("subject", s), ("predicate", p), ("object", o)]),
        )
    }

    pub(crate) fn from_rows<'a>(
        rows: impl Iterator<Item = impl IntoIterator<Item = (&'a str, &'a Term)>>,
    ) -> Self {
        let lines = rows.map(|row| {
            sorted(row.into_iter().map(|(name, term)| format!("?{name}={}", spell(term)))).join(" ")
        });
        Self(sorted(lines))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} row(s)", self.0.len())?;
        self.0.iter().try_for_each(|row| writeln!(f, "  {row}"))
    }
}

fn sorted(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines
}

fn spell(term: &Term) -> String {
    match term {
        Term::BlankNode(_) => "[]".into(),
        Term::NamedNode(node) => match node.as_str().strip_prefix(crate::BASE) {
            Some(local) => format!(":{local}"),
            None => node.to_string(),
        },
        Term::Literal(literal) if [xsd::INTEGER, xsd::DECIMAL].contains(&literal.datatype()) => {
            literal.value().trim_end_matches(".0").into()
        }
        other => other.to_string(),
    }
}
