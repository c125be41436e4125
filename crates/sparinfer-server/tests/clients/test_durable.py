"""Durable stores: their commands, their contexts, a kill, and pyoxigraph on the same folder."""

import itertools
import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pyoxigraph as ox
import pytest

from conftest import CUSTOMERS, PATIENCE_S
from endpoint import COUNT_CUSTOMERS, CRM, EX, PREFIX, select, update

pytestmark = pytest.mark.rocksdb

DB = ("--location", "db")
DATA, ONTOLOGY = CUSTOMERS / "data.ttl", CUSTOMERS / "ontology.ttl"
SPLIT_ANN = "DELETE WHERE { <http://shop.example/u1042> :email ?email }"


@pytest.fixture
def loaded(run):
    """The folder `db` holds the customers, and their ontology as the context `crm`."""
    assert "Loaded 22 statements" in run("load", *DB, "--file", DATA).stderr
    run("context", "add", *DB, "crm", ONTOLOGY)


@pytest.fixture
def customers(run):
    """A function that counts the customers in a store, under a context."""

    def count(context="crm", location="db"):
        text = f'{PREFIX}define input:inference "{context}" {COUNT_CUSTOMERS}'
        answer = run("query", "-l", location, "-q", text, "--results-format", "csv")
        return int(answer.stdout.split()[-1])

    return count


def dump(run, location="db"):
    return set(ox.parse(run("dump", "-l", location).stdout, ox.RdfFormat.N_QUADS))


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def wait_until(holds):
    deadline = time.monotonic() + PATIENCE_S
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_store_of_pyoxigraph_opens_here_and_then_there_again(run, serve, customers, tmp_path):
    theirs = ox.Store(tmp_path / "db")
    theirs.load(path=DATA)
    theirs.bulk_load(path=ONTOLOGY, to_graph=ox.NamedNode("urn:schema"))
    before = set(theirs)
    del theirs

    untouched = files(tmp_path / "db")
    assert dump(run) == before
    server = serve(*DB, "--read-only", "--context-graph", "crm=urn:schema")
    assert select(server, CRM + COUNT_CUSTOMERS) == ["3"]
    server.process.terminate()
    server.process.wait()
    assert files(tmp_path / "db") == untouched

    run("context", "add", *DB, "crm", "--graph", "urn:schema")
    run("update", *DB, "--update", PREFIX + SPLIT_ANN)
    run("load", *DB, "--graph", "urn:more", stdin="<a> <b> 1 .")
    assert customers() == 4
    after = set(ox.Store(tmp_path / "db"))
    assert [quad.predicate.value for quad in before - after] == [EX + "email"]
    assert [quad.graph_name.value for quad in after - before] == ["urn:more"]


@pytest.mark.usefixtures("loaded")
def test_our_store_opens_in_pyoxigraph_and_then_here_again(customers, tmp_path):
    theirs = ox.Store(tmp_path / "db")
    assert set(theirs) == set(ox.parse(path=DATA))
    theirs.update(PREFIX + SPLIT_ANN)
    theirs.optimize()
    del theirs
    assert customers() == 4


@pytest.mark.usefixtures("loaded")
def test_a_context_stays_out_of_dumps_and_plain_answers(run):
    assert dump(run) == set(ox.parse(path=DATA))
    everything = "SELECT (COUNT(*) AS ?n) { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
    assert run("query", *DB, "-q", everything, "--results-format", "csv").stdout.split()[1] == "22"


@pytest.mark.usefixtures("loaded")
def test_contexts_are_listed_and_removed(run, customers):
    run("load", *DB, "--graph", "urn:schema", "--file", ONTOLOGY)
    run("context", "add", *DB, "live", "--graph", "urn:schema")
    run("context", "add", *DB, "crm", ONTOLOGY)
    listed = run("context", "list", *DB).stdout
    assert listed == f"crm\n  4 triples from {ONTOLOGY}\nlive\n  the graph <urn:schema>\n"

    assert customers("live") == 3
    run("update", *DB, "-u", f"DELETE WHERE {{ GRAPH <urn:schema> {{ <{EX}email> ?p ?o }} }}")
    assert (customers("live"), customers("crm")) == (4, 3)

    run("context", "remove", *DB, "live", "--graph", "urn:schema")
    run("context", "remove", *DB, "crm")
    assert run("context", "list", *DB).stdout == "live\n"
    assert "no stored context" in run("context", "remove", *DB, "crm", status=1).stderr


@pytest.mark.usefixtures("loaded")
def test_contexts_of_a_later_format_are_refused_and_kept(run, tmp_path):
    file = tmp_path / "db" / "sparinfer-contexts.json"
    later = file.read_text().replace('"version": 1', '"version": 2')
    file.write_text(later)
    assert "format version 2" in run("context", "add", *DB, "x", ONTOLOGY, status=1).stderr
    assert file.read_text() == later


