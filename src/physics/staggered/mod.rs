//! The formulas of the staggered scheme, on an Arakawa C grid: depths and tracers lie in the cells,
//! and each component of the velocity on the faces that it crosses.
//!
//! It follows Stelling and Duinmeijer (2003), with limited slopes and a half step for second order.

pub mod acceleration;
pub mod advection;
pub mod bores;
pub mod filter;
pub mod mass_flux;
pub mod relief;
pub mod tracer_flux;
pub mod waves;

use crate::lanes::{Mask, Real, Simd};

/// The bed of a solid cell, or of one beyond a wall. No water reaches it, so its faces are closed.
pub const WALL: f64 = 1e30;

/// One layer in one cell.
#[derive(Clone, Copy)]
pub struct Water<S: Simd> {
    pub bed: Real<S>,
    /// The elevation of the layer's top.
    pub top: Real<S>,
    pub depth: Real<S>,
}

/// Whether either of two cells is solid.
#[inline(always)]
pub fn has_wall<S: Simd>(beds: [Real<S>; 2]) -> Mask<S> {
    beds[0].max(beds[1]).above(0.5 * WALL)
}
