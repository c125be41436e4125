use sparinfer_unfold::Dialect;
use proptest::strategy::{Strategy, ValueTree};
#[test]
fn tmp() {
    for d in ["lubm","physh","owl2bench"] {
        let o = std::fs::read_to_string(format!("/work/shared/data/{d}/ontology.ttl")).unwrap();
        let o = o.replace("owl:hasKey","rdfs:seeAlso").replace("owl:FunctionalProperty", "rdf:Property").replace("owl:InverseFunctionalProperty", "rdf:Property").replace("ardinality", "ard");
        let mut fs: Vec<_> = std::fs::read_dir(format!("/work/shared/data/{d}")).unwrap().map(|e| e.unwrap().path()).filter(|p| p.extension().unwrap()=="rq").collect(); fs.sort();
        for f in fs {
            let q = format!("define input:same-as 'no' {}", std::fs::read_to_string(&f).unwrap());
            match crate::unfold(&o, "", &q, if d == "lubm" {Dialect::Basic{steps:2}} else {Dialect::Standard}) {
                Ok(t) => { println!("{f:?} {}", t[1].len()); std::fs::write(format!("/tmp/remote-v/{d}-{}", f.file_name().unwrap().to_str().unwrap()), t.concat()).unwrap() }
                Err(e) => println!("{f:?} {e}"),
            }
        }
    }
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let s = proptest::collection::vec(sparinfer_oracle::generate::axiom(), 2);
    for _ in 0..300 {
        let a = s.new_tree(&mut runner).unwrap().current().join(" ");
        for q in ["?x a :A", "?x :p ?y"] {
            if let Err(e) = crate::unfold(&a, "", &format!("define input:same-as 'no' PREFIX : <http://example.org/> SELECT * {{ {q} }}"), Dialect::Standard) && e.to_string().contains("recurs") { println!("{q} <- {a}") }
        }
    }
}
