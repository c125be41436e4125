//! A damaged ontology ends in valid triples or in an error with a place, never in a panic.
//! `PROPTEST_CASES` sets how long this tries.

use crate::{FUNCTIONAL, XML, read};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use sparinfer_owl::{OwlReader, OwlSyntax};

const SAMPLES: [(OwlSyntax, &str); 2] =
    [(OwlSyntax::Functional, FUNCTIONAL), (OwlSyntax::Xml, XML)];
const PIECES: [&str; 24] = [
    "",
    "(",
    ")",
    "<",
    ">",
    "</",
    "/>",
    "\"",
    "'",
    "\\",
    "^^",
    "@",
    "#",
    ":",
    "_:",
    "=",
    "&",
    "&e;",
    " 1 ",
    "é",
    "\0",
    "<!--",
    "<![CDATA[",
    "()",
];

/// What is put in the place of a stretch of the text.
#[derive(Clone, Debug)]
enum Patch {
    Bytes(Vec<u8>),
    /// Whole words from elsewhere, which get further than the lexer.
    Words(Index, usize),
}

fn damage(text: &str, edits: Vec<(Index, usize, Patch)>) -> Vec<u8> {
    let words: Vec<_> = text.as_bytes().split_inclusive(|byte| b" \n()>".contains(byte)).collect();
    let mut damaged: Vec<Vec<u8>> = words.iter().map(|word| word.to_vec()).collect();
    for (place, length, patch) in edits {
        let start = place.index(damaged.len());
        match patch {
            Patch::Bytes(bytes) => {
                let at = length.min(damaged[start].len());
                damaged[start].splice(at..at, bytes);
            }
            Patch::Words(from, count) => {
                let others = words[from.index(words.len())..].iter().take(count);
                damaged.splice(
                    start..damaged.len().min(start + length),
                    others.map(|word| word.to_vec()),
                );
            }
        }
    }
    damaged.concat()
}

fn patch() -> impl Strategy<Value = Patch> {
    prop_oneof![
        select(&PIECES[..]).prop_map(|piece| Patch::Bytes(piece.into())),
        prop::collection::vec(any::<u8>(), 1..3).prop_map(Patch::Bytes),
        (any::<Index>(), 0..6_usize).prop_map(|(from, count)| Patch::Words(from, count)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_makes_a_panic_or_an_invalid_triple(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec((any::<Index>(), 0..6_usize, patch()), 1..4),
    ) {
        let (syntax, text) = SAMPLES[sample];
        let bytes = damage(text, edits);
        for axiom in OwlReader::new(syntax, &*bytes, "http://example.org/").into_iter().flatten() {
            match axiom {
                Ok(triples) => for triple in triples {
                    let line = format!("{triple} .");
                    let again = oxttl::NTriplesParser::new().for_slice(&line).next().unwrap();
                    // The one datatype that RDF allows only with a tag.
                    prop_assert!(again.is_ok() || line.contains("angString"), "{}", line);
                },
                Err(error) => prop_assert!(error.offset <= bytes.len() as u64, "{}", error),
            }
        }
    }

    #[test]
    fn a_file_that_is_cut_short_is_no_success(sample in 0..SAMPLES.len(), end: Index) {
        let (syntax, text) = SAMPLES[sample];
        prop_assert!(read(syntax, &text.as_bytes()[..end.index(text.trim_end().len())]).is_err());
    }
}
