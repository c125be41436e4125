use crate::read_with;
use oxigraph::store::Store;
use sparinfer_files::{Reader, Source};
use std::fs;

fn lenient() -> Reader {
    let mut reader = Reader::default();
    reader.lenient = true;
    reader
}

#[test]
fn blank_nodes_belong_to_their_file() {
    let folder = tempfile::tempdir().unwrap();
    let (store, reader) = (Store::new().unwrap(), Reader::default());
    let load = |reader: &Reader, name: &str| {
        let path = folder.path().join(name);
        fs::write(&path, "_:b <x:p> [], _:b .").unwrap();
        store
            .extend(reader.read(Source::new(&path).open().unwrap()).unwrap().map(Result::unwrap))
            .unwrap();
        store.len().unwrap()
    };
    assert_eq!(load(&reader, "one.ttl"), 2);
    assert_eq!(load(&reader, "two.ttl"), 4);
    assert_eq!(load(&reader, "one.ttl"), 4);
    assert_eq!(load(&Reader::default(), "one.ttl"), 6);
    let loops = store.iter().flatten().filter(|quad| quad.object == quad.subject.clone().into());
    assert_eq!(loops.count(), 3);
}

#[test]
fn a_folder_gives_its_rdf_files_in_order() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sub dir")).unwrap();
    let triple = "<x:s> <x:p> <x:o> .";
    for (name, text) in [
        ("sub dir/B.TTL.gz", triple),
        ("a.txt", "<s> <p> 1 ."),
        ("rules.rq", "CONSTRUCT {} WHERE {}"),
        ("README.txt", "Notes."),
        ("catalog-v001.xml", "<?xml version=\"1.0\"?><catalog/>"),
        ("._a.ttl", "\0"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let sources = |names: &[&str]| -> Vec<_> {
        names.iter().map(|name| Source::new(&folder.path().join(name))).collect()
    };
    assert_eq!(Source::find(folder.path()).unwrap(), sources(&["a.txt", "sub dir/B.TTL.gz"]));
    assert_eq!(
        Source::find_with_rules(folder.path()).unwrap(),
        sources(&["a.txt", "rules.rq", "sub dir/B.TTL.gz"])
    );
}

#[test]
fn the_summary_holds_prefixes_and_ontologies() {
    let text = "@prefix owl: <http://www.w3.org/2002/07/owl#> .
                <o> a owl:Ontology ; owl:versionIRI <o/2> .";
    let (_, summary) = read_with(&Reader::default(), "a.ttl", text).unwrap();
    assert_eq!(summary.prefixes, [("owl".into(), "http://www.w3.org/2002/07/owl#".into())]);
    assert_eq!(summary.ontologies, ["http://example.org/o", "http://example.org/o/2"]);
}

#[test]
fn lenient_reading_loses_only_the_bad_lines() {
    let text = "<x:1> <x:p> <x:o> .\n<x:2> <x:p> \"unclosed .\n<x:3> <x:p> \"o\" .\n\
                <x:4> <x:p> <x:a b> .\n<x:5> <x:p> <x:o> .";
    let (quads, summary) = read_with(&lenient(), "a.nt", text).unwrap();
    let subjects: Vec<_> = quads.iter().map(|quad| quad.subject.to_string()).collect();
    assert_eq!(subjects, ["<x:1>", "<x:3>", "<x:5>"]);
    assert_eq!(summary.skipped, 2);
    assert_eq!(summary.first_skipped.unwrap().place.unwrap().line, 2);
}

#[test]
fn lenient_reading_of_turtle_and_xml() {
    let turtle = "@prefix : <x:> .\n:a :p :o .\n:b no:p no:o .\n:c :p :o .";
    let xml = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
        <rdf:Description rdf:about="x:a" rdf:value="1"/>
        <rdf:Description rdf:about="x:b b" rdf:value="2"/>
        <rdf:Description rdf:about="x:c" rdf:value="3"/></rdf:RDF>"#;
    for text in [turtle, xml] {
        let (quads, summary) = read_with(&lenient(), "a.owl", text).unwrap();
        assert_eq!((quads.len(), summary.skipped), (2, 1), "{text}");
    }
}

#[test]
fn in_turtle_an_unclosed_token_loses_only_its_statement() {
    let good = "<a> <p> '''it's\n\"long''' . # it's\n<c> <p> \"<\\\"\" .\n";
    for bad in
        ["<b> <p> \"oops .", "<b> <p> \"5\" disk\" .", "<b> <p> <oops .", "<b> <p> 'x ;\n<q> 1 ."]
    {
        for (text, line) in
            [(format!("{bad}\n{good}{good}"), 1), (format!("{good}{bad}\n{good}"), 4)]
        {
            let (quads, summary) = read_with(&lenient(), "a.ttl", &text).unwrap();
            assert_eq!((quads.len(), summary.skipped), (4, 1), "{text}");
            assert_eq!(summary.first_skipped.unwrap().place.unwrap().line, line);
        }
    }
    let endless =
        read_with(&lenient(), "a.ttl", format!("{good}<b> <p> \"\"\"oops .\n<d> <p> 1 ."));
    assert!(endless.unwrap_err().to_string().contains("line 4 is never closed"));
}

#[test]
fn skipping_everything_is_an_error() {
    assert!(read_with(&lenient(), "a.nt", "name,city\nAnn,Paris\n").is_err());
}

#[test]
fn lenient_reading_of_an_ontology_loses_only_the_bad_axiom() {
    let text = "Ontology(<x:o> SubClassOf(<x:a> <x:b c>) Unheard(<x:a>) SubClassOf(<x:a> <x:b>))";
    let (quads, summary) = read_with(&lenient(), "a.ofn", text).unwrap();
    assert_eq!((quads.len(), summary.skipped), (2, 2));
    assert_eq!(summary.ontologies, ["x:o"]);
}

#[track_caller]
fn warnings(reader: &Reader, name: &str, text: &str) -> (Vec<String>, String) {
    let (quads, summary) = read_with(reader, name, text).unwrap();
    let objects = quads.iter().map(|quad| quad.object.to_string());
    (objects.collect(), summary.warnings().map(|warning| format!("{warning}\n")).collect())
}

#[test]
fn json_ld_counts_what_it_drops() {
    let text = r#"{"@id": "x:s", "x:p": [{"@value": "a", "@language": "en_GB"}, {"@id": "x:b c"},
        {"@value": "d", "@language": "EN-gb"}], "x:q r": 1, "x:r": {"@value": "e", "@language": "?"},
        "unmapped": {"@id": "x:left", "x:p": "out"}}"#;
    let (objects, said) = warnings(&Reader::default(), "a.jsonld", text);
    assert_eq!(objects, [r#""d"@en-gb"#]);
    assert!(said.starts_with("statements read: 1, skipped as malformed: 4"), "{said}");
    assert!(
        said.contains(r#""en_GB" is no language tag"#) && said.contains("<x:s> <x:p>"),
        "{said}"
    );
}

#[test]
fn a_bad_tag_that_lenient_reading_keeps_is_counted() {
    let json = r#"{"@context": {"@language": "en_GB"}, "x:p": ["a", "b"]}"#;
    let xml = r#"<C xmlns="x:" xml:lang="en_GB"><p>a</p><p>b</p></C>"#;
    let xml = xml.replace("<C", "<C xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'");
    for text in [json, &xml] {
        let (objects, said) = warnings(&lenient(), "a", text);
        assert!(objects.ends_with(&[r#""a"@en_gb"#.into(), r#""b"@en_gb"#.into()]), "{objects:?}");
        assert!(said.contains("may refuse: 2. The first") && said.contains("en_"), "{said}");
    }
}

#[test]
fn the_first_literal_that_the_store_respells_is_named() {
    let line = |text: &str, datatype: &str| {
        format!("<x:s> <x:p> \"{text}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}> .\n")
    };
    let unchanged = line("7", "integer") + &line("0.5", "decimal") + &line("007", "string");
    for name in ["a.nt", "a.ttl"] {
        assert_eq!(warnings(&Reader::default(), name, &unchanged).1, "");
        let text = unchanged.clone() + &line("007", "int") + &line("1.50", "decimal");
        let (_, said) = warnings(&Reader::default(), name, &text);
        assert!(said.ends_with("\"007\"^^xsd:int became \"7\"^^xsd:integer\n"), "{said}");
    }
}
