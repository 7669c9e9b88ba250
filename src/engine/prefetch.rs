//! Asking early for the memory that will be needed next.

use super::span::At;
use crate::grid::{ALIGNMENT, Cell, Field, GHOSTS};
use crate::lanes::Simd;
use std::ops::Range;

/// Where the next row of a tile lies in its field. Such rows are too short and too far apart for the
/// processor to foresee them.
///
/// It waits for memory if asked for a whole row at once. So a kernel with much arithmetic asks for a
/// plane a vector at a time, as it updates that plane.
#[derive(Clone, Copy)]
pub struct Prefetch {
    first: *const f64,
    pitch: usize,
}

impl Prefetch {
    /// A walk that reads little of each row looks this many rows ahead.
    pub const ROWS: isize = 4;

    /// The row from `cell` on, which may lie past the field's end.
    #[inline(always)]
    pub fn at(field: &Field, cell: Cell) -> Self {
        let (first, pitch) = field.address(cell);
        Self { first, pitch }
    }

    /// What is loaded after `row` of `tile`: the next row, or in 1D the next tile.
    #[inline(always)]
    pub(super) fn after(field: &Field, tile: &Range<usize>, row: isize) -> Self {
        let (column, row) = if field.is_2d() { (tile.start, row + 1) } else { (tile.end, row) };
        Self::at(field, [column as isize - GHOSTS as isize, row])
    }

    /// Changes nothing but the speed.
    #[inline(always)]
    pub fn fetch<S: Simd>(self, at: At<S>, plane: usize) {
        self.fetch_cell(at.cell(), plane);
    }

    /// Asks for those of the `needed` columns and their ghosts that the kernels will not, since they
    /// work on the `active` ones.
    #[inline(always)]
    pub(super) fn fetch_margins(
        self,
        needed: Range<usize>,
        active: &Range<usize>,
        planes: &[usize],
    ) {
        if needed == *active || needed.is_empty() {
            return;
        }
        for cell in (needed.start..needed.end + 2 * GHOSTS).step_by(ALIGNMENT) {
            if !active.contains(&cell) {
                planes.iter().for_each(|&plane| self.fetch_cell(cell, plane));
            }
        }
    }

    /// Asks for the first cell alone.
    #[inline(always)]
    pub fn fetch_first(self, planes: Range<usize>) {
        planes.for_each(|plane| self.fetch_cell(0, plane));
    }

    #[inline(always)]
    fn fetch_cell(self, cell: usize, plane: usize) {
        let _address = self.first.wrapping_add(plane * self.pitch).wrapping_add(cell);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE is part of x86-64, and any address may be prefetched.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
        }
    }
}
