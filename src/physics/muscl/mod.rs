//! MUSCL-Hancock along one axis: van Leer (1979, 1984), in the primitive variables of Toro (2009),
//! section 14.4, with the hydrostatic reconstruction of Audusse et al. (2004).
//!
//! A step is [`reconstruct`] and [`predict`] in each cell, then [`fluxes`] on each face. Layers
//! count from the bottom. `N` is their number, or [`ANY_LAYERS`](super::fluid::ANY_LAYERS).

pub mod bed_step;

use super::fluid::{Fluid, Overburden};
use super::flux::{Edges, SidedFlux};
use super::upwind::{Fan, MONOTONIZED_CENTRAL, half_slope};
use crate::lanes::{Real, Simd, record};

/// The limiter's theta for several layers. With 2, internal waves grow where layers end on rough
/// ground; with 1, the minmod limiter, they are damped most.
const LAYERED_THETA: f64 = 1.5;
/// A bed is gentle where it changes by less than this part of the depth from cell to cell.
const GENTLE_RISE: f64 = 0.1;
/// Where the bed changes the depth by more than this part of it from cell to cell, the velocity has
/// no slope. With 1, ripples grow over rough ground.
const STEEP_RISE: f64 = 0.5;

record! {
    /// A layer on one edge of a cell, half a step on: the elevation of its top, and its velocity.
    Edge { top, u }
}

/// A layer in a cell and in its neighbours: behind, here and ahead.
pub struct Stencil<S: Simd> {
    pub h: [Real<S>; 3],
    pub u: [Real<S>; 3],
}

/// A quantity that varies linearly in a cell. Its slope is the change from the centre to the edge.
#[derive(Clone, Copy)]
pub struct Linear<S: Simd> {
    pub mean: Real<S>,
    pub slope: Real<S>,
}

/// A layer in a cell.
#[derive(Clone, Copy)]
pub struct Profile<S: Simd> {
    pub h: Linear<S>,
    pub u: Linear<S>,
}

/// A layer in a cell, half a step on.
pub struct Predicted<S: Simd> {
    /// Behind, then ahead.
    pub edges: [Edge<Real<S>>; 2],
    /// The force `g h dp/dx`, integrated over the cell.
    pub pressure: Real<S>,
}

/// Limits the slopes of each layer's depth and velocity, and of the free surface, which it returns.
/// The bed's slope is the surface's less the depths', so that a lake stays at rest: Audusse et al.
/// (2004), section 3. `bed` is `None` where it is zero everywhere.
#[inline(always)]
pub fn reconstruct<const N: usize, S: Simd>(
    bed: Option<[Real<S>; 3]>,
    stencil: impl Fn(usize) -> Stencil<S>,
    layers: &mut [Profile<S>],
) -> Linear<S> {
    // Adding minus zero changes nothing, so the compiler drops it.
    let mut surface = bed.unwrap_or([layers[0].h.mean.constant(-0.0); 3]);
    let bed_slope = limited::<N, S>(surface).slope;
    let mut summed_slopes = bed_slope;
    for (l, layer) in layers.iter_mut().enumerate() {
        let Stencil { h, u } = stencil(l);
        *layer = Profile { h: limited::<N, S>(h), u: limited::<N, S>(u) };
        surface = [surface[0] + h[0], surface[1] + h[1], surface[2] + h[2]];
        summed_slopes += layer.h.slope;
    }
    let (tops, mut surface) = (surface, limited::<N, S>(surface));

    if let Some(bed) = bed {
        let depth = [tops[0] - bed[0], tops[1] - bed[1], tops[2] - bed[2]];
        // First order where the bed so implied is off by more than the depth across the cell, and
        // beside a step that high, which is left to the face.
        let misfit = 2.0 * (summed_slopes - surface.slope).abs();
        let fits = misfit.max(kink(bed).min(kink(depth))).below(depth[1]);
        let is_mild = rise(bed).min(rise(depth)).below(STEEP_RISE * depth[1]);
        surface.slope = fits.keep(surface.slope);
        for Profile { h, u } in &mut *layers {
            (h.slope, u.slope) = (fits.keep(h.slope), (fits & is_mild).keep(u.slope));
        }
        // Two slopes that are limited apart make false steps in the bed, on which waves feed in
        // near-critical flow. So a gentle bed keeps its own slope.
        if N == 1 {
            let is_gentle = rise(bed).below(GENTLE_RISE * depth[0].min(depth[1]).min(depth[2]));
            let h = &mut layers[0].h;
            h.slope = is_gentle.select(surface.slope - bed_slope, h.slope);
        }
    }
    surface
}

