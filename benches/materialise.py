"""Usage: materialise.py OUT.nt INPUT...

Writes the OWL 2 RL closure of the inputs.
"""

import sys

import reasonable  # type: ignore[import-untyped]
from rdflib import Literal, URIRef


def materialise(output: str, inputs: list[str]) -> None:
    reasoner = reasonable.PyReasoner()
    for path in inputs:
        reasoner.load_file(path)
    triples = reasoner.reason()
    with open(output, "w", encoding="utf-8") as file:
        for s, p, o in triples:
            if isinstance(p, URIRef) and not isinstance(s, Literal):
                file.write(f"{s.n3()} {p.n3()} {o.n3()} .\n")


if __name__ == "__main__":
    materialise(sys.argv[1], sys.argv[2:])
