"""Terms as users give them: ours, rdflib's or pyoxigraph's."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from ._native import BlankNode, DefaultGraph, Literal, NamedNode, Triple, Variable

if TYPE_CHECKING:
    from typing import TypeGuard

Term: TypeAlias = NamedNode | BlankNode | Literal | Triple
# rdflib's terms are strings.
Iri: TypeAlias = NamedNode | str
GraphName: TypeAlias = NamedNode | DefaultGraph | str


def is_a(value: object, module: str, name: str) -> TypeGuard[Any]:
    """`isinstance`, with no need for the library: who holds such a value has imported it."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def several(given: object) -> list[Any]:
    """A list, of an argument that takes one value or several."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]


def term(value: object) -> Term:
    """Python's own strings and numbers are literals."""
    if isinstance(value, Term):
        return value
    if is_a(value, "rdflib.term", "Node"):
        from ._rdflib import from_rdflib

        return from_rdflib(value)
    if is_a(value, "numpy", "generic"):
        value = value.item()
    if isinstance(value, str | int | float):
        return Literal(value)
    return _from_pyoxigraph(value)


def _from_pyoxigraph(value: Any) -> Term:
    match type(value).__module__, type(value).__name__:
        case "pyoxigraph", "NamedNode":
            return NamedNode(value.value)
        case "pyoxigraph", "BlankNode":
            return BlankNode(value.value)
        case "pyoxigraph", "Literal":
            direction = getattr(value, "direction", None)
            datatype, way = NamedNode(value.datatype.value), direction and direction.value
            return Literal(value.value, datatype=datatype, language=value.language, direction=way)
        case "pyoxigraph", "Triple":
            return triple(value)
    raise TypeError(f"{value!r} is no RDF term")


def triple(terms: Iterable[object]) -> Triple:
    subject, predicate, object = map(term, terms)
    if not isinstance(subject, NamedNode | BlankNode) or not isinstance(predicate, NamedNode):
        raise TypeError(f"{subject} {predicate} {object} is no RDF triple")
    return Triple(subject, predicate, object)


def iri(value: object) -> NamedNode:
    found = NamedNode(value) if type(value) is str else term(value)
    if not isinstance(found, NamedNode):
        raise TypeError(f"{value!r} is no IRI")
    return found


def graph_name(value: object) -> NamedNode | DefaultGraph:
    return DefaultGraph() if is_default_graph(value) else iri(value)


def is_default_graph(value: object) -> bool:
    return isinstance(value, DefaultGraph) or is_a(value, "pyoxigraph", "DefaultGraph")


def variable(value: Any) -> Variable:
    return Variable(value.removeprefix("?") if isinstance(value, str) else value.value)


def spelled(value: object) -> str:
    """As Turtle writes it. A plain string is taken to be written so already."""
    if type(value) is str:
        return value
    found = term(value)
    return f"<<( {found} )>>" if isinstance(found, Triple) else str(found)
