"""Usage: linkage.py BINARY DATA

Links the records of three public data sets under the contexts in linkage/, and prints
how right that is and how long it takes. DATA holds dblp-acm/ and febrl/. An F1 below
its target fails the run; a slow time does not.
"""

import csv
import gzip
import json
import resource
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

CONTEXTS = Path(__file__).parent / "linkage"
BASE = "http://example.org/"
RUNS = 5

Pairs = set[frozenset[str]]


@dataclass(frozen=True)
class DataSet:
    name: str
    files: list[str]
    id_column: str
    truth: str
    context: list[str]
    target: float


DATA_SETS = [
    DataSet(
        "DBLP-ACM",
        ["dblp-acm/DBLP2.csv.gz", "dblp-acm/ACM.csv.gz"],
        "id",
        "dblp-acm/DBLP-ACM_perfectMapping.csv.gz",
        ["dblp-acm-rules.rq", "one-per-source.ttl"],
        0.985,
    ),
    DataSet(
        "Febrl 4",
        ["febrl/dataset4a.csv.gz", "febrl/dataset4b.csv.gz"],
        "rec_id",
        "febrl/dataset4-pairs.csv.gz",
        ["febrl-keys.ttl", "one-per-source.ttl"],
        0.998,
    ),
    DataSet(
        "Febrl 3",
        ["febrl/dataset3.csv.gz"],
        "rec_id",
        "febrl/dataset3-pairs.csv.gz",
        ["febrl-keys.ttl"],
        0.995,
    ),
]


def output_of(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"{' '.join(command)}\n{done.stderr}")
    return done.stdout


def processor_time(command: list[str]) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def once() -> float:
        before = spent()
        output_of(command)
        return spent() - before

    return statistics.median(once() for _ in range(RUNS))


def record_id(name: str) -> str:
    return unquote(name.removeprefix(BASE).partition("/")[2])


def pairs_among(names: list[str]) -> Pairs:
    ids = [record_id(name) for name in names]
    return {frozenset((a, b)) for a in ids for b in ids if a != b}


def measure(binary: str, folder: Path, data: DataSet) -> bool:
    """Prints a row of the table, and returns whether the F1 meets its target."""
    files = [f"--data={folder / file}" for file in data.files]
    files.append(f"--id-column={data.id_column}")
    inputs = files + [f"--ontology={CONTEXTS / file}" for file in data.context]
    link = [binary, "same", *inputs, "--format=json"]

    with gzip.open(folder / data.truth, "rt", encoding="utf-8", newline="") as file:
        truth = {frozenset(row) for row in list(csv.reader(file))[1:]}
    groups = json.loads(output_of(link))["groups"]
    things = {g[0]["value"]: pairs_among([name["value"] for name in g]) for g in groups}
    found: Pairs = set().union(*things.values())
    f1 = 2 * len(found & truth) / (len(found) + len(truth))

    wrong = {thing for thing, pairs in things.items() if pairs - truth}
    check = [binary, "check", *inputs, "--format=json", "--limit=50"]
    report = json.loads(output_of(check))
    listed = [it["thing"] for it in report["disagreeing_things"]["listed"]]
    listed += [it["link"]["between"][0] for it in report["tied_merges"]["listed"]]
    shown = wrong.intersection(name["value"] for name in listed)

    time = processor_time(link)
    load = processor_time([binary, "query", *files, "--query=ASK { ?s ?p ?o }"])
    print(
        f"| {data.name} | {f1:.4f} | {data.target} | {time:.2f} s | {load:.3f} s "
        f"| {time / load:.1f} "
        f"| {len(wrong)} | {len(shown)} |"
    )
    return f1 >= data.target


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(
        "| Set | F1 | Target | Time | Loading | Ratio | Wrong things | `check` lists |"
    )
    print("|---|" + "--:|" * 7)
    met = [measure(sys.argv[1], Path(sys.argv[2]), data) for data in DATA_SETS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
