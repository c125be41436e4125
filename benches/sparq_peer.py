"""Usage: sparq_peer.py FILE.nt

Loads a file into `sparq-rdf` and materialises OWL 2 RL. Then it answers each line of standard input, a
query as a JSON string, with a line `SECONDS PEAK_KIB BYTES` and that many bytes of results. The first
such line, which has no results, is for the loading.
"""

import json
import sys
import time
from pathlib import Path

import sparq  # type: ignore[import-untyped]


def peak_kib() -> int:
    """Not `getrusage`, whose figure starts at the size of the parent process."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0])


def reply(start: float, results: str) -> None:
    seconds = time.perf_counter() - start
    peak, body = peak_kib(), results.encode()
    sys.stdout.buffer.write(f"{seconds} {peak} {len(body)}\n".encode())
    sys.stdout.buffer.write(body)
    sys.stdout.buffer.flush()


def serve(file: str) -> None:
    start = time.perf_counter()
    graph = sparq.Graph.load(file)
    graph.reason("owl")
    reply(start, "")
    for line in sys.stdin:
        query = json.loads(line)
        start = time.perf_counter()
        reply(start, graph.query_json(query))


if __name__ == "__main__":
    serve(sys.argv[1])
