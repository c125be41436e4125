"""Streaming, the GIL, signals, stacks and forks."""

import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import numbers, values
from sparinfer import Store

# On 1000 triples, these have 10^12 rows.
ENDLESS = "{ ?a ?p ?b . ?c ?q ?d . ?e ?r ?f . ?g ?s ?h }"
NEVER = f"{{ {ENDLESS} FILTER (?b + ?d + ?f + ?h < 0) }}"


@pytest.fixture(autouse=True)
def ctrl_c_interrupts():
    """A process that a script has started in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def ask_on_threads_of(stack_bytes):
    return f"""
import sparinfer, threading
store = sparinfer.Store()
def ask():
    for query in ["ASK {{}}", "ASK {{ FILTER (" + "1+" * 240 + "1) }}", "ASK " + "{{" * 120 + "}}" * 120] * 2:
        print(bool(store.query(query)))
threading.stack_size({stack_bytes})
threading.Thread(target=ask).start()
"""


@pytest.mark.parametrize("stack_bytes", [64 << 10, 3200 << 10, 8 << 20])
def test_deep_queries_need_no_stack_of_the_callers(stack_bytes):
    script = ask_on_threads_of(stack_bytes)
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["True"] * 6


def test_too_deep_a_query_is_an_exception():
    with pytest.raises(SyntaxError, match="limit"):
        Store().query("ASK " + "{" * 100_000)


def test_rows_stream_and_an_abandoned_query_stops():
    store = numbers(1000)
    for _ in range(2):
        assert len(list(itertools.islice(store.query(f"SELECT * {ENDLESS}"), 10_000))) == 10_000
    first = store.query(f"SELECT ?b {{ {{ BIND(1 AS ?b) }} UNION {NEVER} }}")
    assert next(first)["b"].value == "1"
    del first
    assert_that_the_process_comes_to_rest()


def assert_that_the_process_comes_to_rest():
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.002:
            return
    pytest.fail("a query still runs")


@pytest.mark.parametrize(
    "work",
    [
        lambda store: store.query(f"ASK {NEVER}"),
        lambda store: next(store.query(f"SELECT * {NEVER}")),
        lambda store: store.query(f"SELECT ?b {ENDLESS}").to_pandas(),
        lambda store: store.explain(f"ASK {NEVER}", analyze=True),
        lambda store: store.update(
            f"DELETE DATA {{ <urn:n0> <urn:is> 0 }}; INSERT {{ ?a ?p 1 }} WHERE {NEVER}"
        ),
    ],
)
def test_ctrl_c_stops_the_work(work):
    import pandas  # noqa: F401, so that it is not the import that is interrupted

    store = numbers(1000)
    assert store.query("ASK {}")
    # That the timer's thread runs at all shows that the GIL is free.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        work(store)
    assert_that_the_process_comes_to_rest()
    assert len(list(store.query("SELECT * { ?s ?p ?o }"))) == 1000


def test_interrupted_rows_never_pass_for_complete():
    rows = numbers(1000).query(f"SELECT * {NEVER}")
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        next(rows)
    with pytest.raises(RuntimeError, match="interrupted"):
        list(rows)


def test_a_query_keeps_to_the_memory_limit():
    store = Store(memory_limit=1 << 20)
    store.load("".join(f"<urn:n{n}> <urn:is> {n} .\n" for n in range(1000)))
    with pytest.raises(MemoryError):
        list(store.query(f"SELECT * {ENDLESS} ORDER BY ?b"))


def test_threads_share_rows_which_show_one_state():
    store = numbers(10_000)
    rows = store.query("SELECT ?n { ?s ?p ?n }")
    store.update("CLEAR DEFAULT")
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda _: [int(n.value) for (n,) in rows], range(4))
        assert sorted(itertools.chain(*parts)) == list(range(10_000))


def test_each_thread_sees_its_own_writes():
    store = Store()

    def write_and_read(n):
        if n % 2:
            store.load(f"<urn:n{n}> <urn:is> {n} .")
        else:
            store.update(f"INSERT DATA {{ <urn:n{n}> <urn:is> {n} }}")
        return values(store.query(f"SELECT ?n {{ <urn:n{n}> <urn:is> ?n }}"))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(write_and_read, range(200))) == [[(str(n),)] for n in range(200)]


def sorted_ends():
    rows = values(numbers(5000).query("SELECT ?n { ?s ?p ?n } ORDER BY DESC(?n)"))
    return rows[0] + rows[-1]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_works_after_a_fork():
    assert sorted_ends() == ("4999", "0")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(sorted_ends).get(timeout=60) == ("4999", "0")


def test_needs_neither_pandas_nor_rdflib_and_exits_in_mid_query():
    script = f"""
import sys
sys.modules["pandas"] = sys.modules["rdflib"] = None
import sparinfer
store = sparinfer.Store()
store.load("".join(f"<urn:n{{n}}> <urn:is> {{n}} ." for n in range(1000)))
rows = store.query("SELECT * {NEVER}")
try:
    rows.to_pandas()
except ImportError as error:
    print(error.name)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "pandas\n"
