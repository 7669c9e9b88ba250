//! Implicit steps of `du/dt = -rate u`. They cannot turn a flow round, and a steady flow satisfies
//! them for any dt. Each gives `u / u*`, with `u*` the velocity before the drag.

use crate::lanes::{Real, Simd};

/// Solves `u (1 + dt rate) = u*`.
#[inline(always)]
pub fn linear<S: Simd>(rate: Real<S>, dt: f64) -> Real<S> {
    1.0 / (1.0 + dt * rate)
}

/// Below this `dt rate`, six terms of the series in [`quadratic`] are exact to rounding.
const WEAK: f64 = 1e-3;

/// Solves `u (1 + dt rate |u| / |u*|) = u*`, for a rate that was found from `u*`.
///
/// With `x = dt rate` that is `1 / (1/2 + sqrt(1/4 + x))`. Its series has the Catalan numbers for
/// coefficients, and spares deep water the root and the division.
#[inline(always)]
pub fn quadratic<S: Simd>(rate: Real<S>, dt: f64) -> Real<S> {
    let x = dt * rate;
    let (is_weak, square) = (x.below(WEAK), x.squared());
    let tail = x.mul_add(-42.0, 14.0).mul_add(square, x.mul_add(-5.0, 2.0));
    let series = tail.mul_add(square, 1.0 - x);
    if is_weak.all() { series } else { is_weak.select(series, 1.0 / (0.5 + (0.25 + x).sqrt())) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quadratic_drag_solves_its_equation_on_both_sides_of_the_series() {
        for x in (0..60).map(|k| 1e-9 * 1.5_f64.powi(k)).chain([0.0, 0.999 * WEAK, WEAK]) {
            let part = quadratic(Real::splat(pulp::Scalar128b, x), 1.0).largest();
            assert!((part * (1.0 + x * part) - 1.0).abs() < 1e-15, "{x}");
        }
    }
}
