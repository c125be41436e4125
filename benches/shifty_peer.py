"""Usage: shifty_peer.py DATA.ttl SHAPES.ttl

Parses both files and materialises the SHACL rules with `pyshifty`. Prints the seconds that this took,
and then the status of the process.
"""

import sys
import time
from pathlib import Path

import shifty


def main(data: str, shapes: str) -> None:
    start = time.perf_counter()
    result = shifty.infer(Path(data), Path(shapes))
    seconds = time.perf_counter() - start
    if result.inferred_count == 0:
        sys.exit("pyshifty inferred nothing")
    print(seconds)
    print(Path("/proc/self/status").read_text())


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2])
