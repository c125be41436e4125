//! Joins two systems' records of one customer, says why they are one, and parts them again.

use sparinfer::oxigraph::model::NamedNodeRef;
use sparinfer::oxigraph::sparql::QueryResults;
use sparinfer::oxigraph::store::Store;
use sparinfer::{Context, Engine, QueryOptions, ReportOptions};
use std::error::Error;

const RECORDS: &str = r#"INSERT DATA {
    <urn:crm:7>  <urn:email> "a@example.org" ; <urn:city> "Oslo" .
    <urn:shop:2> <urn:email> "a@example.org" ; <urn:spent> 40 .
}"#;
const SPEND: &str = r#"define input:inference "crm"
    SELECT ?city ?spent { ?customer <urn:city> ?city ; <urn:spent> ?spent }"#;

fn main() -> Result<(), Box<dyn Error>> {
    let engine = Engine::owning(Store::new()?);
    let keys = Context::from_turtle("<urn:email> a owl:InverseFunctionalProperty .")?;
    engine.add_context("crm", keys)?;
    let mut options = QueryOptions::default();
    options.default_context = Some("crm".into());

    engine.update(RECORDS, &options)?;
    print_spend(&engine)?;

    let name = NamedNodeRef::new("urn:shop:2")?;
    println!("{}", engine.same(name, &options, &ReportOptions::default())?);

    engine.update("DELETE WHERE { <urn:shop:2> <urn:email> ?email }", &options)?;
    print_spend(&engine)
}

fn print_spend(engine: &Engine) -> Result<(), Box<dyn Error>> {
    if let QueryResults::Solutions(rows) = engine.query(SPEND)? {
        let rows = rows.collect::<Result<Vec<_>, _>>()?;
        println!("{} row(s)", rows.len());
        for row in rows {
            println!("  {} {}", row["city"], row["spent"]);
        }
    }
    Ok(())
}
