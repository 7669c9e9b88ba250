//! Where open water ends, and steps, shores and bores begin.
//!
//! In open water the plain formulas of a C grid serve. The careful ones agree with them to second
//! order, cost three times as much, and are needed only where the relief is a large part of the depth.

use super::Water;
use crate::lanes::{Mask, Real, Simd};
use crate::physics::fluid::TINY;

/// A smaller change from cell to cell, as a part of the depth, is no step. In smooth, wet flow every
/// change falls below it as the grid is refined.
pub const LEAST_STEP: f64 = 0.1;

/// The change across a face, against the depth on its shallower side.
#[derive(Clone, Copy)]
pub struct Relief<S: Simd> {
    change: Real<S>,
    /// The change at which open water ends. It is not positive beside a dry cell.
    gentle: Real<S>,
}

impl<S: Simd> Relief<S> {
    /// Of the bed and of a layer's top.
    #[inline(always)]
    pub fn of_layer([a, b]: [Water<S>; 2], dry_depth: f64) -> Self {
        Self::new((a.bed - b.bed).larger_size(a.top - b.top), [a.depth, b.depth], dry_depth)
    }

    /// Of the bed beneath a layer, which floats on others up to `floors`.
    #[inline(always)]
    pub fn beneath([a, b]: [Water<S>; 2], floors: [Real<S>; 2], dry_depth: f64) -> Self {
        Self::new((a.bed - b.bed).abs(), [floors[0] - a.bed, floors[1] - b.bed], dry_depth)
    }

    #[inline(always)]
    fn new(change: Real<S>, [a, b]: [Real<S>; 2], dry_depth: f64) -> Self {
        Self { change, gentle: a.min(b).mul_add(LEAST_STEP, -LEAST_STEP * dry_depth) }
    }

    #[inline(always)]
    pub fn is_gentle(self) -> Mask<S> {
        self.change.below(self.gentle)
    }

    /// The weight of the careful formula. It rises from 0 to 1 as the change doubles, since a switch
    /// would keep a flow from settling.
    #[inline(always)]
    pub fn severity(self) -> Severity<S> {
        let weight = self.is_gentle().clear(self.change / self.gentle.max(TINY) - 1.0);
        Severity { weight, is_partial: self.change.below(2.0 * self.gentle) }
    }
}

/// See [`Relief::severity`].
#[derive(Clone, Copy)]
pub struct Severity<S: Simd> {
    weight: Real<S>,
    is_partial: Mask<S>,
}

impl<S: Simd> Severity<S> {
    /// Where the relief is gentle this is `plain` in every bit, so lanes do not sway each other.
    #[inline(always)]
    pub fn blend(self, plain: Real<S>, careful: Real<S>) -> Real<S> {
        self.is_partial.select(plain + self.weight * (careful - plain), careful)
    }
}
