"""Short ways to talk to a server through SPARQLWrapper."""

from SPARQLWrapper import JSON, POST, SPARQLWrapper

EX = "http://example.org/"
PREFIX = f"PREFIX : <{EX}>\n"
CRM = 'define input:inference "crm"\n'
COUNT_CUSTOMERS = "SELECT (COUNT(DISTINCT ?c) AS ?n) { ?c a :Customer }"


def client(server, text, route="/sparql", **options):
    sparql = SPARQLWrapper(server.url + route, **{"returnFormat": JSON, **options})
    sparql.setQuery(PREFIX + text)
    if sparql.isSparqlUpdateRequest():
        sparql.setMethod(POST)
    return sparql


def values(sparql):
    """The values of a JSON answer, row after row."""
    rows = sparql.queryAndConvert()["results"]["bindings"]
    return [term["value"] for row in rows for term in row.values()]


def select(server, text):
    return values(client(server, text))


def update(server, text):
    assert client(server, text).query().response.status == 204
