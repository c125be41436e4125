"""The editor."""

import pytest
from playwright.sync_api import expect

from browsing import PREFIXES, editor, run


def test_the_editor_colours_and_marks_the_error(page):
    run(page, "SELECT * {" + "\n" * 40 + "  ?s :name '😀' ; nope:x ?o\n}")
    expect(page.get_by_role("alert")).to_contain_text("Line 45, column 18")
    expect(page.locator("#colours .variable")).to_have_text(["?s", "?o"])
    fault = page.locator("#colours .fault")
    expect(fault).to_have_text("nope:x")
    expect(fault).to_be_in_viewport()
    line, word = page.locator("#fault-line").bounding_box(), fault.bounding_box()
    assert line["y"] <= word["y"] + word["height"] / 2 <= line["y"] + line["height"]
    editor(page).press("Space")
    expect(page.locator("#fault-line")).to_be_hidden()


def test_the_editor_completes_prefixes_and_the_names_of_the_store(page):
    editor(page).fill("")
    for typed in ["PREFIX sho", "\nASK { ?who foa", "name ?n ; :ema", " ?w", " . cr"]:
        editor(page).press_sequentially(typed)
        expect(page.get_by_role("listbox")).to_be_visible()
        editor(page).press("Tab")
    editor(page).press_sequentially("cat ")
    expect(editor(page)).to_have_value(
        "PREFIX crm: <http://crm.example/>\n"
        "PREFIX : <http://example.org/>\n"
        "PREFIX shop: <http://shop.example/>\n"
        "ASK { ?who foaf:name ?n ; :email ?who . crm:cat "
    )
    editor(page).press("Tab")
    expect(page.get_by_role("button", name="Run")).to_be_focused()


def test_the_editor_keeps_its_text_over_a_reload(page):
    editor(page).fill("ASK {}")
    page.reload()
    expect(editor(page)).to_have_value("ASK {}")


def test_the_names_of_the_context_are_offered(page_on):
    page = page_on(
        ":a :b :c .", ":Manager rdfs:subClassOf :Employee . :employs rdfs:range :Employee ."
    )
    editor(page).press_sequentially("ASK { ?x :emp")
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(
        [":Employee", ":employs"]
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("ASK { ?s :em|ial ?o }", "ASK { ?s :email ?o }"),
        ("ASK { ?who :name ?w|ha. }", "ASK { ?who :name ?who. }"),
        ("ASK { ?s foa|f:name ?o }", "ASK { ?s foaf:name ?o }"),
        ("SEL|EKT * {}", "SELECT * {}"),
        ('define input:inference "c|x" ASK {}', 'define input:inference "crm" ASK {}'),
    ],
)
def test_a_suggestion_replaces_the_whole_word(page, before, after):
    editor(page).fill(PREFIXES + before.replace("|", ""))
    caret = len(PREFIXES) + before.index("|")
    editor(page).evaluate("(editor, caret) => editor.setSelectionRange(caret, caret)", caret)
    editor(page).press("Control+Space")
    editor(page).press("Tab")
    expect(editor(page)).to_have_value(PREFIXES + after)
