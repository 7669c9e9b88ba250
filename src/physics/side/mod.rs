//! The water on a side of the domain, from the water just inside it and what lies beyond.
//!
//! Velocities are normal to the side, and positive inwards. Each function keeps the characteristics
//! that leave the domain, and sets those that enter it.

mod modes;

use super::fluid::{Fluid, MAX_LAYERS, TINY};

/// An inflow counts as a jet from this many times the mean velocity of its side. The fastest part of
/// a river stays below it.
const JET: f64 = 1.5;

/// The layers at one place, with room for N. A side copies many columns for each face in each step,
/// so it asks for [no more room than it needs](with_room).
#[derive(Clone, Copy)]
pub struct Column<const N: usize = MAX_LAYERS> {
    layers: usize,
    pub depth: [f64; N],
    pub velocity: [f64; N],
}

/// Evaluates an expression with the constant `N` at `layers` or more.
macro_rules! with_room {
    ($layers:expr, |$n:ident| $body:expr) => {
        match $layers {
            1 => {
                const $n: usize = 1;
                $body
            }
            2 => {
                const $n: usize = 2;
                $body
            }
            _ => {
                const $n: usize = $crate::physics::fluid::MAX_LAYERS;
                $body
            }
        }
    };
}
pub(crate) use with_room;

/// A column as one layer.
#[derive(Clone, Copy, PartialEq)]
pub struct Bulk {
    pub depth: f64,
    pub velocity: f64,
}

impl<const N: usize> Column<N> {
    pub fn dry(layers: usize) -> Self {
        assert!((1..=N).contains(&layers));
        Self { layers, depth: [0.0; N], velocity: [0.0; N] }
    }

    /// In a form from which the compiler can tell that there is one, if N is.
    pub fn layers(&self) -> usize {
        self.layers.clamp(1, N)
    }

    /// With room for M layers.
    pub fn resized<const M: usize>(&self) -> Column<M> {
        let mut column = Column::dry(self.layers());
        for l in 0..column.layers() {
            (column.depth[l], column.velocity[l]) = (self.depth[l], self.velocity[l]);
        }
        column
    }

    pub fn with_velocity(self, velocity: [f64; N]) -> Self {
        Self { velocity, ..self }
    }

    pub fn bulk(&self) -> Bulk {
        let depth: f64 = self.depth[..self.layers()].iter().sum();
        let discharge: f64 = (0..self.layers()).map(|l| self.discharge(l)).sum();
        Bulk { depth, velocity: discharge / depth.max(TINY) }
    }

    pub fn discharge(&self, layer: usize) -> f64 {
        self.depth[layer] * self.velocity[layer]
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (0..self.layers())
            .all(|l| self.depth[l] == other.depth[l] && self.velocity[l] == other.velocity[l])
    }

    /// With every layer faster by `gain`.
    pub fn accelerated(mut self, gain: f64) -> Self {
        let layers = self.layers();
        self.velocity[..layers].iter_mut().for_each(|u| *u += gain);
        self
    }

    /// The highest layer that holds water, or else the top one.
    pub fn surface_layer(&self) -> usize {
        self.depth[..self.layers()].iter().rposition(|&h| h > 0.0).unwrap_or(self.layers() - 1)
    }

    /// With its surface higher by `rise`, unless it is dry.
    pub fn raised(mut self, rise: f64) -> Self {
        let layer = self.surface_layer();
        let h = &mut self.depth[layer];
        *h = if *h > 0.0 { (*h + rise).max(0.0) } else { *h };
        self
    }

    /// With another bulk. The layers keep their proportions and their shear; a dry column fills
    /// its layer `empty_takes`.
    fn with_bulk(&self, new: Bulk, empty_takes: usize) -> Self {
        let old = self.bulk();
        if old == new {
            return *self;
        }
        let mut column = self.accelerated(new.velocity - old.velocity);
        for (l, h) in column.depth[..self.layers()].iter_mut().enumerate() {
            *h = new.depth
                * if old.depth > 0.0 { *h / old.depth } else { f64::from(l == empty_takes) };
        }
        column
    }
}

impl Bulk {
    fn celerity(self, g: f64) -> f64 {
        celerity(g, self.depth)
    }

    fn leaves_supercritically(self, g: f64) -> bool {
        self.velocity < -self.celerity(g)
    }

