//! The bands of columns in which a field is walked.

use super::active::Active;
use super::span::LINE;
use crate::grid::{ALIGNMENT, Field, GHOSTS};
use std::ops::Range;

/// Wide tiles spread the cost of starting each loop. With more planes than this they are half as wide, so
/// that the rows which a stage keeps still fit the second-level cache.
const MOST_PLANES_IN_WIDE_TILES: usize = 8;

/// Some columns of a field, and which of their cells a pass visits.
pub struct Tile {
    pub columns: Range<usize>,
    /// By row: the columns to compute.
    pub active: Vec<Active>,
    /// By row, from the first ghost row in reach to the last: the columns that those depend on.
    pub needed: Vec<Active>,
}

impl Tile {
    /// Cuts a field into tiles of nearly equal width, each of which fits a line with its ghosts. All
    /// their cells are active. `reach` counts the rows that a stage reads behind and ahead.
    pub fn cut(
        field: &Field,
        rows: usize,
        reach: [usize; 2],
    ) -> impl Iterator<Item = Self> + use<> {
        let (columns, is_wide) = (field.size()[0], field.planes() <= MOST_PLANES_IN_WIDE_TILES);
        let widest = (LINE - 2 * GHOSTS) / if is_wide { 1 } else { 2 };
        let width = columns.div_ceil(columns.div_ceil(widest)).next_multiple_of(ALIGNMENT);
        (0..columns).step_by(width).map(move |start| {
            let columns = start..columns.min(start + width);
            let all = |rows| vec![Active::between([0; 2], columns.len()); rows];
            Self { active: all(rows), needed: all(reach[0] + rows + reach[1]), columns }
        })
    }

    /// Makes `needed` follow `active`.
    #[inline(always)]
    pub fn find_needed(&mut self) {
        self.needed.fill(Active::NONE);
        for shift in 0..=self.needed.len() - self.active.len() {
            Active::widen(&mut self.needed[shift..], &self.active);
        }
    }

    /// Has the active cells of `other`, which cuts the same columns. Rows that it lacks stay as they are.
    pub fn follow(&mut self, other: &Self) {
        if self.active[..other.active.len()] != other.active {
            self.active[..other.active.len()].copy_from_slice(&other.active);
            self.find_needed();
        }
    }

    /// Leaves active only the vectors that hold some of the field's `columns`, in its `rows`.
    pub fn restrict(&mut self, columns: &Range<usize>, rows: Range<usize>) {
        let Range { start, end } = self.columns;
        self.active.fill(Active::NONE);
        if columns.start < end && start < columns.end {
            let skipped = [columns.start.saturating_sub(start), end.saturating_sub(columns.end)];
            self.active[rows].fill(Active::between(skipped, end - start));
        }
        self.find_needed();
    }
}
