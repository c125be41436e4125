//! Folders of queries with their expected answers.

mod answer;

use crate::inputs::{ContextFile, Inputs, Purpose, Session, Settings, Text, Timeout};
use answer::Answer;
use anyhow::{Context as _, Result, ensure};
use sparinfer_files::Source;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Suite {
    pub folder: PathBuf,
    pub queries: Vec<PathBuf>,
    data: Vec<PathBuf>,
    context: Vec<PathBuf>,
}

pub struct Loaded(Session);

pub enum Outcome {
    Passed,
    Written(PathBuf),
    Differs(String),
}

impl Suite {
    /// The suites at and under `path`, or the suite of one query with that query alone.
    pub fn find(path: &Path) -> Result<Vec<Self>> {
        let mut suites = Vec::new();
        if path.is_file() {
            ensure!(is_query(path), "{} is neither a folder nor a .rq file", path.display());
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let (suite, _) = Self::read(folder.unwrap_or(Path::new(".")))?;
            suites.push(Self { queries: vec![path.to_owned()], ..suite });
        } else {
            let mut folders = vec![path.to_owned()];
            while let Some(folder) = folders.pop() {
                let (suite, inner) = Self::read(&folder)?;
                folders.extend(inner.into_iter().rev());
                suites.extend((!suite.queries.is_empty()).then_some(suite));
            }
        }
        ensure!(!suites.is_empty(), "there are no .rq files under {}", path.display());
        Ok(suites)
    }

    /// One folder as a suite, and the folders inside it.
    fn read(folder: &Path) -> Result<(Self, Vec<PathBuf>)> {
        let mut paths = fs::read_dir(folder)
            .and_then(|entries| {
                entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>()
            })
            .with_context(|| format!("cannot read the folder {}", folder.display()))?;
        paths.sort();
        let (mut queries, mut data, mut context, mut inner) = (vec![], vec![], vec![], vec![]);
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            match name.split('.').next().unwrap_or_default() {
                "" => {}
                _ if [".tsv", ".snap", ".bak", "~"].iter().any(|end| name.ends_with(end)) => {}
                "ontology" => context.push(path),
                _ if is_query(&path) => queries.push(path),
                "data" => data.push(path),
                _ if path.is_dir() && !path.is_symlink() => inner.push(path),
                _ => {}
            }
        }
        Ok((Self { folder: folder.to_owned(), queries, data, context }, inner))
    }

    /// Loads the data, and the context under each name that a query gives it.
    pub fn load(&self, settings: &Settings) -> Result<Loaded> {
        ensure!(
            !self.data.is_empty() || !self.context.is_empty(),
            "a suite needs data.ttl or ontology.ttl beside its queries"
        );
        let texts =
            self.queries.iter().filter_map(|query| Text::read(query, &settings.reading.base).ok());
        let mut names: Vec<_> = texts.filter_map(|text| text.context().map(String::from)).collect();
        names.sort();
        names.dedup();
        let contexts = names.iter().flat_map(|name| {
            self.context.iter().map(|path| ContextFile { name: name.clone(), path: path.clone() })
        });
        Ok(Loaded(
            Inputs::of_suite(self.data.clone(), contexts.collect(), settings.clone())
                .load(Purpose::Read, &Timeout::default())?,
        ))
    }
}

impl Loaded {
    pub fn check(&self, query: &Path, accept: bool) -> Result<Outcome> {
        let Session { engine, options, .. } = &self.0;
        let text = Text::read(query, self.0.base())?;
        let prepared = engine.prepare(&text.text, options).map_err(|error| text.locate(error))?;
        let actual = Answer::collect(prepared.execute()?)?;

        let file = query.with_extension("tsv");
        let difference = if file.exists() {
            match Answer::read(&Source::File(file.clone())) {
                Ok(expected) => {
                    expected.difference(&actual, &self.0.prefixes_under(prepared.prefixes()))
                }
                Err(error) if accept => Some(error.to_string()),
                Err(error) => return Err(error),
            }
        } else {
            Some(format!("there is no {}: --accept writes it", file.display()))
        };
        Ok(match difference {
            None => Outcome::Passed,
            Some(difference) if !accept => Outcome::Differs(difference),
            Some(_) => {
                fs::write(&file, actual.to_tsv()?)
                    .with_context(|| format!("cannot write {}", file.display()))?;
                Outcome::Written(file)
            }
        })
    }
}

fn is_query(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("rq"))
}
