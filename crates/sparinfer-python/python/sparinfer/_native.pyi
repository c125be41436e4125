from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias, final

import pandas
import rdflib
import rdflib.query

__all__ = [
    "HAS_ROCKSDB",
    "VERSION",
    "BlankNode",
    "DefaultGraph",
    "Engine",
    "Literal",
    "NamedNode",
    "Options",
    "QueryBoolean",
    "QuerySolution",
    "QuerySolutions",
    "QueryTriples",
    "Reading",
    "Triple",
    "Variable",
]

VERSION: str
HAS_ROCKSDB: bool

_Name: TypeAlias = NamedNode | BlankNode
_Term: TypeAlias = NamedNode | BlankNode | Literal | Triple
_Graph: TypeAlias = NamedNode | BlankNode | DefaultGraph
_Pattern: TypeAlias = tuple[_Name | None, NamedNode | None, _Term | None]
_Input: TypeAlias = str | tuple[str, bytes] | list[Triple]
_Report: TypeAlias = tuple[str, str]

@final
class NamedNode:
    """An IRI. `str` gives it in angle brackets."""

    __match_args__ = ("value",)
    def __new__(cls, value: str) -> NamedNode: ...
    @property
    def value(self) -> str: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class BlankNode:
    """A blank node, which is a new one unless it is given a label."""

    __match_args__ = ("value",)
    def __new__(cls, value: str | None = None) -> BlankNode: ...
    @property
    def value(self) -> str: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Literal:
    """A literal. A bool, an int or a float gets its XSD datatype."""

    __match_args__ = ("value",)
    def __new__(
        cls,
        value: str | float | bool,
        *,
        datatype: NamedNode | None = None,
        language: str | None = None,
        direction: str | None = None,
    ) -> Literal: ...
    @property
    def value(self) -> str: ...
    @property
    def datatype(self) -> NamedNode: ...
    @property
    def language(self) -> str | None: ...
    @property
    def direction(self) -> str | None: ...
    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Triple:
    """A triple, which unpacks into its three terms. It can be the object of another."""

    __match_args__ = ("subject", "predicate", "object")
    def __new__(cls, subject: _Name, predicate: NamedNode, object: _Term) -> Triple: ...
    def __eq__(self, other: Any, /) -> bool: ...
    def __hash__(self) -> int: ...
    def __len__(self) -> int: ...
    def __getitem__(self, key: int, /) -> _Term: ...
    def __iter__(self) -> Iterator[_Term]: ...
    @property
    def subject(self) -> _Name: ...
    @property
    def predicate(self) -> NamedNode: ...
    @property
    def object(self) -> _Term: ...

@final
class Variable:
    """A variable of a query, named without its `?`."""

    __match_args__ = ("value",)
    def __new__(cls, value: str) -> Variable: ...
    @property
    def value(self) -> str: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class DefaultGraph:
    """The graph that has no name."""

    def __new__(cls) -> DefaultGraph: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class QuerySolution:
    """One row. Index it by a name, a Variable or a position, or unpack it. What is unbound is None."""

    def __len__(self) -> int: ...
    # `Any` spares each caller a test of what only the query can tell.
    def __getitem__(self, key: str | int | Variable, /) -> Any: ...
    def __iter__(self) -> Iterator[Any]: ...
    def __eq__(self, other: object, /) -> bool: ...

@final
class QuerySolutions:
    """The rows of a SELECT. They are worked out as you read them, and can be read once."""

    @property
    def variables(self) -> list[Variable]: ...
    def to_pandas(self) -> pandas.DataFrame:
        """The rows that are left, with the type that each column's values share."""
    def to_rdflib(self) -> rdflib.query.Result:
        """The rows that are left, with rdflib's terms."""
    def __iter__(self) -> QuerySolutions: ...
    def __next__(self) -> QuerySolution: ...

@final
class QueryTriples:
    """The triples of a CONSTRUCT, a DESCRIBE or `infer`. They can be read once."""

    def to_pandas(self) -> pandas.DataFrame:
        """The triples that are left: subject, predicate and object."""
    def to_rdflib(self) -> rdflib.Graph:
        """The triples that are left, as a graph."""
    def __iter__(self) -> QueryTriples: ...
    def __next__(self) -> Triple: ...

@final
class QueryBoolean:
    """The answer to an ASK. Use it as a bool."""

    def __bool__(self) -> bool: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Options:
    def __new__(
        cls,
        *,
        context: str | None = None,
        identity: str | None = None,
        base_iri: str | None = None,
        prefixes: Sequence[tuple[str, str]] = ...,
        union: bool = False,
        default_graphs: Sequence[NamedNode] = ...,
        named_graphs: Sequence[NamedNode] = ...,
        substitutions: Sequence[tuple[Variable, _Term]] = ...,
        is_quiet: bool = False,
    ) -> Options: ...

@final
class Reading:
    def __new__(
        cls,
        *,
        format: str | None = None,
        base_iri: str | None = None,
        graph: _Graph | None = None,
        lenient: bool = False,
        id_column: str | None = None,
        column_types: Sequence[tuple[str, str]] = ...,
    ) -> Reading: ...

@final
class Engine:
    def __new__(
        cls, folder: str | None, is_read_only: bool, memory_limit: int | None, allowed_hosts: Sequence[str]
    ) -> Engine: ...
    @staticmethod
    def remote(
        url: str,
        auth: tuple[str, str] | None,
        token: str | None,
        user_agent: str | None,
        certificates: bytes | None,
        timeout: float | None,
    ) -> Engine: ...
    def version(self) -> int | None: ...
    def load(self, input: _Input, reading: Reading, options: Options) -> None: ...
    def set_context(
        self,
        name: str,
        parts: tuple[Sequence[_Input], Sequence[_Graph], Sequence[str]],
        reading: Reading,
        options: Options,
    ) -> None: ...
    def query(self, text: str, options: Options) -> Any: ...
    def triples(self, pattern: _Pattern, options: Options) -> QueryTriples: ...
    def infer(
        self,
        include_stated: bool,
        classes: Sequence[NamedNode],
        properties: Sequence[NamedNode],
        options: Options,
    ) -> QueryTriples: ...
    def explain(self, text: str, analyze: bool, options: Options) -> str: ...
    def update(self, text: str, options: Options) -> None: ...
    def add(self, triple: Triple, graph: _Graph) -> None: ...
    def remove(self, pattern: _Pattern, graph: _Graph | None, options: Options) -> None: ...
    def sync(self) -> None: ...
    def why(self, terms: tuple[str, str | None, str], options: Options) -> _Report: ...
    def same(self, name: str, options: Options) -> tuple[_Report, list[_Name]]: ...
    def check(self, max_records: int, limit: int, options: Options) -> _Report: ...
