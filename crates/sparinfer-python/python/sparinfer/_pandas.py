"""To and from pandas, which is imported only for this."""

import csv
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype

from ._terms import Term, iri, is_a

_COLUMN_TYPES = {
    "integer": "integer",
    "floating": "double",
    "mixed-integer-float": "double",
    "decimal": "decimal",
    "boolean": "boolean",
    "date": "date",
    "datetime": "dateTime",
    "datetime64": "dateTime",
}


def frame(columns: Sequence[tuple[str, list[Any], list[str]]], count: int) -> pd.DataFrame:
    """Of each column's name, its values, and the kinds of value that it has."""
    series = {name: _series(values, set(kinds)) for name, values, kinds in columns}
    return pd.DataFrame(series, index=pd.RangeIndex(count), copy=False)


def _series(values: list[Any], kinds: set[str]) -> "pd.Series[Any]":
    is_full = "missing" not in kinds
    kinds.discard("missing")
    if kinds == {"text"}:
        return pd.Series(values)
    if kinds == {"integer"}:
        return pd.Series(values, dtype="int64" if is_full else "Int64")
    if kinds == {"boolean"}:
        return pd.Series(values, dtype="bool" if is_full else "boolean")
    if kinds in ({"float"}, {"float", "integer"}):
        return pd.Series(values, dtype="float64")
    if kinds in ({"instant"}, {"local time"}):
        try:
            return pd.to_datetime(pd.Series(values), format="ISO8601", utc="instant" in kinds)
        except (ValueError, OverflowError):
            pass  # XSD has years that pandas has not, so they stay text.
    return pd.Series(values, dtype=object)


def as_csv(table: pd.DataFrame, wanted: Mapping[str, str]) -> tuple[bytes, dict[str, str]]:
    """With the type of each column that is not text. An index is a column if it has a name."""
    if table.columns.nlevels > 1:
        raise ValueError("the columns of the DataFrame have several levels: flatten them")
    if not table.columns.is_unique:
        raise ValueError("two columns of the DataFrame have the same name")
    table = table.reset_index(drop=all(name is None for name in table.index.names))
    types = {}
    for name, column in list(table.items()):
        values = column.dtype.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
        content = infer_dtype(values.dropna())
        kind = _COLUMN_TYPES.get(content)
        # pandas makes floats of integers with a gap, and those would join no integer.
        if kind == "double" and (column.hasnans or wanted.get(str(name)) == "integer") and _are_whole(column):
            table[name], kind = column.astype("Int64"), "integer"
        elif content in ("string", "mixed", "mixed-integer", "bytes"):
            table[name] = column.astype(object).map(_text, na_action="ignore")
            kind = "iri" if all(map(_is_iri, values.dropna())) and column.count() else None
        if kind:
            types[str(name)] = kind
        if kind in ("date", "dateTime"):
            # pandas would leave out the time where all are at midnight.
            table[name] = column.map(lambda value: value.isoformat(), na_action="ignore")
        elif kind == "decimal":
            table[name] = column.map("{:f}".format, na_action="ignore")
    return table.to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\n").encode(), types


def _are_whole(column: "pd.Series[Any]") -> bool:
    return all(abs(value) < 2**53 and value % 1 == 0 for value in column.dropna())


def _is_iri(value: object) -> bool:
    return type(value).__name__ == "NamedNode" or is_a(value, "rdflib", "URIRef")


def _text(value: object) -> str:
    """Without the spaces around it, as a cell of a file is read."""
    if _is_iri(value):
        return iri(value).value
    if isinstance(value, Term | bytes) or type(value).__module__ == "pyoxigraph":
        raise TypeError(f"a cell cannot hold {value!r}: give its value")
    return str(value).strip()
