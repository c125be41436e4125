"""Running queries: the settings, the comparison, downloads and Stop."""

import time

from playwright.sync_api import expect

from browsing import KEY, PREFIXES, choose_context, click, editor, expect_rows, run


def test_the_identity_switch_and_the_context_picker_ask_again(page):
    run(page, "SELECT ?who ?phone { ?who :phone ?phone } ORDER BY ?phone ?who")
    expect(page.locator("#results")).to_contain_text("the same without reasoning")
    page.locator("#identity").get_by_text("merged").click()
    expect_rows(page, 'merged crm:ann "555-0101"', 'merged crm:bob "555-0102"')
    choose_context(page, "none")
    expect_rows(
        page,
        'shop:u1042 "555-0101"',
        'support:alee "555-0101"',
        'crm:bob "555-0102"',
        'shop:u1077 "555-0102"',
    )


def test_pragmas_overrule_the_controls_and_the_comparison_leaves_them_out(page):
    choose_context(page, "none")
    run(
        page,
        "DEFINE input:inference = 'crm' define input:identity 'expanded' ASK { crm:ann :asked [] }",
    )
    expect(page.locator("#context")).to_have_value("crm")
    expect(page.locator("#context")).to_be_disabled()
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


def test_a_star_gives_columns_in_the_order_written(page):
    choose_context(page, "none")
    run(page, "SELECT * { ?s ?p ?o }")
    expect(page.locator("#results th")).to_have_text(["?s", "?p", "?o"])


def test_triples_show_as_a_table_and_download(page):
    choose_context(page, "none")
    run(page, r"CONSTRUCT { crm:cat a :X ; :says 'a \"b\" .\n'@en } {}")
    expect(page.locator("#results")).to_contain_text("2 triples")
    expect(page.locator("#results .string")).to_have_text(r'"a "b" .\n"@en')
    with page.expect_download() as download:
        page.get_by_role("button", name="N-Triples").click()
    assert len(download.value.path().read_text().splitlines()) == 2


def test_empty_answers_and_a_lost_server_are_told(page, server):
    choose_context(page, "none")
    run(page, "SELECT * { ?s :nothing ?o }")
    expect(page.locator("#results")).to_contain_text("Nothing matches")
    server.process.kill()
    server.process.wait()
    run(page, "ASK {}")
    expect(page.get_by_role("alert")).to_contain_text("Cannot reach the server")


def test_long_queries_can_be_stopped(page, server):
    choose_context(page, "none")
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


def test_the_mode_of_the_server_counts_until_the_user_chooses(page_on):
    page = page_on(':a :email "e" . :b :email "e" .', KEY, "--identity", "merged")
    page.evaluate("localStorage.setItem('sparinfer.v1.identity.auto', 'stored')")
    page.reload()
    expect(page.get_by_role("radio", name="merged")).to_be_checked()
    run(page, "SELECT ?p { ?p :email ?e }")
    expect_rows(page, "merged :a")


def test_values_that_differ_from_run_to_run_are_no_difference(page_on):
    page = page_on(':a :name "Ann" ; :knows [ :name "Bo" ] .')
    for query in [
        "SELECT * { ?s ?p ?o FILTER(?p IN (:name, :knows)) }",
        "SELECT ?n (NOW() AS ?t) (BNODE() AS ?b) (CONCAT(?n, STRUUID()) AS ?id) { ?p :name ?n }",
        "CONSTRUCT { [] :label ?n ; :at ?t } { ?p :name ?n BIND(NOW() AS ?t) }",
    ]:
        run(page, query)
        expect(page.locator("#results")).to_contain_text("the same without reasoning")


def test_a_real_difference_shows_beside_such_values(page):
    run(page, "SELECT ?n ?q (NOW() AS ?t) { ?p :name ?n OPTIONAL { ?p :asked ?q } } ORDER BY ?n")
    expect(page.locator("#results td.mark")).to_have_text(["added", "why", "why", "gone"])
    expect(page.locator("#results")).to_contain_text("not comparing ?t")


def test_the_choice_not_to_compare_outlasts_a_reload(page):
    page.get_by_label("Compare").uncheck()
    page.reload()
    expect(page.get_by_label("Compare")).not_to_be_checked()


def test_a_download_has_the_columns_of_the_table(page):
    run(page, "SELECT * { ?who :name ?name ; :email ?email } ORDER BY ?name")
    with page.expect_download() as download:
        click(page, "Download CSV")
    assert download.value.path().read_text().splitlines()[:2] == [
        "who,name,email",
        "http://crm.example/ann,Ann Lee,ann@example.org",
    ]


def test_a_comparison_and_a_download_can_be_stopped(page):
    def hold_back_later_runs(route):
        if "inference=crm" in route.request.post_data and "maxrows" in route.request.post_data:
            route.continue_()

    page.route("**/query", hold_back_later_runs)
    editor(page).fill(PREFIXES + "SELECT * { ?who a :Customer }")
    editor(page).press("Control+Enter")
    expect(page.locator("#results")).to_contain_text("comparing")
    with page.expect_event("requestfailed"):
        click(page, "Stop")
    expect(page.locator("#results .notice")).to_contain_text("stopped")
    expect(page.locator("#results tbody tr")).to_have_count(3)

    click(page, "Download CSV")
    with page.expect_event("requestfailed"):
        click(page, "Stop CSV")
    expect(page.get_by_role("button", name="Download CSV")).to_be_visible()
