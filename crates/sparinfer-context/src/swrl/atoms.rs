//! A rule as its [RDF syntax](https://www.w3.org/submissions/SWRL/#5) gives it.

use crate::index::TripleIndex;
use crate::nodes::{Nodes, Result, SWRL};
use sparinfer_terms::vocab::TYPE;
use sparinfer_terms::{Id, Terms};

/// `swrl:Imp`: the head holds wherever the body does.
pub(crate) struct Implication<'a> {
    pub nodes: Nodes<'a>,
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
}

pub(crate) struct Atom {
    pub predicate: Predicate,
    pub arguments: Vec<Id>,
}

#[derive(Clone, Copy)]
pub(crate) enum Predicate {
    Class(Id),
    DataRange(Id),
    Property(Id),
    BuiltIn(Id),
    Same,
    Different,
}

impl<'a> Implication<'a> {
    pub fn read(rule: Id, triples: &'a TripleIndex, terms: &'a Terms) -> Result<Self> {
        let nodes = Nodes { triples, terms, namespace: SWRL };
        let atoms = |part| -> Result<Vec<Atom>> {
            let list = nodes.optional(rule, part)?.map_or(Ok(Vec::new()), |it| nodes.list(it))?;
            list.into_iter().map(|atom| Atom::read(nodes, atom)).collect()
        };
        Ok(Self { nodes, body: atoms("body")?, head: atoms("head")? })
    }

    /// The short name of an argument, if it is a variable.
    pub fn variable(&self, argument: Id) -> Option<&'a str> {
        let nodes = self.nodes;
        nodes.triples.objects(argument, TYPE).find(|&it| nodes.word(it) == Some("Variable"))?;
        let iri = nodes.iri(argument).map_or("_", |iri| iri.as_str());
        iri.rsplit(['#', '/', ':']).next()
    }

    /// The rule as Protégé shows it: `:parent(?x, ?y) ^ :Man(?y) -> :father(?x, ?y)`.
    pub fn text(&self, name: impl Fn(Id) -> String) -> String {
        let argument = |&id: &Id| self.variable(id).map_or_else(|| name(id), |it| format!("?{it}"));
        let atom = |atom: &Atom| {
            use Predicate::*;
            let predicate = match atom.predicate {
                Class(id) | DataRange(id) | Property(id) | BuiltIn(id) => name(id),
                Same => "sameAs".into(),
                Different => "differentFrom".into(),
            };
            format!(
                "{predicate}({})",
                Vec::from_iter(atom.arguments.iter().map(argument)).join(", ")
            )
        };
        let [body, head] = [&self.body, &self.head]
            .map(|atoms| Vec::from_iter(atoms.iter().map(atom)).join(" ^ "));
        format!("{body} -> {head}").trim().into()
    }
}

impl Atom {
    fn read(nodes: Nodes<'_>, atom: Id) -> Result<Self> {
        let part = |word| nodes.one(atom, word);
        let (one, two) = (&["argument1"][..], &["argument1", "argument2"][..]);
        let mut kinds = nodes.triples.objects(atom, TYPE).filter_map(|kind| nodes.word(kind));
        let (predicate, places) = match kinds.find(|&kind| kind != "Atom") {
            Some("ClassAtom") => (Predicate::Class(part("classPredicate")?), one),
            Some("DataRangeAtom") => (Predicate::DataRange(part("dataRange")?), one),
            Some("IndividualPropertyAtom" | "DatavaluedPropertyAtom") => {
                (Predicate::Property(part("propertyPredicate")?), two)
            }
            Some("SameIndividualAtom") => (Predicate::Same, two),
            Some("DifferentIndividualsAtom") => (Predicate::Different, two),
            Some("BuiltinAtom") => {
                let arguments = nodes.list(part("arguments")?)?;
                return Ok(Self { predicate: Predicate::BuiltIn(part("builtin")?), arguments });
            }
            _ => return Err("one of its atoms is of no type that SWRL has".into()),
        };
        let arguments = places.iter().map(|place| part(place)).collect::<Result<_>>()?;
        Ok(Self { predicate, arguments })
    }
}
