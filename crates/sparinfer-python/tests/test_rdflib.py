import pytest
import rdflib
from conftest import CUSTOMERS
from rdflib import OWL, RDF, RDFS, XSD, BNode, Dataset, Graph, Literal, Namespace, URIRef, Variable
from rdflib.compare import isomorphic
from rdflib.plugins.sparql import prepareQuery
from sparinfer import Notice, Store
from sparinfer.rdflib import SparinferStore

EX, CRM, SHOP = (Namespace(f"http://{host}/") for host in ("example.org", "crm.example", "shop.example"))
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(params=["own axioms", "a context"])
def graph(request):
    if request.param == "own axioms":
        return Graph(store="sparinfer").parse(CUSTOMERS / "ontology.ttl").parse(CUSTOMERS / "data.ttl")
    store = Store()
    store.set_context(Graph().parse(CUSTOMERS / "ontology.ttl"))
    return Graph(store=SparinferStore(store)).parse(CUSTOMERS / "data.ttl")


def test_triples_are_a_set_with_the_inferred_ones(graph):
    assert graph.value(SHOP.u1042, EX.name) == Literal("Ann Lee")
    assert len(set(graph.subjects(RDF.type, EX.Customer))) == 6
    assert (SHOP.u1042, OWL.sameAs, CRM.ann) in graph
    assert set(graph.objects(CRM.ann, EX.placed / EX.total)) == {Literal(25), Literal(40)}
    everything = list(graph)
    assert len(graph) == len(everything) == len(set(everything))
    assert all(triple in graph for triple in everything)
    assert (Literal(1), None, None) not in graph and (URIRef("no iri"), None, None) not in graph


def test_add_and_remove_change_what_follows(graph):
    node, before = BNode(), len(graph)
    graph.add((node, EX.placed, SHOP.order9))
    assert (node, RDF.type, EX.Customer) in graph and len(graph) == before + 2
    with pytest.warns(Notice, match="stays") as caught:
        graph.remove((node, RDF.type, EX.Customer))
    assert caught[0].filename == __file__
    graph.remove((node, None, None))
    assert (node, None, None) not in graph and len(graph) == before
    graph.update("DELETE WHERE { <http://shop.example/u1042> <http://example.org/placed> ?order }")
    assert (CRM.ann, EX.placed, None) not in graph
    with pytest.raises(ValueError, match="no absolute IRI"):
        graph.add((URIRef("no iri"), EX.name, Literal("x")))


def test_queries_give_rdflibs_results(graph):
    graph.bind("ex", EX)
    text = "SELECT ?name ?none { ?who ex:name ?name }"
    for query in [text, prepareQuery(text, initNs={"ex": EX})]:
        [row] = graph.query(query, initBindings={"who": SHOP.u1077, Variable("unused"): CRM.cat})
        assert (row.name, row.none) == (Literal("Bob Ruiz"), None)
    inner = "SELECT * { { SELECT ?name { ?who ex:name ?name } } }"
    assert graph.query(inner, initBindings={"who": SHOP.u1077}).type == "SELECT"
    assert graph.query("ASK { <http://shop.example/u1042> a ex:Customer }").askAnswer is True
    assert len(graph.query("CONSTRUCT WHERE { ?x a ex:Customer }").graph) == 6
    merged = "define input:identity 'merged' SELECT (COUNT(*) AS ?n) { ?x a ex:Customer }"
    assert graph.query(merged).serialize(format="csv").split() == [b"n", b"3"]


@pytest.mark.parametrize("format", ["turtle", "n3", "nt", "xml", "json-ld", "nquads", "trig"])
def test_parsing_keeps_what_was_there(format):
    source = Graph()
    for value in [
        Literal("a", lang="en"),
        Literal("b"),
        Literal(1),
        Literal("2024-01-01", datatype=XSD.date),
    ]:
        source.add((BNode(), EX.has, value))
    text = source.serialize(format={"nquads": "nt", "trig": "turtle"}.get(format, format))
    graph = Graph(store="sparinfer").add((EX.a, EX.b, EX.c))
    graph.parse(data=text, format=format)
    assert isomorphic(Graph().parse(data=graph.serialize()), source.add((EX.a, EX.b, EX.c)))


def test_each_graph_of_a_dataset_reasons_by_itself():
    dataset = Dataset(store="sparinfer")
    pets, other = dataset.graph(EX.pets), dataset.graph(EX.other)
    pets.add((EX.tom, RDF.type, EX.Cat)).add((EX.Cat, RDFS.subClassOf, EX.Pet))
    other.add((EX.kit, RDF.type, EX.Cat))
    dataset.add((EX.a, EX.b, EX.c))
    assert list(pets.subjects(RDF.type, EX.Pet)) == [EX.tom] and (None, RDF.type, EX.Pet) not in other
    assert list(dataset.quads((None, RDF.type, EX.Pet, EX.pets))) == [(EX.tom, RDF.type, EX.Pet, EX.pets)]
    union = Dataset(store=dataset.store, default_union=True)
    assert set(union.subjects(RDF.type, EX.Pet)) == {EX.tom, EX.kit}
    assert len(union.query("SELECT ?x { ?x a <http://example.org/Pet> }")) == 2
    dataset.remove_graph(other)
    dataset.remove_graph(dataset.default_context)
    assert len(list(dataset.graphs())) == 2 and (EX.a, EX.b, EX.c) not in dataset


def test_the_store_sees_the_graphs_writes_and_converts_its_results():
    store = Store()
    Graph(store=SparinferStore(store)).add((EX.a, EX.age, Literal(3)))
    assert list(store.query("SELECT ?s ?o { ?s ?p ?o }").to_rdflib()) == [(EX.a, Literal(3))]
    graph = store.query("CONSTRUCT WHERE { ?s ?p ?o }", substitutions={"o": Literal(3)}).to_rdflib()
    assert type(graph) is rdflib.Graph and list(graph) == [(EX.a, EX.age, Literal(3))]
    assert store.why(EX.a, EX.age, Literal(3))


def test_a_store_with_no_context_says_that_its_axioms_do_not_apply():
    store = Store()
    store.load("PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> <Cat> rdfs:subClassOf <Pet> .")
    graph = Graph(store=SparinferStore(store))
    with pytest.warns(Notice, match="set_context"):
        assert (EX.Cat, RDFS.subClassOf, EX.Pet) in graph
    assert graph.store.store is store


def test_a_dataset_refuses_a_graph_with_no_iri():
    with pytest.raises(TypeError, match="give it an IRI"):
        Dataset(store="sparinfer").graph(BNode())
