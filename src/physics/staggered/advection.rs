//! The advection of momentum, on a control volume that is centred on a face.

use crate::lanes::{Mask, Real, Simd, record};

/// A face that passes less than this part of what its mean depth would is a sill. At a half,
/// smooth flows and weak bores are far from it, and go on conserving momentum.
const CONTRACTION: f64 = 0.5;

record! {
    /// The velocity across a face.
    FaceVelocity {
        value,
        /// After half a step of advection.
        midway,
        /// The limited change over half a cell, along the velocity's own axis.
        along,
        across,
    }
}

/// `u - dt / 2 (u du/dx + v du/dy)`, from the Courant numbers and the changes over half a cell. Thin
/// water may outrun the step, and then moves no more than a cell.
#[inline(always)]
pub fn midway<S: Simd>(u: Real<S>, courant: [Real<S>; 2], slopes: [Real<S>; 2]) -> Real<S> {
    let advanced = (-slopes[0]).mul_add(courant[0].limit_size(1.0), u);
    (-slopes[1]).mul_add(courant[1].limit_size(1.0), advanced)
}

/// One side of the control volume.
#[derive(Clone, Copy)]
pub struct Crossing<S: Simd> {
    /// The sum of the two mass fluxes that come in.
    pub inflow: Real<S>,
    /// The velocities extrapolated to this side, from outside and from inside.
    pub outer: Real<S>,
    pub inner: Real<S>,
}

impl<S: Simd> Crossing<S> {
    /// By how much the water that crosses is faster than `u`.
    #[inline(always)]
    fn excess(self, u: Real<S>) -> Real<S> {
        self.inflow.above(0.0).select(self.outer, self.inner) - u
    }
}

/// What a face with velocity `u` is brought from a closed one, if the flux `sideways` comes in at
/// right angles. `per_flux` is one over the size of its own. Water that turns the corner of a staircase keeps its speed, as along the
/// smooth wall that the stairs stand for. With zero, every stair would be a drag.
#[inline(always)]
pub fn round_corner<S: Simd>(u: Real<S>, per_flux: Real<S>, sideways: Real<S>) -> Real<S> {
    u * (sideways * per_flux).min(1.0)
}

/// The gain of `h u` in a step, less that of h times `u`. Spread over the control volume's new depth
/// it conserves momentum, so bores have the right speed. `ratios` are half of dt / dx, along and across.
#[inline(always)]
pub fn impulse<S: Simd>(u: Real<S>, [a, b, c, d]: [Crossing<S>; 4], ratios: [f64; 2]) -> Real<S> {
    let along = a.inflow * a.excess(u) + b.inflow * b.excess(u);
    along.mul_add(ratios[0], ratios[1] * (c.inflow * c.excess(u) + d.inflow * d.excess(u)))
}

#[inline(always)]
pub fn is_contraction<S: Simd>(flux: Real<S>, u: Real<S>, depth: Real<S>) -> Mask<S> {
    flux.abs().below(CONTRACTION * depth * u.abs())
}

/// Water that speeds up into a contraction conserves its head, not its momentum (Stelling and
/// Duinmeijer 2003): it is slowed at least by `dt d(u^2 / 2) / dx`. `ratio` is dt / dx.
#[inline(always)]
pub fn conserving_head<S: Simd>(
    [behind, u, ahead]: [Real<S>; 3],
    change: Real<S>,
    ratio: f64,
) -> Real<S> {
    let forwards = u.above(0.0);
    let (speed, before) = (u.abs(), forwards.select(behind, -ahead).max(0.0));
    // In thin water that outruns the step, it is slowed no further than to the speed upstream.
    let slowing = (0.5 * ratio * (speed + before)).min(1.0) * (speed - before);
    let limited = forwards.select(change.min(-slowing), change.max(slowing));
    before.below(speed).select(limited, change)
}
