//! The wave equation of the surface: its coefficients, and its leapfrog steps.

use crate::engine::{Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::flux::Ratios;
use crate::physics::staggered::filter::Filter;
use crate::scheme::boundary::{Borders, Substep};
use crate::scheme::budget::Budget;
use crate::scheme::forcing::Forcing;
use crate::scheme::planes::{Planes, SubstepPlanes};
use crate::scheme::staggered::reconstruction::{FaceDepths, FaceVelocities, Rows, Tops};
use crate::scheme::step::Step;
use crate::scheme::time_step::SUBSTEPS_PER_PASS;

pub const COEFFICIENTS_REACH: [usize; 2] = [2, 2];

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
            totals: [2; 2].map(|kept| rows.ring(kept, 2)),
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
        if let Some(place) = self.rows.behind(newest, 2, 0) {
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
        let rates = Ratios { along: *step.per_length, widths: step.row.widths };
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

/// The sub-steps of one pass.
pub struct Leapfrog {
    rows: Rows,
    filter: Filter,
    /// The number of the newest `chi` that the pass is given.
    first: usize,
    /// For each `chi` that it makes: see [`Filter::weights`].
    weights: [[f64; 2]; SUBSTEPS_PER_PASS],
}

impl Leapfrog {
    pub fn new(rows: Rows, filter: Filter, pass: usize) -> Self {
        let first = 1 + pass * SUBSTEPS_PER_PASS;
        Self {
            rows,
            filter,
            first,
            weights: std::array::from_fn(|k| filter.weights(first + 1 + k)),
        }
    }

    /// Whether this pass adds to the filtered planes.
    pub fn is_filtered(&self) -> bool {
        self.first + SUBSTEPS_PER_PASS >= self.filter.support()[0]
    }

    /// Takes in row `newest`. Each sub-step works one row behind the last.
    pub fn advance<S: Simd>(&self, step: Step<S>, borders: &mut Borders, newest: isize) {
        let Some(planes) = step.planes.substeps else { return };
        let count = SUBSTEPS_PER_PASS.min(self.filter.support()[1] - self.first);
        vectorized!(step.span, {
            for k in 0..count {
                let lag = 1 + k as isize;
                if let Some(place) = self.rows.behind(newest, lag, lag - SUBSTEPS_PER_PASS as isize)
                    && !borders.is_beyond(place.row)
                {
                    match self.weights[k] == [0.0; 2] {
                        true => self.substep::<S, false>(step, planes, place, k),
                        false => self.substep::<S, true>(step, planes, place, k),
                    }
                    let (dt, weights) = (self.filter.substep(), self.weights[k]);
                    let (time, chi) = ((self.first + k) as f64 * dt, planes.chi());
                    let chi = [chi[k % 2], chi[1 - k % 2]];
                    borders.extend_waves(
                        step.on_row(place),
                        place,
                        Substep { time, dt, chi, weights },
                    );
                }
            }
        })
    }

    #[inline(always)]
    fn substep<S: Simd, const IS_FILTERED: bool>(
        &self,
        step: Step<S>,
        planes: SubstepPlanes,
        place: Place,
        k: usize,
    ) {
        let (state, dt) = (step.state, self.filter.substep());
        let (current, other) = (planes.chi()[k % 2], state.line(place, planes.chi()[1 - k % 2]));
        let (x, y) = (state.stencil(place, 0, current), state.stencil(place, 1, current));
        let hx = state.faces(place, 0, planes.depth(0));
        let hy = state.faces(place, 1, planes.depth(planes.axes - 1));
        let [linear, quadratic] = planes.drives();
        let drives = [state.line(place, linear), state.line(place, quadratic)];
        let [mean, end] = planes.filtered();
        let filtered = [state.line(place, mean), state.line(place, end)];

        let (t, weights) = ((self.first + k) as f64 * dt, self.weights[k]);
        let row = step.metric.row(place.row);
        let [along_x, along_y] = row.per_length.map(|it| step.fluid.gravity * (dt * it).powi(2));
        let [to_south, to_north] = row.widths.map(|width| width * along_y);
        let times = [dt * dt * t, 0.5 * dt * dt * t * t];
        for at in step.span {
            let ([west, chi, east], hx, hy) = (at.each(x), at.each(hx), at.each(hy));
            let mut curvature = drives[0].get(at).mul_add(times[0], times[1] * drives[1].get(at));
            curvature = hx[1].mul_add(east - chi, hx[0] * (west - chi)).mul_add(along_x, curvature);
            curvature = (hy[0] * (y[0].get(at) - chi)).mul_add(to_south, curvature);
            curvature = (hy[1] * (y[2].get(at) - chi)).mul_add(to_north, curvature);
            let next = chi.mul_add(2.0, -other.get(at)) + curvature;
            other.set(at, next);
            if IS_FILTERED {
                filtered[0].set(at, next.mul_add(weights[0], filtered[0].get(at)));
                filtered[1].set(at, next.mul_add(weights[1], filtered[1].get(at)));
            }
        }
    }
}
