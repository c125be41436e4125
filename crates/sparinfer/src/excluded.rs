//! Virtuoso's `NOT FROM` and `NOT FROM NAMED`.

use crate::Error;
use oxrdf::{GraphName, NamedNode, NamedOrBlankNode};
use sparinfer_index::{Graphs, Index, graph_name};
use sparinfer_reason::Dataset;
use sparinfer_syntax::Excluded;
use sparinfer_terms::Terms;

/// Takes the graphs out of those that the query names, or else out of all that the store has.
pub fn leave_out(excluded: &Excluded, dataset: &mut Dataset, index: &Index) -> Result<(), Error> {
    if excluded.is_empty() {
        return Ok(());
    }
    let terms = Terms::new(index.dictionary());
    let ids = index.named_graphs(&terms)?;
    let all = || ids.iter().map(|&id| graph_name(&terms, id).into_owned());
    let stays = |graph: &GraphName, list: &[NamedNode]| !matches!(graph, GraphName::NamedNode(iri) if list.contains(iri));
    if !excluded.default.is_empty() {
        let graphs = match &dataset.default {
            Graphs::Listed(listed) if listed.iter().any(|it| !it.is_default_graph()) => {
                listed.to_vec()
            }
            _ => all().chain([GraphName::DefaultGraph]).collect(),
        };
        dataset.default =
            Graphs::listed(graphs.into_iter().filter(|it| stays(it, &excluded.default)));
    }
    if !excluded.named.is_empty() {
        let graphs: Vec<GraphName> = match dataset.named.take() {
            Some(listed) if !listed.is_empty() => listed.into_iter().map(Into::into).collect(),
            _ => all().collect(),
        };
        let name = |graph| match graph {
            GraphName::NamedNode(iri) => Some(NamedOrBlankNode::from(iri)),
            GraphName::BlankNode(node) => Some(node.into()),
            GraphName::DefaultGraph => None,
        };
        dataset.named = Some(
            graphs.into_iter().filter(|it| stays(it, &excluded.named)).filter_map(name).collect(),
        );
    }
    Ok(())
}
