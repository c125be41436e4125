//! Rows as columns of Python's own values, for pandas.

use crate::stream::Stream;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use oxsdatatypes::{Boolean, Date, DateTime};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyList};

/// A value, and its kind as `sparinfer._pandas` knows it.
type Cell<'py> = (Bound<'py, PyAny>, &'static str);

pub fn frame<'py>(py: Python<'py>, names: &[&str], rows: &Stream) -> PyResult<Bound<'py, PyAny>> {
    // First, so that no row is lost if pandas is missing.
    let module = py.import("sparinfer._pandas")?;
    let mut columns =
        Vec::from_iter(names.iter().map(|&name| (name, PyList::empty(py), Vec::new())));
    let mut count = 0_usize;
    while let Some(row) = rows.next(py)? {
        count += 1;
        for (term, (_, values, kinds)) in row.iter().zip(&mut columns) {
            let (value, kind) = cell(py, term.as_ref())?;
            values.append(value)?;
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
    }
    module.call_method1("frame", (columns, count))
}

fn cell<'py>(py: Python<'py>, term: Option<&Term>) -> PyResult<Cell<'py>> {
    let text = match term {
        None => return Ok((py.None().into_bound(py), "missing")),
        Some(Term::NamedNode(iri)) => iri.as_str(),
        Some(Term::Literal(literal)) => match typed(py, literal) {
            Some(cell) => return Ok(cell),
            None => literal.value(),
        },
        Some(other) => &other.to_string(),
    };
    Ok((text.into_bound_py_any(py)?, "text"))
}

/// The store has made `xsd:integer` of the types that derive from it.
fn typed<'py>(py: Python<'py>, literal: &Literal) -> Option<Cell<'py>> {
    let text = literal.value();
    let (value, kind) = match literal.datatype() {
        xsd::STRING => return None,
        xsd::INTEGER => match text.parse::<i64>() {
            Ok(number) => (number.into_bound_py_any(py), "integer"),
            Err(_) => (py.get_type::<PyInt>().call1((text,)), "large integer"),
        },
        xsd::DECIMAL | xsd::DOUBLE | xsd::FLOAT => {
            (text.parse::<f64>().ok()?.into_bound_py_any(py), "float")
        }
        xsd::BOOLEAN => {
            (bool::from(text.parse::<Boolean>().ok()?).into_bound_py_any(py), "boolean")
        }
        xsd::DATE => (
            text.parse::<Date>().ok()?.adjust(None)?.to_string().into_bound_py_any(py),
            "local time",
        ),
        xsd::DATE_TIME => {
            let has_zone = text.parse::<DateTime>().ok()?.timezone_offset().is_some();
            (text.into_bound_py_any(py), if has_zone { "instant" } else { "local time" })
        }
        _ => return None,
    };
    Some((value.ok()?, kind))
}
