//! What a case says about a data file: `{ file = "...", ... }`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Crs, Variable};
use crate::grid::Grid;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileOptions {
    pub(super) file: PathBuf,
    pub(super) scale: Option<f64>,
    pub(super) offset: Option<f64>,
    pub(super) nodata: Option<NoData>,
    pub(super) variable: Option<String>,
    pub(super) coordinates: Option<Coordinates>,
    pub(super) nodes: Option<bool>,
    pub(super) origin: Option<[f64; 2]>,
    pub(super) column: Option<Column>,
    pub(super) along: Option<Variable>,
    pub(super) decimal: Option<Decimal>,
    pub(super) start: Option<String>,
}

/// What the rest of the case means for a data file.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// The case file's folder, where relative paths start.
    pub folder: &'a Path,
    pub grid: &'a Grid,
    pub crs: Option<&'a Crs>,
    /// The time at which the run ends.
    pub end: f64,
    /// What a table's first column is, unless the options say otherwise.
    pub along: Variable,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "`nodata` must be \"solid\" or a number")]
pub enum NoData {
    Value(f64),
    Solid(Solid),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Solid {
    Solid,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Coordinates {
    #[serde(alias = "meters")]
    Metres,
    Degrees,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(untagged, expecting = "`column` must be a name, or a number counted from 1")]
pub enum Column {
    Number(std::num::NonZeroUsize),
    Name(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Decimal {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

impl FileOptions {
    pub const KEYS: &[&str] = &[
        "file",
        "scale",
        "offset",
        "nodata",
        "variable",
        "coordinates",
        "nodes",
        "origin",
        "column",
        "along",
        "decimal",
        "start",
    ];
}
