//! Has the endpoint evaluate the largest standard parts of a query, and puts their rows in their place.

use super::trust::has;
use super::visit::Visit;
use crate::query::may_stop_early;
use crate::{Error, IdentityMode, PreparedQuery};
use oxrdf::Term;
use oxrdf::vocab::rdf;
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{GroundTerm, TermPattern, TriplePattern};
use sparinfer_algebra::{query_pattern, query_pattern_mut, subpatterns_mut};
use sparinfer_context::reach;
use sparinfer_reason::Program;
use sparinfer_rewrite::build::join_all;
use sparinfer_rewrite::si;
use sparinfer_rewrite::walk::in_scope;
use sparinfer_terms::Terms;

struct Parts<'a, 'b> {
    visit: &'a mut Visit<'b>,
    query: &'a PreparedQuery,
    program: &'a Program,
    /// Whether the query names an individual or a value. Lookups that start there fetch less than
    /// a part that names none.
    is_anchored: bool,
}

impl Visit<'_> {
    /// The query that remains to be answered here.
    pub fn with_parts_answered(
        &mut self,
        query: &PreparedQuery,
    ) -> Result<Option<PreparedQuery>, Error> {
        let (Some(program), Some(context)) = (self.program.clone(), query.compiled()?) else {
            return Ok(None);
        };
        let mut algebra = query.algebra().clone();
        sparinfer_rewrite::spell_out(&mut algebra);
        let pattern = query_pattern(&algebra);
        if may_stop_early(&algebra)
            || has(pattern, |_| false, |part| si::Function::of(part).is_some())
        {
            return Ok(None);
        }
        // `auto` looks at the whole query, so it is decided before that is taken apart.
        let (ontology, terms) = (&*program.ontology, &Terms::new(&context.dictionary));
        let settings = sparinfer_rewrite::Settings {
            ontology,
            terms,
            mode: query.mode(),
            has_identity: false,
            has_key_literals: false,
        };
        let mut query = query.changed(query.algebra().clone(), query.options.clone());
        query.parsed.pragmas.identity =
            Some(match sparinfer_rewrite::rewrite(query.algebra().clone(), settings)?.view {
                si::View::Merged => IdentityMode::Merged,
                si::View::Expanded => IdentityMode::Expanded,
                _ => IdentityMode::Stored,
            });
        let is_anchored = is_anchored(pattern);
        Parts { visit: self, query: &query, program: &program, is_anchored }
            .answer(query_pattern_mut(&mut algebra))?;
        query.parsed.algebra = algebra;
        Ok(Some(query))
    }
}

impl Parts<'_, '_> {
    fn answer(&mut self, pattern: &mut GraphPattern) -> Result<(), Error> {
        use GraphPattern::*;
        let is_a_part = match pattern {
            Bgp { patterns } => {
                *pattern = self.block(std::mem::take(patterns))?;
                return Ok(());
            }
            Graph { .. } | Service { .. } | Lateral { .. } | Values { .. } => return Ok(()),
            Project { .. } | Distinct { .. } | Reduced { .. } | Slice { .. } | OrderBy { .. } => {
                false
            }
            _ => !self.is_anchored,
        };
        if is_a_part && let Some(rows) = self.fetch(pattern)? {
            *pattern = rows;
            return Ok(());
        }
        subpatterns_mut(pattern).into_iter().try_for_each(|inner| self.answer(inner))
    }

    /// Each connected set of the triple patterns that have a standard form is a part.
    fn block(&mut self, triples: Vec<TriplePattern>) -> Result<GraphPattern, Error> {
        let (mut standard, mut rest) = (Vec::new(), Vec::new());
        for triple in triples {
            let alone = select(&GraphPattern::Bgp { patterns: vec![triple.clone()] }, self.query);
            let has_form = self.visit.standard(self.query, &alone, self.program)?.is_ok();
            if has_form { &mut standard } else { &mut rest }.push(triple);
        }
        let mut parts = Vec::new();
        while !standard.is_empty() {
            let all = &standard;
            let mut connected =
                reach([0], |at| (0..all.len()).filter(move |&other| meet(&all[at], &all[other])));
            connected.sort_unstable();
            let patterns = connected.into_iter().rev().map(|at| standard.remove(at)).collect();
            let part = GraphPattern::Bgp { patterns };
            let rows =
                if is_anchored(&part) || !self.is_anchored { self.fetch(&part)? } else { None };
            parts.push(rows.unwrap_or(part));
        }
        Ok(join_all(parts.into_iter().chain([GraphPattern::Bgp { patterns: rest }])))
    }

    /// The rows as `VALUES`, unless one has a blank node, which nothing else could be joined with.
    fn fetch(&mut self, part: &GraphPattern) -> Result<Option<GraphPattern>, Error> {
        let Ok(whole) = self.visit.standard(self.query, &select(part, self.query), self.program)?
        else {
            return Ok(None);
        };
        let Ok(rows) = self.visit.rows(&whole)? else { return Ok(None) };
        let cell = |term: Option<Term>| term.map(GroundTerm::try_from).transpose().ok();
        let bindings =
            rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect::<Option<_>>();
        Ok(bindings
            .map(|bindings| GraphPattern::Values { variables: whole.select.variables, bindings }))
    }
}

fn select(part: &GraphPattern, query: &PreparedQuery) -> Query {
    let variables = in_scope(part).into_iter().cloned().collect();
    let pattern = GraphPattern::Project { inner: part.clone().into(), variables };
    Query::Select { dataset: None, pattern, base_iri: query.algebra().base_iri().cloned() }
}

fn meet(a: &TriplePattern, b: &TriplePattern) -> bool {
    let is_shared = |end: &TermPattern| {
        matches!(end, TermPattern::Variable(_)) && [&b.subject, &b.object].contains(&end)
    };
    is_shared(&a.subject) || is_shared(&a.object)
}

fn is_anchored(pattern: &GraphPattern) -> bool {
    let is_constant = |end: &TermPattern| !matches!(end, TermPattern::Variable(_));
    let names_something = |part: &GraphPattern| match part {
        GraphPattern::Bgp { patterns } => patterns.iter().any(|triple| {
            is_constant(&triple.subject)
                || is_constant(&triple.object) && triple.predicate != rdf::TYPE.into_owned().into()
        }),
        GraphPattern::Path { subject, object, .. } => is_constant(subject) || is_constant(object),
        other => matches!(other, GraphPattern::Values { .. }),
    };
    has(pattern, names_something, |_| false)
}
