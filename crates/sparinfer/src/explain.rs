//! A rewritten query for people to read, with the axiom behind each change.

use crate::{Error, IdentityMode};
use indexmap::{IndexMap, IndexSet};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNode, NamedNodePattern, TermPattern};
use sparinfer_algebra::{path_predicates, query_pattern, visit_pattern};
use sparinfer_context::{Arg, Atom, Origin, Rule, reach};
use sparinfer_reason::{Relation, Session};
use sparinfer_rewrite::si::View;
use sparinfer_rewrite::{Rewritten, print, print_triple, steadily_named};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::Id;
use sparinfer_terms::vocab::{SAME_AS, TYPE};

/// How many rules or keys are listed under one heading.
const LISTED: usize = 24;

pub fn plain(query: &Query, prefixes: &Prefixes) -> String {
    format!(
        "The query names no context, so it reads the stored triples as they are.\n\n{}",
        print(&steadily_named(query.clone()), prefixes)
    )
}

pub fn rewritten(
    rewritten: &Rewritten,
    mode: IdentityMode,
    session: &Session,
    prefixes: &Prefixes,
) -> Result<String, Error> {
    let writer = Writer { session, prefixes };
    let choice = match (mode, rewritten.view) {
        (IdentityMode::Auto, View::Merged) => ", since the query aggregates",
        (IdentityMode::Auto, _) => ", since the query does not aggregate, or asks for aliases",
        _ => "",
    };
    let mut text = format!(
        "Identity mode: {}{choice}.\n\n{}",
        rewritten.view.name(),
        print(&rewritten.query, prefixes)
    );
    text += &if session.has_identity() {
        section("Names are one thing by", writer.sources_of_identity())
    } else {
        "\nNothing in this data can make two names one.\n".into()
    };
    let dropped = rewritten.dropped.iter().map(|dropped| {
        let axiom =
            session.program().ontology.describe_axiom(dropped.axiom, session.terms(), prefixes);
        format!("{}\n    by {axiom}", print_triple(&dropped.pattern, prefixes))
    });
    text += &section("Dropped, as another pattern implies it", dropped.collect());
    for (heading, relation) in writer.relations(&rewritten.query)? {
        text += &section(&format!("{heading} also holds by"), writer.rules(relation));
    }
    Ok(text)
}

fn section(heading: &str, entries: IndexSet<String>) -> String {
    if entries.is_empty() {
        return String::new();
    }
    let more = entries.len().saturating_sub(LISTED);
    let mut lines: Vec<String> = entries.into_iter().take(LISTED).collect();
    lines.extend((more > 0).then(|| format!("and {more} more")));
    format!("\n{heading}:\n  {}\n", lines.join("\n").replace('\n', "\n  "))
}

struct Writer<'a> {
    session: &'a Session,
    prefixes: &'a Prefixes,
}

