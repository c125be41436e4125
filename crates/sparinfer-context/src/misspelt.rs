//! IRIs that are nearly a word of the built-in vocabulary, and so mean nothing.

use crate::gaps::Gap;
use crate::index::TripleIndex;
use crate::nodes::{SH, SWRL, SWRLA, XSD};
use hashbrown::HashMap;
use oxrdf::TermRef;
use sparinfer_syntax::nearest;
use sparinfer_terms::vocab::{IRIS, TYPE};
use sparinfer_terms::{Id, Terms};

/// Each namespace without its scheme, and its words that reasoning has no use for.
const NAMESPACES: [(&str, &str); 5] = [
    (
        "www.w3.org/1999/02/22-rdf-syntax-ns",
        "Alt Bag CompoundLiteral HTML JSON List PlainLiteral Seq Statement XMLLiteral dirLangString \
         direction langRange langString language object predicate reifies subject value",
    ),
    (
        "www.w3.org/2000/01/rdf-schema",
        "Container ContainerMembershipProperty Proposition comment isDefinedBy label member \
         seeAlso",
    ),
    (
        "www.w3.org/2002/07/owl",
        "Annotation AnnotationProperty Axiom DataRange DeprecatedClass DeprecatedProperty \
         NamedIndividual NegativePropertyAssertion OntologyProperty annotatedProperty annotatedSource \
         annotatedTarget backwardCompatibleWith bottomDataProperty bottomObjectProperty deprecated \
         incompatibleWith priorVersion rational real topDataProperty topObjectProperty versionInfo",
    ),
    ("www.openlinksw.com/schemas/virtrdf", ""),
    ("proton.semanticweb.org/protonsys", ""),
];

const OWN: &str = "urn:sparinfer:";

const REASON: &str = "it has a word that is close to one of RDFS, OWL or sparinfer, but is not it: check \
                      its spelling, its letter case and its namespace";

pub(crate) fn gaps(triples: &TripleIndex, terms: &Terms) -> Vec<Gap> {
    let mut verdicts = HashMap::new();
    let mut is_wrong = |word: Id| {
        *verdicts.entry(word).or_insert_with(
            || matches!(terms.get(word), TermRef::NamedNode(iri) if is_misspelt(iri.as_str())),
        )
    };
    let wrong = triples.all().iter().filter(|&&[_, predicate, object]| {
        is_wrong(if predicate == TYPE { object } else { predicate })
    });
    wrong.map(|&triple| Gap::new(triple, REASON, false)).collect()
}

/// Whether an IRI is in a namespace whose words make axioms or rules, or is meant to be.
pub fn is_vocabulary(iri: &str) -> bool {
    let address = iri.split_once("://").map_or("", |(_, address)| address);
    NAMESPACES.iter().any(|(namespace, _)| address.starts_with(namespace))
        || [SH, SWRL, SWRLA, XSD].iter().any(|namespace| iri.starts_with(namespace))
        || IRIS.contains(&iri)
}

fn is_misspelt(iri: &str) -> bool {
    if let Some(word) = iri.strip_prefix(OWN) {
        let words = IRIS.iter().filter_map(|iri| iri.strip_prefix(OWN));
        return !IRIS.contains(&iri) && nearest(word, words).is_some();
    }
    let address = iri.split_once("://").map_or("", |(_, address)| address);
    NAMESPACES.iter().any(|(namespace, other_words)| {
        let Some(rest) = address.strip_prefix(namespace) else { return false };
        let word = rest.trim_start_matches(['#', '/']);
        let words = IRIS.iter().filter_map(|iri| Some(iri.split_once('#')?.1));
        !IRIS.contains(&iri)
            && !other_words.split(' ').any(|other| other == word)
            && nearest(word, words).is_some()
    })
}