@pytest.mark.usefixtures("loaded")
def test_a_failed_load_or_update_leaves_the_store_as_it_was(run, tmp_path):
    before = dump(run)
    (tmp_path / "good.ttl").write_text("<a> <b> <c> .")
    (tmp_path / "bad.ttl").write_text("<a> <b> <d> .\n<a> oops .\n")
    complaint = run("load", *DB, "--file", "good.ttl", "bad.ttl", status=1).stderr
    assert "nothing was loaded" in complaint
    assert "bad.ttl:2" in complaint
    assert (
        "urn:none" in run("update", *DB, "-u", "CLEAR ALL; DROP GRAPH <urn:none>", status=1).stderr
    )
    assert dump(run) == before

    report = run("load", *DB, "--lenient", "--file", "good.ttl", "bad.ttl").stderr
    assert "skipped as malformed: 1" in report
    assert len(dump(run) - before) == 2


@pytest.mark.usefixtures("loaded")
def test_a_killed_load_leaves_the_store_as_it_was(sparinfer, run, tmp_path):
    before = dump(run)

    def staged():
        return list((tmp_path / "db").glob("bulk-*.sst"))

    with subprocess.Popen([sparinfer, "load", *DB], cwd=tmp_path, stdin=subprocess.PIPE) as load:
        try:
            # More than one batch, so that the load has begun to write files.
            load.stdin.write(b"<a:s> <a:p> 1" + b",1" * 1_100_000)
            load.stdin.flush()
            wait_until(staged)
        finally:
            load.kill()
    assert dump(run) == before
    run("update", *DB, "--update", "CLEAR NAMED")
    assert staged() == []


def test_a_folder_that_is_no_store_is_left_alone(run, tmp_path):
    assert "no store at db" in run("dump", *DB, status=1).stderr
    (tmp_path / "db").mkdir()
    (tmp_path / "db" / "notes.txt").write_text("mine")
    assert "holds other files" in run("load", *DB, "--file", DATA, status=1).stderr
    assert files(tmp_path / "db") == {"notes.txt": b"mine"}


@pytest.mark.usefixtures("loaded")
def test_a_dump_drops_no_graph_unasked(run, tmp_path):
    run("load", *DB, "--graph", "urn:schema", "--file", ONTOLOGY)
    assert "named graphs" in run("dump", *DB, "--file", "all.ttl", status=1).stderr
    run("dump", *DB, "--file", "all.trig")
    assert set(ox.parse(path=tmp_path / "all.trig")) == dump(run)
    run("dump", *DB, "--file", "one.ttl", "--graph", "urn:schema")
    assert set(ox.parse(path=tmp_path / "one.ttl")) == set(ox.parse(path=ONTOLOGY))


@pytest.mark.usefixtures("loaded")
@pytest.mark.parametrize("is_served", [False, True])
def test_a_backup_has_the_triples_and_the_contexts(run, serve, customers, is_served):
    change = SPLIT_ANN + "; CREATE GRAPH <urn:empty>"
    if is_served:
        update(serve(*DB), change)
    else:
        run("update", *DB, "--update", PREFIX + change)
    run("backup", *DB, "--destination", "backups/first")
    assert dump(run, "backups/first") == dump(run)
    assert customers(location="backups/first") == 4
    run("dump", "--location", "backups/first", "--graph", "urn:empty")
    assert "exists already" in run("backup", *DB, "--destination", "backups", status=1).stderr


@pytest.mark.usefixtures("loaded")
def test_a_served_store_has_readers_and_no_other_writer(run, serve, customers):
    server = serve(*DB)
    update(server, SPLIT_ANN)
    assert customers() == 4
    assert "another process is writing" in run("load", *DB, "--file", DATA, status=1).stderr


@pytest.mark.usefixtures("loaded")
def test_a_reader_beside_our_server_gets_a_checkpoint(run, serve, tmp_path):
    def checkpoints():
        return list((tmp_path / "db" / "sparinfer-checkpoints").glob("*/CURRENT"))

    writer = serve(*DB)
    update(writer, SPLIT_ANN)
    assert run("dump", *DB).stderr == ""
    wait_until(lambda: not checkpoints())

    reader = serve(*DB, "--read-only")
    assert len(checkpoints()) == 1
    writer.process.kill()
    writer.process.wait()
    assert run("update", *DB, "--update", "CLEAR ALL").stderr == ""
    ox.Store(tmp_path / "db").optimize()
    assert select(reader, CRM + COUNT_CUSTOMERS) == ["4"]

    reader.process.kill()
    reader.process.wait()
    run("update", *DB, "--update", "CLEAR ALL")
    assert not (tmp_path / "db" / "sparinfer-checkpoints").exists()