/// Hancock's predictor: half a step of `h_t + u h_x + h u_x = 0` and `u_t + u u_x + g p_x = 0`,
/// after which `friction(l, h, u)` gives what is left of the velocity. `ratio` is dt / dx. Hands each
/// layer to `keep`, and returns the bed on the edges.
#[inline(always)]
pub fn predict<S: Simd>(
    fluid: &Fluid,
    ratio: f64,
    mut surface: Linear<S>,
    layers: &mut [Profile<S>],
    friction: impl Fn(usize, Real<S>, Real<S>) -> Real<S>,
    keep: impl Fn(usize, Predicted<S>),
) -> Edges<Real<S>> {
    for Profile { h, u } in layers.iter_mut() {
        let divergence = u.mean.mul_add(h.slope, h.mean * u.slope);
        h.mean = divergence.mul_add(-ratio, h.mean);
        surface.mean = divergence.mul_add(-ratio, surface.mean);
    }

    let (g, mut top_slope) = (fluid.gravity, surface.slope);
    let mut tops = [surface.mean - top_slope, surface.mean + top_slope];
    let mut overburden = Overburden::AT_SURFACE;
    for l in (0..layers.len()).rev() {
        let Profile { h, u } = layers[l];
        let head_slope = overburden.head(fluid, l, top_slope, h.slope);
        let driven = u.mean.mul_add(u.slope, g * head_slope).mul_add(-ratio, u.mean);
        let velocity = friction(l, h.mean, h.mean.above(fluid.dry_depth).keep(driven));
        let edges = [
            Edge { top: tops[0], u: velocity - u.slope },
            Edge { top: tops[1], u: velocity + u.slope },
        ];
        keep(l, Predicted { edges, pressure: h.mean * (2.0 * g * head_slope) });
        tops = [tops[0] - (h.mean - h.slope).max(0.0), tops[1] - (h.mean + h.slope).max(0.0)];
        top_slope -= h.slope;
    }
    Edges { behind: tops[0], ahead: tops[1] }
}

/// The velocity half a step on, under a friction `-r u` with r in proportion to `|u| / h`. `drag` is
/// `r dt / 2` at the start, when the depth and velocity were `start`.
///
/// This is one Newton step of the implicit equation. In thin water friction is so stiff that the
/// velocity follows the depth and the slope, and with r left as it was, each step would overcorrect the last.
#[inline(always)]
pub fn after_friction<S: Simd>(
    fluid: &Fluid,
    drag: Real<S>,
    [h_start, u_start]: [Real<S>; 2],
    [h, u]: [Real<S>; 2],
) -> Real<S> {
    // Multiplied through by h.
    let (h, drag) = (h.max(fluid.dry_depth), drag * h_start);
    (h * u + drag * u_start) / (h + 2.0 * drag)
}

/// A layer on the two sides of a face, with its top measured from the sill.
#[derive(Clone, Copy)]
pub struct OverSill<S: Simd> {
    pub top: [Real<S>; 2],
    pub u: [Real<S>; 2],
}

/// Hydrostatic reconstruction, Audusse et al. (2004), section 2: only the water above the sill, the
/// higher of the two edges' beds, takes part in the flux.
#[inline(always)]
pub fn over_sill<S: Simd>([left, right]: [Edge<Real<S>>; 2], sill: Real<S>) -> OverSill<S> {
    OverSill {
        top: [(left.top - sill).max(0.0), (right.top - sill).max(0.0)],
        u: [left.u, right.u],
    }
}

/// Hands to `keep` each layer's HLL flux, with the speeds `u -+ sqrt(g H)` bounded over both sides
/// and all layers. The force `g h [p]` on the face is shared between the cells by the HLL weights.
#[inline(always)]
pub fn fluxes<S: Simd>(
    fluid: &Fluid,
    layers: &[OverSill<S>],
    keep: impl Fn(usize, SidedFlux<Real<S>>),
) {
    let (g, u, surface) = (fluid.gravity, layers[0].u, layers[layers.len() - 1].top);
    let (mut slowest, mut fastest) = (u[0].min(u[1]), u[0].max(u[1]));
    for OverSill { u, .. } in &layers[1..] {
        (slowest, fastest) = (slowest.min(u[0].min(u[1])), fastest.max(u[0].max(u[1])));
    }
    let celerity = (g * surface[0].max(surface[1])).sqrt();
    let fan = Fan::new(slowest - celerity, fastest + celerity);

    let mut overburden = Overburden::AT_SURFACE;
    for l in (0..layers.len()).rev() {
        let OverSill { top, u } = layers[l];
        let h = if l == 0 {
            top
        } else {
            [top[0] - layers[l - 1].top[0], top[1] - layers[l - 1].top[1]]
        };
        let head_jump = overburden.head(fluid, l, top[1] - top[0], h[1] - h[0]);
        let pressure = 0.5 * g * (h[0] + h[1]) * head_jump;
        let crossing = fan.crossing(h, u);
        let momentum = crossing.carrying(u);
        let (left, right) =
            (fan.behind.mul_add(pressure, momentum), fan.ahead.mul_add(-pressure, momentum));
        keep(l, SidedFlux { mass: crossing.mass(), left, right });
    }
}

#[inline(always)]
fn limited<const N: usize, S: Simd>([behind, here, ahead]: [Real<S>; 3]) -> Linear<S> {
    let theta = if N == 1 { MONOTONIZED_CENTRAL } else { LAYERED_THETA };
    Linear { mean: here, slope: half_slope(here - behind, ahead - here, theta) }
}

/// The larger change from a cell to a neighbour.
#[inline(always)]
fn rise<S: Simd>([behind, here, ahead]: [Real<S>; 3]) -> Real<S> {
    (here - behind).larger_size(ahead - here)
}

/// The size of the second difference.
#[inline(always)]
fn kink<S: Simd>([behind, here, ahead]: [Real<S>; 3]) -> Real<S> {
    ((ahead - here) - (here - behind)).abs()
}
