//! Rectangles of cells.

use std::ops::Range;

/// A rectangle of cells, by their indices in the whole grid.
/// Values on a region are laid out row by row, from the south-west corner.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Region {
    pub fn of_cell(column: usize, row: usize) -> Self {
        Self { columns: column..column + 1, rows: row..row + 1 }
    }

    pub fn cells(&self) -> usize {
        self.columns.len() * self.rows.len()
    }

    pub fn contains(&self, column: usize, row: usize) -> bool {
        self.columns.contains(&column) && self.rows.contains(&row)
    }

    /// Where a cell of this region stands among its values.
    pub fn offset(&self, column: usize, row: usize) -> usize {
        (row - self.rows.start) * self.columns.len() + column - self.columns.start
    }

    /// The column and row of each cell, in the order of the values.
    pub fn indices(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let columns = self.columns.clone();
        self.rows.clone().flat_map(move |row| columns.clone().map(move |column| (column, row)))
    }

    /// The cells that both regions hold, which may be none.
    pub fn overlap(&self, other: &Self) -> Self {
        let common = |a: &Range<usize>, b: &Range<usize>| {
            let start = a.start.max(b.start);
            start..a.end.min(b.end).max(start)
        };
        Self {
            columns: common(&self.columns, &other.columns),
            rows: common(&self.rows, &other.rows),
        }
    }
}
