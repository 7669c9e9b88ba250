//! The slope limiter and the HLL flux, which several schemes share.

use super::fluid::TINY;
use crate::lanes::{Real, Simd};

/// The limiter's theta for the monotonized central slope of van Leer (1977), the steepest that
/// makes no new extremum.
pub const MONOTONIZED_CENTRAL: f64 = 2.0;

/// The change from a cell's centre to its edge ahead, given the differences to the cells behind
/// and ahead: half of `minmod(theta behind, (behind + ahead) / 2, theta ahead)`.
#[inline(always)]
pub fn half_slope<S: Simd>(behind: Real<S>, ahead: Real<S>, theta: f64) -> Real<S> {
    let central = 0.5 / theta * (behind + ahead);
    0.5 * theta * (behind * ahead).above(0.0).keep(central.limit_size(behind.limit_size(ahead)))
}

/// The slowest and fastest waves that leave a face, widened to include the face itself: the
/// approximate Riemann solver of Harten, Lax and van Leer (1983).
#[derive(Clone, Copy)]
pub struct Fan<S: Simd> {
    slowest: Real<S>,
    fastest: Real<S>,
    per_width: Real<S>,
    /// The share of a force on the face that goes to the cell behind.
    pub behind: Real<S>,
    /// The share that goes to the cell ahead.
    pub ahead: Real<S>,
}

impl<S: Simd> Fan<S> {
    #[inline(always)]
    pub fn new(slowest: Real<S>, fastest: Real<S>) -> Self {
        let (slowest, fastest) = (slowest.min(-TINY), fastest.max(TINY));
        let per_width = 1.0 / (fastest - slowest);
        Self {
            slowest,
            fastest,
            per_width,
            behind: -slowest * per_width,
            ahead: fastest * per_width,
        }
    }

    /// `F = (s+ F_L - s- F_R + s+ s- [U]) / (s+ - s-)` for U = h, as the water that crosses forwards
    /// from behind and backwards from ahead. Each carries its own velocity, which gives that of h u.
    #[inline(always)]
    pub fn crossing(self, h: [Real<S>; 2], u: [Real<S>; 2]) -> Crossing<S> {
        Crossing {
            forwards: self.fastest * ((u[0] - self.slowest) * h[0]),
            backwards: -self.slowest * ((self.fastest - u[1]) * h[1]),
            per_width: self.per_width,
        }
    }
}

/// See [`Fan::crossing`]. The division by `s+ - s-` comes last, so that the rest need not wait for it.
#[derive(Clone, Copy)]
pub struct Crossing<S: Simd> {
    forwards: Real<S>,
    backwards: Real<S>,
    per_width: Real<S>,
}

impl<S: Simd> Crossing<S> {
    #[inline(always)]
    pub fn mass(self) -> Real<S> {
        (self.forwards - self.backwards) * self.per_width
    }

    /// The flux of h times something that has these values behind and ahead.
    #[inline(always)]
    pub fn carrying(self, values: [Real<S>; 2]) -> Real<S> {
        (self.forwards * values[0] - self.backwards * values[1]) * self.per_width
    }
}
