"""Data and contexts as users give them."""

from __future__ import annotations

import os
from enum import Enum
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from ._native import Triple
from ._terms import is_a, triple

if TYPE_CHECKING:
    from ._native import _Input

FilePath: TypeAlias = str | os.PathLike[str]
Content: TypeAlias = str | bytes | IO[str] | IO[bytes] | os.PathLike[str]
TABLES = ("csv", "tsv")


class RdfFormat(Enum):
    """A syntax of RDF. It is rarely needed, since the content and the name of a file tell."""

    JSON_LD = "jsonld"
    N3 = "n3"
    N_QUADS = "nq"
    N_TRIPLES = "nt"
    RDF_XML = "rdf"
    TRIG = "trig"
    TURTLE = "ttl"


def format_name(format: Any) -> str | None:
    if isinstance(format, RdfFormat):
        return format.value
    if format is None or isinstance(format, str):
        return format and format.lower()
    if is_a(format, "pyoxigraph", "RdfFormat"):
        return str(format.file_extension)
    raise TypeError(f"{format!r} is no format")


def file(path: FilePath) -> str:
    """Raises Python's own errors for a file that is missing or shut."""
    name = os.path.expanduser(os.fsdecode(path))
    if os.path.isfile(name) or not os.path.exists(name):
        open(name, "rb").close()
    # The command line's reader takes this name for standard input.
    return os.path.abspath(name) if name == "-" else name


def content(input: Any, name: str | None = None) -> _Input:
    """A path, or else bytes with a name for errors to call them by."""
    if isinstance(input, os.PathLike):
        return file(input) if name is None else (name, Path(file(input)).read_bytes())
    if hasattr(input, "read"):
        own_name = getattr(input, "name", None)
        return content(input.read(), name or (own_name if isinstance(own_name, str) else None))
    if isinstance(input, str):
        if "\n" not in input and os.path.isfile(input):
            raise ValueError(f"a str is read as text, not as the name of a file: write path={input!r}")
        input = input.encode()
    if not isinstance(input, bytes | bytearray):
        raise TypeError(f"cannot read {type(input).__name__}: give text, bytes, a Path or an open file")
    return name or "<text>", bytes(input)


def context_part(input: Any) -> _Input:
    if is_a(input, "rdflib", "Graph"):
        triples: list[Triple] = [triple(each) for each in input.triples((None, None, None))]
        return triples
    return content(input)
