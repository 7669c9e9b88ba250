//! Cuts a line of a table into fields.

use super::date::{clock, is_date, is_half_of_day};
use super::number::is_number;

/// In order of preference. A space stands for any run of spaces and tabs.
pub const SEPARATORS: [u8; 5] = *b";\t|, ";

/// The trimmed fields, without empty ones at the end. A date and the time after it make one field.
pub fn split(line: &str, separator: u8) -> Vec<String> {
    let line = line.split_once(" #").map_or(line, |(before, _)| before);
    let mut fields: Vec<String> = Vec::new();
    for field in raw_fields(line, separator) {
        let field = field.trim().trim_matches('"').trim();
        match fields.last_mut() {
            Some(time) if continues(time, field) => {
                *time = format!("{time} {field}");
                // Keeps the later fields under their headings.
                fields.extend((separator != b' ').then(String::new));
            }
            _ => fields.push(field.to_owned()),
        }
    }
    while fields.last().is_some_and(String::is_empty) {
        fields.pop();
    }
    fields
}

/// Whether `field` is the clock time of a date, or the `AM` or `PM` of a clock time.
fn continues(time: &str, field: &str) -> bool {
    match time.contains(':') {
        true => is_half_of_day(field) && is_value(time),
        false => clock(field).is_some() && is_date(time),
    }
}

fn raw_fields(line: &str, separator: u8) -> Vec<String> {
    if separator == b' ' {
        return line.split_ascii_whitespace().map(str::to_owned).collect();
    }
    if !line.contains('"') {
        return line.split(char::from(separator)).map(str::to_owned).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.has_headers(false).delimiter(separator).from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(str::to_owned).collect()
}

/// Whether a field holds a number, a date or a clock time.
pub fn is_value(field: &str) -> bool {
    is_number(field) || is_date(field) || clock(field).is_some()
}

/// The text of a comment line, if `line` is one.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let text = ["#", "%", "!", "//", "```"].iter().find_map(|mark| line.strip_prefix(mark));
    let spreadsheet_errors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!"];
    text.filter(|_| !spreadsheet_errors.iter().any(|error| line.starts_with(error)))
}
