"""Updates, and answers that they or the settings put out of date."""

import pytest
from playwright.sync_api import expect

from browsing import (
    PREFIXES,
    TOKEN,
    choose_context,
    click,
    drawer_of,
    editor,
    expect_rows,
    inquire,
    post,
    run,
)


def test_an_update_runs_once_and_only_when_asked(page):
    run(page, "INSERT DATA { [] :note 1 }")
    expect(page.locator("#results")).to_contain_text("The update is done")
    choose_context(page, "none")
    run(page, "SELECT (COUNT(*) AS ?n) { ?s :note 1 }")
    expect_rows(page, "1")


def test_the_browser_asks_for_the_token(visit, serve):
    right, wrong = visit(serve(token=TOKEN)), visit(serve(token="another"))
    run(right, "INSERT DATA { :a :b :c }")
    expect(right.locator("#results")).to_contain_text("The update is done")
    run(wrong, "INSERT DATA { :a :b :c }")
    expect(wrong.get_by_role("alert")).to_contain_text("token")


def mark(place):
    return place.locator(".outdated")


@pytest.mark.parametrize("pause_ms", [0, 300])
def test_a_double_click_runs_an_update_once(page, pause_ms):
    editor(page).fill(PREFIXES + "INSERT DATA { [] :note 1 }")
    page.get_by_role("button", name="Run").dblclick(delay=pause_ms)
    expect(page.locator("#results")).to_contain_text("1 triple added")
    run(page, "SELECT (COUNT(*) AS ?n) { ?s :note 1 }")
    expect_rows(page, "why 1")


def test_an_update_says_how_much_it_changed_whichever_tab_is_open(page):
    page.get_by_role("tab", name="Rewritten query").click()
    run(
        page,
        "DELETE DATA { shop:order1 :total 40, 41 } ;"
        "INSERT DATA { :a :b 1, 2 . shop:order2 :total 25 }",
    )
    expect(page.locator("#results")).to_be_visible()
    expect(page.locator("#results")).to_have_text(
        "The update is done2 triples added, 1 triple removed."
    )
    page.get_by_role("tab", name="Rewritten query").click()
    expect(page.locator("#rewritten")).to_contain_text("This is an update")
    run(page, "DELETE WHERE { ?s :nothing ?o }")
    expect(page.locator("#results")).to_contain_text("No triple changed")
    expect(page.locator("#results code")).to_have_text('define input:inference "crm"')
    expect(page.get_by_role("alert")).to_have_count(0)


def test_an_answer_is_marked_while_its_query_or_context_is_another(page):
    query = "SELECT * { ?who a :Customer }"
    run(page, query)
    results = page.locator("#results")
    expect(results).to_contain_text("under the context crm")
    editor(page).fill(PREFIXES + "INSERT DATA { :a :b :c }")
    expect(mark(results)).to_contain_text("the query has changed")
    editor(page).fill(PREFIXES + query)
    expect(mark(results)).to_have_count(0)

    editor(page).fill(PREFIXES + query + " LIMIT 1")
    choose_context(page, "none")
    expect(mark(results)).to_contain_text("the context has changed")
    mark(results).get_by_role("button").click()
    expect(results.locator("tbody tr")).to_have_count(1)
    expect(mark(results)).to_have_count(0)


def test_why_same_and_check_are_marked_after_an_update_or_a_new_pragma(page):
    questions = {"Why": {"Subject": "crm:ann", "Object": "shop:u1042"}, "Same": {}, "Check": {}}
    for view, fields in questions.items():
        inquire(page, view, **fields)
    marks = page.locator(".inquiry .outdated strong")
    page.get_by_role("tab", name="Query", exact=True).click()
    editor(page).fill("define input:inference 'other'")
    expect(marks).to_have_text(["Out of date: the context has changed."] * 3)
    editor(page).fill("")
    expect(marks).to_have_count(0)

    run(page, "DELETE WHERE { crm:ann :email ?e }")
    expect(marks).to_have_text(["Out of date: the server has been written to."] * 3)
    page.get_by_role("tab", name="Why").click()
    click(page, "Ask again")
    expect(page.locator("#why")).to_contain_text("It does not hold")
    expect(mark(page.locator("#why"))).to_have_count(0)


def test_the_write_of_another_client_marks_the_answer_and_its_proof(page, server):
    run(page, "SELECT ?q { crm:ann :asked ?q }")
    click(page, "added")
    expect(drawer_of(page).get_by_role("img")).to_be_visible()
    post(
        server.url + "/update",
        PREFIXES + "DELETE WHERE { ?s :phone ?n }",
        "application/sparql-update",
    )
    expect(mark(page.locator("#results"))).to_be_visible()
    click(drawer_of(page), "Ask again")
    expect(drawer_of(page)).to_contain_text("The query no longer gives this row")
