//! Triple terms and base directions, in and out.

use crate::{canonical, read};
use oxigraph::io::{JsonLdProfileSet, RdfFormat};
use oxigraph::model::{Quad, Term};
use sparinfer_files::GraphWriter;

const NESTED: &str = "_:b <x:p> <<( _:b <x:p> <<( <x:s> <x:p> \"a\\rb\"@ar--rtl )>> )>> .\n";
const DIRECTED: &str = "<x:s> <x:p> \"a\"@ar--rtl .\n";

fn write(format: RdfFormat, quads: &[Quad]) -> std::io::Result<Vec<u8>> {
    let mut writer = GraphWriter::new(format, [], Vec::new());
    quads.iter().try_for_each(|quad| writer.write(quad.as_ref()))?;
    writer.finish()
}

#[test]
fn a_format_gives_back_what_it_took_or_refuses_it() {
    use RdfFormat::*;
    let json = JsonLd { profile: JsonLdProfileSet::empty() };
    for (text, refusing) in [(NESTED, &[N3, json][..]), (DIRECTED, &[N3])] {
        let quads = read("a.nt", text).unwrap();
        for format in [NTriples, NQuads, Turtle, TriG, RdfXml, N3, json] {
            let written = write(format, &quads);
            assert_eq!(written.is_err(), refusing.contains(&format), "{format}");
            if let Ok(written) = written {
                let again = read(&format!("a.{}", format.file_extension()), written).unwrap();
                assert_eq!(canonical(again), canonical(quads.clone()), "{format}");
            }
        }
    }
}

#[test]
fn a_blank_node_in_a_triple_term_belongs_to_its_file() {
    for name in ["a.nt", "a.ttl"] {
        let Quad { subject, object, .. } = read(name, NESTED).unwrap().remove(0);
        assert!(matches!(object, Term::Triple(inner) if inner.subject == subject), "{name}");
        assert_ne!(subject.to_string(), "_:b");
    }
}

#[test]
fn a_file_may_begin_with_its_version() {
    for (name, text) in [
        ("a.nt", "VERSION \"1.2\"\n<x:s> <x:p> <x:o> ."),
        ("dump", "VERSION \"1.2\" # new\n<x:s> <x:p> <x:o> <x:g> ."),
        ("a", "@version '1.2' . @prefix : <x:> . :s :p :o ."),
    ] {
        assert_eq!(read(name, text).unwrap().len(), 1, "{text}");
    }
    let query = read("a", "VERSION \"1.2\" PREFIX : <x:> ASK {}");
    assert!(query.unwrap_err().to_string().contains("this is SPARQL"));
}

#[test]
fn triple_terms_nest_up_to_their_limit() {
    for (name, end) in [("a.nt", ")>>"), ("a.ttl", " )>> # )\n")] {
        let nested = |depth: usize| {
            format!("<x:s> <x:p> {}<x:o>{} .", "<<( <x:s> <x:p> ".repeat(depth), end.repeat(depth))
        };
        assert_eq!(read(name, nested(32)).unwrap().len(), 1);
        let error = read(name, nested(33)).unwrap_err().to_string();
        assert!(error.contains("deeper than the limit of 32"), "{error}");
    }
}
