//! Finding dry land, level water at rest and uniform streams, which a step would leave exactly as
//! they are. Skipping them changes no bit.

use super::boundary::Borders;
use super::fluid::Fluid;
use super::forcing::Forcing;
use super::pace::Peaks;
use super::planes::Planes;
use super::simd::{Real, Simd, Span, Upcoming};
use crate::case::{MAX_LAYERS, Method, Shallow};
use crate::grid::{Field, GHOSTS};
use std::ops::Range;

/// The ways in which a row of a tile, with its ghosts, can be calm.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Dry,
    /// At rest, with level interfaces in all cells but solid ones.
    Level,
    /// Every plane is uniform.
    Stream,
}

/// The last rows of a tile that were calm in the same way.
struct Streak {
    kind: Option<Kind>,
    /// The levels or values that they share.
    values: Vec<f64>,
    rows: usize,
}

pub struct Calm {
    planes: Planes,
    /// The patterns of the sources; `None` if nothing may be skipped.
    sources: Option<Vec<usize>>,
    rest_is_steady: bool,
    streams_are_steady: bool,
    /// Rows to either side that a step reads.
    reach: usize,
    streaks: Vec<Streak>,
    values: Vec<f64>,
    /// By tile and row.
    busy: Vec<bool>,
    /// By tile and row: how it was calm when last looked at, unless a step has visited it since.
    known: Vec<Option<Kind>>,
    /// By tile and row: the depth of the lowest layer's deepest cell, or NaN if it may have changed.
    deepest: Vec<f64>,
    sources_move: bool,
    rows: usize,
}

impl Calm {
    pub fn new(
        shallow: &Shallow,
        planes: &Planes,
        forcing: &Forcing,
        diffuses: bool,
        [tiles, rows]: [usize; 2],
        reach: usize,
    ) -> Self {
        let keeps_rest = match &shallow.scheme.method {
            Method::Muscl => true,
            Method::Regularized(scheme) => scheme.well_balanced,
            Method::Hll | Method::Characteristics => false,
        };
        let may_skip = keeps_rest && planes.mass_flux.is_none();
        let sources: Option<_> =
            forcing.source_rates().map(|rate| Some(rate.pattern.as_ref()?.0)).collect();
        let values = Vec::with_capacity(planes.count());
        Self {
            planes: *planes,
            sources: sources.filter(|_| may_skip),
            rest_is_steady: !diffuses && !forcing.has_wind(),
            streams_are_steady: !forcing.has_forces(),
            reach,
            streaks: (0..tiles)
                .map(|_| Streak { kind: None, values: Vec::with_capacity(planes.count()), rows: 0 })
                .collect(),
            values,
            busy: vec![true; tiles * rows],
            known: vec![None; tiles * rows],
            deepest: vec![f64::NAN; tiles * rows],
            sources_move: forcing.has_moving_patterns(),
            rows,
        }
    }

    /// Decides which rows of which tiles the coming step has to visit.
    #[inline(always)]
    pub fn survey<S: Simd>(
        &mut self,
        lanes: Span<S>,
        field: &Field,
        tiles: &[Range<usize>],
        borders: &Borders,
    ) {
        if self.sources.is_none() {
            return;
        }
        // Near the sides a stream has to be counted, and an inlet may open during the step.
        let mut inland = [isize::MIN..isize::MAX, isize::MIN..isize::MAX];
        for side in borders.openings() {
            let (range, limit) = (&mut inland[side.axis()], field.cell_at(side, 0, 1)[side.axis()]);
            *range = if side.inward() > 0.0 { limit + 1..range.end } else { range.start..limit };
        }
        let (reach, has_inlet) = (self.reach as isize, borders.has_inlet());
        self.streaks.iter_mut().for_each(|streak| streak.kind = None);
        for row in -reach..self.rows as isize + reach {
            for (index, tile) in tiles.iter().enumerate() {
                let is_inland = inland[1].contains(&row)
                    && inland[0].start <= tile.start as isize
                    && tile.end as isize <= inland[0].end;
                if field.is_2d() {
                    let later = [tile.start as isize, row + Upcoming::ROWS];
                    Upcoming::at(field, later).fetch_first(0..self.planes.count());
                }
                let kind = self.look_at(lanes, field, index, tile, row);
                let kind = kind.filter(|&kind| is_inland || kind != Kind::Stream && !has_inlet);
                let streak = &mut self.streaks[index];
                if kind != streak.kind || kind.is_none() || self.values != streak.values {
                    (streak.kind, streak.rows) = (kind, 0);
                    std::mem::swap(&mut streak.values, &mut self.values);
                }
                streak.rows += usize::from(kind.is_some());
                if row >= reach {
                    self.busy[index * self.rows + (row - reach) as usize] =
                        streak.rows <= 2 * self.reach;
                }
            }
        }
    }

