//! Chooses one of the values that a thing's records have for a column.

use super::records::Record;
use anyhow::{Context, Result};
use clap::ValueEnum;
use oxigraph::model::{NamedNode, Term};
use oxsdatatypes::{Date, DateTime, Decimal, TimezoneOffset};
use std::cmp::Reverse;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Rule {
    /// The value of the most preferred source that has one
    Source,
    /// The value of the record with the latest date
    Latest,
    /// The value that most records have
    Frequent,
}

/// How records rank.
pub struct Choice {
    /// Best first.
    pub sources: Vec<String>,
    /// The properties that date a record, and the values of theirs that are no dates.
    pub dates: (Vec<NamedNode>, Vec<Term>),
}

impl Choice {
    /// A value, with the records that have it. A tie goes by the other two rules, and then by the text.
    pub fn choose<'a>(
        &self,
        rule: Rule,
        offers: impl Iterator<Item = (&'a Term, &'a Record)>,
    ) -> Result<Option<(&'a Term, Vec<&'a Record>)>> {
        let mut candidates = BTreeMap::<_, (_, Vec<&Record>)>::new();
        for (value, record) in offers {
            let (_, holders) = candidates.entry(value.to_string()).or_insert((value, Vec::new()));
            if holders.last().is_none_or(|last| last.name != record.name) {
                holders.push(record);
            }
        }
        let mut ranked = Vec::new();
        for candidate @ (_, holders) in candidates.values().rev() {
            let source = holders.iter().map(|record| Reverse(self.rank(record))).max();
            let dates = holders.iter().map(|record| self.date(record));
            let date = dates.collect::<Result<Vec<_>>>()?.into_iter().max();
            let first =
                (source.filter(|_| rule == Rule::Source), date.filter(|_| rule == Rule::Latest));
            ranked.push(((first, holders.len(), source, date), candidate));
        }
        Ok(ranked.into_iter().max_by_key(|(rank, _)| *rank).map(|(_, candidate)| candidate.clone()))
    }

    fn rank(&self, record: &Record) -> usize {
        self.sources.iter().position(|source| record.is_from(source)).unwrap_or(usize::MAX)
    }

    fn date(&self, record: &Record) -> Result<Option<Decimal>> {
        let (properties, nulls) = &self.dates;
        let dates =
            record.values_of(properties).filter(|value| !nulls.contains(value)).map(|value| {
                seconds(value).with_context(|| {
                    format!("the date of {} is {value}: write it like 2024-12-31", record.name)
                })
            });
        Ok(dates.collect::<Result<Vec<_>>>()?.into_iter().max())
    }
}

/// Since 1970, of a date or a time that is typed or is text. One with no time zone is taken for UTC.
fn seconds(value: &Term) -> Option<Decimal> {
    let Term::Literal(literal) = value else { return None };
    let text = literal.value().replacen(' ', "T", 1);
    let time =
        text.parse::<DateTime>().ok().or_else(|| text.parse::<Date>().ok()?.try_into().ok())?;
    let epoch: DateTime = "1970-01-01T00:00:00Z".parse().ok()?;
    Some(time.adjust(Some(TimezoneOffset::UTC))?.checked_sub(epoch)?.as_seconds())
}
