use crate::inputs::Inquiry;
use crate::merging::{Choice, Record, Rule, Store, Thing};
use crate::output::{Sheet, write_file};
use crate::report;
use anyhow::{Error, Result, ensure};
use clap::{Args, ValueEnum};
use oxigraph::model::{Literal, NamedNode, Term};
use sparinfer_files::local_name;
use sparinfer_proof::parse_name;
use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Write one record for each thing as CSV, with the records that each value came from
#[derive(Args)]
#[command(after_help = EXAMPLE)]
pub struct Merge {
    /// Merge the members of this class [default: the records of CSV and TSV files]
    #[arg(long, value_name = "CLASS")]
    class: Option<String>,
    /// A column, from a property and its sub-properties; repeat for more [default: each stored property]
    #[arg(long, value_name = "PROPERTY[=RULE]")]
    column: Vec<String>,
    /// How to choose a value where the column does not say [default: source if one is preferred, else frequent]
    #[arg(long, value_name = "RULE", value_enum)]
    choose: Option<Rule>,
    /// A CSV or TSV file, or the beginning of records' IRIs; repeat, best first
    #[arg(long, value_name = "SOURCE")]
    prefer_source: Vec<String>,
    /// The property that dates a record, for the rule latest
    #[arg(long, value_name = "PROPERTY")]
    date_column: Option<String>,
    /// Write the records here, not to stdout
    #[arg(long, value_name = "FILE")]
    results_file: Option<PathBuf>,
    #[command(flatten)]
    inquiry: Inquiry,
}

const EXAMPLE: &str = "\
Example:
  sparinfer merge --data data.ttl --ontology ontology.ttl --class :Customer --column :name";

struct Column {
    name: NamedNode,
    properties: Vec<NamedNode>,
    nulls: Vec<Term>,
    rule: Rule,
}

impl Merge {
    pub fn run(self) -> Result<()> {
        self.inquiry.ensure_no_input_is(self.results_file.as_deref())?;
        let extension = self.results_file.as_deref().and_then(Path::extension).unwrap_or_default();
        ensure!(
            !["ods", "xls", "xlsx"].iter().any(|it| extension.eq_ignore_ascii_case(it)),
            "merge writes CSV, which a spreadsheet opens if the file's name ends in .csv"
        );
        let (session, options, report) = self.inquiry.open()?;
        let (store, base) = (Store { session, options: &options }, session.base());
        let iri = |text: &str| -> Result<NamedNode> {
            // A header may be given as it is in its file.
            let text = if text.contains([':', '<']) {
                text.into()
            } else {
                format!("<{}>", local_name(text))
            };
            Ok(Term::from(parse_name(&text, &report.prefixes, base).map_err(Error::msg)?)
                .try_into()?)
        };
        let things = store.things(self.class.as_deref().map(iri).transpose()?.as_ref())?;
        if let Some(class) = self.class.as_ref().filter(|_| things.is_empty()) {
            report::note(format!("{class} has no member"));
        }
        let records = || things.iter().flat_map(|thing| &thing.records);
        let usual = if self.prefer_source.is_empty() { Rule::Frequent } else { Rule::Source };
        let usual = self.choose.unwrap_or(usual);
        let column = |text: &str| -> Result<Column> {
            let ruled = text
                .rsplit_once('=')
                .and_then(|(name, rule)| Some((name, Rule::from_str(rule, true).ok()?)));
            let (name, rule) = ruled.unwrap_or((text, usual));
            let name = iri(name)?;
            let (properties, nulls) = (store.parts_of(&name)?, store.nulls_of(&name)?);
            let is_used = records().any(|record| record.values_of(&properties).next().is_some());
            ensure!(is_used || things.is_empty(), "no record has a value for {name}");
            Ok(Column { name, properties, nulls, rule })
        };

        let mut columns =
            self.column.iter().map(|text| column(text)).collect::<Result<Vec<_>>>()?;
        if columns.is_empty() {
            for name in BTreeSet::from_iter(records().flat_map(Record::properties)) {
                let nulls = store.nulls_of(name)?;
                columns.push(Column {
                    name: name.clone(),
                    properties: vec![name.clone()],
                    nulls,
                    rule: usual,
                });
            }
        }
        let dates = self.date_column.as_deref().map(column).transpose()?;
        let needs = |rule| columns.iter().any(|column| column.rule == rule);
        ensure!(dates.is_some() || !needs(Rule::Latest), "the rule latest needs --date-column");
        let sources = Vec::from_iter(self.prefer_source.iter().map(|source| source_name(source)));
        ensure!(
            !sources.is_empty() || !needs(Rule::Source),
            "the rule source needs --prefer-source"
        );
        for source in &sources {
            ensure!(records().any(|record| record.is_from(source)), "no record is from {source}");
        }

        let dates = dates.map(|column| (column.properties, column.nulls)).unwrap_or_default();
        let choice = Choice { sources, dates };
        match self.results_file.filter(|path| path.as_os_str() != "-") {
            Some(path) => write_file(&path, |file| write(&things, &columns, &choice, base, file)),
            None => write(&things, &columns, &choice, base, io::stdout().lock()),
        }
    }
}

/// A record knows its file by the name alone.
fn source_name(source: &str) -> String {
    let path = Path::new(source);
    path.file_name()
        .filter(|_| path.is_file())
        .map_or(source.into(), |name| name.to_string_lossy().into())
}

fn write(
    things: &[Thing],
    columns: &[Column],
    choice: &Choice,
    base: &str,
    out: impl Write,
) -> Result<()> {
    let short = |name: &Term| match name {
        Term::NamedNode(iri) => iri.as_str().strip_prefix(base).unwrap_or(iri.as_str()).to_owned(),
        other => other.to_string(),
    };
    let text = |text: String| Some(Term::from(Literal::from(text)));
    let names = |records: Vec<&Record>| {
        text(Vec::from_iter(records.iter().map(|r| short(&r.name))).join(" "))
    };

    let mut sheet = Sheet::new(BufWriter::new(out))?;
    let headers = columns.iter().map(|column| short(&column.name.clone().into()));
    let headers = headers.flat_map(|header| [header.clone(), header + " from"]);
    let headers =
        Vec::from_iter(["thing".into(), "records".into()].into_iter().chain(headers).map(text));
    sheet.write(headers.iter().map(Option::as_ref))?;
    for Thing { representative, records } in things {
        let mut row = vec![text(short(representative)), names(records.iter().collect())];
        for Column { properties, nulls, rule, .. } in columns {
            let offers = records.iter().flat_map(|record| {
                record
                    .values_of(properties)
                    .filter(|value| !nulls.contains(value))
                    .map(move |value| (value, record))
            });
            row.extend(match choice.choose(*rule, offers)? {
                Some((value, holders)) => [Some(value.clone()), names(holders)],
                None => [None, None],
            });
        }
        sheet.write(row.iter().map(Option::as_ref))?;
    }
    Ok(sheet.out.flush()?)
}
