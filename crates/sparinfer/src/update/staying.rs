//! Finds the triples that an update meant to delete, and that queries will still see.

use super::Run;
use crate::{Error, IdentityMode, Notice, QueryOptions};
use indexmap::{IndexMap, IndexSet};
use oxigraph::model::{GraphName, Literal, NamedNode, Quad, Term, Variable};
use spargebra::algebra::GraphPattern;
use spargebra::term::{GroundTerm, TriplePattern};
use sparinfer_syntax::Pragmas;

impl Run<'_, '_> {
    /// Asks at the end of the update, when a premise may have gone too.
    pub(super) fn note_what_stays(&mut self) -> Result<(), Error> {
        let mut groups = IndexMap::<_, IndexSet<Quad>>::new();
        let after = self.transaction.writes.snapshot();
        for quad in std::mem::take(&mut self.missed) {
            if !after.contains(&quad)? {
                let has_blank_node = quad.subject.is_blank_node() || quad.object.is_blank_node();
                let key = (quad.graph_name.clone(), quad.predicate.clone(), has_blank_node);
                groups.entry(key).or_default().insert(quad);
            }
        }
        let mut staying = Vec::new();
        for ((graph, predicate, has_blank_node), quads) in groups {
            staying.extend(self.holding(graph, predicate, has_blank_node, quads)?);
        }
        if let Some(example) = staying.iter().map(Quad::to_string).min() {
            self.notices.push(Notice::TriplesStay { count: staying.len(), example });
        }
        Ok(())
    }

    /// Those of the quads, all of one graph and predicate, that hold under the update's pragmas.
    fn holding(
        &self,
        graph: GraphName,
        predicate: NamedNode,
        has_blank_node: bool,
        quads: IndexSet<Quad>,
    ) -> Result<Vec<Quad>, Error> {
        let [n, s, o, g] = ["n", "s", "o", "g"].map(Variable::new_unchecked);
        let triple = TriplePattern {
            subject: s.clone().into(),
            predicate: predicate.clone().into(),
            object: o.clone().into(),
        };
        let mut pattern = GraphPattern::Bgp { patterns: vec![triple] };
        pattern = match &graph {
            GraphName::DefaultGraph => pattern,
            GraphName::NamedNode(name) => {
                GraphPattern::Graph { name: name.clone().into(), inner: Box::new(pattern) }
            }
            GraphName::BlankNode(_) => {
                GraphPattern::Graph { name: g.clone().into(), inner: Box::new(pattern) }
            }
        };
        // A query cannot name a blank node. So those are looked for among all facts of the
        // predicate, under all their names.
        let identity = if has_blank_node { IdentityMode::Expanded } else { IdentityMode::Merged };
        if !has_blank_node {
            let row = |(number, quad): (usize, &Quad)| {
                let terms = [
                    Literal::from(number as u64).into(),
                    Term::from(quad.subject.clone()),
                    quad.object.clone(),
                ];
                terms.map(|term| GroundTerm::try_from(term).ok()).to_vec()
            };
            let variables = vec![n.clone(), s.clone(), o.clone()];
            let values = GraphPattern::Values {
                variables,
                bindings: quads.iter().enumerate().map(row).collect(),
            };
            pattern = GraphPattern::Join { left: Box::new(values), right: Box::new(pattern) };
        }
        let pragmas = Pragmas { identity: Some(identity), ..self.pragmas.clone() };
        let options = QueryOptions {
            default_graphs: Vec::new(),
            named_graphs: Vec::new(),
            ..self.options.clone()
        };

        let mut holds = vec![false; quads.len()];
        for row in self.select(None, pattern, &pragmas, &options)?.0 {
            let row = row?;
            let position = || match row.get(&n) {
                Some(Term::Literal(number)) => number.value().parse().ok(),
                _ => {
                    let subject = row.get(&s)?.clone().try_into().ok()?;
                    let object = row.get(&o)?.clone();
                    quads.get_index_of(&Quad {
                        subject,
                        predicate: predicate.clone(),
                        object,
                        graph_name: graph.clone(),
                    })
                }
            };
            let is_in_graph = !matches!(&graph, GraphName::BlankNode(name) if row.get(&g) != Some(&name.clone().into()));
            if let Some(position) = position().filter(|_| is_in_graph) {
                holds[position] = true;
            }
        }
        Ok(quads.into_iter().zip(holds).filter_map(|(quad, holds)| holds.then_some(quad)).collect())
    }
}
