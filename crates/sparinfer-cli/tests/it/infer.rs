use crate::sandbox::{Sandbox, assert_mentions};

const INFER: &str = "sparinfer infer -d data.ttl -o ontology.ttl";

fn pets() -> Sandbox {
    Sandbox::new()
        .turtle("data.ttl", ":tom a :Cat ; :chip 1 . :t2 :chip 1 . :rex a :Pet ; :chases :tom .")
        .turtle(
            "ontology.ttl",
            ":Cat rdfs:subClassOf :Pet . :chip a owl:InverseFunctionalProperty . :chases owl:inverseOf :flees .",
        )
}

/// The triples by their local names, sorted.
fn inferred(flags: &str) -> Vec<String> {
    let local =
        |term: &str| term.trim_end_matches('>').rsplit(['/', '#']).next().map(str::to_owned);
    let triple = |line: &str| Vec::from_iter(line.split(' ').take(3).filter_map(local)).join(" ");
    let text = pets().answer(&format!("{INFER} --format nt {flags}"));
    let mut triples = Vec::from_iter(text.lines().map(triple));
    triples.sort();
    triples
}

#[test]
fn classes_and_properties_can_be_chosen() {
    assert_eq!(inferred("--class :Pet"), ["t2 type Pet", "tom type Pet"]);
    assert_eq!(inferred("--class :Pet --all"), ["rex type Pet", "t2 type Pet", "tom type Pet"]);
    assert_eq!(inferred("--class :Pet --class :Pet --identity merged"), ["t2 type Pet"]);
    assert_eq!(
        inferred("--class :Cat --property :flees"),
        ["t2 flees rex", "t2 type Cat", "tom flees rex"]
    );
}

#[test]
fn the_inferred_and_the_stated_triples_make_up_all() {
    let (only, mut all) = (inferred(""), inferred("--all"));
    assert!(
        only.contains(&"tom sameAs t2".into()) && only.contains(&"flees inverseOf chases".into())
    );
    assert_eq!(all.len(), only.len() + 8);
    all.retain(|triple| !only.contains(triple));
    assert!(all.contains(&"tom type Cat".into()) && all.contains(&"Cat subClassOf Pet".into()));
}

#[test]
fn another_tool_needs_no_reasoning_to_read_the_file() {
    let sandbox = pets();
    for file in ["out.ttl", "out.rdf", "out.jsonld", "out.nq"] {
        sandbox.answer(&format!("{INFER} --all --property :flees --file {file}"));
        let answer = sandbox
            .answer(&format!("sparinfer query -d {file} -q 'ASK {{ <tom> <flees> <rex> }}'"));
        assert_eq!(answer, "true\n", "{file}");
    }
    assert_mentions(&sandbox.refusal(&format!("{INFER} --file out.csv")), "--format");
}
