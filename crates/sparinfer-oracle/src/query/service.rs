//! `SERVICE si:asserted`, and the mark around a rule's closed patterns.

use super::{Evaluator, Row, Seen};
use crate::things::Things;
use crate::{NoAnswer, Result};
use spargebra::algebra::GraphPattern;
use spargebra::term::NamedNodePattern;
use sparinfer_algebra::ASSERTED;
use std::collections::BTreeSet;

/// The service whose pattern reads the layer before its rule's.
pub const CLOSED: &str = "urn:sparinfer:closed";

impl Evaluator<'_> {
    pub(super) fn service(
        &self,
        name: &NamedNodePattern,
        inner: &GraphPattern,
    ) -> Result<Vec<Row>> {
        match (name, self.earlier_layer) {
            (NamedNodePattern::NamedNode(iri), _) if *iri == ASSERTED => self.asserted(inner),
            (NamedNodePattern::NamedNode(iri), Some(earlier)) if *iri == CLOSED => {
                Self { active_graph: earlier, ..*self }.run(inner)
            }
            _ => Err(NoAnswer::Unsupported(format!("SERVICE {name}"))),
        }
    }

    /// Plain SPARQL over the stored triples, whose rows are then those of a `VALUES` block.
    fn asserted(&self, pattern: &GraphPattern) -> Result<Vec<Row>> {
        let plain = |graph: &Seen| Seen::unreasoned(graph.stored.clone());
        let named_graphs = self.named_graphs.iter().map(|(name, graph)| (*name, plain(graph)));
        let evaluator = Evaluator {
            active_graph: &plain(self.active_graph),
            named_graphs: &Vec::from_iter(named_graphs),
            earlier_layer: None,
            things: &Things::default(),
            knows_aliases: false,
            exact: &BTreeSet::new(),
            outer: &Row::default(),
        };
        let given = |row: &Row| {
            let terms = row.terms().into_iter();
            terms.fold(Row::default(), |row, (variable, term)| self.given(row, &variable, term))
        };
        Ok(evaluator.rows(pattern)?.iter().map(given).collect())
    }
}
