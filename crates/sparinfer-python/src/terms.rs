//! RDF terms, with pyoxigraph's names and shapes.

use crate::failure::{Failure, Result};
use oxigraph::model::{self, BaseDirection, GraphName, NamedOrBlankNode, Term};
use pyo3::exceptions::{PyIndexError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyIterator, PyTuple};
use sparinfer_syntax::MAX_NESTING;

/// An IRI. `str` gives it in angle brackets.
#[pyclass(frozen, eq, hash, str = "{0}", from_py_object, module = "sparinfer")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NamedNode(pub model::NamedNode);

#[pymethods]
impl NamedNode {
    #[new]
    fn new(value: String) -> Result<Self> {
        let bad = |why| Failure::value(format!("{value:?} is no absolute IRI: {why}"));
        model::NamedNode::new(&value).map(Self).map_err(bad)
    }

    /// The IRI.
    #[getter]
    fn value(&self) -> &str {
        self.0.as_str()
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("value",)
    }

    fn __getnewargs__(&self) -> (&str,) {
        (self.value(),)
    }

    fn __repr__(&self) -> String {
        format!("<NamedNode value={}>", self.value())
    }
}

/// A blank node, which is a new one unless it is given a label.
#[pyclass(frozen, eq, hash, str = "{0}", from_py_object, module = "sparinfer")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct BlankNode(model::BlankNode);

#[pymethods]
impl BlankNode {
    #[new]
    #[pyo3(signature = (value=None))]
    fn new(value: Option<String>) -> Result<Self> {
        let Some(value) = value else { return Ok(Self(model::BlankNode::default())) };
        let bad = |_| Failure::value(format!("{value:?} cannot be the label of a blank node"));
        model::BlankNode::new(&value).map(Self).map_err(bad)
    }

    /// The label.
    #[getter]
    fn value(&self) -> &str {
        self.0.as_str()
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("value",)
    }

    fn __getnewargs__(&self) -> (&str,) {
        (self.value(),)
    }

    fn __repr__(&self) -> String {
        format!("<BlankNode value={}>", self.value())
    }
}

/// A literal. A bool, an int or a float gets its XSD datatype. `str` gives it as N-Triples does.
#[pyclass(frozen, eq, hash, str = "{0}", from_py_object, module = "sparinfer")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Literal(model::Literal);

#[pymethods]
impl Literal {
    #[new]
    #[pyo3(signature = (value, *, datatype=None, language=None, direction=None))]
    fn new(
        value: &Bound<'_, PyAny>,
        datatype: Option<NamedNode>,
        language: Option<String>,
        direction: Option<String>,
    ) -> PyResult<Self> {
        let plain = if value.is_instance_of::<PyBool>() {
            model::Literal::from(value.extract::<bool>()?)
        } else if value.is_instance_of::<PyInt>() {
            model::Literal::new_typed_literal(value.str()?.to_cow()?, model::vocab::xsd::INTEGER)
        } else if value.is_instance_of::<PyFloat>() {
            model::Literal::from(value.extract::<f64>()?)
        } else {
            model::Literal::from(value.extract::<String>()?)
        };
        let text = plain.value();
        let tagged = match (language, direction.as_deref()) {
            (None, None) => {
                let typed = datatype.map(|it| model::Literal::new_typed_literal(text, it.0));
                return Ok(Self(typed.unwrap_or(plain)));
            }
            (Some(tag), None) => model::Literal::new_language_tagged_literal(text, tag),
            (Some(tag), Some(way @ ("ltr" | "rtl"))) => {
                let way = if way == "ltr" { BaseDirection::Ltr } else { BaseDirection::Rtl };
                model::Literal::new_directional_language_tagged_literal(text, tag, way)
            }
            _ => Err(Failure::value("a direction is \"ltr\" or \"rtl\", and needs a language"))?,
        };
        let tagged =
            tagged.map_err(|why| Failure::value(format!("the language is no tag: {why}")))?;
        if datatype.is_some_and(|datatype| datatype.0 != tagged.datatype()) {
            Err(Failure::value("a literal cannot have both a language and a datatype"))?;
        }
        Ok(Self(tagged))
    }

    /// The lexical form.
    #[getter]
    fn value(&self) -> &str {
        self.0.value()
    }

    /// The datatype, which is `xsd:string` for plain text.
    #[getter]
    fn datatype(&self) -> NamedNode {
        NamedNode(self.0.datatype().into())
    }

    /// The language tag, in lower case.
    #[getter]
    fn language(&self) -> Option<&str> {
        self.0.language()
    }

    /// The base direction: "ltr" or "rtl".
    #[getter]
    fn direction(&self) -> Option<String> {
        self.0.direction().map(|direction| direction.to_string())
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("value",)
    }

    fn __getnewargs_ex__<'py>(&self, py: Python<'py>) -> PyResult<((&str,), Bound<'py, PyDict>)> {
        let keywords = PyDict::new(py);
        keywords.set_item("datatype", self.datatype())?;
        keywords.set_item("language", self.language())?;
        keywords.set_item("direction", self.direction())?;
        Ok(((self.value(),), keywords))
    }

    fn __repr__(&self) -> String {
        match self.language() {
            Some(language) => format!("<Literal value={} language={language}>", self.value()),
            None => {
                format!("<Literal value={} datatype={}>", self.value(), self.datatype().__repr__())
            }
        }
    }
}

