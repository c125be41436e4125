//! Reads the stored records of each thing. Nothing inferred is among their values, so each has a source.

use crate::inputs::Session;
use anyhow::{Result, bail, ensure};
use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{NamedNode, NamedNodeRef, Term};
use oxigraph::sparql::QueryResults;
use sparinfer::QueryOptions;
use std::collections::{BTreeMap, HashMap};

const SOURCE: NamedNodeRef = NamedNodeRef::new_unchecked("urn:sparinfer:source");
const SAME_AS: &str = "http://www.w3.org/2002/07/owl#sameAs";
const NULL: &str = "<http://www.openlinksw.com/schemas/virtrdf#nullIFPValue>";

pub struct Thing {
    pub representative: Term,
    /// In the order of their names.
    pub records: Vec<Record>,
}

pub struct Record {
    pub name: Term,
    pub values: Vec<(NamedNode, Term)>,
}

/// The data of all graphs, and what the context says of it.
pub struct Store<'a> {
    pub session: &'a Session,
    pub options: &'a QueryOptions,
}

impl Store<'_> {
    /// The members of a class, or else the things that have a record with `si:source`.
    pub fn things(&self, class: Option<&NamedNode>) -> Result<Vec<Thing>> {
        let mut representatives = HashMap::<Term, Term>::new();
        for group in self.session.engine.groups(self.options)? {
            representatives
                .extend(group.iter().map(|name| (name.clone().into(), group[0].clone().into())));
        }
        let representative = |name: Term| representatives.get(&name).cloned().unwrap_or(name);
        let members = match class {
            Some(class) => self.select(&format!("?s a {class}"), ["s"], true)?,
            None => self.select(&format!("?s {SOURCE} ?file"), ["s"], false)?,
        };
        ensure!(
            class.is_some() || !members.is_empty(),
            "no record comes from a CSV or TSV file, so say which things to merge with --class"
        );
        let mut things = HashMap::<Term, BTreeMap<String, Record>>::new();
        things.extend(members.into_iter().map(|[name]| (representative(name), BTreeMap::new())));
        for [name, property, value] in self.select("?s ?p ?o", ["s", "p", "o"], false)? {
            if let Some(records) = things.get_mut(&representative(name.clone())) {
                let record =
                    records.entry(name.to_string()).or_insert(Record { name, values: Vec::new() });
                record.values.push((property.try_into()?, representative(value)));
            }
        }
        let thing = |(representative, records): (_, BTreeMap<_, _>)| Thing {
            representative,
            records: records.into_values().collect(),
        };
        let mut things = Vec::from_iter(things.into_iter().map(thing));
        things.sort_by_cached_key(|thing| thing.representative.to_string());
        Ok(things)
    }

    /// A property, and those that the context makes part of it.
    pub fn parts_of(&self, property: &NamedNode) -> Result<Vec<NamedNode>> {
        let below =
            self.select(&format!("?s {} {property}", rdfs::SUB_PROPERTY_OF), ["s"], true)?;
        let named = below.into_iter().filter_map(|[part]| part.try_into().ok());
        Ok(named.chain([property.clone()]).collect())
    }

    /// The values that the context declares to be placeholders in a property.
    pub fn nulls_of(&self, property: &NamedNode) -> Result<Vec<Term>> {
        let pattern = format!("{property} {}? ?wider . ?wider {NULL} ?o", rdfs::SUB_PROPERTY_OF);
        Ok(self.select(&pattern, ["o"], true)?.concat())
    }

    fn select<const N: usize>(
        &self,
        pattern: &str,
        columns: [&str; N],
        reasons: bool,
    ) -> Result<Vec<[Term; N]>> {
        let mut options = self.options.clone();
        options.default_context.take_if(|_| !reasons);
        (options.union_default_graph, options.identity) = (true, None);
        let query = self.session.engine.prepare(&format!("SELECT * {{ {pattern} }}"), &options)?;
        let QueryResults::Solutions(rows) = query.execute()? else {
            bail!("a SELECT gave no rows")
        };
        rows.map(|row| Ok(row.map(|row| columns.map(|column| row[column].clone()))?)).collect()
    }
}

impl Record {
    pub fn values_of<'a>(&'a self, properties: &'a [NamedNode]) -> impl Iterator<Item = &'a Term> {
        self.values
            .iter()
            .filter(|(property, _)| properties.contains(property))
            .map(|(_, value)| value)
    }

    /// Those that describe the thing, and not the record.
    pub fn properties(&self) -> impl Iterator<Item = &NamedNode> {
        let all = self.values.iter().map(|(property, _)| property);
        all.filter(|&property| {
            *property != rdf::TYPE && *property != SOURCE && *property != SAME_AS
        })
    }

    /// Whether it is from the file of this name, or its own name begins with this IRI.
    pub fn is_from(&self, source: &str) -> bool {
        let is_file = |(property, value): &(NamedNode, Term)| {
            *property == SOURCE && matches!(value, Term::Literal(file) if file.value() == source)
        };
        self.values.iter().any(is_file)
            || matches!(&self.name, Term::NamedNode(name) if name.as_str().starts_with(source))
    }
}
