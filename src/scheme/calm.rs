//! Finding dry land and level water at rest, which a step would leave exactly as they are.

use super::boundary::Borders;
use super::fluid::Fluid;
use super::pace::Peaks;
use super::planes::Planes;
use super::simd::{Real, Simd, Span};
use crate::case::MAX_LAYERS;
use crate::grid::{Field, GHOSTS};
use std::ops::Range;

/// What a row of a tile and its ghosts look like, solid cells aside, if nothing in it moves.
#[derive(Clone, Copy, PartialEq)]
enum Rest {
    Dry,
    /// The top of the lowest layer and the depths of the others, the same in every cell.
    Level([f64; MAX_LAYERS]),
}

pub struct Calm {
    /// Planes that are zero at rest: velocities and the patterns of sources.
    motion: Vec<usize>,
    /// Rows to either side that a step reads.
    reach: usize,
    /// For each tile, the last row looked at, and how many like it came in a row.
    streaks: Vec<(Option<Rest>, usize)>,
    /// By tile and row.
    busy: Vec<bool>,
    rows: usize,
    /// False if something can change water at rest.
    is_enabled: bool,
}

impl Calm {
    /// `sources` are the planes of the sources' patterns, or `None` if nothing may be skipped.
    pub fn new(
        planes: &Planes,
        sources: Option<Vec<usize>>,
        tiles: usize,
        rows: usize,
        reach: usize,
    ) -> Self {
        let velocities = planes.velocity(0, 0)..planes.velocity(planes.components, 0);
        Self {
            is_enabled: sources.is_some(),
            motion: velocities.chain(sources.into_iter().flatten()).collect(),
            reach,
            streaks: vec![(None, 0); tiles],
            busy: vec![true; tiles * rows],
            rows,
        }
    }

    /// Decides which rows of which tiles the coming step has to visit.
    #[inline(always)]
    pub fn survey<S: Simd>(
        &mut self,
        simd: S,
        field: &Field,
        planes: &Planes,
        tiles: &[Range<usize>],
        borders: &Borders,
    ) {
        if !self.is_enabled {
            return;
        }
        let (rows, reach) = (self.rows as isize, self.reach as isize);
        self.streaks.fill((None, 0));
        for row in -reach..rows + reach {
            for (index, tile) in tiles.iter().enumerate() {
                let rest = self.rest(
                    Span::new(simd, 0),
                    field,
                    planes,
                    row,
                    tile.start..tile.end + 2 * GHOSTS,
                );
                let (last, count) = &mut self.streaks[index];
                *count = if rest.is_none() {
                    0
                } else if rest == *last {
                    *count + 1
                } else {
                    1
                };
                *last = rest;
                if row >= reach {
                    self.busy[index * self.rows + (row - reach) as usize] =
                        *count <= 2 * self.reach;
                }
            }
        }
        // An inlet that opens during the step does not show in the ghosts yet.
        for side in borders.inlets() {
            let [column, row] = field.cell_at(side, 0, 0).map(|index| index as usize);
            for (tile, busy) in tiles.iter().zip(self.busy.chunks_mut(self.rows)) {
                match side.axis() {
                    0 if (tile.start.saturating_sub(GHOSTS)..tile.end + GHOSTS)
                        .contains(&column) =>
                    {
                        busy.fill(true)
                    }
                    1 => busy[row.saturating_sub(GHOSTS)..self.rows.min(row + GHOSTS)].fill(true),
                    _ => {}
                }
            }
        }
    }

    /// The next rows of a tile to visit, from `start` on. Short gaps are visited too: a run must
    /// not read rows that the one before has written.
    pub fn next_run(&self, tile: usize, start: usize) -> Range<usize> {
        let busy = &self.busy[tile * self.rows..][..self.rows];
        let first = (start..self.rows).find(|&row| busy[row]).unwrap_or(self.rows);
        let mut end = first;
        while let Some(row) = (end..self.rows.min(end + 2 * self.reach + 1)).find(|&row| busy[row])
        {
            end = row + 1;
        }
        first..end
    }

    #[inline(always)]
    fn rest<S: Simd>(
        &self,
        lanes: Span<S>,
        field: &Field,
        planes: &Planes,
        row: isize,
        cells: Range<usize>,
    ) -> Option<Rest> {
        let line = |plane| &field.line(plane, row)[cells.clone()];
        for &plane in &self.motion {
            let values = line(plane);
            // From the middle first: a front is more often there than at the very start.
            if values[values.len() / 2] != 0.0 || largest_magnitude(lanes, values) != 0.0 {
                return None;
            }
        }
        let solid = planes.solid.map(line);
        let first = solid.map_or(Some(0), |solid| solid.iter().position(|&solid| solid == 0.0));
        let (Some(first), bed) = (first, line(planes.bed)) else { return Some(Rest::Dry) };
        let mut levels = [0.0; MAX_LAYERS];
        if (0..planes.layers).all(|layer| line(layer)[first] == 0.0) {
            for layer in 0..planes.layers {
                if largest_magnitude(lanes, line(planes.depth(layer))) != 0.0 {
                    return None;
                }
            }
            return Some(Rest::Dry);
        }
        for (layer, level) in levels[..planes.layers].iter_mut().enumerate() {
            let (depth, bed_weight) = (line(planes.depth(layer)), f64::from(layer == 0));
            *level = depth[first] + bed_weight * bed[first];
            let mut differs = lanes.nowhere();
            for start in starts::<S>(cells.len()) {
                let here = (lanes.load(depth, start) + bed_weight * lanes.load(bed, start))
                    .differs_from(*level);
                differs = differs
                    | if let Some(solid) = solid {
                        here & lanes.load(solid, start).below(1.0)
                    } else {
                        here
                    };
            }
            if differs.any() {
                return None;
            }
        }
        Some(Rest::Level(levels))
    }
}

/// Adds to `peaks` some rows of a tile that are at rest.
#[inline(always)]
pub fn include_rows<S: Simd>(
    simd: S,
    field: &Field,
    fluid: &Fluid,
    tile: &Range<usize>,
    rows: Range<usize>,
    peaks: &mut Peaks,
) {
    for row in rows {
        let mut deepest = [0.0; MAX_LAYERS];
        for (layer, deepest) in deepest[..fluid.layers].iter_mut().enumerate() {
            *deepest = largest_magnitude(Span::new(simd, 0), &field.row(layer, row)[tile.clone()]);
        }
        peaks.include(fluid, |layer| [deepest[layer], 0.0, 0.0]);
    }
}

#[inline(always)]
fn largest_magnitude<S: Simd>(lanes: Span<S>, values: &[f64]) -> f64 {
    if values.len() < Real::<S>::LANES {
        return values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    }
    let mut largest = lanes.splat(0.0);
    for start in starts::<S>(values.len()) {
        largest = largest.max(lanes.load(values, start).abs());
    }
    largest.largest()
}

/// Where vectors start that cover `len` values and no more: the last overlaps the one before.
#[inline(always)]
fn starts<S: Simd>(len: usize) -> impl Iterator<Item = usize> {
    let lanes = Real::<S>::LANES;
    (0..len.div_ceil(lanes)).map(move |vector| (vector * lanes).min(len - lanes))
}
