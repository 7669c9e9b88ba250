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

/// What to tell one who has asked for a case that is not here.
pub fn advice(name: &str) -> String {
    match crate::input::nearest(name, names()) {
        Some(nearest) => format!("did you mean the built-in case `{nearest}`?"),
        None => "`seiche cases` lists the built-in ones".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use crate::case::Case;

    #[test]
    fn each_case_loads_under_the_settings_of_each_of_its_checks() {
        for name in super::names() {
            let case = Case::load(name, &[]).unwrap_or_else(|error| panic!("{error}"));
            assert!(!case.checks.is_empty(), "{name} is not checked");
            for settings in case.checks.iter().flat_map(|check| &check.runs) {
                Case::load(name, settings).unwrap_or_else(|error| panic!("{name}: {error}"));
            }
        }
    }
}
