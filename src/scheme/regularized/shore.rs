//! Faces where a layer ends or nearly does. Central differences fail there, so the water above
//! the sill crosses by an upwind flux. That keeps volume and rest exactly, which the papers' rule,
//! transport (30), does not.

use super::Regularized;
use super::faces::Face;
use crate::case::System;
use crate::scheme::simd::{At, Mask, Place, Real, Simd};
use crate::scheme::step::{Step, reflected};
use crate::scheme::transport::Flux;
use crate::scheme::upwind::Fan;

/// A face is a shore if the opening that both cells have above the sill is less than this part
/// of the deeper one,
const THINNEST: f64 = 0.05;
/// or of the step in the bed. Central differences let ripples grow over higher steps.
const NARROWEST: f64 = 0.8;

#[inline(always)]
pub fn is_shore<S: Simd>(
    h: [Real<S>; 2],
    top: [Real<S>; 2],
    bed: [Real<S>; 2],
    dry_depth: f64,
) -> Mask<S> {
    let (above_sill, step) = (top[0].min(top[1]) - bed[0].max(bed[1]), (bed[1] - bed[0]).abs());
    let least = (THINNEST * h[0].max(h[1])).max(dry_depth);
    !(h[0].min(h[1]).above(least) & above_sill.above(least.max(NARROWEST * step)))
}

/// A vector of faces, and what is already known of them.
pub struct Shore<S: Simd> {
    pub place: Place,
    pub axis: usize,
    pub layer: usize,
    pub walls: Option<[Mask<S>; 2]>,
    pub sill: Real<S>,
    pub u: [Real<S>; 2],
    pub v: [Real<S>; 2],
}

impl<const D: usize> Regularized<D> {
    /// Replaces `flux` and `face` in the lanes that are a shore.
    #[inline(always)]
    pub(super) fn cross_shore<S: Simd>(
        &self,
        step: Step<S>,
        at: At<S>,
        shore: Shore<S>,
        is_shore: Mask<S>,
        flux: &mut Flux<Real<S>>,
        face: &mut Face<Real<S>>,
    ) {
        let Shore { place, axis, layer, walls, sill, u, v } = shore;
        let zero = at.splat(0.0);
        let (mut floor, mut h, mut head_jump) = ([zero; 2], [zero; 2], zero);
        for k in 0..step.fluid.layers {
            let [left, right] = at.each(self.smoothing.sides(place, axis, k));
            let top = reflected([left.top, right.top], walls, 1.0);
            let top = [(top[0] - sill).max(0.0), (top[1] - sill).max(0.0)];
            let above_sill = [top[0] - floor[0], top[1] - floor[1]];
            head_jump += step.fluid.coupling(layer, k) * (above_sill[1] - above_sill[0]);
            if k == layer {
                h = above_sill;
            }
            floor = top;
        }

        let celerity = (step.fluid.gravity * h[0].max(h[1])).sqrt();
        let crossing =
            Fan::new(u[0].min(u[1]) - celerity, u[0].max(u[1]) + celerity).crossing(h, u);
        let second = match self.settings.system {
            System::Conservative => 0.5 * (u[0].max(0.0).squared() + u[1].min(0.0).squared()),
            _ => crossing.carrying(v),
        };
        *flux = Flux {
            mass: is_shore.select(crossing.mass(), flux.mass),
            first: is_shore.select(crossing.carrying(u), flux.first),
            second: is_shore.select(second, flux.second),
        };
        *face = Face {
            tau: (!is_shore).keep(face.tau),
            depth: is_shore.select(h[0].mean(h[1]), face.depth),
            discharge: (!is_shore).keep(face.discharge),
            head_jump: is_shore.select(head_jump, face.head_jump),
            subsidence: (!is_shore).keep(face.subsidence),
        };
    }
}