    /// Critical flow counts too.
    pub fn enters_supercritically(self, g: f64) -> bool {
        self.depth > 0.0 && self.velocity >= (1.0 - 1e-9) * self.celerity(g)
    }

    /// Critical outflow with the same outgoing invariant, u - 2c.
    fn at_brink(self, g: f64) -> Self {
        if self.leaves_supercritically(g) {
            return self;
        }
        let c = ((2.0 * self.celerity(g) - self.velocity) / 3.0).max(0.0);
        Self { depth: c * c / g, velocity: -c }
    }

    /// What stands on the side when a wave that ends in `beyond` tries to enter this water. A
    /// rarefaction gets as far as critical outflow, a bore may be swept out, and one given value
    /// cannot drive water in faster than its waves.
    fn entered_by(self, g: f64, beyond: Self) -> Self {
        if beyond.depth <= self.depth {
            let is_brink = self.leaves_supercritically(g) || beyond.leaves_supercritically(g);
            if is_brink {
                return self.at_brink(g);
            }
        } else if self.leaves_supercritically(g)
            && beyond.depth * beyond.velocity < self.depth * self.velocity
        {
            return self;
        }
        Self { velocity: beyond.velocity.min(beyond.celerity(g)), ..beyond }
    }
}

pub fn celerity(g: f64, depth: f64) -> f64 {
    (g * depth.max(0.0)).sqrt()
}

/// The velocity that a wave gives to water of depth `ahead`, per unit of the depth that it adds, if
/// it leaves the depth `behind`: across a bore or a rarefaction, by the Rankine-Hugoniot conditions or
/// the Riemann invariant.
fn admittance(g: f64, behind: f64, ahead: f64) -> f64 {
    if behind > ahead {
        (0.5 * g * (behind + ahead) / (behind * ahead).max(TINY)).sqrt()
    } else {
        2.0 * g / (celerity(g, behind) + celerity(g, ahead)).max(TINY)
    }
}

/// Water that falls freely off the side.
pub fn outfall<const N: usize>(g: f64, inside: &Column<N>) -> Column<N> {
    inside.with_bulk(inside.bulk().at_brink(g), 0)
}

/// The side has the depths of `held`, as far as the flow allows.
pub fn hold_depths<const N: usize>(g: f64, inside: &Column<N>, held: &Column<N>) -> Column<N> {
    let (bulk, depth) = (inside.bulk(), held.bulk().depth);
    let gain = admittance(g, depth, bulk.depth) * (depth - bulk.depth);
    let face = bulk.entered_by(g, Bulk { depth, velocity: bulk.velocity + gain });
    if face.depth != depth {
        return inside.with_bulk(face, 0);
    }
    held.with_velocity(inside.velocity).accelerated(face.velocity - bulk.velocity)
}

/// How far a held level falls where water comes in at `velocity`, and the side's as a whole at `mean`.
///
/// At a fixed level, an inflow would bring its kinetic energy for nothing. A jet that spreads recovers
/// some of that as pressure, which draws it in faster still. By Bernoulli's law it pays in level.
pub fn head_of_jet(g: f64, velocity: f64, mean: f64) -> f64 {
    let [jet, usual] = [velocity, JET * mean].map(|u| u.max(0.0).powi(2));
    (jet - usual).max(0.0) / (2.0 * g)
}

/// The depth and velocity with which a discharge `q` passes a side that has `depth` next to it.
/// Faster than critical, an inflow would need its depth given too.
pub fn pass_discharge(g: f64, q: f64, depth: f64) -> Bulk {
    let is_supercritical = q > 0.0 && q * q > g * depth.powi(3);
    let depth = if is_supercritical { libm::cbrt(q * q / g) } else { depth };
    Bulk { depth, velocity: (q.abs() / depth.max(TINY)).min(celerity(g, depth)).copysign(q) }
}

/// Whether an inflow `q` of depth `jet` is supercritical, and sweeps away water of depth `inside`:
/// that is so up to its sequent depth, from Belanger's equation.
pub fn sweeps_in(g: f64, q: f64, jet: f64, inside: f64) -> bool {
    let froude_squared = q * q / (g * jet.powi(3));
    froude_squared > 1.0 && 2.0 * inside < jet * ((1.0 + 8.0 * froude_squared).sqrt() - 1.0)
}

