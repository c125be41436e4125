"""Endpoints and durable stores. `SPARINFER` names a build of the command."""

import os
import re
import subprocess

import pytest
from conftest import CUSTOMERS, values
from rdflib import Graph, Literal, URIRef
from sparinfer import Store
from sparinfer._native import HAS_ROCKSDB
from sparinfer.rdflib import SparinferStore

SPEND = (CUSTOMERS / "spend.rq").read_text()
SPENT = [("Ann Lee", "65"), ("Bob Ruiz", "15")]


@pytest.fixture(scope="module")
def endpoint():
    command = [os.environ["SPARINFER"], "serve", "--bind", "127.0.0.1:0", "--data", CUSTOMERS / "data.ttl"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        addresses = (re.search(r"http://127\.0\.0\.1:\d+", line) for line in server.stdout)
        yield next(filter(None, addresses))[0] + "/sparql"
        server.terminate()


def test_reasons_over_an_endpoint(endpoint):
    store = Store.remote(endpoint, timeout=30, user_agent="tests")
    store.set_context(CUSTOMERS / "ontology.ttl", name="crm")
    assert values(store.query(SPEND)) == SPENT
    assert store.why("<http://crm.example/ann>", "<http://support.example/alee>")
    bob = {"who": URIRef("http://shop.example/u1077")}
    assert values(store.query("SELECT ?n { ?who <name> ?n }", substitutions=bob, context="crm")) == [
        ("Bob Ruiz",)
    ]
    graph = Graph(store=SparinferStore(store, context="crm"))
    assert graph.value(bob["who"], URIRef("http://example.org/name")) == Literal("Bob Ruiz")
    with pytest.raises(ValueError, match="only queried"):
        store.load("<urn:a> <urn:b> <urn:c> .")
    with pytest.raises(OSError, match="404"):
        Store.remote(endpoint + "/none").query("ASK { ?s ?p ?o }")


def test_service_reaches_an_allowed_host(endpoint):
    store = Store(allow_remote=endpoint.split("/")[2])
    for _ in range(2):
        rows = store.query(f"SELECT ?n {{ SERVICE SILENT <{endpoint}> {{ ?order <total> ?n }} }} ORDER BY ?n")
        assert values(rows) == [("15",), ("25",), ("40",)]


def test_a_durable_store_lasts_or_is_refused(tmp_path):
    if not HAS_ROCKSDB:
        with pytest.raises(OSError, match="no durable store"):
            Store(tmp_path)
        return
    store = Store(tmp_path)
    store.load(CUSTOMERS / "data.ttl")
    Graph(store=SparinferStore(store)).add((URIRef("urn:a"), URIRef("urn:b"), URIRef("urn:c"))).close()
    del store
    command = ["context", "add", "crm", "--location", tmp_path, CUSTOMERS / "ontology.ttl"]
    subprocess.run([os.environ["SPARINFER"], *command], check=True)
    store = Store.read_only(tmp_path)
    assert values(store.query(SPEND)) == SPENT and store.query("ASK { <urn:a> ?p ?o }")
    with pytest.raises(OSError, match="read-only"):
        store.update("CLEAR ALL")
