//! What a survey finds in one tile, and what it keeps for the next.

use super::look::Kind;
use crate::case::MAX_LAYERS;
use crate::grid::{ALIGNMENT, Field};
use crate::scheme::busy::{Busy, End};
use crate::scheme::fluid::Fluid;
use crate::scheme::pace::Peaks;
use crate::scheme::planes::Planes;
use crate::scheme::simd::{Real, Simd, Span, Upcoming};
use std::ops::Range;

/// Vectors go by row, and pairs by [`End`].
pub struct Tile {
    pub columns: Range<usize>,
    /// The columns to step.
    pub busy: Vec<Busy>,
    /// Those of all rows in reach. Like `alone`, it starts and ends with the ghost rows in reach.
    pub needed: Vec<Busy>,
    /// What each row would leave busy if its neighbours were as calm as itself.
    pub(super) alone: Vec<Busy>,
    was_busy: Vec<Busy>,
    kinds: Vec<[Option<Kind>; 2]>,
    /// The lowest layer's greatest depth in the skipped cells.
    deepest: Vec<[f64; 2]>,
    /// How the row last looked at was calm, and what the next must share with it.
    last: [(Option<Kind>, Vec<f64>); 2],
}

impl Tile {
    /// With all its cells busy.
    pub(super) fn new(columns: Range<usize>, rows: usize, reach: usize, planes: &Planes) -> Self {
        let all = |rows| vec![Busy::between([0; 2], columns.len()); rows];
        Self {
            busy: all(rows),
            needed: all(rows + 2 * reach),
            alone: all(rows + 2 * reach),
            was_busy: all(rows),
            kinds: vec![[None; 2]; rows],
            deepest: vec![[0.0; 2]; rows],
            last: End::BOTH.map(|_| (None, Vec::with_capacity(planes.count()))),
            columns,
        }
    }

    /// Takes over for some `rows` what another tile knows of `its_rows`, which hold the same cells.
    pub(super) fn learn(&mut self, rows: Range<usize>, other: &Self, its_rows: Range<usize>) {
        self.busy[rows.clone()].copy_from_slice(&other.busy[its_rows.clone()]);
        self.kinds[rows.clone()].copy_from_slice(&other.kinds[its_rows.clone()]);
        self.deepest[rows].copy_from_slice(&other.deepest[its_rows]);
    }

    /// Asks early for the cells of a row at which its looks start, and those at which they last stopped.
    #[inline(always)]
    pub(super) fn fetch(&self, field: &Field, planes: &Planes, row: isize) {
        let fetch = |column: usize| {
            let cells = Upcoming::at(field, [(self.columns.start + column) as isize, row]);
            cells.fetch_first(0..planes.velocities().end);
            cells.fetch_first(planes.fixed());
        };
        let width = self.columns.len();
        fetch(0);
        if self.columns.end == field.size()[0] {
            fetch(width);
        }
        let busy = self.busy.get(row as usize).map_or(0..0, |busy| busy.columns());
        if !busy.is_empty() && busy.start > 0 {
            [busy.start, busy.start + ALIGNMENT].into_iter().for_each(fetch);
        }
        if !busy.is_empty() && busy.end < width {
            [busy.end, busy.end - ALIGNMENT].into_iter().for_each(fetch);
        }
    }

    /// False if the last look at a row found no calm at either end.
    #[inline(always)]
    pub(super) fn was_calm(&self, row: isize) -> bool {
        self.kinds.get(row as usize) != Some(&[None; 2])
    }

    /// How the columns were calm that the last step skipped at one end of a row, and how many they were.
    #[inline(always)]
    pub(super) fn known(&self, row: isize, end: End) -> (Option<Kind>, usize) {
        let Some(busy) = self.busy.get(row as usize) else { return (None, 0) };
        (self.kinds[row as usize][end as usize], busy.skipped(end, self.columns.len()).len())
    }

