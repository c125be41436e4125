"""rdflib, which parses or builds its queries and so cannot send a pragma."""

import pytest
from rdflib import RDF, Graph, Literal, Namespace, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLStore, SPARQLUpdateStore

from conftest import CUSTOMERS
from endpoint import EX

E = Namespace(EX)
ALEE = URIRef("http://support.example/alee")


def remote(url, **options):
    return Graph(SPARQLStore(url, **options), DATASET_DEFAULT_GRAPH_ID)


@pytest.mark.parametrize("result_format", ["xml", "json"])
@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_a_parameter_names_the_context(server, method, result_format):
    options = {"method": method, "returnFormat": result_format}
    url = server.url + "/sparql"
    assert remote(url, **options).value(ALEE, E.name) is None
    reasoning = remote(url, params={"inference": "crm"}, **options)
    assert reasoning.value(ALEE, E.name) == Literal("Ann Lee")


def test_the_default_context_needs_no_parameter(serve):
    context = f"crm={CUSTOMERS / 'ontology.ttl'}"
    server = serve("-d", CUSTOMERS / "data.ttl", "-c", context, "--default-context", "crm")
    graph = remote(server.url + "/sparql")
    assert (ALEE, RDF.type, E.Customer) in graph
    described = graph.store.query(f"DESCRIBE <{ALEE}>").graph
    assert described.value(ALEE, E.name) == Literal("Ann Lee")


def test_a_named_graph_is_edited_and_fetched(serve):
    server = serve(token="secret")
    store = SPARQLUpdateStore(server.url + "/query", server.url + "/update", auth=("me", "secret"))
    graph = Graph(store, URIRef("urn:mine"))
    kept = {(E.a, E.says, Literal('"é"\n', lang="fr")), (E.a, E.age, Literal(7))}
    for triple in [*kept, (E.a, E.gone, E.b)]:
        graph.add(triple)
    graph.remove((None, E.gone, None))
    assert len(graph) == 2
    assert set(graph) == kept
    assert set(Graph().parse(server.url + "/store?graph=urn:mine")) == kept


def test_the_service_description_is_rdf(server):
    sd = Namespace("http://www.w3.org/ns/sparql-service-description#")
    description = Graph().parse(server.url + "/sparql")
    service = description.value(predicate=sd.endpoint, object=URIRef(server.url + "/sparql"))
    assert (service, sd.supportedLanguage, sd.SPARQL11Query) in description
