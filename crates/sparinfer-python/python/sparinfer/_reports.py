"""What `why`, `same` and `check` give."""

import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, final

from . import _html
from ._native import BlankNode, NamedNode


class _Report:
    def __init__(self, forms: tuple[str, str]) -> None:
        self._text, self._json = forms

    def to_dict(self) -> dict[str, Any]:
        """All of it, in the shape of the command line's `--format json`."""
        fields: dict[str, Any] = json.loads(self._json)
        return fields

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return _html.outline(self._text)


@final
class Explanation(_Report):
    """Why a fact holds, or what nearly makes it hold. Print it to read it. It is true if the fact is."""

    @cached_property
    def holds(self) -> bool:
        """Whether there is a proof."""
        return bool(self.to_dict()["holds"])

    def __bool__(self) -> bool:
        return self.holds


@final
class Aliases(_Report):
    """The other names of a thing. Iterate over them, or print it to read the evidence."""

    def __init__(self, forms: tuple[str, str], names: Sequence[NamedNode | BlankNode]) -> None:
        super().__init__(forms)
        self._names = names

    @property
    def representative(self) -> NamedNode | BlankNode:
        """The name that stands for the thing in `DISTINCT` and `GROUP BY`."""
        return self._names[0]

    def __iter__(self) -> Iterator[NamedNode | BlankNode]:
        return iter(self._names[1:])

    def __len__(self) -> int:
        return len(self._names) - 1


@final
class CheckReport(_Report):
    """What is wrong, or looks wrong, with the data under a context. Print it to read it."""

    @cached_property
    def clean(self) -> bool:
        """Whether there are no findings."""
        return bool(self.to_dict()["clean"])
