"""Usage: from_python.py FOLDER DATA.nt CLOSURE.nt POINT.rq [--without-owlrl]

Times the Python package beside its peers, on a folder's `ontology.ttl` and queries, and checks every
answer. Each line of output has what was timed, our seconds, the peer's, and the target for their ratio.
"""

import itertools
import statistics
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import owlrl  # type: ignore[import-untyped]
import pandas as pd
import pyoxigraph
import rdflib
import sparinfer
import sparq  # type: ignore[import-untyped]

ROWS = 100_000
Side = Callable[[], Any]


def timed(side: Side) -> tuple[float, Any]:
    start = time.perf_counter()
    answer = side()
    return time.perf_counter() - start, answer


def medians(ours: Side, theirs: Side, runs: int) -> list[float]:
    """The two sides take turns, so they meet the same noise."""
    times = [(timed(ours)[0], timed(theirs)[0]) for _ in range(runs)]
    return [statistics.median(side) for side in zip(*times, strict=True)]


def report(what: str, times: Iterable[float], target: float) -> None:
    print(what, *times, target, sep="\t", flush=True)


def check(is_right: bool, what: str) -> None:
    if not is_right:
        sys.exit(f"WRONG ANSWER: {what}")


def bags(answers: Iterable[Iterable[Iterable[Any]]]) -> list[Counter[tuple[str, ...]]]:
    def text(term: Any) -> str:
        return str(term if isinstance(term, str) else term.value)

    return [Counter(tuple(sorted(map(text, row))) for row in rows) for rows in answers]


def loaded(ontology: Path, data: Path) -> sparinfer.Store:
    store = sparinfer.Store()
    store.load(path=data)
    store.set_context(path=ontology)
    return store


def from_files(folder: Path, data: Path, work: Path, with_owlrl: bool) -> None:
    ontology = folder / "ontology.ttl"
    queries = [path.read_text() for path in sorted(folder.glob("*.rq"))]
    # sparq-rdf reads one file, and N-Triples is its fastest.
    both = work / "both.nt"
    axioms = rdflib.Graph().parse(ontology).serialize(format="nt")
    both.write_bytes(axioms.encode() + data.read_bytes())

    def ours() -> Any:
        store = loaded(ontology, data)
        return [[tuple(row) for row in store.query(query)] for query in queries]

    def with_sparq() -> Any:
        graph = sparq.Graph.load(str(both))
        graph.reason("owl")
        return [graph.query(query).rows for query in queries]

    def with_rdflib() -> Any:
        graph = rdflib.Graph().parse(ontology).parse(data)
        owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
        return [list(graph.query(query)) for query in queries]

    expected = bags([row.values() for row in rows] for rows in with_sparq())
    check(bags(ours()) == expected, "against sparq-rdf")
    our_time, their_time = medians(ours, with_sparq, 5)
    report("load and ask all, against sparq-rdf", [our_time, their_time], 1)
    if with_owlrl:
        their_time, answers = timed(with_rdflib)
        check(bags(answers) == expected, "against owlrl")
        report(
            "load and ask all, against rdflib with owlrl", [our_time, their_time], 0.01
        )


def point_query(store: sparinfer.Store, closure: Path, query: str) -> None:
    copy = pyoxigraph.Store()
    copy.load(path=closure, lenient=True)

    def asking(side: Any, texts: Iterator[str]) -> Side:
        return lambda: [tuple(row) for row in side.query(next(texts))]

    # We keep the parsed form of a text that comes again, and pyoxigraph does not.
    for what, texts in [
        ("a warm point query, against pyoxigraph on the copy", itertools.repeat(query)),
        (
            "the same with a new text each time",
            (f"{query} #{n}" for n in itertools.count()),
        ),
    ]:
        ours, theirs = asking(store, texts), asking(copy, texts)
        check(bags([ours()]) == bags([theirs()]), what)
        report(what, medians(ours, theirs, 2001), 1.5)


def into_a_frame(work: Path) -> None:
    """Both sides have the file loaded, since that is where pyoxigraph loses most."""
    file = work / "rows.ttl"
    file.write_text(
        "".join(
            f'<urn:p{n}> <urn:name> "P {n}"; <urn:age> {n % 90} .\n'
            for n in range(ROWS)
        )
    )
    query = "SELECT ?person ?name ?age { ?person <urn:name> ?name; <urn:age> ?age }"
    store, copy = sparinfer.Store(), pyoxigraph.Store()
    store.load(path=file)
    copy.load(path=file)

    def ours() -> Any:
        return store.query(query).to_pandas()

    def theirs() -> Any:
        rows: Any = copy.query(query)
        cells = [(row[0].value, row[1].value, int(row[2].value)) for row in rows]
        return pd.DataFrame(cells, columns=["person", "name", "age"])

    frame, expected = (
        side().sort_values("person", ignore_index=True) for side in (ours, theirs)
    )
    check(frame.equals(expected), "the DataFrame")
    report(
        f"{ROWS:,} rows into a DataFrame, against pyoxigraph",
        medians(ours, theirs, 7),
        1,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", sparinfer.Notice)
    folder, data, closure, point = map(Path, sys.argv[1:5])
    with tempfile.TemporaryDirectory() as work:
        point_query(loaded(folder / "ontology.ttl", data), closure, point.read_text())
        into_a_frame(Path(work))
        from_files(folder, data, Path(work), "--without-owlrl" not in sys.argv)
