"""The store, and all that can be asked of it."""

from __future__ import annotations

import os
import typing
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, final

from . import _inputs, _terms
from ._html import Text
from ._inputs import Content, FilePath, RdfFormat
from ._native import HAS_ROCKSDB, Engine, Options, QueryTriples, Reading, Variable
from ._reports import Aliases, CheckReport, Explanation
from ._terms import GraphName, Iri, Term, several

if TYPE_CHECKING:
    import pandas
    import rdflib

    _Identity: TypeAlias = typing.Literal["auto", "stored", "merged", "expanded"]

Value: TypeAlias = Term | str | int | float
_DEFAULT_CONTEXT = "default"


@final
class Store:
    """RDF data, and the contexts of axioms and rules to query it under.

    Any thread may use it. Each query reads one state of the data, however slowly its rows are read.

    Args:
        path: The folder of a durable store, which is made if need be. By default the data is in memory.
        memory_limit: The most bytes that one query or write may work with, or 0 for no limit. By
            default it is half of what is available, where the system tells.
        allow_remote: The hosts that `SERVICE` and `LOAD` may reach, or "*" for any. By default, none.
    """

    __module__ = "sparinfer"

    def __init__(
        self,
        path: FilePath | None = None,
        *,
        memory_limit: int | None = None,
        allow_remote: str | Iterable[str] = (),
    ) -> None:
        folder = None if path is None else _folder(path)
        self._start(Engine(folder, False, memory_limit, several(allow_remote)))

    @staticmethod
    def read_only(
        path: FilePath, *, memory_limit: int | None = None, allow_remote: str | Iterable[str] = ()
    ) -> Store:
        """Opens a durable store to read it, as it is now. `sparinfer serve` may be writing to it."""
        return Store.__new__(Store)._start(Engine(_folder(path), True, memory_limit, several(allow_remote)))

    @staticmethod
    def remote(
        url: str,
        *,
        auth: tuple[str, str] | None = None,
        token: str | None = None,
        user_agent: str | None = None,
        ca_file: FilePath | None = None,
        timeout: float | None = None,
    ) -> Store:
        """Reasons over a SPARQL endpoint, which is only read.

        Args:
            url: Its address. Any parameters go with every request.
            auth: A user and a password.
            token: A bearer token, in place of `auth`.
            user_agent: Who the endpoint is told is asking.
            ca_file: PEM certificates to trust, in place of the public authorities.
            timeout: The longest wait for one reply, in seconds. By default it is 300.
        """
        if auth is not None and token is not None:
            raise ValueError("give either auth or token")
        if timeout is not None and not timeout > 0:
            raise ValueError("timeout must be a positive number of seconds")
        certificates = None if ca_file is None else Path(ca_file).read_bytes()
        return Store.__new__(Store)._start(Engine.remote(url, auth, token, user_agent, certificates, timeout))

    def _start(self, engine: Engine) -> Store:
        self._engine = engine
        self._context: str | None = None
        self._usual = Options()
        return self

    def load(
        self,
        input: Content | pandas.DataFrame | None = None,
        format: RdfFormat | str | None = None,
        *,
        path: FilePath | None = None,
        base_iri: str | None = None,
        to_graph: GraphName | None = None,
        lenient: bool = False,
        name: str | None = None,
        id_column: str | None = None,
        column_types: Mapping[str, str] | None = None,
    ) -> None:
        """Adds RDF in any syntax, or a table: all of it, or after an error none.

        Args:
            input: Text, bytes, an open file, a `Path` or a pandas DataFrame. A DataFrame loads as its
                CSV file would, with the types of its columns. Its index counts if it has a name.
            format: An `RdfFormat`, its extension, "csv" or "tsv". By default the content tells.
            path: A file, compressed or not, or a folder of RDF files, in place of `input`.
            base_iri: What relative IRIs resolve against. By default it is `http://example.org/`.
            to_graph: The graph for the triples that name none.
            lenient: Whether to skip malformed statements and rows, with a notice.
            name: What a table's class and records are named after. A file has a name of its own.
            id_column: The column that names a table's records. By default their lines do.
            column_types: For a table's columns that are not text: "integer", "decimal", "double",
                "boolean", "date", "dateTime" or "iri".

        Raises:
            SyntaxError: With the file, the line and the column.
        """
        if (input is None) == (path is None):
            raise TypeError("give either input or path")
        given: Any = input if path is None else Path(path)
        syntax, types = _inputs.format_name(format), dict(column_types or {})
        if _terms.is_a(given, "pandas", "DataFrame"):
            from ._pandas import as_csv

            (given, inferred), syntax = as_csv(given, types), "csv"
            types |= {column: kind for column, kind in inferred.items() if column not in types}
        if syntax in _inputs.TABLES and name is None:
            if not isinstance(given, os.PathLike):
                raise TypeError("a table needs a name, for its class and records: give name='people', say")
            name = Path(given).name.split(".")[0]
        file_name = None if name is None else f"{name}.{syntax if syntax in _inputs.TABLES else 'csv'}"
        reading = Reading(
            format=None if syntax in _inputs.TABLES else syntax,
            base_iri=base_iri,
            graph=None if to_graph is None else _terms.graph_name(to_graph),
            lenient=lenient,
            id_column=id_column,
            column_types=list(types.items()),
        )
        self._engine.load(_inputs.content(given, file_name), reading, self._usual)

    def set_context(
        self,
        input: Content | rdflib.Graph | Sequence[Content | rdflib.Graph] | None = None,
        format: RdfFormat | str | None = None,
        *,
        path: FilePath | Iterable[FilePath] | None = None,
        from_graph: GraphName | Iterable[GraphName] | None = None,
        name: str | None = None,
        base_iri: str | None = None,
        prefer: str | Iterable[str] = (),
    ) -> None:
        """Makes a context of axioms and rules, in place of any that had its name.

        It is made of all that `input`, `path` and `from_graph` give, each of which takes a list too. It
        lasts as long as this object, also for a durable store.

        Args:
            input: An ontology or `CONSTRUCT` rules as text, bytes, an open file or a `Path`, or a copy
                of an rdflib graph.
            format: The syntax of the ontologies. By default the content tells.
            path: A file or a folder.
            from_graph: A graph of the store, or `DefaultGraph()`. The context follows edits to it.
            name: What `context=` and `define input:inference` call it. With no name, it is called
                "default" and applies wherever none is named.
            base_iri: What relative IRIs resolve against.
            prefer: Beginnings of IRIs, the best first, for the name that is to stand for a thing.

        Raises:
            SyntaxError: With the file, the line and the column.
        """
        given = input if isinstance(input, list | tuple) else [] if input is None else [input]
        inputs = [*map(_inputs.context_part, given), *map(_inputs.file, several(path))]
        parts = inputs, [_terms.graph_name(graph) for graph in several(from_graph)], several(prefer)
        reading = Reading(format=_inputs.format_name(format), base_iri=base_iri)
        self._engine.set_context(_DEFAULT_CONTEXT if name is None else name, parts, reading, self._usual)
        if name is None:
            self._context, self._usual = _DEFAULT_CONTEXT, Options(context=_DEFAULT_CONTEXT)

    def query(
        self,
        query: str,
        *,
        base_iri: str | None = None,
        prefixes: Mapping[str, str] | None = None,
        use_default_graph_as_union: bool = False,
        default_graph: GraphName | Iterable[Iri] | None = None,
        named_graphs: Iterable[Iri] | None = None,
        substitutions: Mapping[Variable, Value] | Mapping[str, Value] | None = None,
        context: str | None = None,
        identity: _Identity | None = None,
    ) -> Any:
        """Runs a SPARQL query. Its own pragmas win over `context` and `identity`.

        Args:
            query: The text. The usual prefixes, such as `rdfs:` and `owl:`, need no declaration.
            base_iri: What relative IRIs resolve against.
            prefixes: More prefixes that need none, by their labels.
            use_default_graph_as_union: Whether to query all graphs as the default graph.
            default_graph: Graphs that take the place of `FROM`.
            named_graphs: Graphs that take the place of `FROM NAMED`. As in SPARQL, giving one of these
                two leaves the other empty.
            substitutions: Values for variables. A plain string or a number is a literal.
            context: The name of the context to reason under.
            identity: How the several names of one thing show.

        Returns:
            `QuerySolutions` for SELECT, `QueryBoolean` for ASK, and otherwise `QueryTriples`.

        Raises:
            SyntaxError: With the line and the column.
        """
        union = use_default_graph_as_union
        options = self._options(
            context, identity, prefixes, union, base_iri, default_graph, named_graphs, substitutions
        )
        return self._engine.query(query, options)

    def explain(
        self,
        query: str,
        *,
        analyze: bool = False,
        base_iri: str | None = None,
        prefixes: Mapping[str, str] | None = None,
        use_default_graph_as_union: bool = False,
        default_graph: GraphName | Iterable[Iri] | None = None,
        named_graphs: Iterable[Iri] | None = None,
        substitutions: Mapping[Variable, Value] | Mapping[str, Value] | None = None,
        context: str | None = None,
        identity: _Identity | None = None,
    ) -> str:
        """How `query` would answer: the rewritten query, the axioms behind it, and the plan.

        With `analyze` it runs, and each step gets its rows and its time. The text is for people, and
        may change.
        """
        union = use_default_graph_as_union
        options = self._options(
            context, identity, prefixes, union, base_iri, default_graph, named_graphs, substitutions
        )
        return Text(self._engine.explain(query, analyze, options))

    def update(
        self, update: str, *, base_iri: str | None = None, prefixes: Mapping[str, str] | None = None
    ) -> None:
        """Runs a SPARQL update: all of it, or after an error none.

        Its `WHERE` reasons only if it begins with `define input:inference "NAME"`.

        Raises:
            SyntaxError: With the line and the column.
        """
        self._engine.update(update, self._options(prefixes=prefixes, base_iri=base_iri))

    def why(
        self,
        subject: Value,
        predicate: Value,
        object: Value | None = None,
        /,
        *,
        prefixes: Mapping[str, str] | None = None,
        use_default_graph_as_union: bool = False,
        context: str | None = None,
    ) -> Explanation:
        """Proves a triple, or with two terms that they name one thing; or shows what comes close.

        A plain string is a term as Turtle writes it, with `prefixes` and those of the files:
        `why("crm:ann", ":name", '"Ann Lee"')`. With no `context`, the default or the only one applies.
        """
        first, second = _terms.spelled(subject), _terms.spelled(predicate)
        terms = (first, None, second) if object is None else (first, second, _terms.spelled(object))
        options = self._options(context, None, prefixes, use_default_graph_as_union)
        return Explanation(self._engine.why(terms, options))

    def same(
        self, name: Term | str, /, *, prefixes: Mapping[str, str] | None = None, context: str | None = None
    ) -> Aliases:
        """The other names of a thing, each with its evidence. The arguments are as for `why`."""
        return Aliases(*self._engine.same(_terms.spelled(name), self._options(context, None, prefixes)))

    def check(self, *, max_records: int = 5, limit: int = 10, context: str | None = None) -> CheckReport:
        """Looks for placeholder keys, key violations, contradictions and axioms that are not applied.

        Args:
            max_records: A key value that more records share is suspicious.
            limit: The most entries to list in each section. All are counted.
            context: By default, the default context or the only one.
        """
        return CheckReport(self._engine.check(max_records, limit, self._options(context)))

    def infer(
        self,
        *,
        include_stated: bool = False,
        classes: Iri | Iterable[Iri] = (),
        properties: Iri | Iterable[Iri] = (),
        use_default_graph_as_union: bool = False,
        context: str | None = None,
        identity: _Identity | None = None,
    ) -> QueryTriples:
        """The triples that the context adds to the data. They are not stored.

        Args:
            include_stated: Whether to give those of the data and the context too.
            classes: With `properties`, narrows them to the members of these classes.
            properties: With `classes`, narrows them to the triples of these properties.
            use_default_graph_as_union: Whether to reason over all graphs as one.
            context: By default, the default context or the only one.
            identity: By default "expanded", which gives each fact under all names of its things.
        """
        wanted = [[_terms.iri(each) for each in several(given)] for given in (classes, properties)]
        options = self._options(context, identity, None, use_default_graph_as_union)
        return self._engine.infer(include_stated, wanted[0], wanted[1], options)

    def _options(
        self,
        context: str | None = None,
        identity: str | None = None,
        prefixes: Mapping[str, str] | None = None,
        union: bool = False,
        base_iri: str | None = None,
        default_graph: object = None,
        named_graphs: Iterable[Iri] | None = None,
        substitutions: Mapping[Any, Value] | None = None,
    ) -> Options:
        is_usual = context is identity is base_iri is default_graph is named_graphs is None
        if is_usual and not (prefixes or union or substitutions):
            return self._usual
        if _terms.is_default_graph(default_graph) and named_graphs is None:
            default_graph = None
        default, named = ([*map(_terms.iri, several(graphs))] for graphs in (default_graph, named_graphs))
        if not (default or named or default_graph is named_graphs is None):
            raise ValueError("default_graph and named_graphs name no graph")
        values = (substitutions or {}).items()
        return Options(
            context=self._context if context is None else context,
            identity=identity,
            base_iri=base_iri,
            prefixes=list((prefixes or {}).items()),
            union=union,
            default_graphs=default,
            named_graphs=named,
            substitutions=[(_terms.variable(name), _terms.term(value)) for name, value in values],
        )


def _folder(path: FilePath) -> str:
    folder = os.path.abspath(os.path.expanduser(path))
    if os.path.isfile(folder):
        raise NotADirectoryError(f"{folder} is a file, not the folder of a store: use Store().load(path=…)")
    if not HAS_ROCKSDB:
        raise OSError(
            "this build of sparinfer has no durable store: install it again, with libclang and a C++ "
            "compiler, and with MATURIN_PEP517_ARGS='--features python,rocksdb'"
        )
    return folder
