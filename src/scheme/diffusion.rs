//! Diffusion of tracers, `div(D h grad C)`, as a step of its own before the flow moves them.

use super::budget::Budget;
use super::planes::Planes;
use super::step::Step;
use crate::case::{Case, Method, Shallow};
use crate::engine::{Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::fluid::TINY;
use crate::physics::regularized::cell_length;
use crate::physics::transport::harmonic_mean;

/// The diffusivity of one tracer in one layer: `D + delta tau g h`, as in Elizarova and Ivanov
/// (2020), section 6.
#[derive(Clone, Copy)]
pub struct Diffusivity {
    physical: f64,
    /// `delta tau g h / sqrt(h)`.
    artificial: f64,
}

impl Diffusivity {
    /// In the order of [`Planes::all_tracers`].
    pub fn of_all(case: &Case, shallow: &Shallow) -> Vec<Self> {
        let artificial = |layer: usize| match &shallow.scheme.method {
            Method::Regularized(scheme) => {
                scheme.tracer_viscosity
                    * scheme.alpha[layer]
                    * cell_length(&case.grid)
                    * shallow.physics.gravity.sqrt()
            }
            Method::Staggered(_) | Method::Muscl | Method::Hll | Method::Characteristics => 0.0,
        };
        let of_tracer = |physical| {
            (0..shallow.layers.len())
                .map(move |layer| Self { physical, artificial: artificial(layer) })
        };
        case.tracers.iter().flat_map(|tracer| of_tracer(tracer.diffusivity)).collect()
    }

    pub fn at_depth(self, depth: f64) -> f64 {
        self.physical + self.artificial * depth.sqrt()
    }

    pub fn is_zero(self) -> bool {
        self.at_depth(1.0) == 0.0
    }
}

pub struct Diffusion {
    diffusivities: Vec<Diffusivity>,
    /// By axis.
    fluxes: Vec<RowRing>,
}

impl Diffusion {
    /// `None` if nothing diffuses.
    pub fn new(case: &Case, shallow: &Shallow, planes: &Planes) -> Option<Self> {
        let diffusivities = Diffusivity::of_all(case, shallow);
        let axes = 0..1 + usize::from(case.grid.is_2d());
        let fluxes = axes.map(|_| RowRing::new(2, planes.tracers * planes.layers)).collect();
        diffusivities.iter().any(|d| !d.is_zero()).then_some(Self { diffusivities, fluxes })
    }

    /// Rows by which the diffused state trails the newest row.
    fn lag(&self) -> usize {
        self.fluxes.len() - 1
    }

    pub fn advance<S: Simd>(&self, step: Step<S>, budget: &mut Budget, newest: isize) {
        let (newest, finished) = (Place::row(newest), Place::row(newest - self.lag() as isize));
        vectorized!(step.span, {
            for (slot, (layer, plane)) in step.planes.all_tracers().enumerate() {
                if !self.diffusivities[slot].is_zero() {
                    self.find_fluxes(step.on_row(newest), newest, slot, layer, plane);
                    self.update(step, finished, slot, layer, plane);
                }
            }
        });
        for (axis, fluxes) in self.fluxes.iter().enumerate() {
            budget.count_tracers(step, (axis, newest.row), |slot, cell| {
                fluxes.line(newest, slot).get_cell(cell) / step.on_row(newest).ratio(axis)
            });
        }
    }

    /// `-D h dC/dx` on the faces, times dt / dx.
    #[inline(always)]
    fn find_fluxes<S: Simd>(
        &self,
        step: Step<S>,
        place: Place,
        slot: usize,
        layer: usize,
        plane: usize,
    ) {
        let Diffusivity { physical, artificial } = self.diffusivities[slot];
        for (axis, fluxes) in self.fluxes.iter().enumerate() {
            let (depth, values) = (
                step.state.sides(place, axis, step.planes.depth(layer)),
                step.state.sides(place, axis, plane),
            );
            let (fluxes, weight) =
                (fluxes.line(place, slot), step.ratio(axis) * step.row.per_length[axis]);
            for at in step.span {
                let (h, c) = (harmonic_mean(at.each(depth)), at.each(values));
                let diffusivity = if artificial > 0.0 {
                    physical + artificial * h.sqrt()
                } else {
                    at.splat(physical)
                };
                fluxes.set(at, weight * diffusivity * h * (c[0] - c[1]));
            }
        }
    }

    #[inline(always)]
    fn update<S: Simd>(
        &self,
        step: Step<S>,
        place: Place,
        slot: usize,
        layer: usize,
        plane: usize,
    ) {
        let (depth, values) = (step.depth(place, layer), step.state.line(place, plane));
        let along_x = self.fluxes[0].faces(place, 0, slot);
        let along_y = self.fluxes.get(1).map(|fluxes| fluxes.faces(place, 1, slot));
        let widths = step.metric.row(place.row).widths;
        for at in step.span {
            let mut gain = along_x[0].get(at) - along_x[1].get(at);
            if let Some([behind, ahead]) = along_y {
                gain += widths[0] * behind.get(at) - widths[1] * ahead.get(at);
            }
            values.set(at, values.get(at) + gain / depth.get(at).max(TINY));
        }
    }
}
