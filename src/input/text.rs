//! Text files as editors and spreadsheets save them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::digits::rounded;
use crate::{Error, Result};

const MAX_CASE_BYTES: u64 = 1 << 20;

/// Reads a case file, in UTF-8 or UTF-16, and ends its lines with `\n`.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_CASE_BYTES + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    let decoded = read().map_err(unreadable).and_then(|bytes| decode_case(&bytes));
    decoded.map_err(|error| error.at(path.display()))
}

pub(super) fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Error::input("the file is cut off"),
        _ => Error::input(format!("cannot read the file: {error}")),
    }
}

fn decode_case(bytes: &[u8]) -> Result<String> {
    if bytes.len() as u64 > MAX_CASE_BYTES {
        return Err(Error::input("a case file may be 1 MiB at most"));
    }
    let (text, _, malformed) = encoding_of(bytes).decode(bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // The code page of other bytes cannot be known. In a comment it does not matter.
    let unknown = |line: &str| {
        let in_comment =
            |before: &str| before.rsplit(['"', '\'']).next().unwrap_or("").contains('#');
        line.split_once('\u{fffd}')
            .is_some_and(|(before, _)| !before.trim_start().starts_with('#') && !in_comment(before))
    };
    match text.lines().position(unknown).filter(|_| malformed) {
        Some(line) => Err(Error::input(format!(
            "line {}: this is not UTF-8 or UTF-16 text; save the file as UTF-8",
            line + 1
        ))),
        None => Ok(text),
    }
}

/// The encoding that the start of a file shows, by a byte-order mark or by the zeros of UTF-16.
pub(super) fn encoding_of(start: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(start), start) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Text from a file as a message quotes it: short, and without control characters.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 40;
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = text.chars().take(LONGEST).map(printable).collect();
    format!("`{shown}{}`", if text.chars().count() > LONGEST { "..." } else { "" })
}

/// A number as a message gives it, without the noise of rounding.
pub(super) fn short(value: f64) -> f64 {
    rounded(value, 9)
}
