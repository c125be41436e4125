//! Writes rows in the [SPARQL results formats](https://www.w3.org/TR/sparql11-results-json/).
//!
//! The bytes are those of Oxigraph's serializer, which writes a character at a time. For the formats
//! in which large answers are asked for, this copies whole terms.

use crate::xml_output::{KeepingReturns, check_term};
use oxigraph::model::vocab::xsd;
use oxigraph::model::{TermRef, Triple, Variable};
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
    Xml(WriterSolutionsSerializer<KeepingReturns<W>>),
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
                let way = Way::Xml(serializer.serialize_solutions_to_writer(
                    KeepingReturns::in_xml(out),
                    variables.to_vec(),
                )?);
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
                cells.iter().try_for_each(|&(_, term)| check_term(term))?;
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
            Way::Xml(serializer) => Ok(serializer.finish()?.out),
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
            if let Some(direction) = literal.direction() {
                member(r#","its:dir":"#, &direction.to_string())?;
            }
        }
        TermRef::Triple(triple) => {
            buffer.extend_from_slice(br#"":{"type":"triple","value":{"subject"#);
            json_term(triple.subject.as_ref().into(), buffer)?;
            buffer.extend_from_slice(br#","predicate"#);
            json_term(triple.predicate.as_ref().into(), buffer)?;
            buffer.extend_from_slice(br#","object"#);
            json_term(triple.object.as_ref(), buffer)?;
            buffer.push(b'}');
        }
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
        TermRef::Triple(triple) => &csv_triple(triple),
    };
    let is_special = |byte| (byte == b'"') | (byte == b',') | (byte == b'\n') | (byte == b'\r');
    if has_any(text, is_special) {
        between("\"", &text.replace('"', "\"\""), "\"", buffer);
    } else {
        buffer.extend_from_slice(text.as_bytes());
    }
}

/// As [SPARQL 1.2](https://www.w3.org/TR/sparql12-results-csv-tsv/#csv-terms) has it, with a literal
/// always in quotes.
fn csv_triple(Triple { subject, predicate, object }: &Triple) -> String {
    let part = |term: TermRef<'_>| match term {
        TermRef::NamedNode(node) => node.as_str().into(),
        TermRef::BlankNode(node) => node.to_string(),
        TermRef::Literal(literal) => format!("\"{}\"", literal.value().replace('"', "\"\"")),
        TermRef::Triple(triple) => csv_triple(triple),
    };
    format!(
        "<<( {} {} {} )>>",
        part(subject.as_ref().into()),
        predicate.as_str(),
        part(object.as_ref())
    )
}

#[inline]
fn tsv_term(term: TermRef<'_>, buffer: &mut Vec<u8>) -> Result<()> {
    match term {
        // An endpoint may hold such an IRI, and a line break in it would end the row.
        TermRef::NamedNode(node) if has_any(node.as_str(), |byte| byte < b' ') => {
            let escape =
                |c: char| if c < ' ' { format!("\\u{:04X}", u32::from(c)) } else { c.into() };
            between("<", &String::from_iter(node.as_str().chars().map(escape)), ">", buffer);
        }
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
    use oxigraph::model::{BaseDirection, BlankNode, Literal, NamedNode, Term};

    /// Oxigraph leaves it bare, which makes two cells of it.
    #[test]
    fn an_iri_with_a_comma_is_quoted_in_csv() {
        let iri = NamedNode::new_unchecked("urn:a,b").into();
        assert_eq!(cell(QueryResultsFormat::Csv, &iri), "a\r\n\"urn:a,b\"\r\n");
    }

    fn nested() -> Term {
        let (s, p) = (BlankNode::new_unchecked("b"), NamedNode::new_unchecked("urn:p"));
        Triple::new(p.clone(), p.clone(), Triple::new(s, p, Literal::from("a,\rb"))).into()
    }

    fn cell(format: QueryResultsFormat, term: &Term) -> String {
        let mut writer =
            RowWriter::new(format, &[Variable::new_unchecked("a")], Vec::new()).unwrap();
        writer.write([Some(term.as_ref())].into_iter()).unwrap();
        String::from_utf8(writer.finish().unwrap()).unwrap()
    }

    /// Oxigraph writes its parts side by side, so that a quoted one breaks the cell.
    #[test]
    fn a_triple_term_is_one_cell_in_csv() {
        let expected = "a\r\n\"<<( urn:p urn:p <<( _:b urn:p \"\"a,\rb\"\" )>> )>>\"\r\n";
        assert_eq!(cell(QueryResultsFormat::Csv, &nested()), expected);
    }

    #[test]
    fn a_line_break_in_an_iri_stays_in_its_row() {
        let iri = NamedNode::new_unchecked("urn:a\n").into();
        assert_eq!(cell(QueryResultsFormat::Tsv, &iri), "?a\n<urn:a\\u000A>\n");
    }

    #[test]
    fn a_carriage_return_survives_xml() {
        let xml = cell(QueryResultsFormat::Xml, &nested());
        assert!(xml.contains("<object><literal>a,&#13;b</literal></object></triple>"), "{xml}");
    }

    #[test]
    fn the_bytes_are_those_of_oxigraph() {
        let terms: [Term; 13] = [
            nested(),
            Literal::new_directional_language_tagged_literal_unchecked(
                "x",
                "ar",
                BaseDirection::Rtl,
            )
            .into(),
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
        let variables = ["a", "é"].map(Variable::new_unchecked);
        for format in [QueryResultsFormat::Json, QueryResultsFormat::Csv, QueryResultsFormat::Tsv] {
            let terms = &terms[usize::from(format == QueryResultsFormat::Csv)..];
            let cells = || terms.iter().map(|term| Some(term.as_ref())).chain([None]);
            let rows: Vec<_> = cells().flat_map(|a| cells().map(move |b| [a, b])).collect();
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
