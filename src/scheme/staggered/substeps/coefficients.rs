//! The coefficients of the surface's wave equation.

use crate::engine::{Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::flux::Ratios;
use crate::physics::staggered::filter::Filter;
use crate::scheme::budget::Budget;
use crate::scheme::forcing::Forcing;
use crate::scheme::planes::{Planes, SubstepPlanes};
use crate::scheme::staggered::face_depths::FaceDepths;
use crate::scheme::staggered::reconstruction::{FaceVelocities, Rows, Tops};
use crate::scheme::step::Step;

pub const COEFFICIENTS_REACH: [usize; 2] = [2, 3];

pub struct Coefficients {
    rows: Rows,
    tops: Tops,
    depths: FaceDepths,
    velocities: FaceVelocities,
    /// By axis: Q0 in the first slot, and F in the second.
    totals: [RowRing; 2],
}

impl Coefficients {
    pub fn new(rows: Rows, planes: &Planes) -> Self {
        Self {
            rows,
            tops: Tops::new(rows, 4, planes.layers),
            depths: FaceDepths::new(rows, planes.layers),
            velocities: FaceVelocities::new(rows, planes.layers),
            totals: [4; 2].map(|kept| rows.ring(kept, 2)),
        }
    }

    /// Takes in row `newest`. The ring's depths and velocities are spoilt, and must not be stored.
    pub fn advance<S: Simd>(
        &self,
        step: Step<S>,
        forcing: &Forcing,
        filter: Filter,
        newest: isize,
    ) {
        let Some(planes) = step.planes.substeps else { return };
        self.tops.find(step, Place::row(newest));
        vectorized!(step.span, rewind(step, planes, Place::row(newest)));
        if let Some(place) = self.rows.behind(newest, 1, -1) {
            self.depths.find(step, &self.tops, place);
            self.velocities.find(step.on_row(place), place);
            vectorized!(step.span, {
                for axis in 0..planes.axes {
                    self.sum_layers(step, planes, filter, axis, place);
                }
            });
        }
        if let Some(place) = self.rows.behind(newest, 3, 0) {
            let step = step.on_row(place);
            vectorized!(step.span, add_depths(step, planes, place, None));
            // These depths are not kept, so they must not be counted.
            forcing.add_sources(step, &mut Budget::default(), place);
            vectorized!(step.span, self.find_drives(step, planes, place));
        }
    }

    /// F has the acceleration by the forces, and that by advection.
    #[inline(always)]
    fn sum_layers<S: Simd>(
        &self,
        step: Step<S>,
        planes: SubstepPlanes,
        filter: Filter,
        axis: usize,
        place: Place,
    ) {
        let (state, totals) = (step.state.lines(place), self.totals[axis].lines(place));
        let (depths, velocities) =
            (self.depths.depths[axis].lines(place), self.velocities.0[axis].lines(place));
        let mean_time = filter.mean_time();
        for at in step.span {
            let [mut depth, mut flux, mut advected] = [at.splat(0.0); 3];
            for layer in 0..step.fluid.layers {
                let (h, u) = (depths.slot(layer).get(at), velocities.slot(layer).get(at));
                depth += h.mean();
                flux += h.flux(u.value);
                advected += h.mean() * (u.midway - u.value);
            }
            let force =
                depth * state.slot(planes.acceleration(axis)).get(at) + 2.0 / step.dt * advected;
            totals.slot(0).set(at, flux);
            totals.slot(1).set(at, force);
            state.slot(planes.depth(axis)).set(at, depth);
            state.slot(planes.flux(axis)).set(at, flux + mean_time * force);
        }
    }

    #[inline(always)]
    fn find_drives<S: Simd>(&self, step: Step<S>, planes: SubstepPlanes, place: Place) {
        add_depths(step, planes, place, Some(1.0 / step.dt));
        let [x, y] = &self.totals;
        let [linear, quadratic] = planes.drives();
        let (linear, quadratic) =
            (step.state.line(place, linear), step.state.line(place, quadratic));
        let fluxes = [x.faces(place, 0, 0), y.faces(place, 1, 0)];
        let forces = [x.faces(place, 0, 1), y.faces(place, 1, 1)];
        let rates = Ratios { along: step.row.per_length, widths: step.row.widths };
        for at in step.span {
            linear.set(
                at,
                linear.get(at) + rates.convergence(at.each(fluxes[0]), at.each(fluxes[1])),
            );
            quadratic.set(at, rates.convergence(at.each(forces[0]), at.each(forces[1])));
        }
    }
}

/// Takes the column's mean acceleration back to the start of the step.
#[inline(always)]
fn rewind<S: Simd>(step: Step<S>, planes: SubstepPlanes, place: Place) {
    for axis in 0..planes.axes {
        let acceleration = step.state.line(place, planes.acceleration(axis));
        for layer in 0..step.fluid.layers {
            let u = step.velocity(place, axis, layer);
            for at in step.span {
                u.set(at, u.get(at) - 0.5 * step.dt * acceleration.get(at));
            }
        }
    }
}

/// Notes the total depth as the first drive. Given 1 / dt, it leaves there the rate of change since.
#[inline(always)]
fn add_depths<S: Simd>(step: Step<S>, planes: SubstepPlanes, place: Place, per_time: Option<f64>) {
    let (depths, drive) =
        (step.depths(place, step.fluid.layers), step.state.line(place, planes.drives()[0]));
    for at in step.span {
        let mut total = at.splat(0.0);
        for layer in 0..step.fluid.layers {
            total += depths.slot(layer).get(at);
        }
        drive.set(
            at,
            if let Some(per_time) = per_time { per_time * (total - drive.get(at)) } else { total },
        );
    }
}
