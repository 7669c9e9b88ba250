//! The water that crosses a face: its velocity times the upwind depth above the sill.

use super::Water;
use super::relief::LEAST_STEP;
use crate::lanes::{Mask, Real, Simd, record};
use crate::physics::fluid::TINY;
use crate::physics::flux::{Edges, Ratios};
use crate::physics::upwind::{MONOTONIZED_CENTRAL, half_slope};

/// The change of a layer's top and of its depth from a cell's centre to its edge.
#[derive(Clone, Copy)]
pub struct Slopes<S: Simd> {
    pub top: Real<S>,
    pub depth: Real<S>,
}

record! {
    /// The depth with which water would cross a face, from the cell behind it or the one ahead.
    FaceDepth { from_behind, from_ahead }
}

impl<S: Simd> FaceDepth<Real<S>> {
    #[inline(always)]
    pub fn flux(self, u: Real<S>) -> Real<S> {
        self.from_behind * u.max(0.0) + self.from_ahead * u.min(0.0)
    }

    #[inline(always)]
    pub fn mean(self) -> Real<S> {
        self.from_behind.mean(self.from_ahead)
    }
}

/// The limited change from the middle one of three values to its edge ahead.
#[inline(always)]
pub fn to_edge<S: Simd>([behind, here, ahead]: [Real<S>; 3]) -> Real<S> {
    half_slope(here - behind, ahead - here, MONOTONIZED_CENTRAL)
}

/// The bed's slope in a cell under sub-steps, which leaves its edges at most twice its depth. A
/// shallow cell with deep edges could not pass, in one long step, what the surface waves send through it.
#[inline(always)]
pub fn within_depth<S: Simd>(slope: Real<S>, depth: Real<S>) -> Real<S> {
    slope.limit_size(depth)
}

/// The bed on a face: the higher of its two cells' limited extrapolations.
#[inline(always)]
pub fn sill<S: Simd>(beds: [Real<S>; 2], slopes: [Real<S>; 2]) -> Real<S> {
    (beds[0] + slopes[0]).max(beds[1] - slopes[1])
}

/// The depth on one edge of a cell, given the slopes towards it: the layer's top there, less the sill.
///
/// It is zero unless the top stands above both cells' beds, so that water climbs no cliff, and at
/// least what stands above both, so that no false puddle stays on a hillside. A layer that `floats`
/// on another has no more than its own depth.
#[inline(always)]
pub fn edge_depth<S: Simd>(
    water: Water<S>,
    slopes: Slopes<S>,
    [sill, higher_bed]: [Real<S>; 2],
    floats: Option<Mask<S>>,
    dry_depth: f64,
) -> Real<S> {
    let (own, over) = (water.depth + slopes.depth, water.top - higher_bed);
    let mut depth = (water.top + slopes.top - sill).max(over.min(own));
    if let Some(floats) = floats {
        depth = floats.select(depth.min(own), depth);
    }
    (over.above(0.0) & water.depth.above(dry_depth)).keep(depth)
}

/// What leaves a cell by its edges, along x and y, as positive fluxes.
///
/// The edges are first advanced half a step by the cell's own divergence, as in the MUSCL-Hancock
/// method (van Leer 1984). Each changes by at most half, so it stays positive and a closed one closed.
#[inline(always)]
pub fn outflows<S: Simd>(
    depth: Real<S>,
    [x, y]: [[FaceDepth<Real<S>>; 2]; 2],
    [u, v]: [Edges<Real<S>>; 2],
    ratios: Ratios,
) -> [Edges<Real<S>>; 2] {
    let rise = 0.5 * ratios.convergence(own_fluxes(depth, x, u), own_fluxes(depth, y, v));
    [leaving(raised(own_edges(x), rise), u), leaving(raised(own_edges(y), rise), v)]
}

/// The same from a cell's own edges alone, if none is closed or changes by half.
#[inline(always)]
pub fn plain_outflows<S: Simd>(
    [x, y]: [Edges<Real<S>>; 2],
    [u, v]: [Edges<Real<S>>; 2],
    ratios: Ratios,
) -> Option<[Edges<Real<S>>; 2]> {
    let along_x = [x.behind * u.behind, x.ahead * u.ahead];
    let gain = ratios.convergence(along_x, [y.behind * v.behind, y.ahead * v.ahead]);
    if !gain.abs().below(x.behind.min(x.ahead).min(y.behind.min(y.ahead))).all() {
        return None;
    }
    let x = Edges { behind: gain.mul_add(0.5, x.behind), ahead: gain.mul_add(0.5, x.ahead) };
    let y = Edges { behind: gain.mul_add(0.5, y.behind), ahead: gain.mul_add(0.5, y.ahead) };
    Some([leaving(x, u), leaving(y, v)])
}

