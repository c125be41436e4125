//! Rows as [SPARQL JSON](https://www.w3.org/TR/sparql11-results-json/), the format that most clients
//! ask for. The bytes are those of Oxigraph's serializer, which writes a character at a time.

use crate::problem::Problem;
use sparinfer::oxigraph::model::Term;
use sparinfer::oxigraph::model::vocab::xsd;
use sparinfer::oxigraph::sparql::QuerySolutionIter;
use std::io::{self, Write};

pub fn write(
    rows: QuerySolutionIter<'_>,
    most: usize,
    out: &mut impl Write,
) -> Result<(), Problem> {
    // A variable's name has nothing to escape.
    let names: Vec<_> =
        rows.variables().iter().map(|name| format!("\"{}\"", name.as_str())).collect();
    write!(out, r#"{{"head":{{"vars":[{}]}},"results":{{"bindings":["#, names.join(","))?;
    for (index, row) in rows.take(most).enumerate() {
        let row = row?;
        out.write_all(if index == 0 { b"{" } else { b",{" })?;
        let bound =
            names.iter().zip(row.values()).filter_map(|(name, term)| Some((name, term.as_ref()?)));
        for (index, (name, term)) in bound.enumerate() {
            if index > 0 {
                out.write_all(b",")?;
            }
            out.write_all(name.as_bytes())?;
            write_term(term, out)?;
        }
        out.write_all(b"}")?;
    }
    Ok(out.write_all(b"]}}")?)
}

fn write_term(term: &Term, out: &mut impl Write) -> io::Result<()> {
    let mut member = |key: &str, value: &str| {
        out.write_all(key.as_bytes())?;
        serde_json::to_writer(&mut *out, value).map_err(io::Error::from)
    };
    match term {
        Term::NamedNode(node) => member(r#":{"type":"uri","value":"#, node.as_str())?,
        Term::BlankNode(node) => member(r#":{"type":"bnode","value":"#, node.as_str())?,
        Term::Literal(literal) => {
            member(r#":{"type":"literal","value":"#, literal.value())?;
            match literal.language() {
                Some(language) => member(r#","xml:lang":"#, language)?,
                None if literal.datatype() == xsd::STRING => {}
                None => member(r#","datatype":"#, literal.datatype().as_str())?,
            }
        }
    }
    out.write_all(b"}")
}

#[cfg(test)]
mod tests {
    use sparinfer::Engine;
    use sparinfer::oxigraph::sparql::QueryResults;
    use sparinfer::oxigraph::sparql::results::{QueryResultsFormat, QueryResultsSerializer};
    use sparinfer::oxigraph::store::Store;

    #[test]
    fn the_bytes_are_those_of_oxigraph() {
        let engine = Engine::owning(Store::new().unwrap());
        for query in [
            r#"SELECT ?a ?é ?b { VALUES (?a ?é) { (<urn:é> "\"\\\n\t\u0001😀") (UNDEF "x"@en) (1.5 UNDEF) } BIND(BNODE("b") AS ?b) }"#,
            "SELECT ?unbound {}",
            "SELECT * { FILTER(false) }",
        ] {
            let rows = || match engine.query(query).unwrap() {
                QueryResults::Solutions(rows) => rows,
                _ => unreachable!(),
            };
            let mut ours = Vec::new();
            super::write(rows(), usize::MAX, &mut ours).unwrap();
            let mut theirs = QueryResultsSerializer::from_format(QueryResultsFormat::Json)
                .serialize_solutions_to_writer(Vec::new(), rows().variables().to_vec())
                .unwrap();
            rows().for_each(|row| theirs.serialize(&row.unwrap()).unwrap());
            assert_eq!(String::from_utf8(ours), String::from_utf8(theirs.finish().unwrap()));
        }
    }
}
