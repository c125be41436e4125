"""Uses the workbench in the headless Chromium that is on the PATH.

With the variable SPARINFER_SCREENSHOT set to a path, the picture for the manual is saved there.
"""

import os
import re
import shutil
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from conftest import CUSTOMERS

PREFIXES = """\
PREFIX : <http://example.org/>
PREFIX crm: <http://crm.example/>
PREFIX shop: <http://shop.example/>
PREFIX support: <http://support.example/>
"""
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
TOKEN = "what-the-user-types"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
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

    def open_page(data, ontology=":email a owl:InverseFunctionalProperty ."):
        head = PREFIXES + "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n"
        (tmp_path / "data.trig").write_text(head + data, encoding="utf-8")
        (tmp_path / "ontology.ttl").write_text(head + ontology, encoding="utf-8")
        page = visit(serve("--data", "data.trig", "--context", "crm=ontology.ttl"))
        editor(page).fill(PREFIXES)
        return page

    return open_page


def editor(page):
    return page.get_by_label("SPARQL")


def run(page, query):
    editor(page).fill(PREFIXES + query)
    editor(page).press("Control+Enter")
    expect(page.locator("[aria-busy=true]")).to_have_count(0)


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
    return panel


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
    drawer = page.get_by_role("complementary")
    expect(drawer).to_contain_text("shop:order1 :total 40")
    expect(drawer).to_contain_text("shop:order2 :total 25")
    expect(drawer).not_to_contain_text("order3")
    expect(drawer).not_to_contain_text("no proof")


def test_a_key_value_that_stands_for_its_holder_is_proved(page):
    run(page, (CUSTOMERS / "referred-by-email.rq").read_text())
    page.get_by_role("button", name="added").click()
    expect(page.get_by_role("complementary")).to_contain_text(':referredBy "ann@example.org"')
    expect(page.get_by_role("complementary")).not_to_contain_text("no proof")


def test_a_row_of_a_named_graph_is_proved_with_identity_from_outside_it(page_on):
    page = page_on(':a :email "e" . :b :email "e" . :g { :a :name "Ann" . :b :age 30 }')
    run(page, "SELECT ?age { GRAPH :g { ?p :name ?name ; :age ?age } }")
    page.get_by_role("button", name="added").click()
    expect(page.get_by_role("complementary").get_by_role("img")).to_be_visible()
    expect(page.get_by_role("complementary")).not_to_contain_text("no proof")


def test_a_merged_name_opens_its_aliases(page):
    run(page, "SELECT ?who { ?who :name ?name } ORDER BY ?name")
    expect(page.locator("#results .merged-name")).to_have_text(["crm:ann", "crm:bob"])
    page.get_by_role("button", name="crm:ann").click()
    expect(page.get_by_role("complementary").get_by_role("img")).to_have_accessible_name(ANN)


def test_the_identity_switch_and_the_context_picker_ask_again(page):
    run(page, "SELECT ?who ?phone { ?who :phone ?phone } ORDER BY ?phone ?who")
    expect(page.locator("#results")).to_contain_text("the same without reasoning")
    page.locator("#identity").get_by_text("merged").click()
    expect_rows(page, 'merged crm:ann "555-0101"', 'merged crm:bob "555-0102"')
    page.get_by_label("Context").select_option("none")
    expect_rows(
        page,
        'shop:u1042 "555-0101"',
        'support:alee "555-0101"',
        'crm:bob "555-0102"',
        'shop:u1077 "555-0102"',
    )


def test_pragmas_overrule_the_controls_and_the_comparison_leaves_them_out(page):
    page.get_by_label("Context").select_option("none")
    run(
        page,
        "DEFINE input:inference = 'crm' define input:identity 'expanded' ASK { crm:ann :asked [] }",
    )
    expect(page.get_by_label("Context")).to_have_value("crm")
    expect(page.get_by_label("Context")).to_be_disabled()
    expect(page.get_by_role("radio", name="expanded")).to_be_checked()
    expect(page.locator("#results h3")).to_have_text("true")
    expect(page.locator("#results")).to_contain_text("the opposite without reasoning")


def test_a_comparison_under_limit_carries_a_warning(page):
    run(page, "SELECT * { ?who a :Customer } LIMIT 2")
    expect(page.locator("#results .notice")).to_contain_text("LIMIT")
    run(page, "SELECT * { ?who a :Customer } LIMIT 100")
    expect(page.locator("#results .notice")).to_have_count(0)


