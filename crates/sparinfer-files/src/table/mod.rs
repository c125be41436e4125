//! Reads CSV and TSV as RDF. From `people.csv`, with `id` as the id column:
//!
//! ```text
//! id,full name,phone      <people/7> a <people> ; si:source "people.csv" ;
//! 7,Ann Lee,                  <id> "7" ; <full_name> "Ann Lee" .
//! ```

mod columns;
mod layout;
mod records;

pub use columns::{ColumnType, local_name};

use crate::sink::Sink;
use crate::summary::Table;
use crate::{FileError, Source};
use columns::{Column, escaped};
use layout::Layout;
use oxigraph::model::vocab::rdf;
use oxigraph::model::{GraphName, Literal, NamedNode, NamedNodeRef, Term, Triple};
use records::{Mistake, Record, Records};
use std::collections::HashMap;
use std::io::BufRead;

const SOURCE: NamedNodeRef = NamedNodeRef::new_unchecked("urn:sparinfer:source");

/// Columns are named as in the header, or as in their property.
#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    /// The first of these that a table has names its records. With none, their lines do.
    pub id_columns: Vec<String>,
    pub types: Vec<(String, ColumnType)>,
}

pub struct TableReader<'a> {
    pub source: &'a Source,
    /// What the names of properties, classes and records are added to.
    pub namespace: &'a str,
    pub graph: &'a GraphName,
    pub options: &'a TableOptions,
    pub lenient: bool,
}

/// What turns the rows of one table into triples.
struct Mapping {
    class: NamedNode,
    file: Literal,
    header: Record,
    columns: Vec<Column>,
    id_column: Option<usize>,
    /// The line of each id so far.
    ids: HashMap<String, usize>,
    /// The first row that looks like a sum of others.
    total_line: Option<usize>,
}

impl TableReader<'_> {
    pub fn read(&self, mut input: impl BufRead, sink: &mut Sink) -> Result<(), FileError> {
        let head = input.fill_buf().map_err(|error| FileError::new(self.source, error))?;
        let layout = Layout::of(head, self.source.is_named(&["tsv", "tab"]));
        let mut records = Records::new(input, layout.delimiter);
        let placed = |mut mistake: Mistake| {
            if layout.may_be_a_title && mistake.line() <= layout.header_line + 1 {
                let line = layout.header_line;
                mistake.message +=
                    &format!("; if line {line} is a title, put a blank line after it");
            }
            mistake.in_file(self.source)
        };
        let mut rows = records.by_ref().filter(|row| !row.as_ref().is_ok_and(Record::is_blank));
        let is_title = |row: &Result<Record, Mistake>| match row {
            Ok(record) => record.line < layout.header_line,
            Err(mistake) => mistake.is_local && mistake.line() < layout.header_line,
        };
        let Some(header) = rows.find(|row| !is_title(row)) else { return Ok(()) };
        let mut mapping = self.mapping(header.map_err(placed)?).map_err(placed)?;
        let triples = rows.map(|row| row.and_then(|record| mapping.triples(record)));
        sink.push_each(self.graph, triples, |mistake| self.lenient && mistake.is_local, placed)?;
        let types = self.options.types.iter().map(|(name, _)| name);
        let has = |name: &&String| mapping.columns.iter().any(|column| column.is_named(name));
        sink.summary.table = Some(Table {
            typed_columns: types.filter(has).cloned().collect(),
            class: mapping.class,
            header_line: layout.has_title.then_some(layout.header_line),
            total_line: mapping.total_line,
            first_legacy_line: records.first_legacy_line,
        });
        Ok(())
    }

    fn mapping(&self, header: Record) -> Result<Mapping, Mistake> {
        let mut columns = Vec::<Column>::new();
        for (at, cell) in header.cells.iter().enumerate() {
            let column = Column::new(cell, at, self.namespace, &self.options.types);
            if columns.iter().any(|other| other.property == column.property) {
                return Err(header.mistake(format!("two columns are named \"{}\"", column.name)));
            }
            columns.push(column);
        }
        let wanted = &self.options.id_columns;
        let position = |name: &String| columns.iter().position(|column| column.is_named(name));
        let id_column = wanted.iter().find_map(position);
        if id_column.is_none() && !wanted.is_empty() {
            let (wanted, found) = (wanted.join(" or "), header.cells.join(", "));
            return Err(header.mistake(format!("there is no id column {wanted}, only: {found}")));
        }
        let file = match self.source {
            Source::File(path) => path.file_name().unwrap_or_default().to_string_lossy(),
            Source::Stdin => "stdin".into(),
        };
        let class = NamedNode::new_unchecked([self.namespace, &local_name(stem(&file))].concat());
        Ok(Mapping {
            class,
            file: (*file).into(),
            header,
            columns,
            id_column,
            ids: HashMap::new(),
            total_line: None,
        })
    }
}

impl Mapping {
    fn triples(&mut self, record: Record) -> Result<Vec<Triple>, Mistake> {
        // Exports that were joined end to end each bring their header.
        if record.cells == self.header.cells {
            return Ok(Vec::new());
        } else if record.cells.len() < self.header.used() || record.used() > self.columns.len() {
            let (found, wanted) = (record.cells.len(), self.columns.len());
            let cells = if found == 1 { "cell" } else { "cells" };
            return Err(
                record.mistake(format!("this row has {found} {cells}, and the header {wanted}"))
            );
        }
        self.total_line = self.total_line.or(record.is_a_total().then_some(record.line));
        let mut values = vec![
            (rdf::TYPE.into(), Term::from(self.class.clone())),
            (SOURCE.into(), self.file.clone().into()),
        ];
        for (column, cell) in
            self.columns.iter().zip(&record.cells).filter(|(_, cell)| !cell.is_empty())
        {
            let value = column.value(cell).map_err(|why| record.mistake(why))?;
            values.push((column.property.clone(), value));
        }
        let id = self.id(&record).map_err(|why| record.mistake(why))?;
        let subject = NamedNode::new_unchecked(format!("{}/{id}", self.class.as_str()));
        let triple =
            |(property, value): (NamedNode, _)| Triple::new(subject.clone(), property, value);
        Ok(values.into_iter().map(triple).collect())
    }

    fn id(&mut self, record: &Record) -> Result<String, String> {
        let Some(at) = self.id_column else { return Ok(format!("line-{}", record.line)) };
        let (name, id) = (&self.columns[at].name, record.cells.get(at).map_or("", String::as_str));
        if id.is_empty() {
            let hint = if record.is_a_total() { ", and looks like a total" } else { "" };
            return Err(format!("this row has no {name}{hint}"));
        }
        match *self.ids.entry(id.into()).or_insert(record.line) {
            line if line == record.line => Ok(escaped(id, "/")),
            first => Err(format!("the {name} \"{id}\" is that of line {first} already")),
        }
    }
}

/// `sales.2024` for `sales.2024.csv.gz`.
fn stem(file: &str) -> &str {
    let extension = Source::File(file.into()).extension().map(|extension| format!(".{extension}"));
    let end = extension.and_then(|extension| file.to_ascii_lowercase().rfind(&extension));
    &file[..end.filter(|&end| end > 0).unwrap_or(file.len())]
}
