"""SPARQL with OWL 2 RL reasoning and identity at query time. Nothing inferred is stored.

>>> store = Store()
>>> store.load("<urn:tom> a <urn:Cat> .")
>>> store.set_context("<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> .")
>>> [row["pet"].value for row in store.query("SELECT ?pet { ?pet a <urn:Pet> }")]
['urn:tom']
"""

from . import _native
from ._inputs import RdfFormat
from ._native import (
    BlankNode,
    DefaultGraph,
    Literal,
    NamedNode,
    QueryBoolean,
    QuerySolution,
    QuerySolutions,
    QueryTriples,
    Triple,
    Variable,
)
from ._notices import Notice
from ._reports import Aliases, CheckReport, Explanation
from ._store import Store

__version__: str = _native.VERSION

__all__ = [
    "Aliases",
    "BlankNode",
    "CheckReport",
    "DefaultGraph",
    "Explanation",
    "Literal",
    "NamedNode",
    "Notice",
    "QueryBoolean",
    "QuerySolution",
    "QuerySolutions",
    "QueryTriples",
    "RdfFormat",
    "Store",
    "Triple",
    "Variable",
]
