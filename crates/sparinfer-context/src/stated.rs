//! The rules that a context's own triples state, in SHACL or in SWRL.

use crate::construct::Construct;
use crate::gaps::Gap;
use crate::index::TripleIndex;
use crate::nodes::{Nodes, Result};
use crate::rule::Rule;
use crate::{shacl, swrl};
use sparinfer_functions::CustomFunctions;
use sparinfer_terms::{Id, Terms};

#[derive(Default)]
pub struct StatedRules {
    pub rules: Vec<Rule>,
    /// Those that cannot be applied.
    pub left_out: Vec<Gap>,
    /// The shapes with rules that were not known to be classes.
    plain_shapes: Vec<Id>,
}

impl StatedRules {
    /// `known` says which shapes are classes, and so target their members.
    pub fn new(
        written: &TripleIndex,
        known: &TripleIndex,
        custom: &CustomFunctions,
        terms: &Terms,
    ) -> Self {
        let mut stated = Self::default();
        let mut add = |triple, construct: Result<Construct>| match construct
            .and_then(|construct| construct.translate(terms, custom))
        {
            Ok(rules) => stated.rules.extend(rules),
            Err(why) => stated.left_out.push(Gap::new(triple, why, false)),
        };
        swrl::read(written, terms, &mut add);
        stated.plain_shapes = shacl::read(written, known, terms, &mut add);
        let words = |namespace| Nodes { triples: written, terms, namespace };
        let (spin, stardog) = (words("http://spinrdf.org/spin#"), words("tag:stardog:api:rule:"));
        for triple in spin.uses("rule").chain(stardog.uses("content")) {
            add(
                triple,
                Err("SPIN's and Stardog's rules are not read; write it as CONSTRUCT".into()),
            );
        }
        stated
    }

    /// Whether these triples would give some shape further targets.
    pub fn misses_a_class(&self, known: &TripleIndex, terms: &Terms) -> bool {
        self.plain_shapes.iter().any(|&shape| shacl::is_class(known, terms, shape))
    }
}
