//! Eddy viscosity on a collocated grid, as a step of its own before the flow.

use super::forcing::Coefficient;
use super::planes::Planes;
use super::step::{Step, reflected};
use crate::engine::{Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::transport::harmonic_mean;
use crate::physics::viscosity::{acceleration, flux};

pub struct Viscosity {
    /// By axis, with a slot for each component and layer.
    fluxes: Vec<RowRing>,
}

impl Viscosity {
    pub fn new(planes: &Planes, is_2d: bool) -> Self {
        let axes = 0..1 + usize::from(is_2d);
        Self { fluxes: axes.map(|_| RowRing::new(2, planes.velocities().len())).collect() }
    }

    /// Takes in row `newest`. In 2D that finishes the row before it.
    pub fn advance<S: Simd>(&self, step: Step<S>, nu: &Coefficient, newest: isize) {
        let finished = newest + 1 - self.fluxes.len() as isize;
        vectorized!(step.span, {
            for component in 0..step.planes.components {
                for layer in 0..step.fluid.layers {
                    self.find_fluxes(step, nu, Place::row(newest), component, layer);
                    self.update(step, Place::row(finished), component, layer);
                }
            }
        })
    }

    #[inline(always)]
    fn find_fluxes<S: Simd>(
        &self,
        step: Step<S>,
        nu: &Coefficient,
        place: Place,
        component: usize,
        layer: usize,
    ) {
        for (axis, fluxes) in self.fluxes.iter().enumerate() {
            let depths = step.state.sides(place, axis, step.planes.depth(layer));
            let velocities = step.state.sides(place, axis, step.planes.velocity(component, layer));
            let nu = [nu.on_row(step, place.behind(axis)), nu.on_row(step, place)];
            let walls = step.walls(place.behind(axis), place);
            let fluxes = fluxes.line(place, component * step.fluid.layers + layer);
            let weight = step.ratio(axis) * step.row.per_length[axis];
            let parity = if axis == component { -1.0 } else { 1.0 };
            for at in step.span {
                let walls = walls.get(at);
                let h = harmonic_mean(reflected(at.each(depths), walls, 1.0));
                let u = reflected(at.each(velocities), walls, parity);
                fluxes.set(at, weight * flux(nu[0].get(at).mean(nu[1].get(at)), h, u));
            }
        }
    }

    #[inline(always)]
    fn update<S: Simd>(&self, step: Step<S>, place: Place, component: usize, layer: usize) {
        let slot = component * step.fluid.layers + layer;
        let (depth, velocity) = (step.depth(place, layer), step.velocity(place, component, layer));
        let along_x = self.fluxes[0].faces(place, 0, slot);
        let along_y = self.fluxes.get(1).map(|fluxes| fluxes.faces(place, 1, slot));
        for at in step.span {
            let mut gain = along_x[0].get(at) - along_x[1].get(at);
            if let Some([behind, ahead]) = along_y {
                gain += behind.get(at) - ahead.get(at);
            }
            let change = acceleration(gain, depth.get(at), step.fluid.dry_depth);
            velocity.set(at, velocity.get(at) + change);
        }
    }
}
