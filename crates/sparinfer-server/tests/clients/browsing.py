"""Fixtures and steps for using the workbench in the headless Chromium that is on the PATH."""

import re
import shutil
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect, sync_playwright

PREFIXES = """\
PREFIX : <http://example.org/>
PREFIX crm: <http://crm.example/>
PREFIX shop: <http://shop.example/>
PREFIX support: <http://support.example/>
"""
HEAD = f"""{PREFIXES}\
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""
KEY = ":email a owl:InverseFunctionalProperty ."
PHONE = {"width": 375, "height": 667}
TOKEN = "what-the-user-types"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.fail("these tests need `chromium` on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    """A function that opens a server's workbench. A script's error fails the test, as does a
    breach of the page's policy or a request to anywhere else."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 720},
        permissions=["clipboard-read", "clipboard-write"],
        http_credentials={"username": "", "password": TOKEN},
    )
    faults = []

    def open_page(server):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Security Policy" in line.text and faults.append(line))
        page.on("request", lambda sent: server.url in sent.url or faults.append(sent))
        with page.expect_response("**/query"):
            page.goto(server.url)
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.fixture
def page(visit, server):
    return visit(server)


@pytest.fixture
def page_on(visit, serve, tmp_path):
    """A function that opens the workbench on some TriG, with some Turtle as its one context."""

    def open_page(data, ontology=KEY, *flags):
        (tmp_path / "data.trig").write_text(HEAD + data, encoding="utf-8")
        (tmp_path / "ontology.ttl").write_text(HEAD + ontology, encoding="utf-8")
        page = visit(serve("--data", "data.trig", "--context", "crm=ontology.ttl", *flags))
        editor(page).fill(PREFIXES)
        return page

    return open_page


@pytest.fixture
def editable_page_on(visit, serve, tmp_path):
    """Like `page_on`, with a context that came over HTTP, and so can be edited."""

    def open_page(data, ontology=KEY):
        (tmp_path / "data.trig").write_text(HEAD + data, encoding="utf-8")
        server = serve("--data", "data.trig")
        post(server.url + "/contexts/crm", HEAD + ontology, "text/turtle")
        return visit(server)

    return open_page


def post(url, text, media_type):
    urlopen(Request(url, text.encode(), {"Content-Type": media_type})).close()


def editor(page):
    return page.get_by_label("SPARQL")


def run(page, query):
    editor(page).fill(PREFIXES + query)
    editor(page).press("Control+Enter")
    settle(page)


def settle(page):
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


def drawer_of(page):
    return page.get_by_role("complementary")


def choose_context(page, name):
    page.get_by_role("combobox", name="Context", exact=True).select_option(name)


def click(place, name):
    place.get_by_role("button", name=name, exact=True).first.click()


def drop(page, name, text):
    """Drops a file on the page, and gives the form that asks where it is to go."""
    make = """([name, text]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], name));
        return transfer;
    }"""
    page.dispatch_event(
        "header", "drop", {"dataTransfer": page.evaluate_handle(make, [name, text])}
    )
    return page.get_by_role("form", name=name).first


def expect_rows(page, *rows):
    """Each row is its cells' texts, with a space between."""
    patterns = [
        re.compile(r"^\s*" + r"\s*".join(map(re.escape, r.split())) + r"\s*$") for r in rows
    ]
    expect(page.locator("#results tbody tr")).to_have_text(patterns)


def inquire(page, view, **fields):
    page.get_by_role("tab", name=view).click()
    panel = page.get_by_role("tabpanel", name=view)
    for label, value in fields.items():
        panel.get_by_label(label).fill(value)
    panel.locator("form button").click()
    settle(page)
    return panel
