"""Proofs of rows, and the Why, Same and Check views.

With the variable SPARINFER_SCREENSHOT set to a path, the picture for the manual is saved there.
"""

import os
import re

import pytest
from playwright.sync_api import expect

from browsing import (
    KEY,
    PREFIXES,
    click,
    drawer_of,
    editor,
    expect_rows,
    inquire,
    run,
)
from conftest import CUSTOMERS

QUESTIONS = """\
SELECT ?customer ?name ?question WHERE {
  ?customer a :Customer ; :name ?name .
  OPTIONAL { ?customer :asked ?question }
}
ORDER BY ?name"""
ANN = (
    'crm:ann is shop:u1042 by :email "ann@example.org"; '
    'shop:u1042 is support:alee by :phone "555-0101"'
)


def test_a_row_opens_its_proof_with_the_chain_drawn(page):
    run(page, QUESTIONS)
    expect_rows(
        page,
        'added crm:ann "Ann Lee" "Where is my parcel?"',
        'why crm:bob "Bob Ruiz"',
        'why crm:cat "Cat Novak"',
        'gone crm:ann "Ann Lee"',
    )
    page.get_by_role("cell", name="Where is my parcel?").click()
    drawer = page.get_by_role("complementary", name="Why this row")
    expect(drawer.get_by_role("img")).to_have_accessible_name(re.compile("555-0101"))
    expect(drawer.locator(".box text")).to_have_count(3)
    expect(drawer).to_contain_text('support:alee :asked "Where is my parcel?"')
    if path := os.environ.get("SPARINFER_SCREENSHOT"):
        page.screenshot(path=path)

    page.keyboard.press("Escape")
    expect(drawer).to_be_hidden()
    expect(page.get_by_role("button", name="added")).to_be_focused()


def test_a_sum_is_traced_to_its_orders(page):
    run(page, (CUSTOMERS / "spend.rq").read_text())
    expect_rows(page, 'added "Ann Lee" 65', 'added "Bob Ruiz" 15')
    page.get_by_role("button", name="added").first.press("Enter")
    drawer = drawer_of(page)
    expect(drawer).to_contain_text("shop:order1 :total 40")
    expect(drawer).to_contain_text("shop:order2 :total 25")
    expect(drawer).not_to_contain_text("order3")
    expect(drawer).not_to_contain_text("no proof")


def test_a_key_value_that_stands_for_its_holder_is_proved(page):
    run(page, (CUSTOMERS / "referred-by-email.rq").read_text())
    page.get_by_role("button", name="added").click()
    expect(drawer_of(page)).to_contain_text(':referredBy "ann@example.org"')
    expect(drawer_of(page)).not_to_contain_text("no proof")


def test_a_row_of_a_named_graph_is_proved_with_identity_from_outside_it(page_on):
    page = page_on(':a :email "e" . :b :email "e" . :g { :a :name "Ann" . :b :age 30 }')
    run(page, "SELECT ?age { GRAPH :g { ?p :name ?name ; :age ?age } }")
    page.get_by_role("button", name="added").click()
    expect(drawer_of(page).get_by_role("img")).to_be_visible()
    expect(drawer_of(page)).not_to_contain_text("no proof")


def test_a_merged_name_opens_its_aliases(page):
    run(page, "SELECT ?who { ?who :name ?name } ORDER BY ?name")
    expect(page.locator("#results .merged-name")).to_have_text(["crm:ann", "crm:bob"])
    page.get_by_role("button", name="crm:ann").click()
    expect(drawer_of(page).get_by_role("img")).to_have_accessible_name(ANN)


def test_a_triple_term_shows_and_its_row_is_traced(page_on):
    page = page_on(':r :says <<( :ann :name "Ann"@ar--rtl )>> .')
    run(page, "SELECT ?said { :r :says ?said }")
    expect_rows(page, 'why <<( :ann :name "Ann"@ar--rtl )>>')
    page.locator("#results tbody tr button").click()
    expect(page.locator(".triple").first).to_contain_text(":r :says <<( :ann :name")


def test_why_proves_or_names_the_near_miss(page):
    editor(page).fill(PREFIXES)
    panel = inquire(page, "Why", Subject="crm:ann", Object="support:alee")
    expect(panel.get_by_role("img")).to_have_accessible_name(ANN)
    expect(panel).to_contain_text(":phone a owl:InverseFunctionalProperty")
    inquire(page, "Why", Subject="crm:bob", Object="crm:cat")
    expect(panel).to_contain_text("It does not hold")
    expect(panel.get_by_role("listitem")).to_contain_text(["none@example.org"])
    inquire(page, "Why", Subject="nope:x")
    expect(panel.get_by_role("alert")).to_contain_text("nope")


def test_a_long_chain_is_drawn_by_its_ends(page_on):
    page = page_on("".join(f":n{n} owl:sameAs :n{n + 1} .\n" for n in range(199)))
    panel = inquire(page, "Why", Subject=":n0", Object=":n199")
    names = [f":n{n}" for n in range(200)]
    expect(panel.locator(".box text")).to_have_text([*names[:5], "190 more names", *names[-5:]])


def test_same_lists_and_exports_the_groups(page):
    editor(page).fill(PREFIXES)
    panel = inquire(page, "Same")
    expect(panel.locator("td.list .term")).to_have_text(
        ["shop:u1042", "support:alee", "shop:u1077"]
    )
    with page.expect_download() as download:
        panel.get_by_role("button", name="owl:sameAs triples").click()
    assert len(download.value.path().read_text().splitlines()) == 3
    inquire(page, "Same", Name="crm:cat")
    expect(panel).to_contain_text("No aliases")