def test_the_rewritten_query_shows_the_reasoning(page):
    editor(page).fill(PREFIXES + "SELECT * { ?who a :Customer }")
    page.get_by_role("tab", name="Results").press("ArrowRight")
    expect(page.locator("#rewritten pre")).to_contain_text("placed")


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


def test_an_update_runs_once_and_only_when_asked(page):
    run(page, "INSERT DATA { [] :note 1 }")
    expect(page.locator("#results")).to_contain_text("The update is done")
    page.get_by_label("Context").select_option("none")
    run(page, "SELECT (COUNT(*) AS ?n) { ?s :note 1 }")
    expect_rows(page, "1")


def test_the_browser_asks_for_the_token(visit, serve):
    right, wrong = visit(serve(token=TOKEN)), visit(serve(token="another"))
    run(right, "INSERT DATA { :a :b :c }")
    expect(right.locator("#results")).to_contain_text("The update is done")
    run(wrong, "INSERT DATA { :a :b :c }")
    expect(wrong.get_by_role("alert")).to_contain_text("token")


def test_a_star_gives_columns_in_the_order_written(page):
    page.get_by_label("Context").select_option("none")
    run(page, "SELECT * { ?s ?p ?o }")
    expect(page.locator("#results th")).to_have_text(["?s", "?p", "?o"])


def test_triples_show_as_a_table_and_download(page):
    page.get_by_label("Context").select_option("none")
    run(page, r"CONSTRUCT { crm:cat a :X ; :says 'a \"b\" .\n'@en } {}")
    expect(page.locator("#results")).to_contain_text("2 triples")
    expect(page.locator("#results .string")).to_have_text(r'"a "b" .\n"@en')
    with page.expect_download() as download:
        page.get_by_role("button", name="N-Triples").click()
    assert len(download.value.path().read_text().splitlines()) == 2


def test_empty_answers_and_a_lost_server_are_told(page, server):
    page.get_by_label("Context").select_option("none")
    run(page, "SELECT * { ?s :nothing ?o }")
    expect(page.locator("#results")).to_contain_text("Nothing matches")
    server.process.kill()
    server.process.wait()
    run(page, "ASK {}")
    expect(page.get_by_role("alert")).to_contain_text("Cannot reach the server")


def test_long_queries_can_be_stopped(page, server):
    page.get_by_label("Context").select_option("none")
    patterns = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(8))
    editor(page).fill(f"SELECT (COUNT(*) AS ?n) {{ {patterns} }}")
    editor(page).press("Control+Enter")
    with page.expect_event("requestfailed"):
        page.get_by_role("button", name="Stop").click()
    expect(page.locator("#results")).to_have_text("Stopped")
    deadline = time.monotonic() + 30
    while page.request.get(f"{server.url}/health").json()["queries"]:
        assert time.monotonic() < deadline, "the server is still at work"
        time.sleep(0.1)


def test_a_large_answer_is_cut_and_paged(page_on):
    page = page_on("".join(f":n{n} :rank {n} .\n" for n in range(10_050)))
    run(page, "SELECT ?rank { ?n :rank ?rank } ORDER BY ?rank")
    expect(page.locator("#results")).to_contain_text("The first 10,000 rows")
    expect(page.locator("#results .notice")).to_contain_text("not compared")
    expect(page.locator("#results tbody tr")).to_have_count(100)
    page.get_by_role("button", name="Last").click()
    expect(page.locator("#results td").last).to_have_text("9999")
    with page.expect_download() as download:
        page.get_by_role("button", name="TSV").click()
    assert len(download.value.path().read_text().splitlines()) == 1 + 10_050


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
    expect(panel).to_contain_text("9 names in 1 group")
    panel.get_by_role("button", name="why").click()
    expect(page.get_by_role("complementary").get_by_role("img")).to_be_visible()


def test_check_finds_nothing_in_the_customers(page):
    expect(inquire(page, "Check")).to_contain_text("No findings")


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


def test_a_triple_term_shows_and_its_row_is_traced(page_on):
    page = page_on(':r :says <<( :ann :name "Ann"@ar--rtl )>> .')
    run(page, "SELECT ?said { :r :says ?said }")
    expect_rows(page, 'why <<( :ann :name "Ann"@ar--rtl )>>')
    page.locator("#results tbody tr button").click()
    expect(page.locator(".triple").first).to_contain_text(":r :says <<( :ann :name")
