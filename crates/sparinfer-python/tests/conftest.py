"""The tests run against the installed package. `run` installs it."""

from pathlib import Path

import pytest
from sparinfer import Store

REPOSITORY = Path(__file__).parents[3]
CUSTOMERS = REPOSITORY / "fixtures" / "customers"
PREFIXES = {"": "http://example.org/", "crm": "http://crm.example/", "shop": "http://shop.example/"}


def values(rows):
    return [tuple(term and term.value for term in row) for row in rows]


def numbers(count):
    """A store with `<urn:n0> <urn:is> 0` and so on."""
    store = Store()
    store.load("".join(f"<urn:n{n}> <urn:is> {n} .\n" for n in range(count)))
    return store


@pytest.fixture
def crm():
    store = Store()
    store.load(path=CUSTOMERS / "data.ttl")
    store.set_context(path=CUSTOMERS / "ontology.ttl")
    return store
