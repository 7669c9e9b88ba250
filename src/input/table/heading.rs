//! The names and units above a table's columns.

use super::fields::{comment, split};
use crate::input::lines::Line;

/// What stands above one column, from the top down: `["level (m)"]`, or `["level", "m"]`.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    labels: Vec<String>,
}

/// A header has at most a row of groups, one of names and one of units.
const MAX_ROWS: usize = 3;

/// The headings of the columns, from the lines above the data. `numeric` marks those with values.
pub fn headings(above: &[Line], separator: u8, numeric: &[bool]) -> Vec<Heading> {
    let fits = |labels: &Vec<String>| {
        // A data frame's index has no name.
        let named = |(column, &numeric): (usize, &bool)| {
            !numeric || labels.get(column).is_some_and(|label| column == 0 || !label.is_empty())
        };
        numeric.iter().enumerate().all(named)
    };
    let labels_in = |line: &Line| {
        let text = comment(&line.text).unwrap_or(&line.text);
        let delimited = Some(split(text, separator)).filter(|_| separator != b' ').filter(fits);
        let aligned = || {
            let tries = [by_wide_gaps(text), by_words(text)];
            tries.into_iter().find(|labels| labels.len() == numeric.len())
        };
        delimited.or_else(|| b" \t".contains(&separator).then(aligned)?)
    };
    let mut headings = vec![Heading::default(); numeric.len()];
    for labels in above[above.len().saturating_sub(MAX_ROWS)..].iter().filter_map(labels_in) {
        for (heading, label) in headings.iter_mut().zip(labels) {
            heading.labels.push(label.replace('（', "(").replace('）', ")"));
        }
    }
    headings
}

fn by_wide_gaps(text: &str) -> Vec<String> {
    let labels = text.split('\t').flat_map(|part| part.split("  ")).map(str::trim);
    labels.filter(|label| !label.is_empty()).map(str::to_owned).collect()
}

/// A unit in brackets goes with the word before it, and `date time` is one column.
fn by_words(text: &str) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for word in split(text, b' ') {
        match labels.last_mut() {
            Some(name)
                if word.starts_with(['(', '[']) && !name.ends_with([')', ']'])
                    || name.eq_ignore_ascii_case("date") && word.eq_ignore_ascii_case("time") =>
            {
                *name = format!("{name} {word}");
            }
            _ => labels.push(word),
        }
    }
    labels
}

impl Heading {
    /// The labels on one line; empty if there are none.
    pub fn text(&self) -> String {
        self.labels.join(" ")
    }

    /// Whether a label is `name`, with or without its unit, in any letter case.
    pub fn is(&self, name: &str) -> bool {
        let name = name.trim().to_lowercase();
        self.lowercase().any(|label| label == name || name_and_unit(&label).0 == name)
    }

    /// Whether a label's first word is one of `names`.
    pub fn starts_with(&self, names: &[&str]) -> bool {
        self.lowercase().any(|label| words(&label).next().is_some_and(|word| names.contains(&word)))
    }

    /// The unit in brackets, or else a last word that `is_unit`, as in `time_h` or a row of units.
    pub fn unit(&self, is_unit: impl Fn(&str) -> bool) -> Option<String> {
        let bracketed = |label: String| name_and_unit(&label).1.map(str::to_owned);
        let last_word = |label: String| words(&label).last().map(str::to_owned);
        let bare = || self.lowercase().filter_map(last_word).rfind(|word| is_unit(word));
        self.lowercase().rev().find_map(bracketed).or_else(bare)
    }

    fn lowercase(&self) -> impl DoubleEndedIterator<Item = String> {
        self.labels.iter().map(|label| label.to_lowercase())
    }
}

fn name_and_unit(label: &str) -> (&str, Option<&str>) {
    match label.split_once(['(', '[']) {
        Some((name, unit)) => (name.trim(), Some(unit.trim_end_matches([')', ']']).trim())),
        None => (label, None),
    }
}

fn words(label: &str) -> impl Iterator<Item = &str> {
    label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