@pytest.mark.usefixtures("loaded")
def test_a_reader_beside_another_writer_is_warned_whichever_came_first(run, serve, tmp_path):
    assert run("dump", *DB).stderr == ""
    theirs = ox.Store(tmp_path / "db")
    assert "another process is writing" in run("dump", *DB).stderr
    del theirs

    serve(*DB, "--read-only")
    assert "another process is reading" in run("update", *DB, "--update", "CLEAR NAMED").stderr


def test_a_store_that_takes_no_writes_is_not_healthy(serve):
    server = serve(*DB, "--quiet", limits="trap '' XFSZ; ulimit -f 2048")
    update(server, "INSERT DATA { :a :p 1 }")
    assert json.load(urlopen(f"{server.url}/health"))["status"] == "ok"
    with pytest.raises(HTTPError) as refusal:
        urlopen(Request(f"{server.url}/store?default", b"<a> <p> '%b' ." % (b"x" * 3_000_000)))
    assert b"restart the server" in refusal.value.read()

    with pytest.raises(HTTPError) as health:
        urlopen(f"{server.url}/health")
    assert (health.value.code, json.load(health.value)["status"]) == (503, "unwritable")
    assert select(server, "SELECT ?o { :a :p ?o }") == ["1"]


def test_the_log_that_sync_forces_to_disk_holds_the_write(serve, tmp_path):
    update(serve(*DB, "--sync"), "INSERT DATA { :a :p 'a text that is easy to find' }")
    assert any(b"easy to find" in log.read_bytes() for log in (tmp_path / "db").glob("*.log"))


def test_triple_terms_last_and_are_dumped(run):
    text = '<a:s> <a:p> <<( <a:s> <a:p> "x"@ar--rtl )>> .\n'
    run("load", *DB, stdin=text)
    assert run("dump", *DB).stdout == text
    assert "cannot hold" in run("dump", *DB, "--format", "jsonld", status=1).stderr


def test_a_kill_loses_no_acknowledged_write_and_splits_none(serve):
    numbers, acknowledged = itertools.count(), set()

    def write_until_killed(server):
        for n in numbers:
            try:
                update(server, f"INSERT DATA {{ :a :has {n} }}; INSERT DATA {{ :b :has {n} }}")
            except HTTPError:
                raise
            except (OSError, HTTPException):
                return
            acknowledged.add(str(n))

    server = serve(*DB)
    for name in ["one", "two", "three"]:
        goal = len(acknowledged) + 100
        with ThreadPoolExecutor() as pool:
            writers = [pool.submit(write_until_killed, server) for _ in range(4)]
            try:
                wait_until(lambda goal=goal: len(acknowledged) >= goal)
                urlopen(Request(f"{server.url}/contexts/{name}", ONTOLOGY.read_bytes()))
            finally:
                server.process.kill()
        for writer in writers:
            writer.result()
        server.process.wait()

        server = serve(*DB)
        a, b = (set(select(server, f"SELECT * {{ {s} :has ?n }}")) for s in [":a", ":b"])
        assert a == b >= acknowledged
        keys = (
            f'define input:inference "{name}" SELECT * {{ ?key a owl:InverseFunctionalProperty }}'
        )
        assert set(select(server, keys)) == {EX + "email", EX + "phone"}


@pytest.mark.usefixtures("loaded")
def test_thirty_two_clients_see_only_committed_states(serve):
    server = serve(*DB)
    update(server, "INSERT DATA { :log :count 0 }")
    # Ann's shop record has her email exactly while the count is even.
    step = """
        DELETE { :log :count ?n } INSERT { :log :count ?m }
        WHERE { :log :count ?n BIND(?n + 1 AS ?m) };
        DELETE { ?shop :email ?old } INSERT { ?shop :email ?new }
        WHERE { VALUES ?shop { <http://shop.example/u1042> } ?shop :email ?old
                BIND(IF(?old = "other", "ann@example.org", "other") AS ?new) }"""
    state = f"{CRM} SELECT ?count ?n {{ :log :count ?count {{ {COUNT_CUSTOMERS} }} }}"

    def work(client):
        for turn in range(client, client + 12):
            if turn % 4 == 0:
                update(server, step)
            else:
                count, customers = map(int, select(server, state))
                assert customers == 3 + count % 2

    with ThreadPoolExecutor(32) as pool:
        list(pool.map(work, range(32)))
    assert select(server, state) == ["96", "3"]
