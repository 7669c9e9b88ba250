//! The cells of a parent's grid that lie around a child's, and values between their centres.

use crate::digits::rounded;
use crate::grid::{Axis, Grid, Region};
use crate::input::crs::{Crs, Transform};
use crate::{Error, Result};
use std::collections::VecDeque;

/// The parent's cells beyond the child on each side, in which the nearest water may be found.
const MARGIN: usize = 8;
/// A point this near to a cell's centre, in cells, is at it: a grid then inherits its own values exactly.
const ROUNDING: f64 = 1e-7;

#[derive(Debug)]
pub struct Window {
    parent: Grid,
    pub cells: Region,
    /// The least and greatest x, then y, of the child's centres, in cells from the window's first.
    pub corners: [f64; 4],
    /// From the child's coordinates to the parent's, if both are on the map.
    transform: Option<Transform>,
}

impl Window {
    pub fn new(
        parent: Grid,
        parent_crs: Option<&Crs>,
        child: &Grid,
        crs: Option<&Crs>,
    ) -> Result<Self> {
        if parent.is_2d() != child.is_2d() {
            return Err(Error::input("one grid is 1D and the other 2D"));
        }
        let transform = match (crs, parent_crs) {
            (Some(from), Some(to)) => Some(Transform::new(from, to)?),
            (Some(from), None) if from.origin().is_some() && child.is_2d() => {
                return Err(Error::input(
                    "it has no coordinate system; give this grid in its x and y",
                ));
            }
            _ => None,
        };
        let mut window = Self { parent, cells: parent.whole(), corners: [0.0; 4], transform };
        let [mut low, mut high] = [[f64::MAX; 2], [f64::MIN; 2]];
        let (columns, rows) = (child.columns(), child.rows());
        let along = (0..columns).flat_map(|column| [(column, 0), (column, rows - 1)]);
        for (column, row) in along.chain((0..rows).flat_map(|row| [(0, row), (columns - 1, row)])) {
            let Some(place) = window.locate(child.centre(column, row).into()) else {
                let span = |axis: Axis| {
                    format!("from {} to {}", rounded(axis.start, 9), rounded(axis.end, 9))
                };
                return Err(Error::input(format!(
                    "it does not cover {}; its own x goes {}{}",
                    child.describe(column, row),
                    span(parent.x),
                    parent.y.map(|y| format!(", and y {}", span(y))).unwrap_or_default()
                )));
            };
            low = [0, 1].map(|axis| low[axis].min(place[axis]));
            high = [0, 1].map(|axis| high[axis].max(place[axis]));
        }
        let [columns, rows] = [(0, parent.columns()), (1, parent.rows())].map(|(axis, cells)| {
            (low[axis] as usize).saturating_sub(MARGIN)..cells.min(high[axis] as usize + 2 + MARGIN)
        });
        let [west, south] = [columns.start as f64, rows.start as f64];
        window.corners = [low[0] - west, high[0] - west, low[1] - south, high[1] - south];
        Ok(Self { cells: Region { columns, rows }, ..window })
    }

    pub fn doubt(&self) -> Option<String> {
        self.transform.as_ref()?.warning.clone()
    }

    /// A point of the child, in cells from the centre of the window's first. None beyond the parent.
    pub fn locate(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        let [x, y] = self.to_parent(point)?;
        let place = |axis: Axis, position: f64, cells: &std::ops::Range<usize>| {
            axis.cell_at(position)?;
            let place = (position - axis.start) / axis.spacing() - 0.5 - cells.start as f64;
            let place =
                if (place - place.round()).abs() < ROUNDING { place.round() } else { place };
            Some(place.clamp(0.0, (cells.len() - 1) as f64))
        };
        let row = self.parent.y.map_or(Some(0.0), |axis| place(axis, y, &self.cells.rows))?;
        Some([place(self.parent.x, x, &self.cells.columns)?, row])
    }

    /// The direction of the child's y axis at a point, as a unit vector of the parent.
    pub fn y_direction(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let ends = self.to_parent([x, y]).zip(self.to_parent([x, y + 1.0]));
        let [dx, dy] = ends.map_or([0.0, 1.0], |(from, to)| [to[0] - from[0], to[1] - from[1]]);
        [dx, dy].map(|part| part / libm::hypot(dx, dy))
    }

    /// The value of the cell that holds a place.
    pub fn of_cell(&self, values: &[f64], [x, y]: [f64; 2]) -> f64 {
        values[y.round() as usize * self.cells.columns.len() + x.round() as usize]
    }

    /// Bilinear, among the cells that are not NaN. None if the cell that holds `place` is.
    pub fn interpolate(&self, values: &[f64], [x, y]: [f64; 2]) -> Option<f64> {
        let value = |x: f64, y: f64| self.of_cell(values, [x, y]);
        let between = |a: f64, b: f64, weight: f64| match (a.is_nan(), b.is_nan()) {
            (true, _) => b,
            (_, true) => a,
            _ => a + weight * (b - a),
        };
        let along = |y| between(value(x.floor(), y), value(x.ceil(), y), x.fract());
        let has_value = !value(x, y).is_nan();
        has_value.then(|| between(along(y.floor()), along(y.ceil()), y.fract()))
    }

    /// For each cell, the nearest that is `chosen`, and the steps to it, of which a diagonal is one.
    pub fn nearest(&self, chosen: impl Fn(usize) -> bool) -> Vec<Option<(usize, usize)>> {
        let (columns, rows) = (self.cells.columns.len(), self.cells.rows.len());
        let mut nearest: Vec<_> =
            (0..columns * rows).map(|k| chosen(k).then_some((k, 0))).collect();
        let mut queue: VecDeque<usize> = (0..nearest.len()).filter(|&k| chosen(k)).collect();
        while let Some(cell) = queue.pop_front() {
            let around = |at: usize, count: usize| at.saturating_sub(1)..count.min(at + 2);
            let further = nearest[cell].map(|(source, steps)| (source, steps + 1));
            for row in around(cell / columns, rows) {
                for next in around(cell % columns, columns).map(|column| row * columns + column) {
                    if nearest[next].is_none() {
                        nearest[next] = further;
                        queue.push_back(next);
                    }
                }
            }
        }
        nearest
    }

    fn to_parent(&self, point: [f64; 2]) -> Option<[f64; 2]> {
        self.transform.as_ref().map_or(Some(point), |transform| transform.apply(point))
    }
}
