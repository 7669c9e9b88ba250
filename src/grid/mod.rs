//! Cells, strips, and fields with ghost cells.

mod field;
mod region;
mod sphere;

use crate::digits::rounded;
pub use field::{ALIGNMENT, Cell, Field, GHOSTS, MARGIN};
pub use region::Region;
pub use sphere::{EARTH_RADIUS, Metric, RowMetric, Sphere};
use std::ops::Range;

/// Equal cells along one coordinate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub start: f64,
    pub end: f64,
    pub cells: usize,
}

impl Axis {
    pub fn spacing(&self) -> f64 {
        (self.end - self.start) / self.cells as f64
    }

    pub fn centre(&self, cell: usize) -> f64 {
        self.start + (cell as f64 + 0.5) * self.spacing()
    }

    /// The face behind a cell.
    pub fn face(&self, cell: usize) -> f64 {
        self.start + cell as f64 * self.spacing()
    }

    /// Some of its cells.
    pub fn part(&self, cells: &Range<usize>) -> Self {
        let edge = |index: usize| match index == self.cells {
            true => self.end,
            false => self.face(index),
        };
        Self { start: edge(cells.start), end: edge(cells.end), cells: cells.len() }
    }

    /// The cell that holds `position`. Both ends belong to the axis.
    pub fn cell_at(&self, position: f64) -> Option<usize> {
        let cell = ((position - self.start) / self.spacing()) as usize;
        (self.start..=self.end).contains(&position).then(|| cell.min(self.cells - 1))
    }
}

/// A uniform grid. In 1D it is a single row, one metre wide, at y = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub x: Axis,
    pub y: Option<Axis>,
    pub sphere: Option<Sphere>,
}

impl Grid {
    pub fn flat(x: Axis, y: Option<Axis>) -> Self {
        Self { x, y, sphere: None }
    }

    pub fn is_2d(&self) -> bool {
        self.y.is_some()
    }

    pub fn columns(&self) -> usize {
        self.x.cells
    }

    pub fn rows(&self) -> usize {
        self.y.map_or(1, |y| y.cells)
    }

    pub fn cells(&self) -> usize {
        self.columns() * self.rows()
    }

    /// The x and y of a cell's centre.
    pub fn centre(&self, column: usize, row: usize) -> (f64, f64) {
        (self.x.centre(column), self.y.map_or(0.0, |y| y.centre(row)))
    }

    /// A cell as messages name it: by position, and by its indices in the output.
    pub fn describe(&self, column: usize, row: usize) -> String {
        let short = |value: f64| rounded(value, 8);
        let [x, y] = self.shown_point(self.centre(column, row).into());
        let [[east, _], [north, _]] = self.shown_axes();
        match self.y {
            Some(_) => {
                format!("cell ({column}, {row}) at {east} = {}, {north} = {}", short(x), short(y))
            }
            None => format!("cell {column} at x = {}", short(x)),
        }
    }

    pub fn whole(&self) -> Region {
        Region { columns: 0..self.columns(), rows: 0..self.rows() }
    }

    /// The rows (2D) or cells (1D) of `region`: its place along the axis that strips cut.
    pub fn extent(&self, region: &Region) -> Range<usize> {
        if self.is_2d() { region.rows.clone() } else { region.columns.clone() }
    }

    /// All the cells with this [`Self::extent`].
    pub fn band(&self, extent: Range<usize>) -> Region {
        match self.is_2d() {
            true => Region { rows: extent, ..self.whole() },
            false => Region { columns: extent, ..self.whole() },
        }
    }

    /// How many cells lie at each position along the axis that strips cut.
    pub fn breadth(&self) -> usize {
        if self.is_2d() { self.columns() } else { 1 }
    }

    /// How many rows (2D) or cells (1D) the grid has to share out among strips.
    pub fn length(&self) -> usize {
        self.cells() / self.breadth()
    }

    /// How many rows (2D) or cells (1D) `region` has to share out among strips.
    pub fn strip_length(&self, region: &Region) -> usize {
        self.extent(region).len()
    }

    /// Strip `index` of `count` nearly equal ones in `region`: rows in 2D, intervals in 1D.
    pub fn strip(&self, region: &Region, index: usize, count: usize) -> Region {
        let mut strip = region.clone();
        let range = if self.is_2d() { &mut strip.rows } else { &mut strip.columns };
        let cut =
            |k: usize| range.start + (range.len() as u128 * k as u128 / count as u128) as usize;
        *range = cut(index)..cut(index + 1);
        strip
    }
}

/// A side of the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    West,
    East,
    South,
    North,
}

impl Side {
    /// In the order of their indices, `side as usize`.
    pub const ALL: [Self; 4] = [Self::West, Self::East, Self::South, Self::North];

    pub fn name(self) -> &'static str {
        ["west", "east", "south", "north"][self as usize]
    }

    /// The axis that crosses this side: 0 for x, 1 for y.
    pub fn axis(self) -> usize {
        self as usize / 2
    }

    /// 1 where that axis points into the domain, -1 where it points out.
    pub fn inward(self) -> f64 {
        if matches!(self, Self::West | Self::South) { 1.0 } else { -1.0 }
    }
}
