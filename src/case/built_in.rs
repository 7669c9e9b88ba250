//! The files of `cases/`, which the build script puts into the program.

use super::document::Document;

/// Names and texts, in the order of the names.
const CASES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

pub fn names() -> impl Iterator<Item = &'static str> {
    CASES.iter().map(|(name, _)| *name)
}

pub fn text(name: &str) -> Option<&'static str> {
    CASES.iter().find(|(other, _)| *other == name).map(|(_, text)| *text)
}

pub fn title(name: &str) -> Option<String> {
    let document = Document::parse(name, text(name)?).ok()?;
    Some(document.root.get("title")?.as_str()?.to_owned())
}
