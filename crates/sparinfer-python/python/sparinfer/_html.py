"""HTML for notebooks. All text goes through `escape`, and no IRI becomes a link."""

from collections.abc import Sequence
from html import escape
from itertools import islice

from ._native import Literal, NamedNode

ROWS = 20
_LINES = 500
# Keeps Jupyter from reading text between dollar signs as mathematics.
_PLAIN = 'class="tex2jax_ignore mathjax_ignore"'


def table(names: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """The first `ROWS` rows, and whether there are more."""
    head = "".join(f"<th>{escape(name)}</th>" for name in names)
    body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows[:ROWS])
    more = f"<p>The first {ROWS} rows. There are more.</p>" if len(rows) > ROWS else ""
    return f"<table {_PLAIN}><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}"


def _cell(term: object) -> str:
    if term is None:
        return "<td></td>"
    text = term.value if isinstance(term, NamedNode | Literal) else str(term)
    return f'<td style="text-align: left" title="{escape(str(term))}">{escape(text)}</td>'


def outline(text: str) -> str:
    """A report, in which each line at the margin folds away those indented below it."""
    lines = iter(text.splitlines())
    sections: list[list[str]] = []
    for line in islice(lines, _LINES):
        if sections and line.startswith((" ", "├", "│", "└")):
            sections[-1].append(line)
        elif line:
            sections.append([line])
    left_out = sum(1 for _ in lines)
    more = f"<p>{left_out} more lines: print it to see them.</p>" if left_out else ""
    return f"<div {_PLAIN}>{''.join(_section(*section) for section in sections)}{more}</div>"


def _section(heading: str, *lines: str) -> str:
    title, body = f"<b>{escape(heading)}</b>", escape("\n".join(lines))
    if not lines:
        return f"<div>{title}</div>"
    return f"<details open><summary>{title}</summary><pre>{body}</pre></details>"


class Text(str):
    """Text that a notebook shows with its line breaks."""

    def _repr_html_(self) -> str:
        return f"<pre {_PLAIN}>{escape(self)}</pre>"
