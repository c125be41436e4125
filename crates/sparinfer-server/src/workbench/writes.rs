//! The page's writes. Unlike the protocols' routes, these say what they changed.

use super::context_of;
use super::contexts::id_of;
use crate::answer::describe;
use crate::call::Call;
use crate::problem::Problem;
use crate::routes::{as_json, ensure_editable};
use crate::worker::{self, Job};
use axum::http::StatusCode;
use axum::response::Response;
use serde_json::{Value, json};
use sparinfer::oxigraph::model::vocab::rdf;
use sparinfer::oxigraph::model::{Quad, Triple};
use sparinfer_catalog::Part;
use sparinfer_files::{Summary, Table};
use std::collections::HashSet;

pub async fn update(call: Call) -> Result<Response, Problem> {
    worker::write(call.with_form()?, |Job { call, options, warnings, .. }| {
        let text = call.required("update")?;
        let (notices, changed) = call.app.engine.update_counting(None, text, &options)?;
        let notices = Value::from_iter(notices.iter().map(describe).chain(warnings.try_iter()));
        Ok(as_json(
            &json!({ "inserted": changed.inserted, "removed": changed.removed, "notices": notices }),
        ))
    })
    .await
}

/// Adds the body, which is the `file` of that name, to the data.
pub async fn add_data(call: Call) -> Result<Response, Problem> {
    worker::write(call, |Job { mut call, options, .. }| {
        call.app.engine.ensure_local()?;
        let (file, mut reader) = (call.required("file")?.to_owned(), call.reader()?);
        reader.table.id_columns.extend(call.parsed("id-column")?);
        let document = call.take_document(&file)?;
        let (quads, summary) = call.read_quads(&reader, document)?;
        let ((), changed) = call.app.engine.write_counting(&options, |transaction| {
            if let Some(table) = &summary.table {
                ensure_no_mixture(&call, table, !reader.table.id_columns.is_empty(), &quads)?;
            }
            quads.into_iter().for_each(|quad| transaction.insert(quad));
            Ok::<_, Problem>(())
        })?;
        call.app.learn_prefixes(&summary.prefixes);
        call.app.learn_prefixes(summary.table.as_ref().and_then(prefix_of).as_slice());
        Ok(as_json(&json!({
            "read": summary.quads,
            "inserted": changed.inserted,
            "class": summary.table.as_ref().map(|table| table.class.to_string()),
            "notices": warnings(&summary),
        })))
    })
    .await
}

/// A table declares no prefix. Its records get `people:` if it is `people.csv`.
fn prefix_of(table: &Table) -> Option<(String, String)> {
    let label = table.class.as_str().rsplit(['/', '#', ':']).next()?;
    let is_free = label.starts_with(|first: char| first.is_ascii_alphabetic())
        && label.chars().all(|it| it.is_ascii_alphanumeric() || "-_".contains(it))
        && sparinfer_syntax::USUAL_PREFIXES.iter().all(|(usual, _)| *usual != label);
    is_free.then(|| (label.into(), format!("{}/", table.class.as_str())))
}

/// A record that had the values of two versions of its file could merge strangers.
fn ensure_no_mixture(
    call: &Call,
    table: &Table,
    has_ids: bool,
    quads: &[Quad],
) -> Result<(), Problem> {
    let store = call.app.engine.current_store();
    let columns = HashSet::<_>::from_iter(quads.iter().map(|quad| &quad.predicate));
    for row in quads.chunk_by(|a, b| a.subject == b.subject) {
        let (record, graph) = (row[0].subject.as_ref(), row[0].graph_name.as_ref());
        for old in store.quads_for_pattern(Some(record), None, None, Some(graph)) {
            let old = old.map_err(sparinfer::Error::from)?;
            // With no ids, the row that was on the same line may be anyone.
            let is_replaced = old.predicate != rdf::TYPE && columns.contains(&old.predicate);
            if !has_ids || is_replaced && !row.contains(&old) {
                let detail = format!(
                    "the data has {old} from a file named like this one, and the old values would stay\n\
                     help: rename the file, or first run DELETE WHERE {{ ?record a {} ; ?p ?o }}",
                    table.class
                );
                return Err(Problem::new(StatusCode::CONFLICT, detail));
            }
        }
    }
    Ok(())
}

/// Adds the body to a context, in place of an earlier `file` of that name. With no name it is a
/// decision, which is named after what it says.
pub async fn add_source(call: Call) -> Result<Response, Problem> {
    worker::write(call, |Job { mut call, options, .. }| {
        let name = context_of(&call)?.to_owned();
        ensure_editable(&call, &name)?;
        let file = match call.value("file")? {
            Some(file) => file.to_owned(),
            None => format!("decision-{:.8}.ttl", format!("{:x}", md5::compute(call.body()))),
        };
        let (reader, document) = (call.reader()?, call.take_document(&file)?);
        let (part, summary) = if document.is_sparql() {
            let (file, text) = (Some(file), document.into_text()?);
            (Part::Rules { file, text, base: reader.base }, Summary::default())
        } else {
            let (quads, summary) = call.read_quads(&reader, document)?;
            (Part::triples(Some(file), quads.into_iter().map(Triple::from)), summary)
        };
        let added =
            json!({ "id": id_of(&part), "text": part.to_string(), "notices": warnings(&summary) });
        call.app.catalog.add(&call.app.engine, &options, &name, vec![part], false)?;
        call.app.learn_prefixes(&summary.prefixes);
        Ok(as_json(&added))
    })
    .await
}

pub async fn remove_source(call: Call) -> Result<StatusCode, Problem> {
    worker::write(call.with_form()?, |Job { call, options, .. }| {
        let (catalog, name, id) = (&call.app.catalog, context_of(&call)?, call.required("id")?);
        ensure_editable(&call, name)?;
        let parts = catalog.get(name).unwrap_or_default().parts;
        let gone = format!("the context \"{name}\" no longer has this source");
        let part = parts.into_iter().find(|part| id_of(part) == id);
        let part = part.ok_or_else(|| Problem::new(StatusCode::NOT_FOUND, gone))?;
        catalog.remove(&call.app.engine, &options, name, Some(part))?;
        Ok(StatusCode::NO_CONTENT)
    })
    .await
}

fn warnings(summary: &Summary) -> Value {
    summary.warnings().map(|warning| warning.to_string()).collect()
}
