mod errors;
mod fuzz;
mod rdf_12;
mod rdf_xml;
mod reading;
mod tables;
mod variants;

use oxigraph::model::dataset::CanonicalizationAlgorithm;
use oxigraph::model::{Dataset, Quad};
use sparinfer_files::{FileError, Reader, Source, Summary};
use std::fs;

/// Reads `content` from a file of this name. An error calls the file by that name alone.
fn read_with(
    reader: &Reader,
    name: &str,
    content: impl AsRef<[u8]>,
) -> Result<(Vec<Quad>, Summary), FileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    let read = || {
        let mut quads = reader.read(Source::new(&path).open()?)?;
        Ok((quads.by_ref().collect::<Result<_, _>>()?, quads.summary().clone()))
    };
    read().map_err(|error| FileError { file: name.into(), ..error })
}

fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Vec<Quad>, FileError> {
    Ok(read_with(&Reader::default(), name, content)?.0)
}

/// The same for any two graphs that differ only in the labels of blank nodes.
fn canonical(quads: impl IntoIterator<Item = Quad>) -> Vec<String> {
    let mut dataset = Dataset::from_iter(quads);
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines = Vec::from_iter(dataset.iter().map(|quad| quad.to_string()));
    lines.sort();
    lines
}

fn gzip(content: &[u8]) -> Vec<u8> {
    slurp(flate2::read::GzEncoder::new(content, flate2::Compression::fast()))
}

fn slurp(mut reader: impl std::io::Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}