/// Waves leave into the water `beyond`, which sends none back: the Riemann problem between the two.
pub fn radiate<const N: usize>(fluid: &Fluid, inside: &Column<N>, beyond: &Column<N>) -> Column<N> {
    let (g, still) = (fluid.gravity, beyond.bulk());
    if still.velocity > still.celerity(g) {
        return *beyond;
    }
    match only_layer(fluid, inside, beyond) {
        Some(layer) => {
            let k = admittance(g, inside.bulk().depth, still.depth);
            inside.with_bulk(flather(g, inside.bulk(), still, still.depth, k), layer)
        }
        None if still.depth <= fluid.dry_depth => outfall(g, inside),
        None => modes::radiate(fluid, inside, beyond, 0.0),
    }
}

/// As [`radiate`], while a surface wave comes in on the water `beyond` and raises it from the depth
/// `still` to `wave`. Both are negative if they lie below the bed.
pub fn admit_wave<const N: usize>(
    fluid: &Fluid,
    inside: &Column<N>,
    beyond: &Column<N>,
    still: f64,
    wave: f64,
) -> Column<N> {
    let (g, bulk) = (fluid.gravity, inside.bulk());
    match only_layer(fluid, inside, beyond) {
        None if still > fluid.dry_depth => modes::radiate(fluid, inside, beyond, wave - still),
        layer => {
            // With one k for the wave and its echo, a slow tide has one level all along a side.
            let standing = 2.0 * wave - still;
            let k = 2.0 * g
                / (bulk.celerity(g) + celerity(g, still)).max(celerity(g, standing)).max(TINY);
            let face = flather(g, bulk, beyond.bulk(), standing, k);
            inside.with_bulk(face, layer.unwrap_or(inside.layers() - 1))
        }
    }
}

/// The water on a side that radiates, if the edge cell's water `inside` is half a cell away, and its
/// velocity is that on the side half a step ago. `ratio` is dt / dx.
///
/// In place of the outgoing invariant, the half cell's momentum then holds: `du = nu k dh`, with nu
/// the Courant number. So each mode rises `2 / (1 + nu)` times as far as in the Riemann problem, which
/// gave `face`. This is the trapezoidal rule for the radiation, and is stable for any step.
pub fn across_half_cell<const N: usize>(
    fluid: &Fluid,
    inside: &Column<N>,
    face: &Column<N>,
    ratio: f64,
) -> Column<N> {
    let factor = |celerity: f64| 2.0 / (1.0 + celerity * ratio);
    match only_layer(fluid, inside, face) {
        Some(_) => {
            let depth = inside.bulk().depth.max(face.bulk().depth);
            extrapolated(inside, face, factor(celerity(fluid.gravity, depth)))
        }
        None => modes::scale_rise(fluid, inside, face, factor),
    }
}

/// The image of the depths `inside` in those of `face`.
pub fn mirrored<const N: usize>(inside: &Column<N>, face: &Column<N>) -> Column<N> {
    extrapolated(inside, face, 2.0)
}

/// `to`, with depths that are `factor` times as far from those of `from`.
fn extrapolated<const N: usize>(from: &Column<N>, to: &Column<N>, factor: f64) -> Column<N> {
    let mut column = *to;
    for (h, from) in column.depth[..to.layers()].iter_mut().zip(from.depth) {
        *h = from + factor * (*h - from);
    }
    modes::without_negative_depths(column)
}

/// Flather's (1976) condition, `u + k h = u_beyond + k standing`, met by a step of Newton's method
/// along the outgoing invariant.
fn flather(g: f64, inside: Bulk, beyond: Bulk, standing: f64, k: f64) -> Bulk {
    let excess = k * (standing - inside.depth) + beyond.velocity - inside.velocity;
    if excess == 0.0 {
        return inside;
    }
    let gain = excess * (g / (g + k * inside.celerity(g))).min(0.5);
    let c = (inside.celerity(g) + 0.5 * gain).max(0.0);
    inside.entered_by(g, Bulk { depth: c * c / g, velocity: inside.velocity + gain })
}

/// The one layer that is wet in either column, or the top one if none is. `None` if several are.
fn only_layer<const N: usize>(fluid: &Fluid, a: &Column<N>, b: &Column<N>) -> Option<usize> {
    let mut wet = (0..a.layers()).filter(|&l| a.depth[l].max(b.depth[l]) > fluid.dry_depth);
    let first = wet.next().unwrap_or(a.layers() - 1);
    wet.next().is_none().then_some(first)
}