    /// Notes how one end of a row is calm. False if the last row looked at was calm there in
    /// another way. Any rows passed over since then are wholly busy.
    #[inline(always)]
    pub(super) fn follow(
        &mut self,
        row: isize,
        end: End,
        kind: Option<Kind>,
        shared: &[f64],
    ) -> bool {
        if let Some(kinds) = self.kinds.get_mut(row as usize) {
            kinds[end as usize] = kind;
        }
        let (last_kind, last_shared) = &mut self.last[end as usize];
        let before = std::mem::replace(last_kind, kind);
        if kind.is_none() || before == kind && last_shared == shared {
            return true;
        }
        shared.clone_into(last_shared);
        before.is_none()
    }

    /// How many columns of a row, from one end, lie within some columns and rows.
    #[inline(always)]
    pub(super) fn columns_within(
        &self,
        [columns, rows]: &[Range<isize>; 2],
        row: isize,
        end: End,
    ) -> usize {
        let (first, last) = (self.columns.start as isize, self.columns.end as isize - 1);
        match end {
            _ if !rows.contains(&row) => 0,
            End::West if columns.contains(&first) => columns.end.abs_diff(first),
            End::East if columns.contains(&last) => columns.start.abs_diff(last + 1),
            _ => 0,
        }
    }

    /// Finds `busy` and `needed`, once all rows have been looked at.
    #[inline(always)]
    pub(super) fn join_rows(&mut self, reach: usize) {
        std::mem::swap(&mut self.busy, &mut self.was_busy);
        self.busy.fill(Busy::NONE);
        self.needed.fill(Busy::NONE);
        for shift in 0..=2 * reach {
            Busy::widen(&mut self.busy, &self.alone[shift..]);
        }
        for shift in 0..=2 * reach {
            Busy::widen(&mut self.needed[shift..], &self.busy);
        }
    }

    /// Adds to `peaks` the skipped cells at one end. In consecutive rows, those that are not solid
    /// differ only in the lowest layer's depth, so the deepest has every peak.
    #[inline(always)]
    pub(super) fn include_skipped<S: Simd>(
        &mut self,
        lanes: Span<S>,
        field: &Field,
        planes: &Planes,
        fluid: &Fluid,
        end: End,
        peaks: &mut Peaks,
    ) {
        let (first, width) = (self.columns.start, self.columns.len());
        let skipped = |busy: &Busy| busy.skipped(end, width);
        let mut rows = 0..0;
        for alike in self.busy.chunk_by(|a, b| skipped(a).is_empty() == skipped(b).is_empty()) {
            rows = rows.end..rows.end + alike.len();
            if skipped(&alike[0]).is_empty() {
                continue;
            }
            let cell = [first + skipped(&alike[0]).start, rows.start].map(usize::cast_signed);
            if planes.bed.is_none() && planes.solid.is_none() {
                peaks.include_cell(field, planes, fluid, cell);
                continue;
            }
            let mut depths = [0.0_f64; MAX_LAYERS];
            for (row, busy) in rows.clone().zip(alike) {
                let cells = |layer| &field.row(planes.depth(layer), row)[first..][skipped(busy)];
                let deepest = &mut self.deepest[row][end as usize];
                if *busy != self.was_busy[row] {
                    *deepest = largest(lanes, cells(0));
                }
                depths[0] = depths[0].max(*deepest);
                if row == rows.start || planes.solid.is_some() {
                    for (layer, depth) in depths[..planes.layers].iter_mut().enumerate().skip(1) {
                        *depth = depth.max(largest(lanes, cells(layer)));
                    }
                }
            }
            peaks.include(field, planes, fluid, cell, |layer| depths[layer]);
        }
    }
}

#[inline(always)]
fn largest<S: Simd>(lanes: Span<S>, depths: &[f64]) -> f64 {
    let mut vectors = depths.chunks_exact(Real::<S>::LANES);
    let mut largest = lanes.splat(0.0);
    for vector in &mut vectors {
        largest = largest.max(lanes.load(vector, 0));
    }
    vectors.remainder().iter().copied().fold(largest.largest(), f64::max)
}
