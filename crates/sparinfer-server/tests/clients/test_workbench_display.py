"""How the page looks: at each size, and with text that could pass for markup."""

import re

import pytest
from playwright.sync_api import expect

from browsing import HEAD, KEY, PHONE, click, drawer_of, drop, inquire, run, settle


def test_text_from_the_data_stays_text(page_on):
    markup = "<b id=bold>x</b>"
    page = page_on("".join(rf':n{n} :email "{markup}\u202E\u001B" . ' for n in range(9)))
    shown = markup + r"\u202E\u001B"
    run(page, "SELECT ?who ?email { ?who :email ?email } ORDER BY ?who")
    expect(page.locator("#results .string").first).to_have_text(f'"{shown}"')
    page.locator("#results .merged-name").first.click()
    expect(page.locator(".picture .link text").first).to_contain_text(markup)
    expect(inquire(page, "Check").locator(".paste")).to_contain_text(markup)
    expect(page.locator("#bold")).to_have_count(0)
    assert not re.search("[\u202e\x1b]", page.locator("main").text_content())


def test_files_records_and_decisions_that_hold_markup_stay_text(visit, serve):
    page, markup = visit(serve()), "<img id=bold src=x>"
    files = {
        f"{markup}.ttl": f':a :email "{markup}" ; :n "{markup}" . :b :email "{markup}" ; :n 2 .',
        "keys.ttl": f'{KEY} :email rdfs:label "{markup}" .',
    }
    for name, text in files.items():
        form = drop(page, name, HEAD + text)
        if name == "keys.ttl":
            form.get_by_label("Named").fill(markup)
        click(form, "Add")
        click(form, "Dismiss")
    click(inquire(page, "Check"), "Open")
    click(page, "This value means nothing")
    click(drawer_of(page), "Apply")
    expect(drawer_of(page)).to_contain_text(f"The context {markup} has these lines")
    page.get_by_role("tab", name="Contexts").click()
    expect(page.locator("#contexts .paste")).to_contain_text(markup)
    expect(page.locator("#bold")).to_have_count(0)


def test_the_policy_refuses_markup_made_from_strings(browser, server):
    with browser.new_page() as page:
        policy = page.goto(server.url).headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
        with pytest.raises(Exception, match="TrustedHTML"):
            page.evaluate("document.body.innerHTML = '<b>x</b>'")


def test_the_colours_follow_the_system(page):
    expect(page.locator("header")).to_have_css("background-color", "rgb(255, 255, 255)")
    page.emulate_media(color_scheme="dark")
    expect(page.locator("header")).to_have_css("background-color", "rgb(26, 29, 39)")


SIZES = [{"width": 1280, "height": 720}, {"width": 1024, "height": 500}, PHONE]
OPEN_STEP = """summary => new Promise((resolve) => {
    summary.parentNode.addEventListener("toggle", () => resolve());
    summary.click();
})"""


def is_wider_than_the_window(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


@pytest.mark.parametrize("size", SIZES)
def test_the_table_keeps_its_room_and_its_words(page_on, size):
    note = "a remark of several ordinary words"
    page = page_on("".join(f':record{n} :email "e{n}" ; :note "{note}" .' for n in range(150)))
    page.set_viewport_size(size)
    run(page, "SELECT * { ?who :email ?email ; :note ?note, ?again } LIMIT 120")
    assert page.locator("#results .page").bounding_box()["height"] >= 200
    page.get_by_role("button", name="Last").click()
    count_broken_words = """terms => terms.flatMap(({ lastChild: node }) =>
        [...node.data.matchAll(/\\w+/g)].filter(({ index, 0: word }) => {
            const range = new Range();
            range.setStart(node, index);
            range.setEnd(node, index + word.length);
            return range.getClientRects().length > 1;
        })).length"""
    assert page.locator("#results td .term").evaluate_all(count_broken_words) == 0
    assert not is_wider_than_the_window(page)


def test_each_view_fits_a_phone(page):
    page.set_viewport_size(PHONE)
    views = {
        "Why": {"Subject": "crm:ann", "Object": "support:alee"},
        "Same": {"Name": "crm:ann"},
        "Check": {},
    }
    for view, fields in views.items():
        report = inquire(page, view, **fields).locator(".report")
        assert report.evaluate("report => report.scrollWidth <= report.clientWidth"), view
        assert not is_wider_than_the_window(page)


def test_long_names_and_values_can_be_read_whole(page_on):
    name, value = "http://far.example/" + "segment/" * 12 + "end", "word " * 100 + "last"
    page = page_on(f'<{name}> :email "e" ; :note "{value}" . :b :email "e" .')
    run(page, "SELECT ?who ?note { ?who :note ?note }")
    click(page, "show all")
    expect(page.locator("#results .string")).to_have_text(f'"{value}"')
    page.locator("#results .merged-name").click()
    expect(page.locator(".picture .box text").first).to_have_text(f"<{name}>")


@pytest.mark.parametrize("size", SIZES)
def test_a_deep_proof_keeps_its_width(page_on, size):
    chain = "".join(f":n{n} :next :n{n + 1} . " for n in range(30))
    ontology = ":Marked rdfs:subClassOf [ owl:onProperty :next ; owl:allValuesFrom :Marked ] ."
    page = page_on(f":n0 a :Marked . {chain}", ontology)
    page.set_viewport_size(size)
    run(page, "ASK { :n30 a :Marked }")
    click(page, "Why")
    settle(page)
    closed = drawer_of(page).locator("details:not([open]) > summary")
    while closed.count():
        closed.first.evaluate(OPEN_STEP)
    deepest = drawer_of(page).locator(".step.leaf", has_text=":n0 a :Marked")
    assert deepest.bounding_box()["width"] > 0.7 * drawer_of(page).bounding_box()["width"]
