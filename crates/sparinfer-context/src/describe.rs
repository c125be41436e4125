//! Axioms as a line of Turtle, with blank nodes spelled out since their labels mean nothing.

use crate::nodes::{Nodes, SH, spell};
use crate::ontology::Ontology;
use crate::rule::Origin;
use crate::swrl::Implication;
use hashbrown::HashSet;
use indexmap::IndexSet;
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::{FIRST, NIL, SWRL_RULE, TYPE};
use sparinfer_terms::{Fact, Id, Terms};

/// How deep blank nodes are spelled out, and how many of their parts.
const DEPTH: usize = 3;
const WIDTH: usize = 6;

impl Ontology {
    pub fn describe_origin(&self, origin: &Origin, terms: &Terms, prefixes: &Prefixes) -> String {
        match origin {
            Origin::Axiom { triple, .. } => self.describe_axiom(*triple, terms, prefixes),
            Origin::Construct { file, line, .. } => format!("the rule at {file}:{line}"),
            Origin::Shacl { shape, .. } if shape.is_iri() => {
                format!("the rule of {}", prefixes.term(terms.get(*shape)))
            }
            Origin::Shacl { place, .. } | Origin::Swrl { place, .. } => format!("the rule {place}"),
            Origin::BuiltIn(rule) => (*rule).into(),
        }
    }

    /// The closed rules of each layer from 1 on.
    pub fn describe_layers(&self, terms: &Terms, prefixes: &Prefixes) -> Vec<Vec<String>> {
        let (mut layers, mut seen) = (vec![Vec::new(); self.layers.count], HashSet::new());
        for rule in &self.rules {
            if let Some(layer) = rule.layer().filter(|_| seen.insert(&rule.origin)) {
                layers[layer.number - 1].push(self.describe_origin(&rule.origin, terms, prefixes));
            }
        }
        layers
    }

    /// For each circle of closed rules, a sentence that names them and says what is done.
    pub fn describe_circles(&self, terms: &Terms, prefixes: &Prefixes) -> Vec<String> {
        let describe = |circle: &Vec<Origin>| {
            let rules = circle.iter().map(|origin| self.describe_origin(origin, terms, prefixes));
            let rules = Vec::from_iter(IndexSet::<_>::from_iter(rules));
            let mut named = rules[..rules.len().min(WIDTH)].join(", ");
            if rules.len() > WIDTH {
                named += &format!(" and {} more", rules.len() - WIDTH);
            }
            let outcome = match (&circle[..], circle.iter().any(Origin::is_shacl)) {
                ([_], false) => {
                    "waits for itself, so its closed patterns do not see what it concludes"
                }
                ([_], true) => "waits for itself, so it is repeated until it adds nothing",
                (_, false) => "wait for each other, so they share a layer",
                (_, true) => {
                    "wait for each other, so a lower sh:order goes first, and the rest share a layer that repeats"
                }
            };
            format!("{named} {outcome}")
        };
        let mut circles = Vec::from_iter(self.layers.circles.iter().map(describe));
        circles.sort();
        circles
    }

    /// A user's rule in its own language.
    pub fn rule_text(&self, origin: &Origin, terms: &Terms, prefixes: &Prefixes) -> Option<String> {
        match origin {
            Origin::Construct { text, .. } => Some(text.trim().into()),
            Origin::Shacl { rule, .. } => {
                let nodes = Nodes { triples: &self.triples, terms, namespace: SH };
                let query = nodes.values(*rule, "construct").find_map(|it| nodes.text(it).ok());
                let writer = Writer { ontology: self, terms, prefixes };
                Some(query.map_or_else(|| writer.contents(*rule, DEPTH + 1), |it| it.trim().into()))
            }
            Origin::Swrl { rule, .. } => self.swrl_text(*rule, terms, prefixes),
            Origin::Axiom { .. } | Origin::BuiltIn(_) => None,
        }
    }

    fn swrl_text(&self, rule: Id, terms: &Terms, prefixes: &Prefixes) -> Option<String> {
        let rule = Implication::read(rule, &self.triples, terms).ok()?;
        Some(rule.text(|term| self.describe_term(term, terms, prefixes)))
    }

    /// An axiom by its main triple. One about a blank node is shown with a triple that uses it.
    pub fn describe_axiom(
        &self,
        [subject, predicate, object]: Fact,
        terms: &Terms,
        prefixes: &Prefixes,
    ) -> String {
        let writer = Writer { ontology: self, terms, prefixes };
        if [predicate, object] == [TYPE, SWRL_RULE]
            && let Some(text) = self.swrl_text(subject, terms, prefixes)
        {
            return text;
        } else if !subject.is_blank() {
            return format!(
                "{} {}",
                writer.node(subject, DEPTH),
                writer.property(predicate, object, DEPTH)
            );
        }
        let users =
            self.triples.matching([Id::NONE, Id::NONE, subject]).filter(|user| user[0].is_iri());
        let used = users.map(|[user, predicate, _]| {
            format!("{} {}", writer.node(user, 0), writer.property(predicate, subject, DEPTH))
        });
        used.min().unwrap_or_else(|| writer.node(subject, DEPTH))
    }

    pub fn describe_term(&self, term: Id, terms: &Terms, prefixes: &Prefixes) -> String {
        Writer { ontology: self, terms, prefixes }.node(term, DEPTH)
    }
}

struct Writer<'a> {
    ontology: &'a Ontology,
    terms: &'a Terms,
    prefixes: &'a Prefixes,
}

impl Writer<'_> {
    fn property(&self, predicate: Id, object: Id, depth: usize) -> String {
        let verb = if predicate == TYPE { "a".to_owned() } else { self.node(predicate, 0) };
        format!("{verb} {}", self.node(object, depth))
    }

    fn node(&self, node: Id, depth: usize) -> String {
        let triples = &self.ontology.triples;
        if node.is_helper() {
            return self.node(node.label(), depth);
        } else if node == NIL {
            return "()".to_owned();
        } else if !node.is_blank() {
            return spell(self.terms.get(node), Some(self.prefixes));
        } else if depth == 0 {
            return "[…]".to_owned();
        }
        if triples.has([node, FIRST, Id::NONE])
            && let Ok(members) = triples.list(node)
        {
            let shown: Vec<_> =
                members.iter().take(WIDTH).map(|&member| self.node(member, depth - 1)).collect();
            return format!(
                "( {}{} )",
                shown.join(" "),
                if members.len() > WIDTH { " …" } else { "" }
            );
        }
        self.contents(node, depth)
    }

    /// What is said of a node, in brackets.
    fn contents(&self, node: Id, depth: usize) -> String {
        let mut about: Vec<Fact> =
            self.ontology.triples.matching([node, Id::NONE, Id::NONE]).take(WIDTH).collect();
        if about.iter().any(|fact| fact[1] != TYPE) {
            about.retain(|fact| fact[1] != TYPE);
        }
        let shown: Vec<_> =
            about.iter().map(|fact| self.property(fact[1], fact[2], depth - 1)).collect();
        if shown.is_empty() { "[]".to_owned() } else { format!("[ {} ]", shown.join(" ; ")) }
    }
}
