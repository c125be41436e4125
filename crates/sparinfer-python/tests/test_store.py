import copy
import gzip
import io
import pickle

import pyoxigraph
import pytest
import sparinfer
from conftest import CUSTOMERS, PREFIXES, REPOSITORY, numbers, values
from sparinfer import BlankNode, DefaultGraph, Literal, NamedNode, Notice, RdfFormat, Store, Triple, Variable

CAT = "<urn:tom> a <urn:Cat> ."
PETS = "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> ."
IS_PET = "ASK { <urn:tom> a <urn:Pet> }"
ANN = NamedNode("http://crm.example/ann")


def count(store):
    [[total]] = store.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", use_default_graph_as_union=True)
    return int(total.value)


@pytest.mark.filterwarnings("ignore::sparinfer.Notice")
@pytest.mark.parametrize("query", sorted(CUSTOMERS.glob("*.rq")), ids=lambda path: path.stem)
def test_fixtures_answer_alike_on_either_thread(query):
    store = Store()
    store.set_context(CUSTOMERS / "ontology.ttl", name="crm")
    store.load(CUSTOMERS / "data.ttl")

    def plain(answer):
        return sorted([*map(str, row)] for row in answer) if hasattr(answer, "variables") else bool(answer)

    expected = plain(pyoxigraph.parse_query_results(path=query.with_suffix(".tsv")))
    # The first run is on a thread of its own, and the second on this one.
    for _ in range(2):
        assert plain(store.query(query.read_text())) == expected


def test_the_package_is_the_installed_one():
    assert not sparinfer.__file__.startswith(str(REPOSITORY / "crates"))


@pytest.mark.parametrize(
    "given",
    [CAT, CAT.encode(), gzip.compress(CAT.encode()), io.StringIO(CAT), io.BytesIO(CAT.encode("utf-16"))],
)
def test_loads_text_bytes_and_open_files(given):
    store = Store()
    store.load(given)
    assert store.query("ASK { <urn:tom> a <urn:Cat> }")


@pytest.mark.parametrize("format", [RdfFormat.TURTLE, pyoxigraph.RdfFormat.TURTLE, "turtle", "text/turtle"])
def test_takes_a_format_a_base_and_a_graph(format):
    store = Store()
    store.load("<tom> a <Cat> .", format, base_iri="http://x/", to_graph=NamedNode("urn:g"))
    assert values(store.query("SELECT ?g ?s { GRAPH ?g { ?s ?p ?o } }")) == [("urn:g", "http://x/tom")]


@pytest.mark.parametrize("is_asked_first", [False, True])
def test_a_failed_load_leaves_nothing(tmp_path, is_asked_first):
    store = numbers(3)
    if is_asked_first:
        assert count(store) == 3
    (tmp_path / "a.nt").write_text("<urn:a> <urn:b> <urn:c> .\n")
    lines = "".join(f"<urn:s{n}> <urn:p> <urn:o> .\n" for n in range(5000))
    (tmp_path / "b.ttl").write_text(lines + "<urn:s> oops .\n")
    with pytest.raises(SyntaxError) as raised:
        store.load(path=str(tmp_path))
    error = raised.value
    assert (error.filename, error.lineno, error.offset) == (str(tmp_path / "b.ttl"), 5001, 9)
    assert error.text == "<urn:s> oops ."
    with pytest.warns(Notice, match="skipped as malformed: 1"):
        store.load("<urn:x> <urn:y> <urn:z> .\n<urn:s> oops .\n", lenient=True)
    assert count(store) == 4


def test_blank_nodes_of_two_texts_differ():
    store = Store()
    store.load("_:a <urn:p> 1 .")
    store.load("_:a <urn:p> 1 .")
    assert count(store) == 2


def test_bad_arguments_say_what_is_wrong(tmp_path):
    store = Store()
    with pytest.raises(FileNotFoundError):
        store.load(path=tmp_path / "none.ttl")
    with pytest.raises(ValueError, match="write path="):
        store.load(str(CUSTOMERS / "data.ttl"))
    with pytest.raises(TypeError, match="either input or path"):
        store.load()
    with pytest.raises(TypeError, match="cannot read int"):
        store.load(7)
    with pytest.raises(ValueError, match="the formats are"):
        store.load(CAT, "docx")
    with pytest.raises(ValueError, match="column_types names"):
        store.load(CAT, column_types={"age": "integer"})
    with pytest.raises(NotADirectoryError):
        Store(CUSTOMERS / "data.ttl")
    with pytest.raises(ValueError, match='no context "crm"'):
        store.query("ASK {}", context="crm")
    with pytest.raises(ValueError, match="merge"):
        store.query("ASK {}", identity="merge")
    with pytest.raises(OSError, match="`allow_remote` with `127.0.0.1:1`"):
        store.query("ASK { SERVICE <http://127.0.0.1:1/> { ?s ?p ?o } }")


