//! Applies the [viscosity of bores](crate::physics::staggered::bores) to all the layers of a row.

use super::reconstruction::{FaceVelocities, Rows};
use crate::engine::{At, Place, RowRing};
use crate::lanes::{Real, Simd};
use crate::physics::staggered::bores::{is_bore, viscous_fall, viscous_head};
use crate::scheme::step::Step;

/// The viscous heads of the last two rows.
pub struct Bores(RowRing);

impl Bores {
    pub fn new(rows: Rows) -> Self {
        Self(rows.ring(2, 1))
    }

    /// A kernel that finds the heads at `place`, from the rise of the surface and the new total depth.
    #[inline(always)]
    pub fn finder<S: Simd>(
        &self,
        step: Step<S>,
        FaceVelocities([u, v]): &FaceVelocities,
        place: Place,
    ) -> impl Fn(At<S>, Real<S>, Real<S>) {
        let (heads, ratios) = (self.0.line(place, 0), step.ratios());
        let depths = step.depths(place, step.fluid.layers);
        let u = [u.lines(place), u.lines(place.ahead(0))];
        let v = [v.lines(place), v.lines(place.ahead(1))];
        let per_depth = step.fluid.gravity * (ratios.along[0].powi(2) + ratios.along[1].powi(2));
        #[inline(always)]
        move |at, rise, depth| {
            let mut head = at.splat(0.0);
            if is_bore(rise, depth).any() {
                let mut compression = at.splat(0.0);
                for l in 0..depths.slots() {
                    let u = [u[0].slot(l).get(at).value, u[1].slot(l).get(at).value];
                    let v = [v[0].slot(l).get(at).value, v[1].slot(l).get(at).value];
                    compression += depths.slot(l).get(at) * ratios.convergence(u, v);
                }
                head = viscous_head(rise.min(compression), depth, per_depth * depth);
            }
            heads.set(at, head);
        }
    }

    /// A kernel that adds the heads' push to a velocity along `axis`. Needs them, and the layers' new
    /// `depths`, in this row and the last.
    #[inline(always)]
    pub fn pusher<S: Simd>(
        &self,
        step: Step<S>,
        depths: &RowRing,
        place: Place,
        axis: usize,
    ) -> impl Fn(At<S>, Real<S>) -> Real<S> {
        let depths = [depths.lines(place.behind(axis)), depths.lines(place)];
        let beds = step.state.sides(place, axis, step.planes.bed_slot());
        let (heads, dry) = (self.0.sides(place, axis, 0), step.fluid.dry_depth);
        let g_ratio = step.fluid.gravity * step.ratio(axis);
        #[inline(always)]
        move |at, u| {
            let heads = at.each(heads);
            if !heads[0].max(heads[1]).above(0.0).any() {
                return u;
            }
            let [a, b] = at.each(beds);
            let mut heights = [a - a.max(b), b - a.max(b)];
            for l in 0..depths[0].slots() {
                heights[0] += depths[0].slot(l).get(at);
                heights[1] += depths[1].slot(l).get(at);
            }
            u + g_ratio * viscous_fall(heads, heights, dry)
        }
    }
}
