use crate::{Document, FileError};
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

/// The extensions by which a folder's files are taken for RDF, under any compression.
const RDF_EXTENSIONS: &[&str] = &[
    "ttl", "turtle", "trig", "nt", "ntriples", "nq", "nquads", "n3", "rdf", "rdfs", "owl", "xml",
    "jsonld", "json", "owx", "ofn",
];
pub(crate) const SPARQL_EXTENSIONS: &[&str] = &["rq", "sparql"];
const COMPRESSION_EXTENSIONS: &[&str] = &["gz", "gzip", "bz2", "zst", "zstd"];

/// A file, or standard input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    File(PathBuf),
    Stdin,
}

impl Source {
    /// The file at `path`, or standard input for `-`.
    pub fn new(path: &Path) -> Self {
        if path == Path::new("-") { Self::Stdin } else { Self::File(path.to_owned()) }
    }

    /// Like [`Source::new`], but a folder gives its RDF files, at any depth and in name order.
    pub fn find(path: &Path) -> Result<Vec<Self>, FileError> {
        Self::find_where(path, &|source| source.holds_rdf())
    }

    /// Like [`Source::find`], but a folder gives its rule files too.
    pub fn find_with_rules(path: &Path) -> Result<Vec<Self>, FileError> {
        Self::find_where(path, &|source| source.is_named(SPARQL_EXTENSIONS) || source.holds_rdf())
    }

    pub fn open(&self) -> Result<Document, FileError> {
        Document::open(self)
    }

    /// The extension in lower case, looking past a compression's: `nt` for `A.NT.gz`.
    pub fn extension(&self) -> Option<String> {
        let Self::File(path) = self else { return None };
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let (_, extensions) = name.split_once('.')?;
        extensions.rsplit('.').find(|part| !COMPRESSION_EXTENSIONS.contains(part)).map(Into::into)
    }

    pub(crate) fn is_named(&self, extensions: &[&str]) -> bool {
        self.extension().is_some_and(|extension| extensions.contains(&extension.as_str()))
    }

    /// Whether a file met in a folder is meant as RDF. Folders also hold notes and catalogues,
    /// so a name that says little needs content that says more.
    fn holds_rdf(&self) -> bool {
        if self.extension().is_none() || self.is_named(&["txt", "xml", "json"]) {
            // A file that does not open is kept, so that reading it reports why.
            self.open().map_or(self.extension().is_some(), |document| document.is_surely_rdf())
        } else {
            self.is_named(RDF_EXTENSIONS)
        }
    }

    fn find_where(path: &Path, wanted: &dyn Fn(&Self) -> bool) -> Result<Vec<Self>, FileError> {
        if !path.is_dir() {
            return Ok(vec![Self::new(path)]);
        }
        let mut found = Vec::new();
        list_files(path, &mut Vec::new(), &mut found)
            .map_err(|error| FileError::new(path.display(), error))?;
        found.retain(wanted);
        if found.is_empty() {
            return Err(FileError::new(path.display(), "this folder holds no RDF files")
                .with_help(format!("their names end in .{}", RDF_EXTENSIONS.join(", ."))));
        }
        Ok(found)
    }
}

fn list_files(folder: &Path, seen: &mut Vec<PathBuf>, found: &mut Vec<Source>) -> io::Result<()> {
    // Symbolic links may lead in a circle.
    let real = folder.canonicalize()?;
    if seen.contains(&real) {
        return Ok(());
    }
    seen.push(real);
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for path in entries.iter().map(fs::DirEntry::path) {
        if path.is_dir() {
            list_files(&path, seen, found)?;
        } else if path.is_file() {
            found.push(Source::File(path));
        }
    }
    Ok(())
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("standard input"),
        }
    }
}
