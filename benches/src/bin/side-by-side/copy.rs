//! The copy: a file on which plain Oxigraph gives the answers that reasoning gives.

use crate::peers::Python;
use anyhow::{Context, Result};
use oxigraph::io::{RdfFormat, RdfSerializer};
use oxigraph::model::{NamedNode, NamedOrBlankNode, Term, Triple};
use oxigraph::store::Store;
use petgraph::unionfind::UnionFind;
use sparinfer_bench::{Answer, Workload, load};
use sparinfer_files::{Reader, Source};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

pub struct Copy {
    pub file: PathBuf,
    representatives: HashMap<NamedNode, NamedNode>,
}

impl Copy {
    /// The OWL 2 RL closure, made by `reasonable` unless an earlier run has left it in `file`.
    pub fn closure(workload: &Workload, python: &Python, file: PathBuf) -> Result<Self> {
        let record = file.with_extension("done");
        if !record.is_file() {
            eprintln!("materialising {}", workload.data.display());
            let plain = tempfile::Builder::new().suffix(".ttl").tempfile()?;
            decompress(&workload.data, plain.path())?;
            python.materialise(&file, &[&workload.ontology(), plain.path()])?;
            fs::write(&record, "")?;
        }
        Ok(Self { file, representatives: HashMap::new() })
    }

    /// The data with each person's records merged, by the ontology's inverse functional properties.
    pub fn merged(workload: &Workload, store: &Store, file: PathBuf) -> Result<Self> {
        let representatives = representatives(store, &load(&workload.ontology())?)?;
        let rename = |name: &mut NamedNode| {
            if let Some(representative) = representatives.get(name) {
                name.clone_from(representative);
            }
        };
        let triples = store.iter().map(|quad| {
            let mut triple = Triple::from(quad?);
            if let NamedOrBlankNode::NamedNode(name) = &mut triple.subject {
                rename(name);
            }
            if let Term::NamedNode(name) = &mut triple.object {
                rename(name);
            }
            Ok(triple)
        });
        write(triples, &file)?;
        Ok(Self { file, representatives })
    }

    /// A query as the copy needs it: with each `<name>` replaced by the one that was kept.
    pub fn adapt(&self, query: &str) -> String {
        let names = query.split(['<', '>']).map(NamedNode::new_unchecked);
        names.fold(query.into(), |query: String, name| match self.representatives.get(&name) {
            Some(kept) => query.replace(&name.to_string(), &kept.to_string()),
            None => query,
        })
    }
}

/// For each name that holds a key value, the smallest name of its thing.
fn representatives(data: &Store, ontology: &Store) -> Result<HashMap<NamedNode, NamedNode>> {
    const KEYS: &str = "SELECT ?key ?null {
        ?key a <http://www.w3.org/2002/07/owl#InverseFunctionalProperty>
        OPTIONAL { ?key <http://www.openlinksw.com/schemas/virtrdf#nullIFPValue> ?null } }";
    let Answer::Rows(keys) = Answer::from_oxigraph(ontology, KEYS)? else { unreachable!() };
    let is_null = |key: &Term, value: &Term| {
        keys.iter().any(|row| row["key"] == *key && row.get("null") == Some(value))
    };
    let mut holdings = Vec::new();
    for key in keys.iter().map(|row| &row["key"]) {
        let property = NamedNode::try_from(key.clone())?;
        for quad in data.quads_for_pattern(None, Some(property.as_ref()), None, None) {
            let quad = quad?;
            if !is_null(key, &quad.object) {
                let holder = NamedNode::try_from(Term::from(quad.subject));
                holdings.push((holder.context("a record has no IRI")?, key, quad.object));
            }
        }
    }
    holdings.sort_by(|a, b| a.0.cmp(&b.0));

    let mut things = UnionFind::new(holdings.len());
    let (mut by_name, mut by_value) = (HashMap::new(), HashMap::new());
    for (index, (holder, key, value)) in holdings.iter().enumerate() {
        things.union(index, *by_name.entry(holder).or_insert(index));
        things.union(index, *by_value.entry((key, value)).or_insert(index));
    }
    let mut smallest = HashMap::new();
    let pairs = holdings.iter().enumerate().map(|(index, (holder, ..))| {
        (holder.clone(), NamedNode::clone(smallest.entry(things.find(index)).or_insert(holder)))
    });
    Ok(pairs.collect())
}

/// Writes any RDF file as plain N-Triples, which every peer reads.
pub fn decompress(from: &Path, to: &Path) -> Result<()> {
    write(Reader::default().read(Source::new(from).open()?)?.map(|quad| Ok(quad?.into())), to)
}

fn write(triples: impl Iterator<Item = Result<Triple>>, file: &Path) -> Result<()> {
    let serializer = RdfSerializer::from_format(RdfFormat::NTriples);
    let mut writer = serializer.for_writer(BufWriter::new(File::create(file)?));
    for triple in triples {
        writer.serialize_triple(&triple?)?;
    }
    Ok(writer.finish()?.flush()?)
}