    /// The tiles and rows that the last survey found busy.
    pub fn busy_rows(&self) -> impl Iterator<Item = (usize, usize)> {
        let slots = (0..self.busy.len()).filter(|&slot| self.busy[slot]);
        slots.map(|slot| (slot / self.rows, slot % self.rows))
    }

    /// The next rows of a tile to visit, from `start` on. Short gaps are visited too: a run must
    /// not read rows that the one before has written.
    pub fn next_run(&mut self, tile: usize, start: usize) -> Range<usize> {
        let busy = &self.busy[tile * self.rows..][..self.rows];
        let first = (start..self.rows).find(|&row| busy[row]).unwrap_or(self.rows);
        let mut end = first;
        while let Some(row) = (end..self.rows.min(end + 2 * self.reach + 1)).find(|&row| busy[row])
        {
            end = row + 1;
        }
        self.known[tile * self.rows..][first..end].fill(None);
        self.deepest[tile * self.rows..][first..end].fill(f64::NAN);
        first..end
    }

    /// Adds to `peaks` some consecutive calm rows of the tile at `index`.
    #[inline(always)]
    pub fn include_rows<S: Simd>(
        &mut self,
        lanes: Span<S>,
        field: &Field,
        fluid: &Fluid,
        (index, tile): (usize, &Range<usize>),
        rows: Range<usize>,
        peaks: &mut Peaks,
    ) {
        if rows.is_empty() {
            return;
        }
        let (planes, scan) = (&self.planes, Scan { lanes, only_ends: false });
        let depths_in = |layer, row| &field.row(planes.depth(layer), row)[tile.clone()];
        // Cells that are not solid differ only in the lowest layer's depth, so the deepest has every peak.
        let mut depths = [0.0_f64; MAX_LAYERS];
        for row in rows.clone() {
            let deepest = &mut self.deepest[index * self.rows + row];
            if deepest.is_nan() {
                *deepest = scan.largest(depths_in(0, row));
            }
            depths[0] = depths[0].max(*deepest);
        }
        for row in rows.clone().take(if planes.solid.is_some() { rows.len() } else { 1 }) {
            for (layer, depth) in depths[..planes.layers].iter_mut().enumerate().skip(1) {
                *depth = depth.max(scan.largest(depths_in(layer, row)));
            }
        }
        let cell = [tile.start as isize, rows.start as isize];
        peaks.include(field, planes, fluid, cell, |layer| depths[layer]);
    }

    /// If a row's own cells are known to be calm, only its ends need a look: the ghosts, and enough
    /// of its cells to compare them with.
    #[inline(always)]
    fn look_at<S: Simd>(
        &mut self,
        lanes: Span<S>,
        field: &Field,
        index: usize,
        tile: &Range<usize>,
        row: isize,
    ) -> Option<Kind> {
        let slot = usize::try_from(row)
            .ok()
            .filter(|&row| row < self.rows)
            .map(|row| index * self.rows + row);
        let known = slot.and_then(|slot| self.known[slot]).filter(|_| !self.sources_move);
        let known = known.filter(|_| !self.planes.is_solid(field, [tile.start as isize, row]));
        let scan = Scan { lanes, only_ends: known.is_some() };
        let kind = self.classify(scan, field, row, tile.start..tile.end + 2 * GHOSTS);
        let kind = kind.filter(|&kind| known.is_none_or(|known| known == kind));
        if let Some(slot) = slot {
            self.known[slot] = kind;
        }
        kind
    }

