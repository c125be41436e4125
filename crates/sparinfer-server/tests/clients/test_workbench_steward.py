"""Finding a bad merge, and undoing it."""

import re

import pytest
from playwright.sync_api import expect

from browsing import HEAD, KEY, click, drawer_of, drop, expect_rows, inquire, post, run, settle

FAMILY = """
:ann  :name "Ann Lee" ; :born 1980 ; :email "ann@example.org" ; :phone "555" .
:ann2 :name "Ann Lee" ; :born 1980 ; :email "ann@example.org" .
:bob  :name "Bob Ruiz" ; :born 1955 ; :phone "555" .
:cat  :name "Cat" ; :email "cat@example.org" .
:cat2 :name "Cat" ; :email "cat@example.org" .
"""
KEYS = f"{KEY} :phone a owl:InverseFunctionalProperty ."


def link(panel, name):
    return panel.get_by_role("region", name="Its links").locator("div.link", has_text=name)


def activate(page, name, key="Enter", role="button"):
    """Moves to a control with Tab, and presses a key on it."""
    settle(page)
    controls = page.get_by_role(role, name=name, exact=True)
    for _ in range(40):
        if controls.evaluate_all("all => all.includes(document.activeElement)"):
            return page.keyboard.press(key)
        page.keyboard.press("Tab")
    pytest.fail(f"Tab does not reach {name}")


def expect_preview(page):
    expect(drawer_of(page)).to_contain_text("1 thing would be split")
    expect(drawer_of(page).locator("ol > li")).to_have_text([":ann, :ann2", ":bob"])


def test_records_stand_side_by_side_with_their_disagreements(page_on):
    panel = inquire(page_on(FAMILY, KEYS), "Same", Name=":ann")
    records = panel.get_by_role("region", name="Its records")
    expect(records.get_by_role("checkbox")).to_have_count(3)
    expect(records.locator("tr.differs th")).to_have_text([":born differs", ":name differs"])
    expect(records.locator("td.odd")).to_have_text(["1955", '"Bob Ruiz"'])
    expect(panel.get_by_role("img")).to_have_accessible_name(re.compile(':bob by :phone "555"'))


@pytest.mark.parametrize("choice", ["Keep these apart", "This value means nothing"])
def test_a_decision_is_previewed_applied_and_undone(editable_page_on, choice):
    page = editable_page_on(FAMILY, KEYS)
    panel = inquire(page, "Same", Name=":ann")
    click(link(panel, ":bob"), choice)
    expect_preview(page)
    expect(panel).to_contain_text("3 names")
    click(drawer_of(page), "Apply")
    expect(panel).to_contain_text("2 names")
    click(drawer_of(page), "Undo")
    expect(panel).to_contain_text("3 names")
    expect(page.locator(".outdated")).to_have_count(0)


def test_the_worst_merge_of_a_check_is_undone_by_keyboard_alone(editable_page_on):
    page = editable_page_on(FAMILY, KEYS)
    activate(page, "Query", "ArrowLeft", role="tab")
    page.keyboard.press("ArrowLeft")
    activate(page, "Check")
    ranking = page.get_by_role("region", name="Merged things whose records disagree")
    expect(ranking.get_by_role("listitem")).to_contain_text(['and :bob, by :phone "555"'])
    activate(page, "Open")
    panel = page.get_by_role("tabpanel", name="Same")
    expect(link(panel, ":bob")).to_contain_text("weakest link")
    activate(page, "Keep these apart")
    expect_preview(page)
    activate(page, "Apply")
    expect(panel).to_contain_text("2 names")
    page.keyboard.press("Escape")
    expect(page.locator("#same")).to_be_focused()

    check = inquire(page, "Check")
    expect(ranking).to_contain_text("none")
    expect(check.get_by_role("region", name="held back")).to_contain_text(":bob")


