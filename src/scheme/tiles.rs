//! Moving rows between a field and the scratch space, a tile of columns at a time.

use super::planes::Planes;
use super::simd::{LINE, Place, Real, Sheet, Simd, Span, Upcoming};
use crate::grid::{ALIGNMENT, Field, GHOSTS};
use std::ops::Range;

/// Cuts `columns` columns into tiles of nearly equal width, each of which fits a line with its ghosts.
pub fn cut(columns: usize) -> impl Iterator<Item = Range<usize>> {
    let widest = LINE - 2 * GHOSTS;
    let width = columns.div_ceil(columns.div_ceil(widest)).next_multiple_of(ALIGNMENT);
    (0..columns).step_by(width).map(move |start| start..columns.min(start + width))
}

/// What is loaded after `row` of `tile`: the next row, or in 1D the next tile.
#[inline(always)]
pub fn upcoming(field: &Field, tile: &Range<usize>, row: isize) -> Upcoming {
    let (column, row) = if field.is_2d() { (tile.start, row + 1) } else { (tile.end, row) };
    Upcoming::at(field, [column as isize - GHOSTS as isize, row])
}

/// The old values of a tile's last columns, which the next tile needs after they have been
/// overwritten.
pub struct Seam {
    planes: usize,
    negligible: Vec<f64>,
    values: Vec<[f64; GHOSTS]>,
    /// For each row, the first column of the tile for which it was kept.
    kept_for: Vec<usize>,
}

impl Seam {
    pub fn new(field: &Field, planes: &Planes) -> Self {
        let rows = field.size()[1];
        let negligible: Vec<_> = planes.evolving().map(|plane| planes.negligible(plane)).collect();
        let planes = negligible.len();
        Self {
            planes,
            negligible,
            values: vec![[0.0; GHOSTS]; rows * planes],
            kept_for: vec![usize::MAX; rows],
        }
    }

    /// Forgets the last step.
    pub fn clear(&mut self) {
        self.kept_for.fill(usize::MAX);
    }

    /// Copies `span` of a tile's row and its ghosts into `state`, as it was before this step.
    #[inline(always)]
    pub fn load<S: Simd>(
        &self,
        span: Span<S>,
        field: &Field,
        planes: &Planes,
        tile: &Range<usize>,
        row: isize,
        state: &Sheet,
    ) {
        let (lines, cells) = (state.lines(Place::row(row)), tile.len() + 2 * GHOSTS);
        let upcoming = upcoming(field, tile, row);
        for plane in 0..planes.count() {
            let line = lines.slot(plane);
            line.copy_from(span, &field.line(plane, row)[tile.start..]);
            // The 2D schemes ask for the state and the bed as they compute.
            if planes.fixed().contains(&plane) && Some(plane) != planes.bed {
                span.into_iter().for_each(|at| upcoming.fetch(at, plane));
            }
            // Whatever pads the field's line might pass for a shore.
            line.pad(span, cells);
        }
        if self.kept_for.get(row as usize) == Some(&tile.start) {
            for (plane, old) in
                self.values[row as usize * self.planes..][..self.planes].iter().enumerate()
            {
                (0..GHOSTS).for_each(|cell| lines.slot(plane).set_cell(cell, old[cell]));
            }
        }
    }

    /// Copies `span` of a finished row back, and keeps what it overwrites of the seam. Any lanes past
    /// the field's end put copies of its last cell in the ghosts and the padding. Returns whether all
    /// was finite.
    #[inline(always)]
    pub fn store<S: Simd>(
        &mut self,
        span: Span<S>,
        state: &Sheet,
        tile: &Range<usize>,
        row: isize,
        field: &mut Field,
    ) -> bool {
        let lines = state.lines(Place::inside(row));
        let (mut total, reaches_seam) = (span.splat(0.0), span.end() + GHOSTS > tile.len());
        for (plane, old) in
            self.values[row as usize * self.planes..][..self.planes].iter_mut().enumerate()
        {
            let (line, values) = (lines.slot(plane), field.line_mut(plane, row));
            if reaches_seam {
                old.copy_from_slice(&values[tile.end..][..GHOSTS]);
            }
            line.pad(span, tile.len());
            let values = &mut values[GHOSTS + tile.start..][..span.end()];
            let negligible = self.negligible[plane];
            let mut sum = span.splat(0.0);
            for at in span {
                let value: Real<S> = line.get(at);
                at.store(values, value.abs().below(negligible).clear(value));
                sum += value;
            }
            total += sum;
        }
        if reaches_seam {
            self.kept_for[row as usize] = tile.end;
        }
        total.is_finite().all()
    }
}
