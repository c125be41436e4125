//! Writes rows in the [SPARQL results formats](https://www.w3.org/TR/sparql11-results-json/).
//!
//! The bytes are those of Oxigraph's serializer, which writes a character at a time. For the formats
//! in which large answers are asked for, this copies whole terms.

use crate::writable::check_xml_term;
use oxigraph::model::vocab::xsd;
use oxigraph::model::{TermRef, Variable};
use oxigraph::sparql::results::{
    QueryResultsFormat, QueryResultsSerializer, WriterSolutionsSerializer,
};
use std::io::{Result, Write};

const BUFFER_BYTES: usize = 32 << 10;

pub struct RowWriter<W: Write> {
    variables: Vec<Variable>,
    way: Way<W>,
}

enum Way<W: Write> {
    Direct { format: QueryResultsFormat, buffer: Vec<u8>, is_first: bool, out: W },
    Xml(WriterSolutionsSerializer<W>),
}

impl<W: Write> RowWriter<W> {
    pub fn new(format: QueryResultsFormat, variables: &[Variable], out: W) -> Result<Self> {
        let names = |before: &str, after: &str, between: &str| {
            let each = variables.iter().map(|name| format!("{before}{}{after}", name.as_str()));
            each.collect::<Vec<_>>().join(between)
        };
        // A variable's name has nothing to escape.
        let head = match format {
            QueryResultsFormat::Json => {
                format!(
                    r#"{{"head":{{"vars":[{}]}},"results":{{"bindings":["#,
                    names("\"", "\"", ",")
                )
            }
            QueryResultsFormat::Csv => names("", "", ",") + "\r\n",
            QueryResultsFormat::Tsv => names("?", "", "\t") + "\n",
            _ => {
                let serializer = QueryResultsSerializer::from_format(format);
                let way =
                    Way::Xml(serializer.serialize_solutions_to_writer(out, variables.to_vec())?);
                return Ok(Self { variables: variables.to_vec(), way });
            }
        };
        let way = Way::Direct { format, buffer: head.into_bytes(), is_first: true, out };
        Ok(Self { variables: variables.to_vec(), way })
    }

    /// Takes a term or none for each variable. A row that the format cannot hold is
    /// [invalid input](std::io::ErrorKind::InvalidInput).
    #[inline]
    pub fn write<'a>(&mut self, row: impl Iterator<Item = Option<TermRef<'a>>>) -> Result<()> {
        let bound =
            |(variable, term): (_, Option<TermRef<'a>>)| Some((Variable::as_ref(variable), term?));
        let (format, buffer, is_first, out) = match &mut self.way {
            Way::Direct { format, buffer, is_first, out } => (*format, buffer, is_first, out),
            Way::Xml(serializer) => {
                let cells: Vec<_> = self.variables.iter().zip(row).filter_map(bound).collect();
                cells.iter().try_for_each(|&(_, term)| check_xml_term(term))?;
                return serializer.serialize(cells);
            }
        };
        if format == QueryResultsFormat::Json {
            buffer.extend_from_slice(if std::mem::take(is_first) { b"{" } else { b",{" });
            for (at, (variable, term)) in
                self.variables.iter().zip(row).filter_map(bound).enumerate()
            {
                buffer.extend_from_slice(if at == 0 { b"\"" } else { b",\"" });
                buffer.extend_from_slice(variable.as_str().as_bytes());
                json_term(term, buffer)?;
            }
            buffer.push(b'}');
        } else {
            let is_csv = format == QueryResultsFormat::Csv;
            for (at, term) in row.enumerate() {
                buffer.extend((at > 0).then_some(if is_csv { b',' } else { b'\t' }));
                match term {
                    Some(term) if is_csv => csv_term(term, buffer),
                    Some(term) => tsv_term(term, buffer)?,
                    None => {}
                }
            }
            buffer.extend_from_slice(if is_csv { b"\r\n" } else { b"\n" });
        }
        if buffer.len() >= BUFFER_BYTES {
            out.write_all(buffer)?;
            buffer.clear();
        }
        Ok(())
    }

    pub fn finish(self) -> Result<W> {
        match self.way {
            Way::Direct { format, mut buffer, mut out, .. } => {
                if format == QueryResultsFormat::Json {
                    buffer.extend_from_slice(b"]}}");
                }
                out.write_all(&buffer).map(|()| out)
            }
            Way::Xml(serializer) => serializer.finish(),
        }
    }
}

/// Whether text has a control character, a quote or a backslash.
#[inline]
fn needs_escape(text: &str) -> bool {
    has_any(text, |byte| (byte < b' ') | (byte == b'"') | (byte == b'\\'))
}

/// Tests sixteen bytes at a time, which the compiler makes a few instructions.
#[inline]
fn has_any(text: &str, is_special: impl Fn(u8) -> bool) -> bool {
    let in_block =
        |block: &[u8; 16]| block.iter().fold(0, |any, &byte| any | u8::from(is_special(byte))) != 0;
    match text.as_bytes().last_chunk() {
        Some(last) => text.as_bytes().as_chunks().0.iter().any(in_block) || in_block(last),
        None => text.bytes().any(&is_special),
    }
}

#[inline]
fn between(before: &str, text: &str, after: &str, buffer: &mut Vec<u8>) {
    [before, text, after].iter().for_each(|part| buffer.extend_from_slice(part.as_bytes()));
}

