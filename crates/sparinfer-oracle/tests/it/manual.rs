//! The examples of `docs/reasoning.md` and `docs/rules.md` hold.

use oxigraph::io::RdfFormat;
use oxigraph::store::Store;
use sparinfer_oracle::Oracle;
use sparinfer_oracle::generate::PREFIXES;

const XSD: &str = "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

#[test]
fn every_example_holds() {
    let page = concat!(
        include_str!("../../../../docs/reasoning.md"),
        include_str!("../../../../docs/rules.md")
    );
    let examples: Vec<_> =
        page.split("```text\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        let line = |label| example.lines().find_map(|line| line.strip_prefix(label));
        let file =
            |label| line(label).map(|text| format!("{PREFIXES}{XSD}{text}")).unwrap_or_default();
        let store = Store::new().unwrap();
        store.load_from_slice(RdfFormat::Turtle, &file("data")).unwrap();
        let oracle = Oracle::new(&file("context"), &file("rule")).unwrap();
        let query = format!(
            "define input:inference 'ctx' {PREFIXES} ASK {{ {} }}",
            line("matches").unwrap()
        );
        assert!(!oracle.answer(&store, &query).unwrap().is_empty(), "{example}");
    }
}
