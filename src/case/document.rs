//! A TOML tree that remembers where each of its values was written.

use crate::{Error, Result};
use std::collections::HashMap;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table};

/// Lines are cut to this many characters when a message quotes them.
const QUOTED_LENGTH: usize = 160;

#[derive(Clone, Debug)]
enum Place {
    /// A line of the file, from 1.
    Line(usize),
    /// A `--set` option.
    Setting(String),
}

#[derive(Clone, Debug)]
pub struct Document {
    pub root: Table,
    file: String,
    text: String,
    /// By dotted key. A value that is not listed stands where its parent does.
    places: HashMap<String, Place>,
}

impl Document {
    /// Parses `text`, which messages call `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let line_ends: Vec<usize> = text.match_indices('\n').map(|(end, _)| end).collect();
        let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset) + 1;
        let mut document = Self {
            root: Table::new(),
            file: file.to_owned(),
            text: text.to_owned(),
            places: HashMap::new(),
        };
        let parsed = DeTable::parse(text).and_then(|spanned| Ok((spanned, text.parse()?)));
        let (spanned, root) = parsed.map_err(|error| {
            let line = error.span().map(|span| line_at(span.start));
            document.syntax_error(line, error.message())
        })?;
        document.root = root;
        for (key, value) in spanned.get_ref() {
            document.locate(key.get_ref().to_string(), value, &line_at);
        }
        Ok(document)
    }

    fn locate(&mut self, key: String, value: &Spanned<DeValue>, line_at: &impl Fn(usize) -> usize) {
        match value.get_ref() {
            DeValue::Table(table) => {
                for (name, child) in table {
                    self.locate(join(&key, name.get_ref()), child, line_at);
                }
            }
            DeValue::Array(items) => {
                for (index, child) in items.iter().enumerate() {
                    self.locate(join(&key, index + 1), child, line_at);
                }
            }
            _ => {}
        }
        self.places.insert(key, Place::Line(line_at(value.span().start)));
    }

    /// Notes that the value at `key`, and all inside it, now comes from a `--set` option.
    pub fn relocate(&mut self, key: &str, setting: &str) {
        let inside = format!("{key}.");
        self.places.retain(|other, _| !other.starts_with(&inside));
        self.places.insert(key.to_owned(), Place::Setting(setting.to_owned()));
    }

    fn place(&self, mut key: &str) -> Option<&Place> {
        while !self.places.contains_key(key) {
            key = key.rsplit_once('.')?.0;
        }
        self.places.get(key)
    }

    /// A key and its place, as in `case.toml:12: layer.1.depth`.
    pub fn origin(&self, key: &str) -> String {
        let place = match self.place(key) {
            Some(Place::Line(line)) => format!("{}:{line}", self.file),
            Some(Place::Setting(setting)) => format!("--set {}", shortened(setting)),
            None => self.file.clone(),
        };
        if key.is_empty() { place } else { format!("{place}: {key}") }
    }

    /// Adds the line on which `key` stands to a message about it.
    pub fn quote(&self, key: &str, message: impl std::fmt::Display) -> Error {
        match self.place(key) {
            Some(&Place::Line(line)) => Error::input(format!("{message}{}", self.excerpt(line))),
            _ => Error::input(message),
        }
    }

    fn line(&self, line: usize) -> &str {
        self.text.lines().nth(line - 1).unwrap_or_default().trim_end()
    }

    fn excerpt(&self, line: usize) -> String {
        format!("\n{line:>5} | {}", shortened(self.line(line)))
    }

    fn syntax_error(&self, line: Option<usize>, cause: &str) -> Error {
        let Some(line) = line else {
            return Error::input(format!("{}: {cause}", self.file));
        };
        let (hint, excerpt) = (hint(self.line(line)), self.excerpt(line));
        Error::input(format!("{}:{line}: not valid TOML: {cause}{hint}{excerpt}", self.file))
    }
}

/// The dotted key of `child` inside `parent`.
pub fn join(parent: &str, child: impl std::fmt::Display) -> String {
    if parent.is_empty() { child.to_string() } else { format!("{parent}.{child}") }
}

fn shortened(text: &str) -> String {
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let start: String = text.chars().take(QUOTED_LENGTH).map(visible).collect();
    if text.chars().count() > QUOTED_LENGTH { start + " ..." } else { start }
}

/// The remedy for the slips that word processors, Windows paths and other locales bring.
fn hint(line: &str) -> &'static str {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let value = value.split('#').next().unwrap_or_default().trim();
    if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) {
        "; use straight quotes"
    } else if line.contains(['\u{a0}', '\u{2212}']) {
        "; the line holds a no-break space or a typographic minus sign"
    } else if value.contains('\\') {
        "; write paths with forward slashes, or in 'single quotes'"
    } else if value.contains(',') && value.replacen(',', ".", 1).parse::<f64>().is_ok() {
        "; use a decimal point"
    } else if value.starts_with('.') || value.ends_with('.') {
        "; a decimal point needs a digit on each side"
    } else {
        ""
    }
}