#[inline]
fn json_term(term: TermRef<'_>, buffer: &mut Vec<u8>) -> Result<()> {
    let mut member = |key: &str, value: &str| {
        buffer.extend_from_slice(key.as_bytes());
        if needs_escape(value) {
            return serde_json::to_writer(&mut *buffer, value);
        }
        between("\"", value, "\"", buffer);
        Ok(())
    };
    match term {
        TermRef::NamedNode(node) => member(r#"":{"type":"uri","value":"#, node.as_str())?,
        TermRef::BlankNode(node) => member(r#"":{"type":"bnode","value":"#, node.as_str())?,
        TermRef::Literal(literal) => {
            member(r#"":{"type":"literal","value":"#, literal.value())?;
            match literal.language() {
                Some(language) => member(r#","xml:lang":"#, language)?,
                None if literal.datatype() == xsd::STRING => {}
                None => member(r#","datatype":"#, literal.datatype().as_str())?,
            }
        }
        #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
        _ => return Err(std::io::Error::other("a triple term cannot be written as JSON")),
    }
    buffer.push(b'}');
    Ok(())
}

#[inline]
fn csv_term(term: TermRef<'_>, buffer: &mut Vec<u8>) {
    let text = match term {
        TermRef::NamedNode(node) => node.as_str(),
        TermRef::BlankNode(node) => return between("_:", node.as_str(), "", buffer),
        TermRef::Literal(literal) => literal.value(),
        #[allow(unreachable_patterns, reason = "only RDF 1.2 has triple terms")]
        triple => &triple.to_string(),
    };
    let is_special = |byte| (byte == b'"') | (byte == b',') | (byte == b'\n') | (byte == b'\r');
    if has_any(text, is_special) {
        between("\"", &text.replace('"', "\"\""), "\"", buffer);
    } else {
        buffer.extend_from_slice(text.as_bytes());
    }
}

#[inline]
fn tsv_term(term: TermRef<'_>, buffer: &mut Vec<u8>) -> Result<()> {
    match term {
        TermRef::NamedNode(node) => between("<", node.as_str(), ">", buffer),
        TermRef::Literal(literal)
            if literal.datatype() == xsd::STRING && !needs_escape(literal.value()) =>
        {
            between("\"", literal.value(), "\"", buffer);
        }
        // The serializer knows which literals go without quotes. It gets a table of this one cell.
        _ => {
            let (column, serializer) = (
                Variable::new_unchecked("v"),
                QueryResultsSerializer::from_format(QueryResultsFormat::Tsv),
            );
            let mut table =
                serializer.serialize_solutions_to_writer(Vec::new(), vec![column.clone()])?;
            table.serialize([(column.as_ref(), term)])?;
            let table = table.finish()?;
            buffer.extend_from_slice(&table["?v\n".len()..table.len() - 1]);
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxigraph::model::{BlankNode, Literal, NamedNode, Term};

    /// Oxigraph leaves it bare, which makes two cells of it.
    #[test]
    fn an_iri_with_a_comma_is_quoted_in_csv() {
        let variables = [Variable::new_unchecked("a")];
        let mut writer = RowWriter::new(QueryResultsFormat::Csv, &variables, Vec::new()).unwrap();
        writer
            .write([Some(NamedNode::new_unchecked("urn:a,b").as_ref().into())].into_iter())
            .unwrap();
        assert_eq!(writer.finish().unwrap(), b"a\r\n\"urn:a,b\"\r\n");
    }

    #[test]
    fn the_bytes_are_those_of_oxigraph() {
        let terms: [Term; 11] = [
            NamedNode::new_unchecked("urn:é").into(),
            BlankNode::new_unchecked("b").into(),
            Literal::from("plain é").into(),
            Literal::from("").into(),
            Literal::from("more than sixteen bytes, \"").into(),
            Literal::from("\" and then more than sixteen bytes").into(),
            Literal::from("\"\\\n\r\t,\u{1}\u{8}\u{7f}😀").into(),
            Literal::new_language_tagged_literal_unchecked("x", "en").into(),
            Literal::from(1.5).into(),
            Literal::from(7).into(),
            Literal::new_typed_literal("x", xsd::INTEGER).into(),
        ];
        let cells = || terms.iter().map(|term| Some(term.as_ref())).chain([None]);
        let rows: Vec<_> = cells().flat_map(|a| cells().map(move |b| [a, b])).collect();
        let variables = ["a", "é"].map(Variable::new_unchecked);
        for format in [QueryResultsFormat::Json, QueryResultsFormat::Csv, QueryResultsFormat::Tsv] {
            for (width, rows) in [(2, &rows[..]), (1, &rows[..]), (0, &rows[..2]), (2, &[])] {
                let (variables, serializer) =
                    (&variables[..width], QueryResultsSerializer::from_format(format));
                let mut ours = RowWriter::new(format, variables, Vec::new()).unwrap();
                let mut theirs = serializer
                    .serialize_solutions_to_writer(Vec::new(), variables.to_vec())
                    .unwrap();
                for row in rows {
                    ours.write(row[..width].iter().copied()).unwrap();
                    let bound = variables
                        .iter()
                        .zip(row)
                        .filter_map(|(v, term)| Some((v.as_ref(), (*term)?)));
                    theirs.serialize(bound).unwrap();
                }
                let [ours, theirs] =
                    [ours.finish(), theirs.finish()].map(|b| String::from_utf8(b.unwrap()));
                assert_eq!(ours, theirs, "{format}");
            }
        }
    }
}
