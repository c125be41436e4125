"""An rdflib store whose graphs hold the inferred triples too.

>>> from rdflib import RDF, RDFS, Graph, Namespace
>>> ex, graph = Namespace("urn:"), Graph(store="sparinfer")
>>> _ = graph.add((ex.tom, RDF.type, ex.Cat)).add((ex.Cat, RDFS.subClassOf, ex.Pet))
>>> (ex.tom, RDF.type, ex.Pet) in graph
True
"""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any, final

import rdflib.store
from rdflib import BNode, Graph, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.memory import SimpleMemory
from rdflib.query import Result

from . import _rdflib, _terms
from ._native import BlankNode, DefaultGraph, NamedNode, Options, QuerySolutions, QueryTriples, Reading
from ._notices import warn
from ._store import Store

if TYPE_CHECKING:
    from ._store import _Identity

__all__ = ["SparinferStore"]

# `None` is the union of all graphs.
_Scope = NamedNode | DefaultGraph | None
_Pattern = tuple[NamedNode | BlankNode | None, NamedNode | None, _terms.Term | None]


@final
class SparinferStore(rdflib.store.Store):
    """Pass it as `Graph(store=…)` or `Dataset(store=…)`. Writes change the stored triples alone.

    A graph that has no IRI is the store's default graph.

    Args:
        store: The data and its contexts. By default it is a new store, in which each graph reasons with
            the axioms that it holds itself. `Graph(store="sparinfer")` is short for that.
        context: The name of the store's context to reason under, if not its default one.
        identity: How the names of one thing show. By default each fact shows under all of them, as it
            would after `owlrl`.
    """

    context_aware = graph_aware = True
    # rdflib reads no N3 file otherwise. A formula in one is refused.
    formula_aware = True

    def __init__(
        self, store: Store | None = None, *, context: str | None = None, identity: _Identity = "expanded"
    ) -> None:
        super().__init__()
        if store is None and context is not None:
            raise TypeError("context names one of a store's contexts, so give the store too")
        if not isinstance(store, Store | None):
            raise TypeError(f"store must be a sparinfer.Store, not {type(store).__name__}")
        Options(identity=identity)  # Refuses an unknown mode now.
        self._store, self._has_own_axioms = store or Store(), store is None
        self._engine = self._store._engine
        self._context, self._identity = context, identity
        self._prefixes = SimpleMemory()
        self._followed: dict[_Scope, list[NamedNode | DefaultGraph]] = {}
        self._counts: dict[_Scope, tuple[int | None, int]] = {}
        self._default_removed_at: int | None = None
        self._looked_for_axioms_at: int | None = None

    @property
    def store(self) -> Store:
        """The store behind the graphs, for `check`, `why` and `same`."""
        return self._store

    def open(self, configuration: Any, create: bool = False) -> int:
        """Refused, so that no data is taken to be on disk. Pass in a `sparinfer.Store(path)`."""
        raise ValueError("open a durable store as SparinferStore(sparinfer.Store(path))")

    def commit(self) -> None:
        """Forces the writes to a durable store to disk."""
        self._engine.sync()

    def close(self, commit_pending_transaction: bool = False) -> None:
        """Commits."""
        self.commit()

    def add(self, triple: Any, context: Graph | None, quoted: bool = False) -> None:
        """Stores a triple."""
        if quoted:
            raise ValueError("the formulas of N3 cannot be stored")
        self._engine.add(_terms.triple(triple), _scope(context) or DefaultGraph())
        super().add(triple, context, quoted)  # type: ignore[arg-type]

    def remove(self, triple: Any, context: Graph | None = None) -> None:
        """Removes the stored triples that match. A notice tells if one still follows from the others."""
        if (pattern := _pattern(triple)) is None:
            return
        scope = _scope(context)
        self._engine.remove(pattern, scope, Options())
        super().remove(triple, context)
        if pattern != (None, None, None):
            for left in self._engine.triples(pattern, self._options(scope)):
                warn(f"a triple to remove holds by inference or under an alias, and stays: {left}")
                break

    def triples(self, triple_pattern: Any, context: Graph | None = None) -> Iterator[Any]:
        """The triples that match, stored or inferred, each with the graphs in which it holds."""
        if (pattern := _pattern(triple_pattern)) is not None:
            scope = _scope(context)
            for found in self._engine.triples(pattern, self._options(scope)):
                triple = _rdflib.triple(found)
                yield triple, self.contexts(triple) if scope is None else iter([context])

    def __len__(self, context: Graph | None = None) -> int:
        """Counts the inferred triples too."""
        scope = _scope(context)
        options, version = self._options(scope), self._engine.version()
        # rdflib also counts a graph to see whether it is true.
        if version is None or self._counts.get(scope, (None,))[0] != version:
            [[count]] = self._engine.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", options)
            self._counts[scope] = version, int(count.value)
        return self._counts[scope][1]

    def contexts(self, triple: Any = None) -> Generator[Graph, None, None]:
        """All graphs, or those in which a triple holds."""
        for name in self._graph_names():
            graph = Graph(
                self, URIRef(name.value) if isinstance(name, NamedNode) else DATASET_DEFAULT_GRAPH_ID
            )
            if triple is None or triple in graph:
                yield graph

    def add_graph(self, graph: Graph) -> None:
        """Adds an empty graph."""
        if isinstance(graph.identifier, BNode):
            raise TypeError("a graph with no IRI would be the default graph: give it an IRI")
        if isinstance(name := _scope(graph), NamedNode):
            self._engine.update(f"CREATE SILENT GRAPH {name}", Options())
        elif self._default_removed_at is not None and self._default_removed_at == self._engine.version():
            self._engine.update("CLEAR DEFAULT", Options())

    def remove_graph(self, graph: Graph) -> None:
        """Removes a graph with its triples."""
        if isinstance(name := _scope(graph), NamedNode):
            self._engine.update(f"DROP SILENT GRAPH {name}", Options())
        else:
            # rdflib's parsers remove the default graph of a Dataset that they take to be unused, and here
            # it may be the user's Graph. Only a removal that is meant is followed at once by `add_graph`.
            self._default_removed_at = self._engine.version()

    def query(
        self,
        query: Any,
        initNs: Mapping[str, Any],
        initBindings: Mapping[str, Any],
        queryGraph: str,
        **kwargs: Any,
    ) -> Result:
        """Has sparinfer answer a query, also one from `prepareQuery`."""
        base = kwargs.get("base")
        if not isinstance(query, str):
            if not hasattr(query, "_original_args"):
                raise NotImplementedError  # rdflib then runs it over `triples`.
            query, initNs, base = query._original_args
        # rdflib passes over the bindings of variables that a query does not have.
        named = set(re.findall(r"[?$](\w+)", query))
        values = [(_terms.variable(name), _terms.term(value)) for name, value in initBindings.items()]
        values = [(name, value) for name, value in values if name.value in named]
        options = self._options(
            _scope(queryGraph), base_iri=base, prefixes=_valid(initNs), substitutions=values
        )
        try:
            answer = self._engine.query(query, options)
        except ValueError as error:
            if not values:
                raise
            # rdflib's bindings also reach into sub-selects, and can be assigned.
            raise NotImplementedError from error
        if isinstance(answer, QuerySolutions):
            return answer.to_rdflib()
        result = Result("CONSTRUCT" if isinstance(answer, QueryTriples) else "ASK")
        if isinstance(answer, QueryTriples):
            result.graph = answer.to_rdflib()
        else:
            result.askAnswer = bool(answer)
        return result

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        """Binds a prefix, for as long as this object lasts."""
        self._prefixes.bind(prefix, namespace, override)

    def prefix(self, namespace: URIRef) -> str | None:
        """The prefix of a namespace."""
        return self._prefixes.prefix(namespace)

    def namespace(self, prefix: str) -> URIRef | None:
        """The namespace of a prefix."""
        return self._prefixes.namespace(prefix)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        """Each prefix with its namespace."""
        return self._prefixes.namespaces()

    def _graph_names(self) -> list[NamedNode | DefaultGraph]:
        rows = self._engine.query("SELECT ?g { GRAPH ?g {} } ORDER BY ?g", Options(is_quiet=True))
        return [DefaultGraph(), *(name for (name,) in rows if isinstance(name, NamedNode))]

    def _options(self, scope: _Scope, **more: Any) -> Options:
        context = self._store._context if self._context is None else self._context
        if self._has_own_axioms:
            context, graphs = str(scope or "all graphs"), self._graph_names() if scope is None else [scope]
            if self._followed.get(scope) != graphs:
                self._engine.set_context(context, ([], graphs, []), Reading(), Options())
                self._followed[scope] = graphs
        elif context is None and self._looked_for_axioms_at != self._engine.version():
            # A query has a notice if the data holds axioms, which then do not apply.
            self._engine.query("ASK {}", Options())
            self._looked_for_axioms_at = self._engine.version()
        return Options(
            context=context,
            identity=self._identity,
            union=scope is None,
            default_graphs=[scope] if isinstance(scope, NamedNode) else [],
            is_quiet=self._has_own_axioms,
            **more,
        )


def _scope(graph: Graph | str | None) -> _Scope:
    if isinstance(graph, Graph):
        return None if graph.default_union else _scope(getattr(graph, "_default_context", graph).identifier)
    if isinstance(graph, URIRef) and graph != DATASET_DEFAULT_GRAPH_ID:
        return NamedNode(graph)
    return None if graph in (None, "__UNION__") else DefaultGraph()


def _pattern(terms: Any) -> _Pattern | None:
    """`None` if no triple can match, as with a literal for its subject."""
    try:
        s, p, o = (None if node is None else _rdflib.from_rdflib(node) for node in terms)
    except ValueError:
        return None
    return (
        (s, p, o) if isinstance(s, NamedNode | BlankNode | None) and isinstance(p, NamedNode | None) else None
    )


def _valid(prefixes: Mapping[str, Any]) -> list[tuple[str, str]]:
    """rdflib binds any text, and one that is no IRI must not fail a query that does not use it."""
    return [(label, str(iri)) for label, iri in prefixes.items() if _pattern([URIRef(str(iri)), None, None])]
