//! A leapfrog step of `chi'' = div(g H grad(chi)) + t a + t^2 / 2 b`, which the sub-steps solve.

use crate::lanes::{Real, Simd};

/// `H dchi` across a face, from `chi` behind it and ahead.
#[inline(always)]
pub fn flux<S: Simd>(depth: Real<S>, [behind, ahead]: [Real<S>; 2]) -> Real<S> {
    depth * (ahead - behind)
}

/// Those of a and b in a step from time t.
pub fn drive_factors(t: f64, dt: f64) -> [f64; 2] {
    [dt * dt * t, 0.5 * (dt * t).powi(2)]
}

/// The equation's other factors, each times dt^2.
#[derive(Clone, Copy)]
pub struct WaveEquation {
    along_x: f64,
    /// To the south and to the north, which differ on a sphere.
    along_y: [f64; 2],
}

impl WaveEquation {
    #[inline(always)]
    pub fn new(gravity: f64, dt: f64, [per_dx, per_dy]: [f64; 2], widths: [f64; 2]) -> Self {
        let (along_x, along_y) = (gravity * (dt * per_dx).powi(2), gravity * (dt * per_dy).powi(2));
        Self { along_x, along_y: [widths[0] * along_y, widths[1] * along_y] }
    }

    /// `chi` one step on from the two `latest`, the older first. The [`flux`]es are by axis, and
    /// the drives a and b come with their `factors`.
    #[inline(always)]
    pub fn step<S: Simd>(
        self,
        [older, chi]: [Real<S>; 2],
        [x, y]: [[Real<S>; 2]; 2],
        [a, b]: [Real<S>; 2],
        factors: [f64; 2],
    ) -> Real<S> {
        let driven = a.mul_add(factors[0], b.mul_add(factors[1], chi.mul_add(2.0, -older)));
        let along_x = (x[1] - x[0]).mul_add(self.along_x, driven);
        y[1].mul_add(self.along_y[1], y[0].mul_add(-self.along_y[0], along_x))
    }
}