def test_syntax_errors_have_their_place():
    store = Store()
    for ask, file in [(store.query, "<query>"), (store.explain, "<query>"), (store.update, "<update>")]:
        with pytest.raises(SyntaxError, match="not declared") as raised:
            ask(("DELETE WHERE" if ask == store.update else "ASK") + "\n{ ?s zz:p ?o }")
        assert (raised.value.filename, raised.value.lineno, raised.value.offset) == (file, 2, 6)
    with pytest.raises(SyntaxError) as raised:
        store.set_context("CONSTRUCT { ?s <urn:p> ?o }\nWHERE { ?s zz:p ?o }")
    assert raised.value.lineno == 2


def test_contexts_by_name_by_default_and_from_a_graph():
    store = Store()
    store.load(CAT)
    rule = "CONSTRUCT { ?x a <urn:Friend> } WHERE { ?x a <urn:Pet> }"
    store.set_context([PETS, rule], name="pets")
    assert not store.query(IS_PET)
    assert store.query("ASK { ?x a <urn:Friend> }", context="pets")
    assert store.query("define input:inference 'pets' " + IS_PET)

    store.load(PETS, to_graph="urn:axioms")
    store.set_context(from_graph="urn:axioms")
    assert store.query(IS_PET)
    store.update("DELETE WHERE { GRAPH <urn:axioms> { ?s ?p ?o } }")
    with pytest.warns(Notice, match="has no triples"):
        assert not store.query(IS_PET)
    with pytest.raises(ValueError, match="choose one"):
        other = Store()
        other.set_context(PETS, name="a")
        other.set_context(PETS, name="b")
        other.check()


def test_notices_are_warnings_at_the_callers_line():
    store = Store()
    store.load(CAT + PETS)
    for _ in range(2):
        with pytest.warns(Notice, match="from_graph=DefaultGraph") as caught:
            store.query(IS_PET)
        assert [warning.filename for warning in caught] == [__file__]
    store.set_context(from_graph=DefaultGraph())
    for _ in range(2):
        with pytest.warns(Notice, match="a type error"):
            assert list(store.query("SELECT ?s { ?s a ?c FILTER (?s + 1) }")) == []


def test_a_notice_about_a_context_comes_once_and_a_repeated_query_sees_changes():
    store = Store()
    for _ in range(3):
        assert not store.query(IS_PET)
    store.load(CAT)
    store.set_context(PETS + "<urn:o> <http://www.w3.org/2002/07/owl#imports> <urn:other> .")
    with pytest.warns(Notice, match="imports <urn:other>") as caught:
        assert all(store.query(IS_PET) for _ in range(3))
    assert len(caught) == 1
    store.set_context()
    assert not any(store.query(IS_PET) for _ in range(3))


def test_options_of_a_query(crm):
    spent = "SELECT ?total { ?who :placed/:total ?total } ORDER BY ?total"
    for who in [{Variable("who"): ANN}, {"who": pyoxigraph.NamedNode(ANN.value)}]:
        assert values(crm.query(spent, prefixes=PREFIXES, substitutions=who)) == [("25",), ("40",)]
    assert crm.query("ASK { ?x <name> ?n }", substitutions={"n": "Ann Lee"})
    with pytest.raises(ValueError, match="whom"):
        crm.query(spent, prefixes=PREFIXES, substitutions={"whom": ANN})
    customers = "SELECT ?c { ?c a <Customer> }"
    assert [len(list(crm.query(customers, identity=mode))) for mode in ("merged", "expanded")] == [3, 6]

    store = Store()
    store.update("INSERT DATA { <urn:a> <urn:p> 0 GRAPH <urn:g> { <urn:a> <urn:p> 1 } }")
    assert values(store.query("SELECT ?o { ?s ?p ?o }", default_graph=NamedNode("urn:g"))) == [("1",)]
    assert values(store.query("SELECT ?o { ?s ?p ?o }", default_graph=DefaultGraph())) == [("0",)]
    assert not store.query("ASK { GRAPH ?g { ?s ?p ?o } }", named_graphs=["urn:h"])


