//! What a survey finds in one tile, and what it keeps for the next.

use super::look::Kind;
use super::rules::Rules;
use crate::engine::{Active, End, Prefetch, Span, Tile};
use crate::grid::{ALIGNMENT, Cell, Field};
use crate::lanes::{Real, Simd};
use std::ops::Range;

/// Vectors go by row, and pairs by [`End`].
pub struct Survey {
    pub tile: Tile,
    /// What each row would leave active if its neighbours were as quiescent as itself.
    pub(super) alone: Vec<Active>,
    was_active: Vec<Active>,
    kinds: Vec<[Option<Kind>; 2]>,
    /// The largest value of the first peaked plane in the skipped cells.
    first_peaks: Vec<[f64; 2]>,
    /// How the row last looked at was quiescent, and what the next must share with it.
    last: [(Option<Kind>, Vec<f64>); 2],
}

impl Survey {
    /// With all its cells active.
    pub(super) fn new(tile: Tile, rules: &Rules) -> Self {
        let rows = tile.active.len();
        Self {
            alone: tile.needed.clone(),
            was_active: tile.active.clone(),
            kinds: vec![[None; 2]; rows],
            first_peaks: vec![[0.0; 2]; rows],
            last: End::BOTH.map(|_| (None, Vec::with_capacity(rules.most_tests()))),
            tile,
        }
    }

    /// Takes over for some `rows` what another tile knows of `its_rows`, which hold the same cells.
    pub(super) fn learn(&mut self, rows: Range<usize>, other: &Self, its_rows: Range<usize>) {
        self.tile.active[rows.clone()].copy_from_slice(&other.tile.active[its_rows.clone()]);
        self.kinds[rows.clone()].copy_from_slice(&other.kinds[its_rows.clone()]);
        self.first_peaks[rows].copy_from_slice(&other.first_peaks[its_rows]);
    }

    /// Asks early for the cells of a row at which its looks start, and those up to where they last stopped.
    #[inline(always)]
    pub(super) fn fetch(&self, field: &Field, rules: &Rules, row: isize) {
        let fetch = |column: usize| {
            let cells = Prefetch::at(field, [(self.tile.columns.start + column) as isize, row]);
            rules.prefetched.iter().for_each(|planes| cells.fetch_first(planes.clone()));
        };
        let width = self.tile.columns.len();
        fetch(0);
        if self.tile.columns.end == field.size()[0] {
            fetch(width);
        }
        let Some(active) = self.tile.active.get(row as usize).map(|it| it.columns()) else {
            return;
        };
        let reach = (self.alone.len() - self.tile.active.len()) / 2;
        // A look goes through the cells that were stepped only for their neighbours' sake.
        let Range { start, end } = self.alone[row as usize + reach].columns();
        let west = active.start..active.end.min(start + 2 * ALIGNMENT);
        let east = end.saturating_sub(ALIGNMENT).max(west.end)..active.end + ALIGNMENT;
        for (looked_at, is_any) in [(west, start > 0), (east, end < width)] {
            if is_any && !active.is_empty() {
                looked_at.step_by(ALIGNMENT).for_each(fetch);
            }
        }
    }

    /// False if the last look at a row found no quiescent cell at either end.
    #[inline(always)]
    pub(super) fn was_quiescent(&self, row: isize) -> bool {
        self.kinds.get(row as usize) != Some(&[None; 2])
    }

    /// How the columns were quiescent that the last step skipped at one end of a row, and how many they were.
    #[inline(always)]
    pub(super) fn known(&self, row: isize, end: End) -> (Option<Kind>, usize) {
        let Some(active) = self.tile.active.get(row as usize) else { return (None, 0) };
        (self.kinds[row as usize][end as usize], active.skipped(end, self.tile.columns.len()).len())
    }

    /// Notes how one end of a row is quiescent. False if the last row looked at was quiescent there in
    /// another way. Any rows passed over since then are wholly active.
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
        let (first, last) = (self.tile.columns.start as isize, self.tile.columns.end as isize - 1);
        match end {
            _ if !rows.contains(&row) => 0,
            End::West if columns.contains(&first) => columns.end.abs_diff(first),
            End::East if columns.contains(&last) => columns.start.abs_diff(last + 1),
            _ => 0,
        }
    }

    /// Finds `active` and `needed`, once all rows have been looked at.
    #[inline(always)]
    pub(super) fn join_rows(&mut self, reach: usize) {
        std::mem::swap(&mut self.tile.active, &mut self.was_active);
        self.tile.active.fill(Active::NONE);
        for shift in 0..=2 * reach {
            Active::widen(&mut self.tile.active, &self.alone[shift..]);
        }
        self.tile.find_needed();
    }

    /// For each run of rows with skipped cells at one end, calls `include` with one of those cells and
    /// the largest values of the peaked planes in all of them. `peaks` is room for those.
    #[inline(always)]
    pub(super) fn include_skipped<S: Simd>(
        &mut self,
        lanes: Span<S>,
        field: &Field,
        rules: &Rules,
        end: End,
        peaks: &mut [f64],
        include: &mut impl FnMut(Cell, &[f64]),
    ) {
        let (first, width) = (self.tile.columns.start, self.tile.columns.len());
        let skipped = |active: &Active| active.skipped(end, width);
        let mut rows = 0..0;
        for alike in
            self.tile.active.chunk_by(|a, b| skipped(a).is_empty() == skipped(b).is_empty())
        {
            rows = rows.end..rows.end + alike.len();
            if skipped(&alike[0]).is_empty() {
                continue;
            }
            let cell = [first + skipped(&alike[0]).start, rows.start].map(usize::cast_signed);
            if !rules.peaks_vary {
                for (peak, plane) in peaks.iter_mut().zip(rules.peaked.clone()) {
                    *peak = field[(plane, cell)];
                }
                include(cell, peaks);
                continue;
            }
            peaks.fill(0.0);
            for (row, active) in rows.clone().zip(alike) {
                let cells = |k| &field.row(rules.peaked.start + k, row)[first..][skipped(active)];
                let known = &mut self.first_peaks[row][end as usize];
                if *active != self.was_active[row] {
                    *known = largest(lanes, cells(0));
                }
                peaks[0] = peaks[0].max(*known);
                if row == rows.start || rules.mask.is_some() {
                    for (k, peak) in peaks.iter_mut().enumerate().skip(1) {
                        *peak = peak.max(largest(lanes, cells(k)));
                    }
                }
            }
            include(cell, peaks);
        }
    }
}

#[inline(always)]
fn largest<S: Simd>(lanes: Span<S>, values: &[f64]) -> f64 {
    let mut vectors = values.chunks_exact(Real::<S>::LANES);
    let mut largest = lanes.splat(0.0);
    for vector in &mut vectors {
        largest = largest.max(lanes.load(vector, 0));
    }
    vectors.remainder().iter().copied().fold(largest.largest(), f64::max)
}