/// A triple, which unpacks into its three terms. It can be the object of another.
#[pyclass(frozen, eq, hash, str = "{0}", from_py_object, module = "sparinfer")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Triple(pub model::Triple);

#[pymethods]
impl Triple {
    #[new]
    fn new(subject: AnyName, predicate: NamedNode, object: AnyTerm) -> Result<Self> {
        let nested = std::iter::successors(Some(&object.0), |term| match term {
            Term::Triple(triple) => Some(&triple.object),
            _ => None,
        });
        if nested.count() > MAX_NESTING {
            return Err(Failure::value(format!(
                "triples nest deeper than the limit of {MAX_NESTING}"
            )));
        }
        Ok(Self(model::Triple::new(subject.0, predicate.0, object.0)))
    }

    /// The subject.
    #[getter]
    fn subject<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, self.0.subject.clone().into())
    }

    /// The predicate.
    #[getter]
    fn predicate<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, self.0.predicate.clone().into())
    }

    /// The object.
    #[getter]
    fn object<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        to_python(py, self.0.object.clone())
    }

    #[classattr]
    fn __match_args__() -> (&'static str, &'static str, &'static str) {
        ("subject", "predicate", "object")
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        PyTuple::new(py, [self.subject(py)?, self.predicate(py)?, self.object(py)?])
    }

    fn __len__(&self) -> usize {
        3
    }

    fn __getitem__<'py>(&self, py: Python<'py>, key: isize) -> PyResult<Bound<'py, PyAny>> {
        match key {
            0 | -3 => self.subject(py),
            1 | -2 => self.predicate(py),
            2 | -1 => self.object(py),
            _ => Err(PyIndexError::new_err("a triple has three terms")),
        }
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.__getnewargs__(py)?.try_iter()
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let (s, p, o) = (self.subject(py)?, self.predicate(py)?, self.object(py)?);
        Ok(format!("<Triple subject={} predicate={} object={}>", s.repr()?, p.repr()?, o.repr()?))
    }
}

/// A variable of a query, named without its `?`.
#[pyclass(frozen, eq, hash, str = "{0}", from_py_object, module = "sparinfer")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variable(pub model::Variable);

#[pymethods]
impl Variable {
    #[new]
    fn new(value: String) -> Result<Self> {
        let bad = |_| Failure::value(format!("{value:?} cannot be the name of a variable"));
        model::Variable::new(&value).map(Self).map_err(bad)
    }

    /// The name.
    #[getter]
    fn value(&self) -> &str {
        self.0.as_str()
    }

    #[classattr]
    fn __match_args__() -> (&'static str,) {
        ("value",)
    }

    fn __getnewargs__(&self) -> (&str,) {
        (self.value(),)
    }

    fn __repr__(&self) -> String {
        format!("<Variable value={}>", self.value())
    }
}

/// The graph that has no name.
#[pyclass(frozen, eq, hash, from_py_object, module = "sparinfer")]
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DefaultGraph;

#[pymethods]
impl DefaultGraph {
    #[new]
    fn new() -> Self {
        Self
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> Bound<'py, PyTuple> {
        PyTuple::empty(py)
    }

    fn __str__(&self) -> &'static str {
        "DEFAULT"
    }

    fn __repr__(&self) -> &'static str {
        "<DefaultGraph>"
    }
}

pub fn to_python(py: Python<'_>, term: Term) -> PyResult<Bound<'_, PyAny>> {
    Ok(match term {
        Term::NamedNode(iri) => Bound::new(py, NamedNode(iri))?.into_any(),
        Term::BlankNode(node) => Bound::new(py, BlankNode(node))?.into_any(),
        Term::Literal(literal) => Bound::new(py, Literal(literal))?.into_any(),
        Term::Triple(triple) => Bound::new(py, Triple(*triple))?.into_any(),
    })
}

/// Defines an argument that takes any of some classes.
macro_rules! one_of {
    ($name:ident($inner:ty), $wanted:literal, $($class:ty => $convert:expr),+) => {
        pub struct $name(pub $inner);

        impl<'py> FromPyObject<'_, 'py> for $name {
            type Error = PyErr;

            fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                $(if let Ok(found) = object.cast::<$class>() {
                    let convert: fn($class) -> $inner = $convert;
                    return Ok(Self(convert(found.get().clone())));
                })+
                Err(PyTypeError::new_err(format!("{} is no {}", object.repr()?, $wanted)))
            }
        }
    };
}

one_of!(AnyName(NamedOrBlankNode), "IRI or blank node",
    NamedNode => |it| it.0.into(), BlankNode => |it| it.0.into());
one_of!(AnyTerm(Term), "RDF term",
    NamedNode => |it| it.0.into(), BlankNode => |it| it.0.into(),
    Literal => |it| it.0.into(), Triple => |it| it.0.into());
one_of!(AnyGraph(GraphName), "name of a graph",
    NamedNode => |it| it.0.into(), BlankNode => |it| it.0.into(),
    DefaultGraph => |_| GraphName::DefaultGraph);
