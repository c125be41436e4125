//! Reads OWL/XML and OWL functional syntax as RDF, with SWRL rules. Internal to `sparinfer`: no stable API.
//!
//! The two syntaxes spell one structure. Each parser gives it as a tree, an axiom at a time, and one
//! [mapping](https://www.w3.org/TR/owl2-mapping-to-rdf/#Mapping_from_the_Structural_Specification_to_RDF_Graphs)
//! turns the trees into triples.
//!
//! ```
//! use sparinfer_owl::{OwlReader, OwlSyntax};
//!
//! let text = "Prefix(:=<urn:>) Ontology(:zoo SubClassOf(:Cat :Pet))";
//! let axioms = OwlReader::new(OwlSyntax::Functional, text.as_bytes(), "urn:")?;
//! let triples = axioms.collect::<Result<Vec<_>, _>>()?.concat();
//! assert_eq!(triples[1].object.to_string(), "<urn:Pet>");
//! # Ok::<_, sparinfer_owl::OwlError>(())
//! ```

mod error;
mod functional;
mod mapping;
mod names;
mod owl_xml;
mod reader;
mod tokens;
mod tree;

pub use error::OwlError;
pub use reader::{OwlReader, OwlSyntax};