/// The depths on the inner sides of a cell's two faces.
#[inline(always)]
pub fn own_edges<S: Simd>([behind, ahead]: [FaceDepth<Real<S>>; 2]) -> Edges<Real<S>> {
    Edges { behind: behind.from_ahead, ahead: ahead.from_behind }
}

/// The fluxes on a cell's edges, from its own depths there. An edge that is closed towards higher
/// ground still takes in what runs down from it, or a sheet on a hillside would seem to drain.
#[inline(always)]
fn own_fluxes<S: Simd>(
    depth: Real<S>,
    faces: [FaceDepth<Real<S>>; 2],
    u: Edges<Real<S>>,
) -> [Real<S>; 2] {
    let Edges { behind, ahead } = own_edges(faces);
    let entering = [
        faces[0].from_behind.min(depth) * u.behind.max(0.0),
        faces[1].from_ahead.min(depth) * u.ahead.min(0.0),
    ];
    [
        behind.above(0.0).select(behind * u.behind, entering[0]),
        ahead.above(0.0).select(ahead * u.ahead, entering[1]),
    ]
}

#[inline(always)]
fn raised<S: Simd>(h: Edges<Real<S>>, rise: Real<S>) -> Edges<Real<S>> {
    let (behind, ahead) = (rise.limit_size(0.5 * h.behind), rise.limit_size(0.5 * h.ahead));
    Edges { behind: h.behind + behind, ahead: h.ahead + ahead }
}

#[inline(always)]
fn leaving<S: Simd>(h: Edges<Real<S>>, u: Edges<Real<S>>) -> Edges<Real<S>> {
    Edges { behind: h.behind * (-u.behind).max(0.0), ahead: h.ahead * u.ahead.max(0.0) }
}

/// Whether the bed changes by enough, from a cell to a neighbour, for the face to act as a weir.
#[inline(always)]
pub fn is_step<S: Simd>(change: Real<S>, depth: Real<S>) -> Mask<S> {
    change.abs().above(LEAST_STEP * depth)
}

/// The most that passes a sill: critical flow, `q = sqrt(g) (2 E / 3)^(3/2)`. The specific energy E is
/// the water's height above the sill, plus the head of the velocity with which it approaches.
#[inline(always)]
fn critical_flow<S: Simd>(height: Real<S>, approach: Real<S>, gravity: f64) -> Real<S> {
    let depth = 2.0 / 3.0 * (height + 0.5 / gravity * approach.squared());
    depth * (gravity * depth).sqrt()
}

/// Limits what leaves a `cell` along one axis to critical flow, where it steps to a neighbour's bed.
#[inline(always)]
pub fn over_weirs<S: Simd>(
    q: Edges<Real<S>>,
    cell: Water<S>,
    [behind, ahead]: [Real<S>; 2],
    [h, u]: [Edges<Real<S>>; 2],
    gravity: f64,
) -> Edges<Real<S>> {
    let steps = [is_step(behind - cell.bed, cell.depth), is_step(ahead - cell.bed, cell.depth)];
    if !(steps[0] | steps[1]).any() {
        return q;
    }
    let heights = [cell.top - cell.bed.max(behind), cell.top - cell.bed.max(ahead)];
    let back = critical_flow(heights[0].max(h.behind), u.ahead.min(0.0), gravity);
    let forth = critical_flow(heights[1].max(h.ahead), u.behind.max(0.0), gravity);
    Edges {
        behind: steps[0].select(q.behind.min(back), q.behind),
        ahead: steps[1].select(q.ahead.min(forth), q.ahead),
    }
}

/// The depth that a cell loses in a step through its four edges.
#[inline(always)]
pub fn loss<S: Simd>([x, y]: [Edges<Real<S>>; 2], ratios: Ratios) -> Real<S> {
    ratios.sum([x.behind, x.ahead], [y.behind, y.ahead])
}

/// A cell may lose half of its spare depth, and has four faces.
pub const SPARE_PART: f64 = 0.125;

/// What a cell has to spare on top of its outflows, if the part `staying` of it stays. Its tracers
/// keep their bounds if it loses a further `h staying^2 / 2`.
#[inline(always)]
pub fn spare_depth<S: Simd>(depth: Real<S>, staying: Real<S>) -> Real<S> {
    depth * staying.squared()
}

/// A cell's velocity from those on its two faces, so that `h u` is the mean of their fluxes. It is
/// never faster than the faster face.
#[inline(always)]
pub fn centred_velocity<S: Simd>(
    depth: Real<S>,
    faces: [FaceDepth<Real<S>>; 2],
    [behind, ahead]: [Real<S>; 2],
    dry_depth: f64,
) -> Real<S> {
    let passing = behind.above(0.0).select(faces[0].from_behind, faces[0].from_ahead)
        + ahead.below(0.0).select(faces[1].from_ahead, faces[1].from_behind);
    let flux = faces[0].flux(behind) + faces[1].flux(ahead);
    depth.above(dry_depth).keep(flux / passing.max(2.0 * depth).max(TINY))
}
