//! Whole tables of measurements, to be laid beside results.

use super::Variable;
use super::curve::unit_of;
use super::file::regular_file;
use super::lines::Text;
use super::table::{MAX_ROWS, Table, date};
use crate::{Error, Result};
use std::path::Path;

/// A column of numbers in a table.
#[derive(Clone, Debug)]
pub struct Column {
    /// Empty if the table has no header.
    pub name: String,
    /// NaN in gaps.
    pub values: Vec<f64>,
}

/// The columns of a table that hold numbers. The first is in seconds or metres; if it holds dates,
/// they count from `start`.
pub fn read_table(path: &Path, start: Option<&str>) -> Result<Vec<Column>> {
    let read = || {
        let table = Table::new(Text::new(regular_file(path)?.0)?, None)?;
        let named = table.columns.iter().map(|column| column.heading.text());
        let mut columns: Vec<_> = named.map(|name| Column { name, values: Vec::new() }).collect();
        for (count, row) in table.rows(table.first_row).enumerate() {
            let row = row?;
            if count == MAX_ROWS {
                return Err(row.too_many());
            }
            for (column, source) in columns.iter_mut().zip(&table.columns) {
                column.values.push(row.reading(source)?);
            }
        }
        if let Some((column, positions)) = columns.first_mut().zip(table.columns.first()) {
            let zero = match (start, positions.is_dated) {
                (None, false) => 0.0,
                (Some(start), true) => date::seconds(start, None).map_err(Error::input)?,
                (Some(_), false) => {
                    return Err(Error::input("it has no dates, so it takes no start"));
                }
                (None, true) => {
                    return Err(Error::input("the times are dates; give the start, where t = 0"));
                }
            };
            let unit =
                unit_of(positions, Variable::X).or_else(|_| unit_of(positions, Variable::T))?;
            column.values.iter_mut().for_each(|value| *value = (*value - zero) * unit);
        }
        Ok(columns)
    };
    read().map_err(|error: Error| error.at(path.display()))
}
