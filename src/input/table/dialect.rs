//! Tells from a table's first lines how it is written, and where its data start.

use std::collections::BTreeMap;

use super::date;
use super::fields::{SEPARATORS, comment, is_value, split};
use super::number::{is_gap, mark_shown_by};
use crate::input::lines::{Line, Place, Text};
use crate::input::options::Decimal;
use crate::input::text::quoted;
use crate::{Error, Result};

/// How many lines decide the separator, the decimal mark and which columns hold values.
const SAMPLE_LINES: usize = 500;
const SAMPLE_BYTES: usize = 1 << 18;

pub fn first_lines(text: &Text) -> Result<Vec<Line>> {
    let (mut sample, mut bytes) = (Vec::new(), 0);
    for line in text.lines(Place::START).take(SAMPLE_LINES) {
        let line = line?;
        bytes += line.text.len();
        if bytes > SAMPLE_BYTES {
            if sample.len() < 2 {
                return Err(line.place.error("too long for a row of a table"));
            }
            break;
        }
        sample.push(line);
    }
    Ok(sample)
}

pub fn fields_of(line: &Line, separator: u8) -> Vec<String> {
    if comment(&line.text).is_some() { Vec::new() } else { split(&line.text, separator) }
}

/// The separator that cuts the most lines into values.
pub fn separator_of(sample: &[Line]) -> u8 {
    let merit = |line: &Line, separator| {
        let fields = fields_of(line, separator);
        let values = fields.iter().filter(|field| is_value(field)).count();
        // The pieces of "0,5;1,5" or "0,5 1,5" between commas are not the fields.
        let is_cut_wrongly = |field: &String| {
            let pieces: Vec<_> = field.split([';', '\t', '|', ' ']).collect();
            pieces.len() > 1 && pieces.iter().all(|piece| is_value(piece)) && !date::is_date(field)
        };
        if values < 2 { 0 } else { 2 - usize::from(fields.iter().any(is_cut_wrongly)) }
    };
    let total = |&separator: &u8| sample.iter().map(|line| merit(line, separator)).sum::<usize>();
    SEPARATORS.into_iter().rev().max_by_key(total).unwrap_or(b' ')
}

/// Which fields hold values, in the most common kind of row that has two or more.
pub fn usual_pattern(rows: &[Vec<String>]) -> Option<Vec<bool>> {
    let mut counts = BTreeMap::new();
    for (position, row) in rows.iter().enumerate() {
        let pattern: Vec<bool> = row.iter().map(|field| is_value(field)).collect();
        if pattern.iter().filter(|&&is_value| is_value).count() >= 2 {
            counts.entry(pattern).or_insert((0, std::cmp::Reverse(position))).0 += 1;
        }
    }
    counts.into_iter().max_by_key(|entry| entry.1).map(|entry| entry.0)
}

/// The index of the first row of data. A row with a gap or a slip in it counts, so that it is
/// reported and not taken for a title.
pub fn first_data_row(rows: &[Vec<String>], usual: &[bool], separator: u8) -> usize {
    let starts_with_value = |row: &Vec<String>| {
        let mut expected = row.iter().zip(usual).filter(|pair| *pair.1).map(|pair| pair.0);
        row.len() >= 2 && expected.find(|field| !is_gap(field)).is_some_and(|field| is_value(field))
    };
    let first = rows.iter().position(starts_with_value).unwrap_or_default();
    let values_in = |row: &[String]| {
        (row.len() == usual.len()).then(|| row.iter().filter(|field| is_value(field)).count())
    };
    let has_slip = match &rows[..first] {
        [.., row] if !matches!(values_in(row), Some(1..)) => false,
        [.., row] if row[0].contains(char::is_numeric) => true,
        [.., header, _] => separator != b' ' && values_in(header) == Some(0),
        _ => false,
    };
    first - usize::from(has_slip)
}

pub fn decimal_of(data: &[Vec<String>], separator: u8) -> Option<Decimal> {
    let fields = || data.iter().flatten();
    let shown = fields().find_map(|field| mark_shown_by(field));
    // Spreadsheets write semicolons where the comma is the decimal mark, and 1.200 may be 1200.
    let has_comma = || fields().any(|field| field.contains(',') && is_value(field));
    shown.or_else(|| (separator != b';' && !has_comma()).then_some(Decimal::Point))
}

pub fn no_table(sample: &[Line]) -> Error {
    match sample.last() {
        None => Error::input("the file is empty"),
        Some(Line { place, text }) => {
            let found = place.error(quoted(text));
            Error::input(format!("no row has two or more plain numbers; see {found}"))
        }
    }
}
