//! A field's rows as lines, for kernels that work on them where they lie.

use super::ring::{Line, Place};
use crate::grid::Field;
use std::cell::Cell;

/// Like a ring with a slot for each plane, but with all the rows. In 1D every row is the only one.
#[derive(Clone, Copy)]
pub struct InPlace<'a> {
    values: &'a [Cell<f64>],
    first: usize,
    /// From plane to plane, and from row to row.
    strides: [usize; 2],
}

impl<'a> InPlace<'a> {
    /// Its lines start `start` cells after the field's first ghost.
    #[inline(always)]
    pub fn new(field: &'a mut Field, start: usize) -> Self {
        let (values, first, strides) = field.all_lines_mut();
        Self { values: Cell::from_mut(values).as_slice_of_cells(), first: first + start, strides }
    }

    #[inline(always)]
    pub fn line(self, place: Place, plane: usize) -> Line<'a> {
        let distance = place.row * self.strides[1] as isize + place.shift;
        Line::of(self.values, (self.first + plane * self.strides[0]).wrapping_add_signed(distance))
    }
}