def test_a_preview_shows_the_other_things_that_would_change(editable_page_on):
    page = editable_page_on(FAMILY + ":cat owl:differentFrom :cat2 .", KEYS)
    click(link(inquire(page, "Same", Name=":ann"), ":bob"), "Keep these apart")
    expect(drawer_of(page).locator("ol > li")).to_have_text(
        [":ann, :ann2", ":bob", ":cat", ":cat2"]
    )


@pytest.mark.parametrize(
    ("flags", "cause"), [((), "command line"), (("--read-only",), "read-only")]
)
def test_the_lines_are_copied_where_they_cannot_be_applied(page_on, flags, cause):
    page = page_on(FAMILY, KEYS, *flags)
    panel = inquire(page, "Same", Name=":ann")
    for record in [":ann", ":bob"]:
        panel.get_by_role("checkbox", name=record, exact=True).check()
    click(panel.get_by_role("region", name="Its records"), "Keep these apart")
    expect_preview(page)
    expect(drawer_of(page)).to_contain_text(cause)
    expect(drawer_of(page).get_by_role("button", name="Apply")).to_have_count(0)
    click(drawer_of(page), "Copy the lines")
    expect(drawer_of(page)).to_contain_text("Copied")
    mended = page_on(FAMILY, KEYS + page.evaluate("navigator.clipboard.readText()"))
    expect(inquire(mended, "Same", Name=":bob")).to_contain_text("No aliases")


def test_a_placeholder_is_voided_from_the_check(editable_page_on):
    page = editable_page_on("".join(f':n{n} :email "none" .' for n in range(9)))
    panel = inquire(page, "Check")
    click(panel.get_by_role("region", name="Values that merge"), "This value means nothing")
    expect(drawer_of(page)).to_contain_text("would become 9 things")
    click(drawer_of(page), "Apply")
    expect(panel).to_contain_text("No findings")


@pytest.mark.rocksdb
def test_a_decision_outlasts_the_server_and_is_undone_later(visit, serve):
    server = serve("--location", "db")
    page = visit(server)
    for name, text in {"family.ttl": FAMILY, "keys.ttl": KEYS}.items():
        form = drop(page, name, HEAD + text)
        click(form, "Add")
        click(form, "Dismiss")
    click(link(inquire(page, "Same", Name=":ann"), ":bob"), "Keep these apart")
    click(drawer_of(page), "Apply")
    expect(drawer_of(page)).to_contain_text("The context keys has these lines.")
    server.process.terminate()
    server.process.wait()

    page = visit(serve("--location", "db"))
    expect(inquire(page, "Same", Name="<ann>")).to_contain_text("2 names")
    page.get_by_role("tab", name="Contexts").click()
    click(page, "Undo")
    expect(page.get_by_role("region", name="Sources").get_by_role("listitem")).to_have_count(1)
    expect(inquire(page, "Same", Name="<ann>")).to_contain_text("3 names")


def test_the_page_works_over_an_endpoint(visit, serve, tmp_path):
    (tmp_path / "family.ttl").write_text(HEAD + FAMILY)
    server = serve("--endpoint", serve("--data", "family.ttl").url + "/sparql")
    post(server.url + "/contexts/crm", HEAD + KEYS, "text/turtle")
    page = visit(server)
    run(page, "SELECT DISTINCT ?p { ?p :phone ?n }")
    expect_rows(page, "merged :ann")
    click(page, "merged")
    expect(drawer_of(page).get_by_role("img")).to_have_accessible_name(re.compile(":bob"))

    panel = inquire(page, "Same", Name=":ann")
    click(link(panel, ":bob"), "This value means nothing")
    expect_preview(page)
    click(drawer_of(page), "Apply")
    expect(panel).to_contain_text("2 names")
    expect(inquire(page, "Check")).to_contain_text("4 names in 2 groups")
    form = drop(page, "more.ttl", HEAD + ":a :b :c .")
    click(form, "Add")
    expect(form.get_by_role("alert")).to_contain_text("endpoint")
