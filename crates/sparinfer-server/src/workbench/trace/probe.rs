//! Runs one scope of a query again, for the solutions that give a row.

use super::{Row, Setting};
use crate::problem::Problem;
use crate::workbench::asked_query::AskedQuery;
use crate::workbench::outline::Outline;
use sparinfer::oxigraph::model::{NamedNode, Term, Variable};
use sparinfer::oxigraph::sparql::QuerySolution;
use sparinfer::spargebra::algebra::GraphPattern;
use sparinfer::spargebra::term::GroundTerm;
use sparinfer_algebra::ASSERTED;
use std::collections::BTreeMap;

const SAME_AS: &str = "<http://www.w3.org/2002/07/owl#sameAs>";

pub struct Probe<'a> {
    pub asked: &'a AskedQuery<'a>,
    pub outline: &'a Outline,
    pub setting: &'a Setting,
}

impl Probe<'_> {
    /// The solutions that give the row as it stands, or else those that give it under aliases. A group
    /// rests on both.
    pub fn solutions(&self, row: &Row, most: usize) -> Result<Vec<QuerySolution>, Problem> {
        // `VALUES` would also bind a variable that the pattern leaves unbound.
        let fixed: BTreeMap<_, GroundTerm> = bound(row)
            .filter(|(variable, _)| self.outline.always_binds(variable))
            .filter_map(|(variable, value)| Some((variable, value.clone().try_into().ok()?)))
            .collect();
        let found = self.search(row, &fixed, most)?;
        // With a value in its place, a variable predicate no longer sees every stored `owl:sameAs`.
        if found.is_empty() && fixed.values().any(|value| value.to_string() == SAME_AS) {
            return self.search(row, &BTreeMap::new(), most);
        }
        Ok(found)
    }

    fn search(
        &self,
        row: &Row,
        fixed: &BTreeMap<&Variable, GroundTerm>,
        most: usize,
    ) -> Result<Vec<QuerySolution>, Problem> {
        let (open, values): (Vec<_>, Vec<_>) =
            bound(row).filter(|(variable, _)| !fixed.contains_key(variable)).unzip();
        let aliases = BTreeMap::from_iter(open.into_iter().zip(self.asked.aliases(&values)?));
        let is_alias = |variable: &Variable, met: Option<&Term>| {
            let is_listed = |met| aliases.get(variable).is_some_and(|names| names.contains(met));
            fixed.contains_key(variable) || met.is_some_and(is_listed)
        };

        let (mut exact, mut aliased) = (Vec::new(), Vec::new());
        for solution in self.asked.select(self.pattern(fixed))? {
            let solution = solution?;
            let mut differing = (row.iter())
                .filter(|(variable, value)| solution.get(*variable) != value.as_ref())
                .peekable();
            if differing.peek().is_none() {
                exact.push(solution);
            } else if aliased.len() < most
                && differing.all(|(variable, _)| is_alias(variable, solution.get(variable)))
            {
                aliased.push(solution);
            }
            if exact.len() == most {
                break;
            }
        }
        if exact.is_empty() || self.setting.is_grouped {
            exact.append(&mut aliased);
        }
        Ok(exact)
    }

    /// Selects all of the outline's variables. Names show as they did in the query, and each solution
    /// that went into a group stays one of its own.
    fn pattern(&self, fixed: &BTreeMap<&Variable, GroundTerm>) -> GraphPattern {
        let (Self { outline, setting, .. }, mut variables) = (self, Vec::new());
        outline.pattern.on_in_scope_variable(|variable| variables.push(variable.clone()));
        variables.sort();
        variables.dedup();

        let mut inner = Box::new(outline.pattern.clone());
        if setting.is_asserted {
            let name = NamedNode::new_unchecked(ASSERTED).into();
            inner = Box::new(GraphPattern::Service { name, inner, silent: false });
        }
        if let Some(graph) = &setting.graph {
            inner = Box::new(GraphPattern::Graph { name: graph.clone().into(), inner });
        }
        if !fixed.is_empty() {
            let column = |(&variable, value): (&&Variable, &GroundTerm)| {
                (variable.clone(), Some(value.clone()))
            };
            let (variables, values) = fixed.iter().map(column).unzip();
            let right = Box::new(GraphPattern::Values { variables, bindings: vec![values] });
            inner = Box::new(GraphPattern::Join { left: inner, right });
        }
        if setting.is_grouped {
            // Any grouping has `auto` choose the mode that the query had. This one gives one empty row.
            let (variables, aggregates) = (Vec::new(), Vec::new());
            let group = GraphPattern::Group { inner: Box::default(), variables, aggregates };
            inner = Box::new(GraphPattern::Join { left: inner, right: group.into() });
        }
        let selection = GraphPattern::Project { inner, variables };
        if setting.is_distinct && !setting.is_grouped {
            GraphPattern::Distinct { inner: selection.into() }
        } else {
            selection
        }
    }
}

fn bound(row: &Row) -> impl Iterator<Item = (&Variable, &Term)> {
    row.iter().filter_map(|(variable, value)| Some((variable, value.as_ref()?)))
}
