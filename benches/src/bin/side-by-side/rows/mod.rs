//! The rows of the table, each with its targets.

mod apart;
mod brick;
mod growth;
mod live;
mod lubm;
mod materialiser;
pub mod memory;
mod overhead;
mod people;
mod proofs;
mod proxy;
mod python;

use crate::inputs::Inputs;
use crate::report::Report;
use anyhow::Result;
use clap::ValueEnum;
use sparinfer_bench::Shape;

#[derive(Clone, Copy, ValueEnum)]
pub enum Row {
    /// LUBM, warm, against Virtuoso, over HTTP
    LubmVirtuoso,
    /// LUBM, warm, against Oxigraph's server on the closure, over HTTP
    LubmServed,
    /// LUBM, warm, against Oxigraph on the closure, as libraries
    LubmWarm,
    /// Load LUBM and ask each query once, against sparq-rdf
    LubmCold,
    /// LUBM, warm, as JSON, against sparq-rdf
    LubmSparq,
    /// OWL2Bench, warm, as JSON, against sparq-rdf
    Owl2bench,
    /// From the files of a building and of Brick to the answers, against pyshifty
    Brick,
    /// The same building, warm: on ten copies of it, and after a write
    BrickWarm,
    /// Reads and writes mixed, on people in memory
    Live,
    /// Starting, and the same reads and writes, on a million people in a durable store
    Durable,
    /// LUBM with Virtuoso as our endpoint, against its own reasoning
    Proxy,
    /// The requests and bytes of each query with Virtuoso as our endpoint, at two sizes
    Traffic,
    /// The people queries, cold and warm, against Oxigraph on merged records
    People,
    /// The people queries with a declaration that bites in 1% of the groups, against none
    Apart,
    /// `why` against a point query, and `check` with no null value against loading
    Proofs,
    /// The Python package, against sparq-rdf, owlrl and pyoxigraph
    Python,
    /// A point query straight after a write, against its warm time
    Write,
    /// Queries with no pragma, against Oxigraph
    NoPragma,
    /// Loading a file, against Oxigraph's own loader
    Load,
    /// Peak memory, against Oxigraph and against a tenth of the data
    Memory,
    /// Each query, against itself on a tenth of the data
    Scale,
    /// 100,000 records that share one key value, against a tenth of them
    Hub,
    /// A transitive chain of a million links, against a tenth of them
    Chain,
    /// A context of 100,000 classes, against a tenth of them
    Classes,
}

impl Row {
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    pub fn run(self, inputs: &Inputs, report: &mut Report) -> Result<()> {
        match self {
            Self::LubmVirtuoso => lubm::against_virtuoso(inputs, report),
            Self::LubmServed => lubm::against_served_copy(inputs, report),
            Self::LubmWarm => lubm::against_copy(inputs, report),
            Self::LubmCold => materialiser::from_cold(inputs, report),
            Self::LubmSparq => materialiser::lubm_warm(inputs, report),
            Self::Owl2bench => materialiser::owl2bench_warm(inputs, report),
            Self::Brick => brick::from_files(inputs, report),
            Self::BrickWarm => brick::warm(inputs, report),
            Self::Live => live::in_memory(inputs, report),
            Self::Durable => live::durable(inputs, report),
            Self::Proxy => proxy::against_its_own_reasoning(inputs, report),
            Self::Traffic => proxy::traffic(inputs),
            Self::People => people::against_copy(inputs, report),
            Self::Apart => apart::against_no_declaration(inputs, report),
            Self::Proofs => proofs::why_and_check(inputs, report),
            Self::Python => python::against_its_peers(inputs, report),
            Self::Write => overhead::after_a_write(inputs, report),
            Self::NoPragma => overhead::without_pragma(inputs, report),
            Self::Load => overhead::loading(inputs, report),
            Self::Memory => memory::peaks(inputs, report),
            Self::Scale => growth::of_workloads(inputs, report),
            Self::Hub => growth::of_shape(Shape::hub, 100_000, inputs, report),
            Self::Chain => growth::of_shape(Shape::chain, 1_000_000, inputs, report),
            Self::Classes => growth::of_shape(Shape::classes, 100_000, inputs, report),
        }
    }
}
