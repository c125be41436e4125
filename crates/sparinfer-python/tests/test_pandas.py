from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
from conftest import numbers
from sparinfer import Literal, NamedNode, Notice, Store


def column(cells):
    return Store().query(f"SELECT ?x {{ VALUES ?x {{ {cells} }} }}").to_pandas()["x"]


@pytest.mark.parametrize(
    ("cells", "expected", "dtype"),
    [
        ('1 "2"^^xsd:int', [1, 2], "int64"),
        ("9007199254740993 UNDEF", [9007199254740993, None], "Int64"),
        ("1 2.5 1e3 UNDEF 'INF'^^xsd:double", [1, 2.5, 1000, None, float("inf")], "float64"),
        ("true false", [True, False], "bool"),
        ("true UNDEF", [True, None], "boolean"),
        ("<urn:a> 'b'@en '007' UNDEF", ["urn:a", "b", "007", None], None),
        ("1 'one' true 'x'^^xsd:integer", [1, "one", True, "x"], object),
        ("1 99999999999999999999", [1, 99999999999999999999], object),
        ("'-0044-03-15'^^xsd:date '12024-01-01'^^xsd:date", ["-0044-03-15", "12024-01-01"], object),
        ("UNDEF", [None], object),
        ("", [], object),
    ],
)
def test_a_column_has_the_type_that_its_values_share(cells, expected, dtype):
    pd.testing.assert_series_equal(column(cells), pd.Series(expected, dtype=dtype, name="x"))


def test_dates_and_times():
    local = column("'2024-02-29Z'^^xsd:date '2024-03-01T12:30:00.5'^^xsd:dateTime UNDEF")
    assert local.dtype.kind == "M" and local.isna().tolist() == [False, False, True]
    assert local.tolist()[:2] == [pd.Timestamp("2024-02-29"), pd.Timestamp("2024-03-01 12:30:00.5")]
    zoned = column("'2024-03-01T12:00:00+02:00'^^xsd:dateTime '2024-03-01T10:00:00Z'^^xsd:dateTime")
    assert str(zoned.dt.tz) == "UTC" and set(zoned) == {pd.Timestamp("2024-03-01 10:00Z")}


def test_all_rows_and_triples_come():
    store = numbers(10_000)
    assert store.query("SELECT ?n { ?s ?p ?n }").to_pandas()["n"].sum() == sum(range(10_000))
    triples = store.query("CONSTRUCT WHERE { <urn:n7> ?p ?o }").to_pandas()
    assert triples.to_dict("records") == [{"subject": "urn:n7", "predicate": "urn:is", "object": 7}]


def triples(store):
    return set(store.query("CONSTRUCT WHERE { ?s ?p ?o }"))


def test_a_frame_loads_as_its_csv_file(tmp_path):
    frame = pd.DataFrame(
        {
            "id": ["a b", "c"],
            "full name": ['Lee; "Ann",\nJr.', None],
            "age": pd.array([30, None], dtype="Int64"),
            "score": [1.5, float("nan")],
            "member": [True, False],
            "seen": pd.to_datetime(["2024-01-01", None]),
            "born": [date(1990, 5, 1), None],
            "owes": [Decimal("1E+2"), None],
            "rank": pd.Categorical([1, 2]),
        }
    ).set_index("id")
    file = tmp_path / "people.csv"
    file.write_text(
        "id,full name,age,score,member,seen,born,owes,rank\n"
        'a b,"Lee; ""Ann"",\nJr.",30,1.5,true,2024-01-01T00:00:00,1990-05-01,100,1\n'
        "c,,,,false,,,,2\n"
    )
    kinds = ["integer", "double", "boolean", "dateTime", "date", "decimal", "integer"]
    from_frame, from_file, before = Store(), Store(), frame.copy()
    from_frame.load(frame, name="people", id_column="id")
    from_file.load(file, id_column="id", column_types=dict(zip(frame.columns[1:], kinds, strict=True)))
    assert triples(from_frame) == triples(from_file) and len(triples(from_file)) == 16
    pd.testing.assert_frame_equal(frame, before)


def test_tables_keep_their_records_apart_or_say_so():
    store, frame = Store(), pd.DataFrame({"home page": ["urn:a"]})
    with pytest.raises(TypeError, match="needs a name"):
        store.load(frame)
    store.load(frame, name="people", column_types={"home_page": "iri"})
    assert store.query("ASK { <people/line-2> <home_page> <urn:a> }")
    with pytest.warns(Notice, match="same names"):
        store.load("home page\nurn:b\n", "csv", name="people")


def test_keys_join_despite_gaps_and_spaces():
    store = Store()
    store.load(pd.DataFrame({"key": [1, None], "mail": ["a@x ", None]}), name="orders")
    store.load(pd.DataFrame({"key": [1], "mail": ["a@x"], "home": [NamedNode("urn:a")]}), name="people")
    assert store.query("ASK { [ a <orders>; <key> ?k; <mail> ?m ] . [ a <people>; <key> ?k; <mail> ?m ] }")
    key = store.query("SELECT ?k { ?s a <people>; <key> ?k }").to_pandas()["k"][0]
    assert store.query("ASK { ?s <key> ?k; <home> <urn:a> }", substitutions={"k": key})
    for cell in [Literal(1), b"x"]:
        with pytest.raises(TypeError, match="a cell cannot hold"):
            store.load(pd.DataFrame({"cell": [cell]}), name="odd")
