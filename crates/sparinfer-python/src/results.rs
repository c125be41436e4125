//! The results of a query, with pyoxigraph's names and shapes.

use crate::columns;
use crate::stream::{Row, Stream};
use crate::terms::{Triple, Variable, to_python};
use oxigraph::model::{self, Term};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList, PyString};
use std::sync::Arc;

/// What is known of results before their rows.
pub enum Head {
    Solutions(Arc<[model::Variable]>),
    Triples,
    Boolean(bool),
}

impl Head {
    pub fn with_rows(self, py: Python<'_>, rows: Stream) -> PyResult<Bound<'_, PyAny>> {
        Ok(match self {
            Self::Solutions(variables) => {
                Bound::new(py, QuerySolutions { variables, rows })?.into_any()
            }
            Self::Triples => Bound::new(py, QueryTriples(rows))?.into_any(),
            Self::Boolean(value) => Bound::new(py, QueryBoolean(value))?.into_any(),
        })
    }
}

/// The rows of a SELECT. They are worked out as you read them, and can be read once.
#[pyclass(frozen, module = "sparinfer")]
pub struct QuerySolutions {
    variables: Arc<[model::Variable]>,
    rows: Stream,
}

#[pymethods]
impl QuerySolutions {
    /// The columns, in their order.
    #[getter]
    fn variables(&self) -> Vec<Variable> {
        self.variables.iter().cloned().map(Variable).collect()
    }

    /// The rows that are left as a pandas DataFrame, with the type that each column's values share.
    fn to_pandas<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        columns::frame(py, &self.names(), &self.rows)
    }

    /// The rows that are left as an `rdflib.query.Result`.
    fn to_rdflib<'py>(this: Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py().import("sparinfer._rdflib")?.call_method1("result", (this,))
    }

    fn _repr_html_<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        html(py, &self.names(), &self.rows)
    }

    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<QuerySolution>> {
        let solution = |values| QuerySolution { variables: Arc::clone(&self.variables), values };
        Ok(self.rows.next(py)?.map(solution))
    }

    fn __repr__(&self) -> String {
        format!("<QuerySolutions of {}>", self.names().join(", "))
    }
}

impl QuerySolutions {
    fn names(&self) -> Vec<&str> {
        self.variables.iter().map(model::Variable::as_str).collect()
    }
}

/// One row. Index it by a name, a Variable or a position, or unpack it. What is unbound is None.
#[pyclass(frozen, eq, module = "sparinfer")]
#[derive(PartialEq)]
pub struct QuerySolution {
    variables: Arc<[model::Variable]>,
    values: Row,
}

#[pymethods]
impl QuerySolution {
    fn __len__(&self) -> usize {
        self.values.len()
    }

    fn __getitem__<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let position = |name: &str| self.variables.iter().position(|it| it.as_str() == name);
        let at = if let Ok(name) = key.cast::<PyString>() {
            position(&name.to_cow()?)
        } else if let Ok(variable) = key.cast::<Variable>() {
            position(variable.get().0.as_str())
        } else if let Ok(at) = key.extract::<isize>() {
            usize::try_from(at).ok().or(self.values.len().checked_add_signed(at))
        } else {
            return Err(PyTypeError::new_err("a row takes a name, a Variable or a position"));
        };
        cell(key.py(), at.and_then(|at| self.values.get(at)?.clone()))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        cells(py, self.values.clone())?.try_iter()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut text = String::from("<QuerySolution");
        for (variable, value) in self.variables.iter().zip(&self.values) {
            if let Some(value) = cell(py, value.clone())? {
                text += &format!(" {}={}", variable.as_str(), value.repr()?);
            }
        }
        Ok(text + ">")
    }
}

/// The triples of a CONSTRUCT, a DESCRIBE or `infer`. They are worked out as you read them, and can be
/// read once.
#[pyclass(frozen, module = "sparinfer")]
pub struct QueryTriples(Stream);

const PLACES: [&str; 3] = ["subject", "predicate", "object"];

#[pymethods]
impl QueryTriples {
    /// The triples that are left as a pandas DataFrame: subject, predicate and object.
    fn to_pandas<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        columns::frame(py, &PLACES, &self.0)
    }

    /// The triples that are left as an `rdflib.Graph`.
    fn to_rdflib<'py>(this: Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.py().import("sparinfer._rdflib")?.call_method1("graph", (this,))
    }

    fn _repr_html_<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        html(py, &PLACES, &self.0)
    }

    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__(&self, py: Python<'_>) -> PyResult<Option<Triple>> {
        let triple = |row: Row| {
            let [s, p, o] = row.try_into().ok()?;
            model::Triple::from_terms(s?, p?, o?).ok().map(Triple)
        };
        Ok(self.0.next(py)?.and_then(triple))
    }
}

/// The answer to an ASK. Use it as a bool.
#[pyclass(frozen, module = "sparinfer")]
pub struct QueryBoolean(bool);

#[pymethods]
impl QueryBoolean {
    fn __bool__(&self) -> bool {
        self.0
    }

    fn __eq__(&self, other: &Bound<'_, PyAny>) -> bool {
        let value = other.cast::<Self>().map(|other| other.get().0).ok();
        value.or_else(|| other.extract().ok()) == Some(self.0)
    }

    fn __hash__(&self) -> u64 {
        self.0.into()
    }

    fn __repr__(&self) -> String {
        format!("<QueryBoolean {}>", self.0)
    }
}

fn cell(py: Python<'_>, term: Option<Term>) -> PyResult<Option<Bound<'_, PyAny>>> {
    term.map(|term| to_python(py, term)).transpose()
}

fn cells(py: Python<'_>, row: Row) -> PyResult<Bound<'_, PyList>> {
    PyList::new(py, row.into_iter().map(|term| cell(py, term)).collect::<PyResult<Vec<_>>>()?)
}

/// Showing the first rows does not use them up.
fn html<'py>(py: Python<'py>, names: &[&str], rows: &Stream) -> PyResult<Bound<'py, PyAny>> {
    let module = py.import("sparinfer._html")?;
    let first = rows.peek(py, module.getattr("ROWS")?.extract::<usize>()? + 1)?;
    let first = first.into_iter().map(|row| cells(py, row)).collect::<PyResult<Vec<_>>>()?;
    module.call_method1("table", (names.to_vec(), first))
}