def test_an_update_shows_in_the_next_query_and_is_atomic(crm):
    assert not crm.query("ASK { crm:cat :phone ?p }", prefixes=PREFIXES)
    crm.update("INSERT DATA { crm:cat :email 'ann@example.org' }", prefixes=PREFIXES)
    assert crm.query("ASK { crm:cat :phone ?p }", prefixes=PREFIXES)
    with pytest.raises(ValueError, match="no graph"):
        crm.update("CLEAR DEFAULT; DROP GRAPH <urn:none>")
    assert crm.query("ASK { crm:cat :phone ?p }", prefixes=PREFIXES)


def test_why_same_check_explain_and_infer(crm):
    proof = crm.why("support:alee", "a", ":Customer")
    assert proof and "both have :phone" in str(proof)
    assert proof.to_dict()["proof"]["steps"][0]["rule"] == "stored"
    assert crm.why(ANN, NamedNode("http://example.org/name"), Literal("Ann Lee")).holds
    apart = crm.why("crm:cat", "crm:bob")
    assert not apart and "declared null" in str(apart)
    with pytest.raises(ValueError, match="not declared"):
        crm.why("zz:a", "zz:b")

    aliases = crm.same("shop:u1042")
    assert aliases.representative == ANN
    assert {name.value for name in aliases} == {ANN.value, "http://support.example/alee"}
    assert crm.check().clean and crm.check(max_records=1).to_dict()["suspicious_values"]["count"] == 3
    assert "rdfs:domain" in crm.explain("SELECT * { ?x a <Customer> }")
    assert "result(s)" in crm.explain("SELECT * { ?x a <Customer> }", analyze=True)

    inferred = {triple.subject.value for triple in crm.infer(classes="http://example.org/Customer")}
    assert inferred == {
        "http://shop.example/u1042",
        "http://shop.example/u1077",
        "http://support.example/alee",
    }


def test_results_and_terms_have_pyoxigraphs_shapes():
    query = 'SELECT * { VALUES (?i ?l ?n ?t ?u) { (<urn:a> "a"@en 1.5e0 <<( <urn:s> <urn:p> 1 )>> UNDEF) } }'
    ours, theirs = Store().query(query), pyoxigraph.Store().query(query)
    assert list(map(repr, ours.variables)) == list(map(repr, theirs.variables))
    [row], [their_row] = ours, theirs
    assert repr(row) == repr(their_row) and list(map(str, row)) == list(map(str, their_row))
    assert row["i"] == row[0] == row[Variable("i")] == NamedNode("urn:a")
    assert row["u"] is row["none"] is row[9] is None
    assert list(row) == [
        NamedNode("urn:a"),
        Literal("a", language="en"),
        Literal(1.5),
        Triple(NamedNode("urn:s"), NamedNode("urn:p"), Literal(1)),
        None,
    ]
    for term in [
        *list(row)[:4],
        BlankNode(),
        Variable("x"),
        DefaultGraph(),
        Literal("a", language="ar", direction="rtl"),
    ]:
        assert {pickle.loads(pickle.dumps(term)), copy.deepcopy(term)} == {term}
    [(subject, _, _)] = Store().query("CONSTRUCT { <urn:a> <urn:p> 1 } {}")
    match subject:
        case NamedNode(iri):
            assert iri == "urn:a"
        case _:
            pytest.fail("no IRI")
    for bad in [lambda: NamedNode("no iri"), lambda: Literal("a", language="!"), lambda: BlankNode(" ")]:
        with pytest.raises(ValueError):
            bad()


def test_html_escapes_users_text():
    script = "<script>alert('&')</script>"
    store = Store()
    store.load(f'<urn:a> <urn:key> "{script}" . <urn:b> <urn:key> "{script}" .')
    store.set_context("<urn:key> a <http://www.w3.org/2002/07/owl#InverseFunctionalProperty> .")
    for shown in [
        store.query("SELECT * { ?s <urn:key> ?o }"),
        store.query("CONSTRUCT WHERE { ?s <urn:key> ?o }"),
        store.explain(f'ASK {{ ?s <urn:key> "{script}" }}'),
        store.why("urn:a", "urn:b"),
        store.same("urn:a"),
        store.check(max_records=1),
    ]:
        html = shown._repr_html_()
        assert "<script" not in html and "&lt;script&gt;alert(&#x27;&amp;" in html


def test_showing_rows_does_not_use_them_up():
    rows = numbers(1000).query("SELECT ?n { ?s ?p ?n }")
    html = rows._repr_html_()
    assert html.count("<td") == 20 and "There are more" in html
    assert len(list(rows)) == 1000
