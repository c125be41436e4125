"""The Contexts view, and files that are dropped on the page."""

from playwright.sync_api import expect

from browsing import HEAD, KEY, PREFIXES, click, drop, inquire

RULE = "CONSTRUCT { ?p :contact ?e } WHERE { ?p :email ?e }"


def section(page, name):
    return page.get_by_role("region", name=name, exact=True)


def add(form):
    click(form, "Add")
    expect(form.get_by_role("button", name="Dismiss")).to_be_visible()
    return form


def test_a_context_shows_what_it_is_made_of(page_on, tmp_path):
    (tmp_path / "rules.rq").write_text(PREFIXES + RULE)
    ontology = f"{KEY} :knows a owl:ReflexiveProperty ."
    page = page_on("", ontology, "--context", "crm=rules.rq", "--context", "other=rules.rq")
    page.get_by_role("tab", name="Contexts").click()
    expect(section(page, "Sources").get_by_role("listitem")).to_have_text(
        ["ontology.ttl", "rules.rq"]
    )
    expect(section(page, "Sources")).to_contain_text("came from the server's command line")
    expect(section(page, "Axioms").locator("code")).to_have_text(
        ":email a owl:InverseFunctionalProperty"
    )
    expect(section(page, "Rules").locator("pre")).to_have_text(RULE)
    expect(section(page, "Not applied")).to_contain_text("owl:ReflexiveProperty")
    page.get_by_label("Show").select_option("other")
    expect(section(page, "Sources").get_by_role("listitem")).to_have_text(["rules.rq"])


def test_dropped_files_take_an_empty_server_to_merged_records(visit, serve):
    page = visit(serve())
    form = drop(page, "people.csv", "id,name,email\n7,Ann,e\n8,Ann Lee,e\n")
    form.get_by_label("Id column").fill("id")
    expect(add(form)).to_contain_text("Added 10 triples")
    form = drop(page, "keys.ttl", HEAD + KEY)
    expect(form.get_by_label("Named")).to_have_value("keys")
    expect(add(form)).to_contain_text("Added 1 triple from keys.ttl to the context keys")
    add(drop(page, "rules.rq", PREFIXES + RULE))
    expect(section(page, "Rules")).to_contain_text("rules.rq:5")

    panel = inquire(page, "Same", Name="people:7")
    expect(panel).to_contain_text("2 names")
    expect(panel.get_by_role("row", name=":contact")).to_contain_text("inferred")

    page.get_by_role("tab", name="Contexts").click()
    page.once("dialog", lambda dialog: dialog.accept())
    click(section(page, "Sources"), "Remove")
    expect(section(page, "Sources").get_by_role("listitem")).to_have_text(
        ["rules from rules.rq Remove"]
    )


def test_a_file_that_cannot_be_added_is_told_why(page):
    form = drop(page, "broken.ttl", PREFIXES + ":a :b")
    click(form, "Add")
    expect(form.get_by_role("alert")).to_contain_text("Line 5")

    form = drop(page, "more.ttl", HEAD + KEY)
    form.get_by_label("Named").fill("crm")
    click(form, "Add")
    expect(form.get_by_role("alert")).to_contain_text("command line")

    add(drop(page, "rows.csv", "name,age\nAnn,30\n"))
    form = drop(page, "rows.csv", "name,age\nBob,40\n")
    expect(form.get_by_label("Id column")).to_be_visible()
    click(form, "Add")
    expect(form.get_by_role("alert")).to_contain_text("the old values would stay")
    form.get_by_label("Id column").fill("nope")
    click(form, "Add")
    expect(form.get_by_role("alert")).to_contain_text("nope")


def test_a_corrected_table_is_not_mixed_with_the_old_one(page):
    form = drop(page, "tel.csv", "id,phone\n1,555\n")
    form.get_by_label("Id column").fill("id")
    add(form)
    form = drop(page, "tel.csv", "id,phone\n1,556\n2,555\n")
    form.get_by_label("Id column").fill("id")
    click(form, "Add")
    expect(form.get_by_role("alert")).to_contain_text("the old values would stay")


def test_a_read_only_server_takes_no_file(page_on):
    form = drop(page_on("", KEY, "--read-only"), "more.ttl", HEAD + ":a :b :c .")
    expect(form).to_contain_text("this server is read-only")
    expect(form.get_by_role("button", name="Add")).to_have_count(0)


def test_layers_and_the_rules_of_each_language_show_with_their_proofs(page_on, tmp_path):
    (tmp_path / "rules.rq").write_text(
        PREFIXES
        + """CONSTRUCT { ?p :orders ?n }
        { SELECT ?p (COUNT(?o) AS ?n) { ?p :placed ?o } GROUP BY ?p }
        CONSTRUCT { ?p a :Quiet } { ?p :orders 2 FILTER NOT EXISTS { ?p :asked [] } }"""
    )
    ontology = """PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX swrl: <http://www.w3.org/2003/11/swrl#>
        :Shape sh:targetClass :Quiet ;
            sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate :tier ; sh:object 1 ] .
        :x a swrl:Variable .
        :calm a swrl:Imp ;
            swrl:body ( [ a swrl:ClassAtom ; swrl:classPredicate :Quiet ; swrl:argument1 :x ] ) ;
            swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate :Calm ; swrl:argument1 :x ] ) ."""
    page = page_on(":a :placed :o1, :o2 .", ontology, "--context", "crm=rules.rq")
    page.get_by_role("tab", name="Contexts").click()
    expect(section(page, "Layers").get_by_role("listitem")).to_have_text(
        [
            "Layer 0: the axioms and identity, and 2 rules with no closed part",
            "Layer 1: the rule at rules.rq:5, the rule at rules.rq:7",
        ]
    )
    for rule in ["SHACL, layer 0: the rule of :Shape", "SWRL, layer 0"]:
        expect(section(page, "Rules")).to_contain_text(rule)

    proof = inquire(page, "Why", Subject=":a", Predicate=":tier", Object="1")
    expect(proof).to_contain_text("the rule of :Shape")
    counted, absent = proof.locator(".closed").all()
    expect(counted.get_by_role("listitem")).to_have_text([":a :placed :o1", ":a :placed :o2"])
    expect(absent).to_contain_text("where nothing matches")
