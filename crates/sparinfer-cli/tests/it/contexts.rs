use crate::sandbox::{Sandbox, assert_mentions};

const ANIMALS: &str = "-q 'SELECT ?x { ?x a <Animal> }'";
const TOM: &str = "?x\n<http://example.org/tom>\n";

fn pets() -> Sandbox {
    Sandbox::new()
        .turtle("data.ttl", ":tom a :Cat .")
        .turtle(
            "cats.ttl",
            "<cats> a owl:Ontology ; owl:imports <pets> . :Cat rdfs:subClassOf :Pet .",
        )
        .turtle("more.ttl", "<pets> a owl:Ontology . :Pet rdfs:subClassOf :Animal .")
}

#[test]
fn an_import_is_found_wherever_it_was_given() {
    let sandbox = pets().turtle("more.trig", "<pets> { :Pet rdfs:subClassOf :Animal }");
    for given in ["-o more.ttl", "-d more.ttl", "-c other=more.ttl", "-d more.trig"] {
        let command = format!("sparinfer query -d data.ttl -o cats.ttl {given} {ANIMALS}");
        assert_eq!(sandbox.answer(&command), TOM, "{given}");
    }
}

#[test]
fn an_import_is_found_by_file_name() {
    let sandbox = pets().turtle("top.ttl", "<top> owl:imports <file:///home/me/cats.ttl> .");
    let command =
        format!("sparinfer query -d data.ttl -d cats.ttl -d more.ttl -o top.ttl {ANIMALS}");
    assert_eq!(sandbox.answer(&command), TOM);
}

#[test]
fn a_missing_import_says_how_to_supply_it() {
    let (answer, note) = pets().run(&format!("sparinfer query -d data.ttl -o cats.ttl {ANIMALS}"));
    assert_eq!(answer, "?x\n");
    assert_mentions(&note, "http://example.org/pets");
    assert_mentions(&note, "--ontology FILE");
}

#[test]
fn a_context_from_a_graph() {
    let axiom = ":Cat rdfs:subClassOf :Animal";
    for (statements, graph) in
        [(format!("{axiom} ."), "default"), (format!(":g {{ {axiom} }}"), "g")]
    {
        let command = format!(
            "sparinfer query -d data.ttl -d a.trig --context-graph c={graph} \
             -q 'define input:inference \"c\" SELECT ?x {{ ?x a <Animal> }}'"
        );
        assert_eq!(pets().turtle("a.trig", &statements).answer(&command), TOM);
    }
}

#[test]
fn a_folder_of_axioms_and_rules() {
    let sandbox = pets().turtle("context/axioms.owl", ":Cat rdfs:subClassOf :Pet .").file(
        "context/RULES.RQ",
        "\u{feff}CONSTRUCT { ?x a <Animal> }\r\nWHERE { ?x a <Pet> }\r\n",
    );
    assert_eq!(sandbox.answer(&format!("sparinfer query -d data.ttl -o context {ANIMALS}")), TOM);
}

#[test]
fn a_file_that_is_data_and_context_says_nothing_twice() {
    let sandbox = Sandbox::new().turtle("all.ttl", "[] a :Cat . :Cat rdfs:subClassOf :Animal .");
    let answer = sandbox.answer(&format!("sparinfer query -d all.ttl -o ./all.ttl {ANIMALS}"));
    assert_eq!(answer.lines().count(), 2, "{answer}");
}

#[test]
fn axioms_in_the_data_get_a_hint() {
    let (answer, note) = pets().run(&format!("sparinfer query -d . {ANIMALS}"));
    assert_eq!(answer, "?x\n");
    assert_mentions(&note, "--ontology FILE");
}

#[test]
fn data_in_named_graphs_gets_a_hint() {
    let sandbox = Sandbox::new().turtle("a.trig", ":g { :tom a :Animal }");
    let command = format!("sparinfer query -d a.trig {ANIMALS}");
    assert_mentions(&sandbox.run(&command).1, "--union-default-graph");
    assert_eq!(sandbox.answer(&format!("{command} --union-default-graph")), TOM);
}

#[test]
fn unapplied_axioms_get_one_note_and_are_listed_on_request() {
    let axioms = ":Cat rdfs:subClassOf [ owl:onProperty :paw ; owl:minCardinality 4 ] .
                  :Pet rdfs:subClassOf [ owl:unionOf ( :Cat :Dog ) ] .";
    let sandbox = pets().turtle("dl.ttl", axioms);
    let (_, note) = sandbox.run(&format!("sparinfer query -d data.ttl -o dl.ttl {ANIMALS}"));
    assert_eq!(note.matches("note:").count(), 1, "{note}");
    assert_mentions(&note, "sparinfer context show");
    let report = sandbox.answer("sparinfer context show -o dl.ttl");
    assert_mentions(&report, "minCardinality");
    assert_mentions(&report, "unionOf");
}

#[test]
fn the_identity_flag_yields_to_the_pragma() {
    let count = |pragma: &str| {
        let command = format!(
            "sparinfer query -d data.ttl -o ontology.ttl --identity expanded \
             -q '{pragma} SELECT (COUNT(*) AS ?n) {{ ?x a <Customer> }}'"
        );
        Sandbox::customers().answer(&command)
    };
    assert_eq!(count(""), "?n\n6\n");
    assert_eq!(count("define input:identity \"merged\""), "?n\n3\n");
}

#[test]
fn misspelt_axioms_are_listed() {
    let axioms = "<a> a owl:InverseFunctionalPropery ; rdfs:subclassOf <b> ; owl:subClassOf <c> ;
        <https://www.w3.org/2002/07/owl#inverseOf> <d> ; rdfs:label 'a' ; a owl:AnnotationProperty .";
    let shown = Sandbox::new().turtle("o.ttl", axioms).answer("sparinfer context show -o o.ttl");
    assert_mentions(&shown, "Not applied (4): it has a word that is close to");
}

#[test]
fn a_rule_that_merges_on_a_difference_gets_a_notice() {
    for (test, has_notice) in [("?a != ?c", true), ("?a != ?b", false), ("?c != ''", false)] {
        let rule =
            format!("CONSTRUCT {{ ?a owl:sameAs ?b }} {{ ?a <p> ?c . ?b <p> ?c FILTER({test}) }}");
        let shown = Sandbox::new().file("r.rq", rule).answer("sparinfer context show -o r.rq");
        assert_eq!(shown.contains("r.rq:1"), has_notice, "{shown}");
    }
}
