//! CSV and TSV, as spreadsheets save them.

use crate::{gzip, read_with};
use sparinfer_files::{ColumnType, FileError, Reader};

const PLAIN: &str = "id,full name,note\n007,\"Lee, Zoë\",\na/b c,Bob,\"two\n\"\"lines\"\"\"\n";
const TRIPLES: &str = r#"<people/007> <id> "007"
<people/007> <full_name> "Lee, Zoë"
<people/a/b%20c> <id> "a/b c"
<people/a/b%20c> <full_name> "Bob"
<people/a/b%20c> <note> "two\n\"lines\""
"#;

fn by_id() -> Reader {
    let mut reader = Reader::default();
    reader.table.id_columns = vec!["key".into(), "id".into()];
    reader
}

/// The triples of the cells, and the warnings.
fn cells(reader: &Reader, name: &str, content: impl AsRef<[u8]>) -> Result<[String; 2], FileError> {
    let (quads, summary) = read_with(reader, name, content)?;
    let of_cells =
        quads.iter().filter(|quad| quad.predicate.as_str().starts_with("http://example"));
    let triples = String::from_iter(of_cells.map(|quad| format!("{quad}\n")));
    let warnings = summary.warnings().map(|warning| warning.to_string()).collect();
    Ok([triples.replace("http://example.org/", ""), warnings])
}

#[test]
fn a_row_is_a_record_of_its_file() {
    let (quads, _) = read_with(&Reader::default(), "my list.2.CSV", "\n,a\n0,\n").unwrap();
    let said = Vec::from_iter(
        quads.iter().map(|quad| quad.to_string().replace("http://example.org/", "")),
    );
    assert_eq!(
        said,
        [
            "<my_list.2/line-3> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <my_list.2>",
            "<my_list.2/line-3> <urn:sparinfer:source> \"my list.2.CSV\"",
            "<my_list.2/line-3> <column_1> \"0\"",
        ]
    );
}

#[test]
fn every_way_to_save_it_reads_the_same() {
    let with = |delimiter| PLAIN.replace(", ", "\0").replace(',', delimiter).replace('\0', ", ");
    let utf16 = |text: String| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    let variants: [(&str, Vec<u8>, &str); 14] = [
        ("people.csv", PLAIN.into(), ""),
        ("people.csv.gz", gzip(PLAIN.as_bytes()), ""),
        ("people.csv", with(";").into(), ""),
        ("people.csv", with(" , ").into(), ""),
        ("people.csv", format!("sep=|\n{}", with("|")).into(), ""),
        ("people.tsv", with("\t").into(), ""),
        ("people.txt", utf16(format!("\u{feff}{}", with("\t").replace('\n', "\r\n"))), ""),
        (
            "people.csv",
            format!("\u{feff}\n,,\n{}\n,,\n", PLAIN.replace("\na/", "\n\na/")).into(),
            "",
        ),
        ("people.csv", format!("{PLAIN}id,full name,note").into(), ""),
        ("people.csv", PLAIN.chars().map(|c| c as u8).collect(), "line 2 is not UTF-8"),
        (
            "people.csv",
            format!("People\nof 2024\n\"Best\" first\n{PLAIN}").into(),
            "header is line 4",
        ),
        ("people.csv", format!("People,,\n,,\n{PLAIN}").into(), "header is line 3"),
        ("people.csv", format!("People\nExported:,today\n\n{PLAIN}").into(), "header is line 4"),
        ("people.csv", format!("People, by name\n\n{}", with(";")).into(), "header is line 3"),
    ];
    for (name, bytes, warning) in variants {
        let shown = String::from_utf8_lossy(&bytes).into_owned();
        let [triples, said] =
            cells(&by_id(), name, bytes).unwrap_or_else(|why| panic!("{why}\n{shown}"));
        assert_eq!(triples, TRIPLES, "{shown}");
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}\n{shown}");
    }
}

#[test]
fn a_delimiter_is_not_seen_where_there_is_none() {
    for (name, text, last) in [
        ("a.csv", "id\n1\n2;3\n4\n5\n", "<a/5> <id> \"5\"\n"),
        ("a.csv", "id;price\n1;1,5\n2;2,5\n", "<a/2> <price> \"2,5\"\n"),
        ("a.tsv", "id\tname\n1\t\"Al\" Jones\n", "<a/1> <name> \"\\\"Al\\\" Jones\"\n"),
    ] {
        let [triples, said] = cells(&by_id(), name, text).unwrap();
        assert!(triples.ends_with(last) && said.is_empty(), "{triples}{said}");
    }
}

#[test]
fn a_bad_row_is_reported_with_its_line() {
    let mut reader = by_id();
    reader.table.types = vec![("n".into(), ColumnType::Decimal)];
    for (row, expected) in [
        ("1,x,5", "a.csv:4:1: the id \"1\" is that of line 2 already"),
        (",x,5", "a.csv:4:1: this row has no id"),
        ("2,x", "a.csv:4:1: this row has 2 cells, and the header 3"),
        ("2,x,5,y", "a.csv:4:1: this row has 4 cells, and the header 3"),
        ("2,x,\"1,5\"", "a.csv:4:1: \"1,5\" in the column n is no decimal: write it like 1234.5"),
        ("2,\"x\"y,5", "a.csv:4:1: a cell goes on after its closing quote"),
    ] {
        let text = format!("id,a,n\n1,\"x\ny\",1.50\n{row}\n3,x,\n");
        reader.lenient = false;
        let error = cells(&reader, "a.csv", &text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
        reader.lenient = true;
        let [triples, said] = cells(&reader, "a.csv", &text).unwrap();
        assert!(
            triples.contains("\"1.5\"^^")
                && triples.contains("<a/3>")
                && !triples.contains("<a/2>")
        );
        assert!(said.contains("skipped as malformed: 1"), "{said}");
    }
    for (text, expected) in [
        ("id,a\n1,\"x\n2,y\n", "a.csv:2:1: a quote in this row is never closed"),
        ("id,a b,a_b\n1,2,3\n", "two columns are named \"a_b\""),
        ("ID,a\n1,2\n", "there is no id column key or id, only: ID, a"),
    ] {
        let error = cells(&reader, "a.csv", text).unwrap_err().to_string();
        assert!(error.ends_with(expected), "{error}");
    }
}

#[test]
fn a_row_of_totals_is_pointed_out() {
    let warnings = |text| cells(&Reader::default(), "people.csv", text).unwrap()[1].clone();
    assert!(
        warnings("id,name,paid\n1,Ann,2\n,TOTAL:,\"1,002.50\"\n")
            .starts_with("line 3 looks like a total")
    );
    assert_eq!(warnings("firm,land,staff\nTotal,France,100000\n"), "");
}

#[test]
fn a_title_that_looks_like_a_header_is_named() {
    let text = "Customers, March\nid,name,city\n1,Ann,Oslo\n";
    for reader in [by_id(), Reader::default()] {
        let error = cells(&reader, "people.csv", text).unwrap_err().to_string();
        assert!(error.contains("if line 1 is a title"), "{error}");
    }
}
