//! Walking along a row, a vector of cells at a time.

use crate::lanes::{Mask, Real, Simd};
use std::ops::Range;

/// Cells in a line of a ring: the widest tile and its ghosts.
pub const LINE: usize = 520;
const _: () = assert!(LINE + crate::grid::ALIGNMENT <= crate::grid::MARGIN);

/// The vectors that cover some cells of a line. `for at in span` visits them.
#[derive(Clone, Copy)]
pub struct Span<S> {
    simd: S,
    start: u32,
    end: u32,
}

impl<S: Simd> Span<S> {
    #[inline(always)]
    pub fn new(simd: S, cells: Range<usize>) -> Self {
        let lanes = Real::<S>::LANES;
        let (start, end) = (cells.start / lanes * lanes, cells.end.next_multiple_of(lanes));
        assert!(end <= LINE, "a span ends within its line");
        Self { simd, start: start as u32, end: end as u32 }
    }

    /// Covers a row of any length. Each span comes with the cell that it counts from.
    #[inline(always)]
    pub fn covering(simd: S, cells: usize) -> impl Iterator<Item = (usize, Self)> {
        (0..cells.div_ceil(LINE)).map(
            #[inline(always)]
            move |k| (k * LINE, Self::new(simd, 0..LINE.min(cells - k * LINE))),
        )
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    pub fn first(self) -> At<S> {
        assert!(self.start < self.end);
        At { simd: self.simd, cell: self.start as usize }
    }

    #[inline(always)]
    pub(super) fn last(self) -> At<S> {
        assert!(self.start < self.end);
        At { simd: self.simd, cell: self.end() - Real::<S>::LANES }
    }

    /// The cell after the last vector.
    #[inline(always)]
    pub fn end(self) -> usize {
        self.end as usize
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Real<S> {
        Real::splat(self.simd, value)
    }

    /// The vector that starts at `values[start]`.
    #[inline(always)]
    pub fn load(self, values: &[f64], start: usize) -> Real<S> {
        At { simd: self.simd, cell: start }.load(values)
    }

    #[inline(always)]
    pub fn visit(self, kernel: impl Fn(At<S>)) {
        for at in self {
            kernel(at);
        }
    }

    /// False in every lane.
    #[inline(always)]
    pub fn nowhere(self) -> Mask<S> {
        Mask::nowhere(self.simd)
    }

    /// True in every lane.
    #[inline(always)]
    pub fn everywhere(self) -> Mask<S> {
        !self.nowhere()
    }
}

impl<S: Simd> IntoIterator for Span<S> {
    type Item = At<S>;
    type IntoIter = Vectors<S>;

    #[inline(always)]
    fn into_iter(self) -> Vectors<S> {
        Vectors { span: self, next: self.start as usize }
    }
}

pub struct Vectors<S> {
    span: Span<S>,
    next: usize,
}

impl<S: Simd> Iterator for Vectors<S> {
    type Item = At<S>;

    #[inline(always)]
    fn next(&mut self) -> Option<At<S>> {
        let at = At { simd: self.span.simd, cell: self.next };
        if at.cell >= self.span.end() {
            return None;
        }
        self.next += Real::<S>::LANES;
        Some(at)
    }
}

/// One vector of a [`Span`]: it always ends within a line.
#[derive(Clone, Copy)]
pub struct At<S> {
    simd: S,
    cell: usize,
}

impl<S: Simd> At<S> {
    #[inline(always)]
    pub fn splat(self, value: f64) -> Real<S> {
        Real::splat(self.simd, value)
    }

    #[inline(always)]
    pub(super) fn load(self, values: &[f64]) -> Real<S> {
        Real::load(self.simd, &values[self.cell..self.cell + Real::<S>::LANES])
    }

    #[inline(always)]
    pub(super) fn store(self, values: &mut [f64], value: Real<S>) {
        value.store(&mut values[self.cell..self.cell + Real::<S>::LANES]);
    }

    #[inline(always)]
    pub fn nowhere(self) -> Mask<S> {
        Mask::nowhere(self.simd)
    }

    /// The lanes that hold the first `cells` cells of a line.
    #[inline(always)]
    pub(super) fn is_among_first(self, cells: usize) -> Mask<S> {
        static CELLS: [f64; LINE] = {
            let (mut cells, mut cell) = ([0.0; LINE], 0);
            while cell < LINE {
                cells[cell] = cell as f64;
                cell += 1;
            }
            cells
        };
        self.within_line().load(&CELLS).below(cells as f64)
    }

    #[inline(always)]
    pub(super) fn cell(self) -> usize {
        self.cell
    }

    /// Tells the compiler what [`Span::new`] has checked, which spares a test in every access.
    #[inline(always)]
    pub(super) fn within_line(self) -> Self {
        // SAFETY: only a span gives out an `At`, at a multiple of LANES below the span's end,
        // itself a multiple of LANES and at most LINE.
        unsafe { std::hint::assert_unchecked(self.cell <= LINE - Real::<S>::LANES) };
        self
    }
}
