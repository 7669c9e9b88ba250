//! Where a raster's values lie along one axis, and which of them a grid cell takes.

use std::ops::Range;

use crate::{Error, Result};

/// Positions that differ by less than this part of a spacing differ by rounding alone.
const ROUNDING: f64 = 1e-6;
/// The same, for coordinates that were stored as f32 or printed with few digits.
const COARSE_ROUNDING: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Ruler {
    /// Rising, whichever way the file runs.
    centres: Vec<f64>,
    /// The outer edges of the first and the last cell.
    pub ends: [f64; 2],
    /// Whether the file runs the other way.
    pub reversed: bool,
}

/// The part that one raster cell plays in one grid cell.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    pub index: usize,
    /// Of its value.
    pub weight: f64,
    /// The part of the grid cell that it covers.
    pub cover: f64,
}

impl Ruler {
    /// `count` cells, the file's first of which has its outer edge at `edge`. `step` may be negative.
    pub fn even(edge: f64, step: f64, count: usize) -> Result<Self> {
        let reversed = step < 0.0;
        let start = if reversed { edge + step * count as f64 } else { edge };
        let at = |cells: f64| start + step.abs() * cells;
        let centres = (0..count).map(|cell| at(cell as f64 + 0.5)).collect();
        Self { centres, ends: [start, at(count as f64)], reversed }.checked()
    }

    /// Cells around the given centres, which need not be evenly spaced.
    pub fn listed(mut centres: Vec<f64>) -> Result<Self> {
        let [first, .., last] = centres[..] else {
            return Err(Error::input("a raster needs at least two values each way"));
        };
        let step = (last - first) / (centres.len() - 1) as f64;
        let is_on_step = |(cell, centre): (usize, &f64)| {
            (centre - first - step * cell as f64).abs() <= COARSE_ROUNDING * step.abs()
        };
        if centres.iter().enumerate().all(is_on_step) {
            return Self::even(first - 0.5 * step, step, centres.len());
        }
        let reversed = step < 0.0;
        if reversed {
            centres.reverse();
        }
        let beyond = |outer: usize, inner: usize| 1.5 * centres[outer] - 0.5 * centres[inner];
        let ends = [beyond(0, 1), beyond(centres.len() - 1, centres.len() - 2)];
        Self { centres, ends, reversed }.checked()
    }

    fn checked(self) -> Result<Self> {
        let rising = self.centres.is_sorted_by(|a, b| a < b) && self.ends[0] < self.ends[1];
        if !rising || !(self.ends[1] - self.ends[0]).is_finite() {
            return Err(Error::input("the coordinates must be finite, and rise or fall steadily"));
        }
        Ok(self)
    }

    pub fn count(&self) -> usize {
        self.centres.len()
    }

    pub fn first(&self) -> f64 {
        self.centres[0]
    }

    pub fn spacing(&self) -> f64 {
        (self.ends[1] - self.ends[0]) / self.count() as f64
    }

    /// Ends the raster at its outermost values, not half a cell beyond them.
    pub fn ended_at_centres(mut self) -> Result<Self> {
        self.ends = [self.first(), self.centres[self.count() - 1]];
        self.checked()
    }

    /// Moves every position p to (p - zero) * scale.
    pub fn transformed(mut self, zero: f64, scale: f64) -> Result<Self> {
        for position in self.centres.iter_mut().chain(&mut self.ends) {
            *position = (*position - zero) * scale;
        }
        self.checked()
    }

    pub fn covers(&self, start: f64, end: f64) -> bool {
        let slack = COARSE_ROUNDING * self.spacing();
        self.ends[0] - slack <= start && end <= self.ends[1] + slack
    }

    /// The index of the centre nearest to `position`.
    pub fn nearest(&self, position: f64) -> usize {
        let next = self.centres.partition_point(|&centre| centre < position).min(self.count() - 1);
        next - usize::from(next > 0 && position < self.edge(next))
    }

    /// The lower edge of a cell.
    fn edge(&self, cell: usize) -> f64 {
        match cell {
            0 => self.ends[0],
            _ if cell == self.count() => self.ends[1],
            _ => 0.5 * (self.centres[cell - 1] + self.centres[cell]),
        }
    }

    /// The cells that [`Self::taps`] may name for anything between `start` and `end`.
    pub fn reach(&self, start: f64, end: f64) -> Range<usize> {
        self.nearest(start).saturating_sub(1)..(self.nearest(end) + 2).min(self.count())
    }

    pub fn centres(&self, cells: Range<usize>) -> &[f64] {
        &self.centres[cells]
    }

    /// The same cells as the file counts them.
    pub fn in_file(&self, cells: &Range<usize>) -> Range<usize> {
        if self.reversed {
            self.count() - cells.end..self.count() - cells.start
        } else {
            cells.clone()
        }
    }

    /// For a grid cell: the mean over it if it is wider than the raster's cells, and otherwise
    /// linear interpolation at its centre. At equal widths the two are the same.
    pub fn taps(&self, centre: f64, width: f64) -> Vec<Tap> {
        let (start, end) = (centre - 0.5 * width, centre + 0.5 * width);
        let next = self.centres.partition_point(|&other| other <= centre);
        let (below, above) = (next.saturating_sub(1), next.min(self.count() - 1));
        let gap = self.centres[above] - self.centres[below];
        let averages = width > if above > below { gap } else { self.spacing() };
        let along = if above > below { (centre - self.centres[below]) / gap } else { 0.0 };
        let full_share = (self.spacing() / width).min(1.0);
        let tap = |index: usize| {
            // The outermost cells make up for the slack in `covers`.
            let from = if index == 0 { start } else { self.edge(index).max(start) };
            let to = if index + 1 == self.count() { end } else { self.edge(index + 1).min(end) };
            let cover = (to - from) / width;
            let weight = match index {
                _ if averages => cover,
                _ if index == below => 1.0 - along,
                _ if index == above => along,
                _ => 0.0,
            };
            let cover = if cover > COARSE_ROUNDING * full_share { cover } else { 0.0 };
            (weight > ROUNDING * full_share).then_some(Tap { index, weight, cover })
        };
        self.reach(start, end).filter_map(tap).collect()
    }
}
