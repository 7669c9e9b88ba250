//! Means and differences at the faces of one row.
//!
//! A face has the index of the cell ahead of it: the one to its east or north.

use crate::grid::{Cell, Field, GHOSTS};

/// The cell `steps` further along `axis`.
#[inline(always)]
pub fn shifted([column, row]: Cell, axis: usize, steps: isize) -> Cell {
    if axis == 0 { [column + steps, row] } else { [column, row + steps] }
}

/// `count` values of a plane, eastwards from `first`.
#[inline(always)]
pub fn run(field: &Field, plane: usize, [column, row]: Cell, count: usize) -> &[f64] {
    &field.line(plane, row)[GHOSTS.wrapping_add_signed(column)..][..count]
}

/// The faces of one row that are crossed by one axis.
#[derive(Clone, Copy)]
pub struct FaceRow {
    pub axis: usize,
    pub row: isize,
    pub count: usize,
    /// The reciprocals of the spacings along x and y.
    pub per_length: [f64; 2],
}

impl FaceRow {
    #[inline(always)]
    pub fn stencil(self, field: &Field, plane: usize) -> Stencil<'_> {
        let (normal, tangent) = (self.axis, 1 - self.axis);
        let (ahead, count) = ([0, self.row], self.count);
        let behind = shifted(ahead, normal, -1);
        Stencil {
            behind: run(field, plane, behind, count),
            ahead: run(field, plane, ahead, count),
            behind_before: run(field, plane, shifted(behind, tangent, -1), count),
            ahead_before: run(field, plane, shifted(ahead, tangent, -1), count),
            behind_after: run(field, plane, shifted(behind, tangent, 1), count),
            ahead_after: run(field, plane, shifted(ahead, tangent, 1), count),
            per_normal: self.per_length[normal],
            per_tangent: self.per_length[tangent],
        }
    }
}

/// The six cells around each face: the two that it parts, and those before and after them along it.
pub struct Stencil<'a> {
    behind: &'a [f64],
    ahead: &'a [f64],
    behind_before: &'a [f64],
    ahead_before: &'a [f64],
    behind_after: &'a [f64],
    ahead_after: &'a [f64],
    per_normal: f64,
    per_tangent: f64,
}

/// A quantity at a face.
#[derive(Clone, Copy)]
pub struct AtFace {
    pub mean: f64,
    /// The derivative across the face, from the two cells.
    pub d_n: f64,
    /// The derivative along it, from its two corners, each the mean of four cells.
    pub d_t: f64,
}

impl Stencil<'_> {
    #[inline(always)]
    pub fn at(&self, face: usize) -> AtFace {
        let before = self.behind_before[face] + self.ahead_before[face];
        let after = self.behind_after[face] + self.ahead_after[face];
        AtFace {
            mean: 0.5 * (self.behind[face] + self.ahead[face]),
            d_n: (self.ahead[face] - self.behind[face]) * self.per_normal,
            d_t: (after - before) * (0.25 * self.per_tangent),
        }
    }
}
