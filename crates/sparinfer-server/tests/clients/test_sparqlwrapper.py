"""SPARQLWrapper, used as it is against Virtuoso."""

import time
from http.client import IncompleteRead

import pytest
import SPARQLWrapper as sw
from rdflib import Graph, Literal, URIRef
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

from conftest import CUSTOMERS
from endpoint import COUNT_CUSTOMERS, CRM, EX, client, select, update, values

ANN = "{ <http://support.example/alee> :name ?name }"
INSERT = "INSERT DATA { :dee :name 'Dée' }"
NAME = "SELECT ?name { :dee :name ?name }"


@pytest.mark.parametrize(
    ("method", "encoding"),
    [(sw.GET, sw.URLENCODED), (sw.POST, sw.URLENCODED), (sw.POST, sw.POSTDIRECTLY)],
)
def test_a_query_with_a_pragma_reasons(server, method, encoding):
    sparql = client(server, (CUSTOMERS / "spend.rq").read_text())
    sparql.setMethod(method)
    sparql.setRequestMethod(encoding)
    assert values(sparql) == ["Ann Lee", "65", "Bob Ruiz", "15"]


@pytest.mark.parametrize("only_accept", [False, True])
def test_rows_come_in_the_format_asked_for(server, only_accept):
    def answer(form, result_format):
        sparql = client(server, CRM + form + ANN, returnFormat=result_format)
        sparql.setOnlyConneg(only_accept)
        return sparql.queryAndConvert()

    assert answer("SELECT *", sw.CSV) == b"name\r\nAnn Lee\r\n"
    assert answer("SELECT *", sw.TSV) == b'?name\n"Ann Lee"\n'
    assert "<literal>Ann Lee</literal>" in answer("SELECT *", sw.XML).toxml()
    assert answer("ASK", sw.JSON)["boolean"] is True


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("result_format", [sw.XML, sw.RDFXML, sw.JSONLD, sw.TURTLE, sw.N3])
def test_a_graph_comes_in_the_format_asked_for(server, result_format):
    text = CRM + "CONSTRUCT { :she :is ?name } " + ANN
    graph = client(server, text, returnFormat=result_format).queryAndConvert()
    if isinstance(graph, bytes):
        graph = Graph().parse(data=graph, format=result_format)
    assert list(graph) == [(URIRef(EX + "she"), URIRef(EX + "is"), Literal("Ann Lee"))]


def test_without_the_shared_email_they_are_two_again(server):
    assert select(server, CRM + COUNT_CUSTOMERS) == ["3"]
    update(server, "DELETE WHERE { <http://shop.example/u1042> :email ?email }")
    assert select(server, CRM + COUNT_CUSTOMERS) == ["4"]


def test_a_client_writes_to_the_default_graph_that_it_reads(server):
    client(server, INSERT, defaultGraph="urn:mine").query()
    assert values(client(server, NAME, defaultGraph="urn:mine")) == ["Dée"]
    assert select(server, NAME) == []


@pytest.mark.parametrize(("route", "scheme"), [("/sparql", sw.BASIC), ("/sparql-auth", sw.DIGEST)])
def test_the_token_is_the_password(serve, route, scheme):
    server = serve(token="secret")

    def insert(password):
        sparql = client(server, INSERT, route)
        sparql.setHTTPAuth(scheme)
        sparql.setCredentials("dba", password)
        sparql.query()

    with pytest.raises(Unauthorized):
        insert("wrong")
    assert select(server, NAME) == []
    insert("secret")
    assert select(server, NAME) == ["Dée"]


def test_a_syntax_error_has_its_place(server):
    with pytest.raises(QueryBadFormed, match="line 2, column 15"):
        select(server, "SELECT * { ?s nope:p ?o }")


def test_an_answer_cut_by_the_timeout_is_an_error(server):
    patterns = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(8))
    sparql = client(server, f"SELECT * {{ {patterns} }}", returnFormat=sw.CSV)
    sparql.addParameter("timeout", "3000")
    result = sparql.query()
    time.sleep(3)
    with pytest.raises(IncompleteRead):
        result.convert()
