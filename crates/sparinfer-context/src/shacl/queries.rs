//! The SPARQL texts of rules, targets and constraints.

use super::Reader;
use super::prebinding::{mentions, prebind};
use crate::hierarchy::reach;
use crate::nodes::Result;
use oxrdf::{NamedNode, TermRef, Variable};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use sparinfer_syntax::{Defaults, open_rule, parse_query};
use sparinfer_terms::Id;
use sparinfer_terms::vocab::IMPORTS;

impl Reader<'_> {
    /// The head, the body and the base of a rule's `sh:construct`.
    pub(super) fn sparql_rule(
        &self,
        rule: Id,
        shape: Id,
    ) -> Result<(Vec<TriplePattern>, GraphPattern, Option<String>)> {
        let text = self.nodes.text(self.nodes.one(rule, "construct")?)?;
        let Query::Construct { mut template, pattern, base_iri, .. } = self.query(rule, text)?
        else {
            return Err("its sh:construct is not a CONSTRUCT query".into());
        };
        let mut body = match pattern {
            GraphPattern::Project { inner, .. } => *inner,
            modified => modified,
        };
        open_rule(&mut template, &mut body)?;
        let current = Variable::new_unchecked("currentShape");
        if mentions(&GraphPattern::Bgp { patterns: template.clone() }, &current)
            || mentions(&body, &current)
        {
            body = prebind(&current, &self.table(&current, &[shape]), body)?;
        }
        Ok((template, body, base_iri.map(|base| base.into_inner())))
    }

    /// The pattern of a `sh:select`.
    pub(super) fn selection(&self, owner: Id, text: &str) -> Result<GraphPattern> {
        let Query::Select { mut pattern, .. } = self.query(owner, text)? else {
            return Err("a sh:select is not a SELECT query".into());
        };
        open_rule(&mut [], &mut pattern)?;
        Ok(pattern)
    }

    fn query(&self, owner: Id, text: &str) -> Result<Query> {
        let defaults = Defaults { prefixes: &self.prefixes(owner)?, ..Defaults::default() };
        let query = parse_query(text, defaults).map_err(|error| {
            format!("its query cannot be parsed at line {}: {}", error.line(), error.message())
        })?;
        if query.algebra.dataset().is_some() {
            return Err("a rule cannot hold FROM".into());
        }
        Ok(query.algebra)
    }

    /// The declarations at `sh:prefixes/owl:imports*/sh:declare`. The nearest come last, and so win.
    fn prefixes(&self, owner: Id) -> Result<Vec<(String, String)>> {
        let (nodes, mut prefixes) = (self.nodes, Vec::new());
        let sources =
            reach(nodes.values(owner, "prefixes"), |it| nodes.triples.objects(it, IMPORTS));
        for declaration in sources.into_iter().rev().flat_map(|it| nodes.values(it, "declare")) {
            let namespace = nodes.one(declaration, "namespace")?;
            let namespace = match nodes.terms.get(namespace) {
                TermRef::NamedNode(iri) => iri.as_str(),
                _ => nodes.text(namespace)?,
            };
            let label = nodes.text(nodes.one(declaration, "prefix")?)?;
            let iri = NamedNode::new(namespace)
                .map_err(|why| format!("the namespace of its prefix {label} is no IRI: {why}"))?;
            prefixes.push((label.into(), iri.into_string()));
        }
        Ok(prefixes)
    }
}

/// The text with something else in place of each `$name` and `?name`.
pub(super) fn substitute(text: &str, name: &str, other: &str) -> String {
    let (mut result, mut rest) = (String::new(), text);
    while let Some(at) = rest.find(['$', '?']) {
        let after = rest[at + 1..].strip_prefix(name);
        let after = after.filter(|it| !it.starts_with(|c: char| c.is_alphanumeric() || c == '_'));
        result.extend([&rest[..at], if after.is_some() { other } else { &rest[at..=at] }]);
        rest = after.unwrap_or(&rest[at + 1..]);
    }
    result + rest
}
