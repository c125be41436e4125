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
