//! Gathers each context from its files and graphs, and from the files that those import.

use crate::{Files, in_text};
use anyhow::Result;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{GraphName, NamedNode, NamedNodeRef, Term, Triple};
use oxigraph::store::Store;
use sparinfer::Context;
use sparinfer_catalog::Part;
use sparinfer_files::{Document, Source};
use std::collections::BTreeMap;
use std::mem;
use std::path::Path;

const IMPORTS: NamedNodeRef = NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#imports");
const ONTOLOGY: NamedNodeRef =
    NamedNodeRef::new_unchecked("http://www.w3.org/2002/07/owl#Ontology");

#[derive(Default)]
pub struct Contexts(BTreeMap<String, Draft>);

#[derive(Default)]
struct Draft {
    context: Context,
    files: Vec<Source>,
    graphs: Vec<GraphName>,
    ontologies: Vec<NamedNode>,
    /// Those not yet looked for.
    imports: Vec<NamedNode>,
}

impl Contexts {
    pub fn add_file(&mut self, name: &str, path: &Path, files: &mut Files) -> Result<()> {
        let draft = self.0.entry(name.into()).or_default();
        Source::find_with_rules(path)?.iter().try_for_each(|source| draft.add(source, files))
    }

    /// Adds axioms or rules that are in no file.
    pub fn add_document(
        &mut self,
        name: &str,
        document: Document,
        files: &mut Files,
    ) -> Result<()> {
        self.0.entry(name.into()).or_default().read(document, files)
    }

    pub fn add_triples(&mut self, name: &str, triples: Vec<Triple>) {
        self.0.entry(name.into()).or_default().add_triples(triples);
    }

    pub fn add_graph(
        &mut self,
        name: &str,
        graph: GraphName,
        store: &Store,
        files: &Files,
    ) -> Result<()> {
        if store.quads_for_pattern(None, None, None, Some(graph.as_ref())).next().is_none() {
            (files.note)(&format!("the graph {graph} of the context \"{name}\" is empty"), None);
        }
        let draft = self.0.entry(name.into()).or_default();
        for quad in store.quads_for_pattern(None, Some(IMPORTS), None, Some(graph.as_ref())) {
            draft.imports.extend(import(&quad?.into()));
        }
        draft.graphs.push(graph.clone());
        draft.change(|context| context.with_graph(graph));
        Ok(())
    }

    /// The files and graphs of each context, in words.
    pub fn sources(&self) -> BTreeMap<String, Vec<String>> {
        let sources = |draft: &Draft| {
            let graphs = draft.graphs.iter().map(|graph| Part::graph(graph).to_string());
            draft.files.iter().map(Source::to_string).chain(graphs).collect()
        };
        self.0.iter().map(|(name, draft)| (name.clone(), sources(draft))).collect()
    }

    /// Adds to each context the given files that it imports. The engine looks for the other
    /// imports among the store's graphs.
    pub fn resolve_imports(self, files: &mut Files) -> Result<Vec<(String, Context)>> {
        let resolved = self.0.into_iter().map(|(name, mut draft)| {
            while let Some(iri) = draft.imports.pop() {
                draft.import(iri, files)?;
            }
            Ok((name, draft.context))
        });
        resolved.collect()
    }
}

impl Draft {
    fn add(&mut self, source: &Source, files: &mut Files) -> Result<()> {
        if self.files.contains(source) {
            return Ok(());
        }
        self.files.push(source.clone());
        self.read(source.open()?, files)
    }

    fn read(&mut self, document: Document, files: &mut Files) -> Result<()> {
        let source = &document.source().clone();
        if document.is_sparql() {
            return self.add_rules(&source.to_string(), document, &files.reader.base);
        }
        let (triples, summary) = files.triples(source, document)?;
        self.ontologies.extend(summary.ontologies);
        self.add_triples(triples);
        Ok(())
    }

    fn add_triples(&mut self, triples: Vec<Triple>) {
        self.imports.extend(triples.iter().filter_map(import));
        self.change(|context| context.with_triples(triples));
    }

    fn add_rules(&mut self, file: &str, document: Document, base: &str) -> Result<()> {
        let text = document.into_text()?;
        self.context = match mem::take(&mut self.context).with_rules(file, &text, Some(base)) {
            Err(sparinfer::Error::Rule { error, .. }) => Err(in_text(file, &text, &error))?,
            other => other?,
        };
        Ok(())
    }

    fn import(&mut self, iri: NamedNode, files: &mut Files) -> Result<()> {
        if self.ontologies.contains(&iri) {
            return Ok(());
        }
        if let Some(source) = files.declaring(&iri) {
            self.add(&source, files)?;
        } else if let Some(source) = files.named_like(&iri) {
            self.add(&source, files)?;
            // This tells the engine that the import is here.
            let declaration = Triple::new(iri.clone(), rdf::TYPE, ONTOLOGY);
            self.change(|context| context.with_triples([declaration]));
            self.ontologies.push(iri);
        }
        Ok(())
    }

    fn change(&mut self, change: impl FnOnce(Context) -> Context) {
        self.context = change(mem::take(&mut self.context));
    }
}

fn import(triple: &Triple) -> Option<NamedNode> {
    match &triple.object {
        Term::NamedNode(iri) if triple.predicate == IMPORTS => Some(iri.clone()),
        _ => None,
    }
}
