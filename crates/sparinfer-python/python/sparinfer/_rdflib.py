"""To and from rdflib's terms. rdflib is imported only for this."""

from collections.abc import Iterable
from typing import Any

import rdflib
from rdflib.query import Result
from rdflib.term import Identifier

from ._native import BlankNode, Literal, NamedNode, QuerySolutions, Triple

_STRING = str(rdflib.XSD.string)


def from_rdflib(node: object) -> NamedNode | BlankNode | Literal:
    if isinstance(node, rdflib.URIRef):
        return NamedNode(node)
    if isinstance(node, rdflib.Literal):
        datatype = None if node.datatype is None else NamedNode(node.datatype)
        return Literal(node, datatype=datatype, language=node.language)
    if isinstance(node, rdflib.BNode):
        return BlankNode(node)
    raise ValueError(f"{node!r} is no RDF term")


def to_rdflib(term: object) -> Identifier:
    if isinstance(term, NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, BlankNode):
        return rdflib.BNode(term.value)
    if not isinstance(term, Literal) or term.direction:
        raise ValueError(f"rdflib has no term for {term}, which is RDF 1.2")
    if term.language or (datatype := term.datatype.value) == _STRING:
        return rdflib.Literal(term.value, lang=term.language)
    return rdflib.Literal(term.value, datatype=datatype)


def triple(terms: Triple) -> tuple[Identifier, Identifier, Identifier]:
    return to_rdflib(terms.subject), to_rdflib(terms.predicate), to_rdflib(terms.object)


def graph(triples: Iterable[Triple]) -> rdflib.Graph:
    found = rdflib.Graph()
    return found.addN((*triple(each), found) for each in triples)


def result(rows: QuerySolutions) -> Result:
    def bindings(row: Any) -> dict[rdflib.Variable, Identifier]:
        return {name: to_rdflib(term) for name, term in zip(names, row, strict=True) if term is not None}

    found = Result("SELECT")
    found.vars = names = [rdflib.Variable(variable.value) for variable in rows.variables]
    found.bindings = (bindings(row) for row in rows)
    return found