impl Writer<'_> {
    fn sources_of_identity(&self) -> IndexSet<String> {
        let program = self.session.program();
        let mut sources: IndexSet<String> =
            program.keys.iter().map(|key| self.origin(&key.origin)).collect();
        sources.sort();
        if self.session.follows_links() {
            sources.insert("owl:sameAs".into());
            sources.extend(self.rules(relation(SAME_AS, Id::NONE)));
        }
        for part in program.keys.iter().flat_map(|key| &key.parts) {
            sources.extend(self.rules(relation(part.property, Id::NONE)));
        }
        for apart in &program.ontology.aparts {
            let axiom =
                program.ontology.describe_axiom(apart.axiom, self.session.terms(), self.prefixes);
            sources.insert(format!("except as {axiom} keeps them apart"));
        }
        sources
    }

    /// What the query asks for, by how to call it.
    fn relations(&self, query: &Query) -> Result<IndexMap<String, Relation>, Error> {
        let mut asked = Vec::new();
        visit_pattern(query_pattern(query), &mut |pattern| match pattern {
            GraphPattern::Bgp { patterns } => asked.extend(patterns.iter().map(|triple| {
                match (&triple.predicate, &triple.object) {
                    (NamedNodePattern::NamedNode(predicate), TermPattern::NamedNode(class)) => {
                        (Some(predicate), Some(class))
                    }
                    (NamedNodePattern::NamedNode(predicate), _) => (Some(predicate), None),
                    (NamedNodePattern::Variable(_), _) => (None, None),
                }
            })),
            GraphPattern::Path { path, .. } => {
                asked.extend(path_predicates(path).into_iter().map(|step| (step, None)))
            }
            _ => {}
        });
        let thing = |iri: Option<&NamedNode>| {
            iri.map_or(Ok(Id::NONE), |iri| {
                self.session.thing(self.session.terms().intern(iri.clone()))
            })
        };
        let mut relations = IndexMap::new();
        for (predicate, object) in asked {
            let wanted = relation(thing(predicate)?, thing(object)?);
            let arg =
                |id: Id, variable| if id.is_some() { Arg::Const(id) } else { Arg::Var(variable) };
            let atom = [Arg::Var(0), arg(wanted.predicate, 1), arg(wanted.object, 2)];
            relations.insert(self.atom(&atom, &["?s", "?p", "?o"].map(String::from)), wanted);
        }
        Ok(relations)
    }

    /// The rules that can fire for a relation, the nearest first.
    fn rules(&self, wanted: Relation) -> IndexSet<String> {
        let mut found = IndexSet::new();
        reach([wanted], |wanted| {
            let definition = self.session.program().definition(wanted);
            let mut lines: Vec<String> = definition.rules().map(|rule| self.rule(rule)).collect();
            lines.sort();
            found.extend(lines);
            let atoms =
                definition.clauses.iter().chain(&definition.fixed_clauses).flat_map(|clause| {
                    let parts = clause.rule.iter().flat_map(|rule| rule.bodies().split_off(1));
                    clause.body.iter().chain(parts.flat_map(|part| &part.body))
                });
            let constant = |arg: Arg| arg.constant().unwrap_or(Id::NONE);
            let mut needed: Vec<_> =
                atoms.map(|atom| relation(constant(atom[1]), constant(atom[2]))).collect();
            needed.sort_by_cached_key(|r| {
                [r.predicate, r.object].map(|id| id.is_some().then(|| self.term(id)))
            });
            needed
        });
        found
    }

    fn rule(&self, rule: &Rule) -> String {
        let (ontology, terms) = (&self.session.program().ontology, self.session.terms());
        if let Some(text) = ontology.rule_text(&rule.origin, terms, self.prefixes) {
            let lines: Vec<&str> = text.lines().map(str::trim).collect();
            return format!("{}\n    by {}", lines.join("\n  "), self.origin(&rule.origin));
        }
        let letters = ["?x", "?y", "?z"].map(String::from).into_iter();
        let names: Vec<String> =
            letters.chain((3..rule.variables).map(|number| format!("?v{number}"))).collect();
        let mut body = Vec::from_iter(rule.body.iter().map(|atom| self.atom(atom, &names)));
        body.extend((!rule.conditions.is_empty()).then(|| "?y is in the data range".into()));
        format!(
            "{} ← {}\n    by {}",
            self.atom(&rule.head, &names),
            body.join(" . "),
            self.origin(&rule.origin)
        )
    }

    fn atom(&self, atom: &Atom, names: &[String]) -> String {
        let [subject, predicate, object] = atom.map(|arg| match arg {
            Arg::Var(variable) => names[variable].clone(),
            Arg::Const(id) => self.term(id),
        });
        format!("{subject} {} {object}", if atom[1] == Arg::Const(TYPE) { "a" } else { &predicate })
    }

    fn term(&self, term: Id) -> String {
        self.session.program().ontology.describe_term(term, self.session.terms(), self.prefixes)
    }

    fn origin(&self, origin: &Origin) -> String {
        self.session.program().ontology.describe_origin(origin, self.session.terms(), self.prefixes)
    }
}

fn relation(predicate: Id, object: Id) -> Relation {
    Relation {
        predicate,
        object: if predicate == TYPE { object } else { Id::NONE },
        single_step: false,
    }
}