    /// Also leaves in `self.values` what a row next to this one must share with it.
    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        scan: Scan<S>,
        field: &Field,
        row: isize,
        cells: Range<usize>,
    ) -> Option<Kind> {
        let (lanes, planes, line) =
            (scan.lanes, self.planes, |plane| &field.line(plane, row)[cells.clone()]);
        self.values.clear();
        let mut moves = false;
        for plane in planes.velocities() {
            moves |= scan.uniform(line(plane))? != 0.0;
        }
        for &plane in self.sources.as_ref()? {
            scan.uniform(line(plane)).filter(|&rate| rate == 0.0)?;
        }
        if moves {
            for plane in 0..planes.count() {
                self.values.push(scan.uniform(line(plane))?);
            }
            return self.streams_are_steady.then_some(Kind::Stream);
        }

        let (solid, bed) = (planes.solid.map(line), line(planes.bed));
        let first =
            solid.and_then(|solid| solid.iter().position(|&solid| solid == 0.0)).unwrap_or(0);
        if (0..planes.layers).all(|layer| line(planes.depth(layer))[first] == 0.0) {
            for layer in 0..planes.layers {
                scan.uniform(line(planes.depth(layer)))?;
            }
            return Some(Kind::Dry);
        }
        if !self.rest_is_steady {
            return None;
        }
        // The top of the lowest layer, and the depths of the others.
        for layer in 0..planes.layers {
            let (depth, bed_weight) = (line(planes.depth(layer)), f64::from(layer == 0));
            let level = depth[first] + bed_weight * bed[first];
            let mut differs = lanes.nowhere();
            for start in scan.starts(cells.len()) {
                let here = (lanes.load(depth, start) + bed_weight * lanes.load(bed, start))
                    .differs_from(level);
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
            self.values.push(level);
        }
        Some(Kind::Level)
    }
}

/// A look along a line, a vector at a time.
#[derive(Clone, Copy)]
struct Scan<S> {
    lanes: Span<S>,
    only_ends: bool,
}

impl<S: Simd> Scan<S> {
    /// Where the vectors start, among `len` values that fill one at least. Two may overlap.
    #[inline(always)]
    fn starts(self, len: usize) -> impl Iterator<Item = usize> {
        let lanes = Real::<S>::LANES;
        let (at_each_end, all) = ((2 * GHOSTS).div_ceil(lanes), len.div_ceil(lanes));
        let count = if self.only_ends { all.min(2 * at_each_end) } else { all };
        (0..count).map(move |k| {
            if k < count / 2 { k * lanes } else { len.saturating_sub((count - k) * lanes) }
        })
    }

    /// The value that all of `values` have, if there is one.
    #[inline(always)]
    fn uniform(self, values: &[f64]) -> Option<f64> {
        let (first, mut differs) = (values[0], self.lanes.nowhere());
        if values[values.len() - 1] != first {
            return None;
        }
        for start in self.starts(values.len()) {
            differs = differs | self.lanes.load(values, start).differs_from(first);
        }
        (!differs.any()).then_some(first)
    }

    #[inline(always)]
    fn largest(self, values: &[f64]) -> f64 {
        if values.len() < Real::<S>::LANES {
            return values.iter().copied().fold(0.0, f64::max);
        }
        let mut largest = self.lanes.splat(0.0);
        for start in self.starts(values.len()) {
            largest = largest.max(self.lanes.load(values, start));
        }
        largest.largest()
    }
}
