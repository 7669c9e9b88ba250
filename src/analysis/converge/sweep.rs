//! Keys of a case that take several values in one study.

use std::str::FromStr;

/// `KEY=A,B,...`
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub key: String,
    pub values: Vec<String>,
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, list) =
            text.split_once('=').ok_or("write it as KEY=A,B, as in scheme.alpha=0.3,0.5")?;
        let values = split(list);
        if key.trim() == "grid.cells" {
            return Err("the grids are given by --cells".into());
        }
        if values.iter().any(String::is_empty) {
            return Err("a value is empty".into());
        }
        if let Some(k) = (0..values.len()).find(|&k| values[..k].contains(&values[k])) {
            return Err(format!("{} is there twice", values[k]));
        }
        Ok(Self { key: key.trim().into(), values })
    }
}

/// Splits at the commas that stand outside brackets and quotes.
fn split(list: &str) -> Vec<String> {
    let (mut depth, mut quote) = (0, None);
    let separates = |c: char| {
        match (quote, c) {
            (Some(open), _) if c == open => quote = None,
            (None, '"' | '\'') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    list.split(separates).map(|value| value.trim().to_owned()).collect()
}

/// One value of each swept key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variant(pub Vec<(String, String)>);

impl Variant {
    /// Every combination, with the last sweep changing fastest. No sweep gives one empty variant.
    pub fn all(sweeps: &[Sweep]) -> Vec<Self> {
        sweeps.iter().fold(vec![Self::default()], |variants, Sweep { key, values }| {
            let with = |variant: &Self, value: &String| {
                Self([&variant.0[..], &[(key.clone(), value.clone())]].concat())
            };
            variants.iter().flat_map(|it| values.iter().map(move |value| with(it, value))).collect()
        })
    }

    /// As `--set` takes them.
    pub fn settings(&self) -> Vec<String> {
        self.0.iter().map(|(key, value)| format!("{key}={value}")).collect()
    }

    /// "alpha = 0.3, muscl": short enough for a legend.
    pub fn label(&self) -> String {
        let short = |(key, value): &(String, String)| match key.split_once('.') {
            Some(("scheme", "name")) => value.clone(),
            Some(("scheme" | "physics" | "constants", name)) => format!("{name} = {value}"),
            _ => format!("{key} = {value}"),
        };
        self.0.iter().map(short).collect::<Vec<_>>().join(", ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_inside_a_value_do_not_split_it() {
        let sweep: Sweep = r#"terrain.bed=0, max(x, 1),[1,2],{ file = "a),b" }"#.parse().unwrap();
        assert_eq!(sweep.values, ["0", "max(x, 1)", "[1,2]", r#"{ file = "a),b" }"#]);
    }
}