def test_check_reports_bad_keys_and_contradictions(page_on):
    crowd = "".join(f':n{n} :email "none" .\n' for n in range(9))
    ontology = ":email a owl:InverseFunctionalProperty . :Cat owl:disjointWith :Dog ."
    page = page_on(crowd + ":n1 a :Cat . :n2 a :Dog .", ontology)
    panel = inquire(page, "Check")
    expect(panel.locator(".paste")).to_contain_text('nullIFPValue> "none" .')
    expect(panel).to_contain_text("1 × suspicious value, by :email a owl:Inverse")
    expect(panel).to_contain_text("9 names in 1 group")
    panel.get_by_text("Its proof").click()
    expect(panel.get_by_role("img")).to_be_visible()


def test_check_finds_nothing_in_the_customers(page):
    expect(inquire(page, "Check")).to_contain_text("No findings")


TWINS = ':a :email "e" ; :name "Ann" . :b :email "e" ; :age 30 .'


@pytest.mark.parametrize(
    "query",
    [
        "SELECT DISTINCT ?p { ?p :email ?e }",
        "SELECT ?p (COUNT(?e) AS ?n) { ?p :email ?e } GROUP BY ?p",
        "SELECT ?n ?age { ?p :name ?n . ?q :age ?age FILTER(?p = ?q) }",
        "SELECT ?n { ?p :name ?n FILTER(?p IN (:b, :c)) }",
        "define input:identity 'merged' SELECT ?p { ?p :email ?e }",
    ],
)
def test_the_proof_of_a_row_has_the_merge_that_it_needs(page_on, query):
    page = page_on(TWINS)
    run(page, query)
    page.locator("#results tbody .mark button").first.click()
    expect(drawer_of(page).get_by_role("img")).to_have_accessible_name(':a is :b by :email "e"')


def test_a_row_is_proved_while_nothing_is_written(page_on):
    page = page_on(TWINS)
    for query, evidence in {
        "SELECT ?n (NOW() AS ?t) (UUID() AS ?id) { ?p :name ?n }": ':a :name "Ann"',
        "SELECT (COUNT(*) AS ?n) { ?p :nothing ?o }": "from finding no match",
        "SELECT ?n { SERVICE si:asserted { ?p :name ?n } }": ':a :name "Ann"',
    }.items():
        run(page, query)
        page.locator("#results tbody .mark button").first.click()
        expect(drawer_of(page)).to_contain_text(evidence)
        expect(drawer_of(page)).not_to_contain_text(re.compile("changed|written to"))


def test_a_proof_uses_no_link_that_its_query_turns_off(page_on):
    page = page_on(TWINS + ":a owl:sameAs :b .")
    run(page, "define input:same-as 'no' SELECT ?age { :a :age ?age }")
    click(page, "added")
    expect(drawer_of(page).get_by_role("img")).to_have_accessible_name(':b is :a by :email "e"')


def test_a_name_in_no_triple_is_said_to_be(page):
    panel = inquire(page, "Same", Name="crm:nobody")
    expect(panel).to_contain_text("is in no triple")
    expect(panel).not_to_contain_text("No aliases")


def test_each_view_shows_the_notices_of_the_context(page_on):
    ontology = f"{KEY} :o owl:imports :missing . :knows a owl:ReflexiveProperty ."
    page = page_on(TWINS, ontology)
    for view, fields in {"Why": {"Subject": ":a", "Object": ":b"}, "Same": {}, "Check": {}}.items():
        notices = inquire(page, view, **fields).locator(".notice")
        expect(notices).to_contain_text(["is not applied", "imports <http://example.org/missing>"])


def test_a_class_expression_is_spelled_out_in_a_proof(page_on):
    ontology = """:Parent owl:equivalentClass [ owl:intersectionOf
        ( :Person [ owl:onProperty :child ; owl:someValuesFrom :Person ] ) ] ."""
    page = page_on(":a a :Person ; :child :b . :b a :Person .", ontology)
    proof = inquire(page, "Why", Subject=":a", Predicate="a", Object=":Parent")
    expect(proof.locator(".triple").nth(1)).to_contain_text("owl:intersectionOf")
    expect(proof).not_to_contain_text("_:")


def test_a_near_miss_shows_its_white_space(page_on):
    page = page_on(r':a :email "x y" . :b :email "x  y " . :c :email "x\u00A0y" .')
    panel = inquire(page, "Why", Subject=":a", Object=":b")
    expect(panel.get_by_role("listitem")).to_contain_text('"x y" and :b has "x␣␣y␣"')
    inquire(page, "Why", Object=":c")
    expect(panel.get_by_role("listitem")).to_contain_text(r':c has "x\u00A0y"')


def test_a_thing_has_its_direct_types_first_and_its_inferred_facts_marked(page_on):
    ontology = (
        ":Agent a owl:Class . :Person rdfs:subClassOf :Agent . :teaches rdfs:domain :Teacher ."
    )
    page = page_on(
        ":a a :Person ; :teaches :maths .", f"{ontology} :Teacher rdfs:subClassOf :Person ."
    )
    panel = inquire(page, "Same", Name=":a")
    expect(panel.get_by_role("heading", level=2)).to_have_text(":a is a :Teacher")
    rows = panel.get_by_role("region", name="Its facts").locator("tbody tr")
    expect(rows.locator("td.mark")).to_have_text(["inferred", "inferred", "asserted", "asserted"])
    values = [":Teacher direct", ":Agent", ":Person", ":maths"]
    expect(rows.locator("td:last-child")).to_have_text(values)
    click(panel, "inferred")
    expect(drawer_of(page)).to_contain_text(":teaches rdfs:domain :Teacher")
