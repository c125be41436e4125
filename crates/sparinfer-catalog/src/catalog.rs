use crate::file::{self, Definitions};
use crate::{Definition, Part};
use parking_lot::Mutex;
use sparinfer::{Engine, QueryOptions};
use std::io;
use std::path::{Path, PathBuf};

/// Named contexts that can be edited. Each edit reaches both the engine and the disk, or neither.
#[derive(Default)]
pub struct Catalog {
    /// Without one, the contexts last as long as the process.
    folder: Option<PathBuf>,
    definitions: Mutex<Definitions>,
    preferred: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub enum CatalogError {
    #[error("{}: {error}", folder.join(file::NAME).display())]
    File { folder: PathBuf, error: io::Error },
    #[error("there is no stored context named \"{0}\"")]
    Unknown(String),
    #[error("{part} is no part of the context \"{name}\"")]
    UnknownPart { name: String, part: Part },
    #[error("a context's name cannot be empty or hold control characters")]
    BadName,
    #[error(transparent)]
    Engine(#[from] sparinfer::Error),
}

impl Catalog {
    /// Reads the contexts of the store in `folder`. To edit them, hold that store open for writing:
    /// its lock keeps other processes out.
    pub fn open(folder: &Path) -> Result<Self, CatalogError> {
        let definitions = file::read(folder).map_err(file_error(folder))?;
        Ok(Self {
            folder: Some(folder.into()),
            definitions: Mutex::new(definitions),
            preferred: Vec::new(),
        })
    }

    /// Has every context prefer these prefixes to its own. They are not stored.
    pub fn preferring(self, preferred: &[String]) -> Self {
        Self { preferred: preferred.into(), ..self }
    }

    /// Gives the engine every context, and returns those that it refused.
    #[must_use]
    pub fn install(&self, engine: &Engine) -> Vec<(String, sparinfer::Error)> {
        let definitions = self.definitions.lock();
        let refused = |(name, definition): (&String, &Definition)| {
            Some((
                name.clone(),
                self.register(engine, &QueryOptions::default(), name, Some(definition)).err()?,
            ))
        };
        definitions.iter().filter_map(refused).collect()
    }

    /// Whether its contexts outlast the process.
    pub fn is_durable(&self) -> bool {
        self.folder.is_some()
    }

    pub fn names(&self) -> Vec<String> {
        self.definitions.lock().keys().cloned().collect()
    }

    pub fn get(&self, name: &str) -> Option<Definition> {
        self.definitions.lock().get(name).cloned()
    }

    /// Adds parts to a context, or with `replace` puts them in place of its own. Says whether it is new.
    /// Compiling it heeds the cancellation and the memory limit of `limits`.
    pub fn add(
        &self,
        engine: &Engine,
        limits: &QueryOptions,
        name: &str,
        parts: Vec<Part>,
        replace: bool,
    ) -> Result<bool, CatalogError> {
        if name.is_empty() || name.contains(char::is_control) {
            return Err(CatalogError::BadName);
        }
        let mut definitions = self.definitions.lock();
        let known = definitions.get(name);
        let is_new = known.is_none();
        let mut definition = known.filter(|_| !replace).cloned().unwrap_or_default();
        parts.into_iter().for_each(|part| definition.add(part));
        self.set(&mut definitions, engine, limits, name, Some(definition))?;
        Ok(is_new)
    }

    /// Removes one part of a context, or else all of the context.
    pub fn remove(
        &self,
        engine: &Engine,
        limits: &QueryOptions,
        name: &str,
        part: Option<Part>,
    ) -> Result<(), CatalogError> {
        let mut definitions = self.definitions.lock();
        let known = definitions.get(name).ok_or_else(|| CatalogError::Unknown(name.into()))?;
        let rest = match part {
            None => None,
            Some(part) if known.parts.contains(&part) => Some(Definition {
                parts: known.parts.iter().filter(|other| **other != part).cloned().collect(),
            }),
            Some(part) => return Err(CatalogError::UnknownPart { name: name.into(), part }),
        };
        self.set(&mut definitions, engine, limits, name, rest)
    }

    /// Writes the contexts into the folder of another store.
    pub fn copy_to(&self, folder: &Path) -> Result<(), CatalogError> {
        file::write(folder, &self.definitions.lock()).map_err(file_error(folder))
    }

    fn set(
        &self,
        definitions: &mut Definitions,
        engine: &Engine,
        limits: &QueryOptions,
        name: &str,
        definition: Option<Definition>,
    ) -> Result<(), CatalogError> {
        self.register(engine, limits, name, definition.as_ref())?;
        let mut edited = definitions.clone();
        match definition {
            Some(definition) => edited.insert(name.into(), definition),
            None => edited.remove(name),
        };
        if let Some(folder) = &self.folder
            && let Err(error) = file::write(folder, &edited)
        {
            self.register(engine, &QueryOptions::default(), name, definitions.get(name))?;
            return Err(file_error(folder)(error));
        }
        *definitions = edited;
        Ok(())
    }

    fn register(
        &self,
        engine: &Engine,
        limits: &QueryOptions,
        name: &str,
        definition: Option<&Definition>,
    ) -> Result<(), sparinfer::Error> {
        match definition {
            Some(definition) => {
                engine.add_context_within(name, definition.to_context(&self.preferred)?, limits)
            }
            None => {
                engine.remove_context(name);
                Ok(())
            }
        }
    }
}

fn file_error(folder: &Path) -> impl FnOnce(io::Error) -> CatalogError {
    |error| CatalogError::File { folder: folder.into(), error }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sparinfer::oxigraph::sparql::QueryResults;
    use sparinfer::oxigraph::store::Store;

    fn engine() -> Engine {
        Engine::owning(Store::new().unwrap())
    }

    #[test]
    fn reads_format_version_1() {
        let folder = tempfile::tempdir().unwrap();
        let stored = r#"{"version": 1, "contexts": {"c": {"parts": [
            {"kind": "triples", "file": "a.ttl", "ntriples": "<a:s> <a:p> _:o .\n"},
            {"kind": "rules", "file": "r.rq", "text": "CONSTRUCT { ?s <q> ?o } { ?s <p> ?o }", "base": "http://e/"},
            {"kind": "graph", "iri": "a:g"}, {"kind": "default-graph"},
            {"kind": "preferred-prefix", "prefix": "a:"}]}}}"#;
        std::fs::write(folder.path().join("sparinfer-contexts.json"), stored).unwrap();
        let (catalog, engine) = (Catalog::open(folder.path()).unwrap(), engine());
        assert!(catalog.install(&engine).is_empty());
        assert_eq!(engine.context_names(), ["c"]);
        assert_eq!(catalog.get("c").unwrap().parts.len(), 5);
    }

    #[test]
    fn an_edited_context_has_the_catalogs_preferred_prefixes() {
        let engine = engine();
        engine
            .update("INSERT DATA { <a:x> owl:sameAs <b:x>; a <a:C> }", &Default::default())
            .unwrap();
        Catalog::default()
            .preferring(&["b:".into()])
            .add(&engine, &Default::default(), "c", vec![], false)
            .unwrap();
        let query = "define input:inference 'c' SELECT DISTINCT ?x { ?x a <a:C> }";
        let QueryResults::Solutions(mut rows) = engine.query(query).unwrap() else { panic!() };
        assert_eq!(rows.next().unwrap().unwrap()["x"].to_string(), "<b:x>");
    }

    #[test]
    fn refuses_a_later_format() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(file::NAME), r#"{"version": 2, "contexts": []}"#)
            .unwrap();
        let error = Catalog::open(folder.path()).err().unwrap().to_string();
        assert!(error.contains("format version 2"), "{error}");
    }

    #[test]
    fn edits_last_and_failed_ones_leave_no_trace() {
        let (folder, engine) = (tempfile::tempdir().unwrap(), engine());
        let catalog = Catalog::open(folder.path()).unwrap();
        assert!(
            catalog
                .add(&engine, &Default::default(), "kept", vec![Part::DefaultGraph], false)
                .unwrap()
        );
        let rules =
            Part::Rules { file: None, text: "CONSTRUCT {".into(), base: "http://e/".into() };
        assert!(catalog.add(&engine, &Default::default(), "kept", vec![rules], true).is_err());
        assert_eq!(
            Catalog::open(folder.path()).unwrap().get("kept").unwrap().parts,
            [Part::DefaultGraph]
        );

        folder.close().unwrap();
        assert!(catalog.add(&engine, &Default::default(), "unsaved", vec![], false).is_err());
        assert!(catalog.remove(&engine, &Default::default(), "kept", None).is_err());
        assert_eq!(engine.context_names(), ["kept"]);
        assert_eq!(catalog.names(), ["kept"]);
    }
}
