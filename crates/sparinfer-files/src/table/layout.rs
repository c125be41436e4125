//! Tells from its first rows how a table is delimited, and where its header is.

use super::records::{Record, Records};
use std::collections::BTreeMap;

const SAMPLED_ROWS: usize = 200;
/// The most rows that a title and its notes may take.
const TITLE_ROWS: usize = 12;

pub struct Layout {
    pub delimiter: char,
    pub header_line: usize,
    /// Whether there is text above the header.
    pub has_title: bool,
    /// Whether the header has fewer cells than any row, as a title with a comma in it would.
    pub may_be_a_title: bool,
}

impl Layout {
    pub fn of(head: &[u8], prefers_tabs: bool) -> Self {
        let sample =
            |delimiter| Vec::from_iter(Records::new(head, delimiter).take(SAMPLED_ROWS).flatten());
        // Excel takes a first line like this one.
        let declared = match head {
            [b's', b'e', b'p', b'=', delimiter @ ..0x80, b'\n', ..] => Some(char::from(*delimiter)),
            _ => None,
        };
        // Of equals, the last wins.
        let candidates = if prefers_tabs { ['|', ';', ',', '\t'] } else { ['|', '\t', ';', ','] };
        let best = || candidates.into_iter().max_by_key(|&delimiter| fit(&sample(delimiter)));
        let delimiter = declared.or_else(best).unwrap_or(',');

        let mut rows = sample(delimiter);
        rows.retain(|row| declared.is_none() || row.line > 1);
        let header = header(&rows);
        let widths = rows.iter().skip(header).filter(|row| !row.is_blank()).map(Record::used);
        let widths = Vec::from_iter(widths);
        Self {
            delimiter,
            header_line: rows.get(header).map_or(1, |row| row.line),
            may_be_a_title: widths.len() > 2 && widths[1..].iter().all(|&it| it > widths[0]),
            has_title: rows.iter().take(header).any(|row| !row.is_blank()),
        }
    }
}

/// How many rows have the commonest number of cells, and that number, unless it is one.
fn fit(rows: &[Record]) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    let filled = rows.iter().filter(|row| !row.is_blank());
    filled.for_each(|row| *counts.entry(row.cells.len()).or_insert(0) += 1);
    // In a short table, the lines of a title may outnumber its rows.
    let title = rows.iter().take(TITLE_ROWS).take_while(|row| row.cells.len() == 1);
    counts.entry(1).and_modify(|count| *count -= title.filter(|row| !row.is_blank()).count());
    counts.into_iter().map(|(width, count)| (count, width)).max().filter(|&(_, width)| width > 1)
}

/// The position of the header. Above it may be a title, which fills one cell, comments after `# `, and
/// notes that are narrower than the header and end in a blank row.
fn header(rows: &[Record]) -> usize {
    let top = &rows[..rows.len().min(TITLE_ROWS)];
    let is_one_column = fit(rows).is_none();
    let is_title = |row: &Record| {
        row.is_blank() || !is_one_column && (row.used() == 1 || row.cells[0].starts_with("# "))
    };
    let widest = rows.iter().map(Record::used).max().unwrap_or(0);
    let follows_notes = |at: &usize| {
        let is_narrower = |note: &Record| note.used() < top[*at].used();
        top[at - 1].is_blank() && top[..*at].iter().all(is_narrower) && top[*at].used() >= widest
    };
    let start = (1..top.len()).rfind(follows_notes).filter(|_| !is_one_column).unwrap_or(0);
    (start..top.len()).find(|&at| !is_title(&top[at])).unwrap_or(0)
}
