//! Writes ids as terms, with the user's prefixes, for the text of a report.

use crate::options::ReportOptions;
use oxrdf::{Term, TermRef};
use sparinfer_context::{KeyPart, Origin};
use sparinfer_reason::{Separation, Session};
use sparinfer_syntax::Prefixes;
use sparinfer_terms::vocab::{APART_IF_DIFFERENT, APART_IF_SAME, TYPE};
use sparinfer_terms::{Fact, Id};

pub(crate) struct Wording<'a> {
    pub session: &'a Session,
    pub prefixes: Prefixes,
}

impl<'a> Wording<'a> {
    pub fn new(session: &'a Session, options: &ReportOptions) -> Self {
        Self { session, prefixes: Prefixes::new(options.prefixes.iter().cloned()) }
    }

    pub fn term(&self, id: Id) -> Term {
        self.session.terms().get(id.label()).into_owned()
    }

    /// A blank node of the context is spelled out, since its label means nothing.
    pub fn text(&self, id: Id) -> String {
        let (context, terms) = (self.session.context(), self.session.terms());
        if id.is_blank() && context.written.has([id, Id::NONE, Id::NONE]) {
            context.ontology.describe_term(id, terms, &self.prefixes)
        } else {
            self.prefixes.term(terms.get(id.label()))
        }
    }

    pub fn fact(&self, [subject, predicate, object]: Fact) -> String {
        let verb = if predicate == TYPE { "a".into() } else { self.text(predicate) };
        format!("{} {verb} {}", self.text(subject), self.text(object))
    }

    /// An axiom in Turtle, or where a rule is.
    pub fn origin(&self, origin: &Origin) -> String {
        self.session.program().ontology.describe_origin(
            origin,
            self.session.terms(),
            &self.prefixes,
        )
    }

    pub fn separation(&self, Separation { axiom, witnesses }: &Separation) -> String {
        let [(a, first), (b, second)] = witnesses.map(|it| (self.text(it.0), self.text(it.1)));
        let property = self.text(axiom[0]);
        let evidence = match axiom[2] {
            APART_IF_DIFFERENT => format!("{a} has {property} {first} and {b} has {second}"),
            APART_IF_SAME => format!("{a} and {b} both have {property} {first}"),
            _ => format!("{property} links {a} and {b}"),
        };
        format!("{} keeps them apart: {evidence}", self.fact(*axiom))
    }

    /// A key's property with a value. `^` marks an inverse, as in a path.
    pub fn key_value(&self, part: &KeyPart, value: Id) -> String {
        format!("{} {}", self.key_property(part), self.text(value))
    }

    pub fn key_property(&self, part: &KeyPart) -> String {
        format!("{}{}", if part.inverse { "^" } else { "" }, self.text(part.property))
    }

    /// The first few terms, in the order of their text.
    pub fn some(&self, ids: &[Id]) -> String {
        const FEW: usize = 3;
        let mut ids = ids.to_vec();
        ids.sort_unstable_by_key(|&id| spelling(self.session, id));
        let shown: Vec<_> = ids.iter().take(FEW).map(|&id| self.text(id)).collect();
        match ids.len().saturating_sub(FEW) {
            0 => shown.join(", "),
            more => format!("{} and {more} more", shown.join(", ")),
        }
    }
}

/// A term's IRI, label or lexical form. Ids depend on the order of reading, so reports sort by this.
pub(crate) fn spelling(session: &Session, id: Id) -> &str {
    match session.terms().get(id) {
        TermRef::NamedNode(iri) => iri.as_str(),
        TermRef::BlankNode(node) => node.as_str(),
        TermRef::Literal(literal) => literal.value(),
        #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
        _ => "",
    }
}

/// A number with a noun that agrees with it.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
