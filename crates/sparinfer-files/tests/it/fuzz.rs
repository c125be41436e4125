//! Damaged files end in quads or in an error of ours, never in a panic.

use crate::read_with;
use crate::variants::SYNTAXES;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use sparinfer_files::Reader;

const PIECES: [&str; 18] = [
    "<", ">", "\"", "'", "&", ";", "{", "}", "[", "\\", "\r", "\0", "é", "<!--", "<!ENTITY",
    "<?xml", "encoding", "@context",
];

const TABLE: (&str, &str) = ("a.csv", "Title\n\nid, name,note\n1,\"Zoë\ntwo\",\n2, \"a\"\"\",b\n");

fn damaged() -> impl Strategy<Value = (&'static str, Vec<u8>)> {
    let piece = prop_oneof![
        select(&PIECES[..]).prop_map(Vec::from),
        prop::collection::vec(any::<u8>(), 0..3)
    ];
    let edits = prop::collection::vec((any::<Index>(), 0..20_usize, piece), 1..4);
    (select([&SYNTAXES[..], &[TABLE]].concat()), edits).prop_map(|((name, text), edits)| {
        let mut bytes = Vec::from(text);
        for (place, length, piece) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), piece);
        }
        (name, bytes)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_makes_a_panic((name, bytes) in damaged(), lenient: bool) {
        let mut reader = Reader::default();
        reader.lenient = lenient;
        if let Err(error) = read_with(&reader, name, bytes) {
            // This is how a panic on the parser's thread shows.
            prop_assert!(!error.to_string().contains("the parser failed"));
        }
    }
}
