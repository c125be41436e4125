use super::{Endpoint, free_addresses, output_of};
use crate::copy::decompress;
use anyhow::{Context, Result, ensure};
use sparinfer_bench::{CONTEXT, Workload};
use std::fs;
use std::path::Path;
use std::process::Command;

const DATA: &str = "urn:bench:data";
const ONTOLOGY: &str = "urn:bench:ontology";

/// A new Virtuoso database in `work`, with the data loaded and the ontology as its rule set.
pub fn virtuoso(workload: &Workload, work: &Path) -> Result<Endpoint> {
    let folder = work.join("virtuoso");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir(&folder)?;
    decompress(&workload.data, &folder.join("data.nt"))?;
    decompress(&workload.ontology(), &folder.join("ontology.nt"))?;
    let [sql, http] = free_addresses()?;
    // The buffers are those that its manual advises for 4 GB, many times the data.
    let settings = format!(
        "[Parameters]\nServerPort = {sql}\nDisableUnixSocket = 1\nDirsAllowed = .\n\
         NumberOfBuffers = 340000\nMaxDirtyBuffers = 250000\nMaxQueryMem = 2G\n\
         CaseMode = 2\nCheckpointInterval = 0\n\
         [HTTPServer]\nServerPort = {http}\nServerThreads = 10\n\
         MaxKeepAlives = 10\nKeepAliveTimeout = 600\n\
         [SPARQL]\nResultSetMaxRows = 1000000\n"
    );
    fs::write(folder.join("virtuoso.ini"), settings)?;

    let mut server = Command::new("virtuoso-t");
    server.args(["-f", "-c", "virtuoso.ini"]).current_dir(&folder);
    let mut endpoint = Endpoint::start(&mut server, http, &work.join("virtuoso.log"))
        .context("Virtuoso is needed (Debian's virtuoso-opensource-7-bin)")?;
    endpoint.default_graph = Some(DATA);
    let script = format!(
        "exec=DB.DBA.TTLP_MT(file_to_string_output('data.nt'), '', '{DATA}'); \
         DB.DBA.TTLP_MT(file_to_string_output('ontology.nt'), '', '{ONTOLOGY}'); \
         rdfs_rule_set('{CONTEXT}', '{ONTOLOGY}'); checkpoint;"
    );
    // A new database has this account. isql exits with 0 even after an error.
    let printed =
        output_of(Command::new("isql-vt").args([&sql.to_string(), "dba", "dba", &script]))?;
    ensure!(printed.matches("Done.").count() == 4, "Virtuoso did not load the data:\n{printed}");
    Ok(endpoint)
}
