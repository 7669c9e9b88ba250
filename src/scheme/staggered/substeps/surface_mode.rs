//! Hands the velocity that the surface waves have added to the layers.
//!
//! It is not quite the same in each, since a rise of the surface presses less on heavier water. Given
//! alike to all, it would feed short internal waves, by about a fifth of the relative difference in
//! density in each step. In the mode's own shape (Hallberg 1997), only the
//! square of that difference is left.

use crate::engine::{Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::fluid::{Overburden, TINY};
use crate::physics::staggered::filter::Filter;
use crate::scheme::staggered::reconstruction::{Rows, Tops};
use crate::scheme::step::Step;

/// By axis: each layer's velocity in a surface wave, over the mean of all.
pub struct SurfaceMode([RowRing; 2]);

impl SurfaceMode {
    pub fn new(rows: Rows, layers: usize) -> Self {
        Self([4; 2].map(|kept| rows.ring(kept, layers)))
    }

    /// Gives the layers the mean over the step of what the waves add to their velocity.
    pub fn add_mean<S: Simd>(&self, step: Step<S>, tops: &Tops, filter: Filter, place: Place) {
        vectorized!(step.span, {
            match step.fluid.layers {
                2 => self.find(step, tops, 2, place),
                layers => self.find(step, tops, layers, place),
            }
            self.shift(step, filter, place, [1.0, 0.0]);
        });
    }

    /// Takes that back, and gives them what the waves have added by the step's end. The next step's
    /// acceleration covers the last half of this one too, so the new surface's share of that is left out.
    pub fn add_end<S: Simd>(&self, step: Step<S>, filter: Filter, place: Place) {
        vectorized!(step.span, self.shift(step, filter, place, [-1.0, 1.0]));
    }

    /// A surface wave stretches all layers alike, so it drives each in proportion to its head above the bed.
    #[inline(always)]
    fn find<S: Simd>(&self, step: Step<S>, tops: &Tops, layers: usize, place: Place) {
        for axis in 0..step.planes.substeps.map_or(0, |planes| planes.axes) {
            let tops = [
                tops.0.lines(place.behind(axis)).range(0, layers),
                tops.0.lines(place).range(0, layers),
            ];
            let beds = step.state.sides(place, axis, step.planes.bed_slot());
            let shapes = self.0[axis].lines(place).range(0, layers);
            for at in step.span {
                let sill = beds[0].get(at).max(beds[1].get(at));
                let [a, b] = at.each([tops[0].slot(layers - 1), tops[1].slot(layers - 1)]);
                let total = (a.max(b) - sill).max(0.0);
                let (mut top, mut above, mut sum) = (total, Overburden::AT_SURFACE, at.splat(TINY));
                for l in (0..layers).rev() {
                    let floor = match l {
                        0 => at.splat(0.0),
                        _ => (tops[0].slot(l - 1).get(at).max(tops[1].slot(l - 1).get(at)) - sill)
                            .max(0.0),
                    };
                    let head = above.head(step.fluid, l, top, top - floor);
                    shapes.slot(l).set(at, head);
                    (sum, top) = (head.mul_add(top - floor, sum), floor);
                }
                let per_mean = total / sum;
                for l in 0..layers {
                    shapes.slot(l).set(at, per_mean * shapes.slot(l).get(at));
                }
            }
        }
    }

    #[inline(always)]
    fn shift<S: Simd>(
        &self,
        step: Step<S>,
        filter: Filter,
        place: Place,
        [of_mean, of_end]: [f64; 2],
    ) {
        let (Some(planes), step) = (step.planes.substeps, step.on_row(place)) else { return };
        // The layers have had half a step of the mean acceleration.
        let time = filter.mean_time() - 0.5 * filter.dt;
        for axis in 0..planes.axes {
            let state = step.state.lines(place);
            let (depth, acceleration) =
                (state.slot(planes.depth(axis)), state.slot(planes.acceleration(axis)));
            let [mean, end] = planes.filtered();
            let (mean, end) =
                (step.state.sides(place, axis, mean), step.state.sides(place, axis, end));
            let velocities = step.velocities(place, axis, step.fluid.layers);
            let shapes = self.0[axis].lines(place).range(0, step.fluid.layers);
            let g_per_length = step.fluid.gravity * step.row.per_length[axis];
            for at in step.span {
                let (mean, end) = (at.each(mean), at.each(end));
                let mean = time * acceleration.get(at) + g_per_length * (mean[0] - mean[1]);
                let change = of_mean * mean + of_end * g_per_length * (end[0] - end[1]);
                let change = depth.get(at).above(0.0).keep(change);
                for layer in 0..step.fluid.layers {
                    let u = velocities.slot(layer);
                    u.set(at, change.mul_add(shapes.slot(layer).get(at), u.get(at)));
                }
            }
        }
    }
}
