//! The central tracer flux of 2020, eqs. 25, 31 and 34. It is not bounded.

use super::Regularized;
use crate::engine::{At, Line, Place, RowRing};
use crate::lanes::{Real, Simd, record};
use crate::physics::regularized::face::tracer_spread;
use crate::scheme::budget::Budget;
use crate::scheme::planes::Planes;
use crate::scheme::step::{Step, mirrored, reflected};

record! {
    TracerFlux {
        /// The concentration that the mass flux carries.
        carried,
        /// The flux of the terms in tau.
        spread,
    }
}

pub struct CentralTracers<const D: usize> {
    fluxes: [RowRing<TracerFlux>; D],
    /// For the faces along each axis, the cells' changes of concentration across that axis.
    across: [RowRing; D],
}

impl<const D: usize> CentralTracers<D> {
    pub fn new(rows: usize, planes: &Planes) -> Self {
        let slots = planes.tracers * planes.layers;
        Self {
            fluxes: std::array::from_fn(|_| RowRing::new(rows, slots)),
            across: std::array::from_fn(|axis| RowRing::new(1 + axis, slots)),
        }
    }

    #[inline(always)]
    pub fn find_fluxes<S: Simd>(&self, scheme: &Regularized<D>, step: Step<S>, place: Place) {
        for (slot, (layer, plane)) in step.planes.all_tracers().enumerate() {
            for axis in 0..D {
                let along = D - 1 - axis;
                let values = step.state.sides(place, axis, plane);
                let normal = step.state.sides(place, axis, step.planes.velocity(axis, layer));
                let tangential = step.state.sides(place, axis, step.planes.velocity(along, layer));
                let across = self.across[axis].sides(place, axis, slot);
                if D == 2 {
                    let row = step.state.stencil(place, along, plane);
                    let depth = step.state.stencil(place, along, step.planes.depth(layer));
                    for at in step.span {
                        across[1].set(at, wet_change(at, [row, depth], step.fluid.dry_depth));
                    }
                }
                let dilution = step.source_terms.dilution.map(|ring| ring.sides(place, axis, slot));
                let (faces, mass) = (
                    scheme.faces[axis].line(place, layer),
                    scheme.transport.fluxes[axis].line(place, layer),
                );
                let (walls, fluxes) =
                    (step.walls(place.behind(axis), place), self.fluxes[axis].line(place, slot));
                for at in step.span {
                    let (c, u, face) = (at.each(values), at.each(normal), faces.get(at));
                    let u = reflected(u, walls.get(at), -1.0);
                    let u = u[0].mean(u[1]);
                    let mut advection = u * step.row.per_length[axis] * (c[1] - c[0]);
                    if D == 2 {
                        let (v, change) =
                            (at.each(tangential), across[0].get(at).mean(across[1].get(at)));
                        advection += v[0].mean(v[1]) * step.row.per_length[along] * change;
                    }
                    let mut diluted = None;
                    if let Some([behind, ahead]) = dilution {
                        diluted = Some(behind.get(at).mean(ahead.get(at)));
                    }
                    let spread = tracer_spread(face, u, advection, diluted);
                    let upwind = mass.get(at).mass.above(0.0).select(c[0], c[1]);
                    let carried = face.tau.above(0.0).select(c[0].mean(c[1]), upwind);
                    fluxes.set(at, TracerFlux { carried, spread });
                }
            }
        }
    }

    /// Adds the fluxes just found to `budget`.
    pub fn count<S: Simd>(
        &self,
        scheme: &Regularized<D>,
        step: Step<S>,
        budget: &mut Budget,
        place: Place,
    ) {
        for axis in 0..D {
            budget.count_tracers(step, (axis, place.row), |slot, cell| {
                let water = scheme.transport.fluxes[axis].line(place, slot % step.planes.layers);
                let TracerFlux { carried, spread } =
                    self.fluxes[axis].line(place, slot).get_cell(cell);
                water.get_cell(cell).mass * carried + spread
            });
        }
    }

    /// Called after the depths at `place` have been updated.
    #[inline(always)]
    pub fn update<S: Simd>(&self, scheme: &Regularized<D>, step: Step<S>, place: Place) {
        for (slot, (layer, plane)) in step.planes.all_tracers().enumerate() {
            let faces = scheme.transport.faces(step, place, layer);
            let fluxes: [_; D] =
                std::array::from_fn(|axis| self.fluxes[axis].faces(place, axis, slot));
            let (depth, values) = (step.depth(place, layer), step.stream(place, plane));
            for at in step.span {
                let c = values.get(at);
                let gain = faces.sum(
                    at,
                    #[inline(always)]
                    |axis, entering, leaving| {
                        let [behind, ahead] = at.each(fluxes[axis]);
                        entering * (behind.carried - c) + behind.spread
                            - (leaving * (ahead.carried - c) + ahead.spread)
                    },
                );
                values.set(at, c + gain / faces.mixing_depth(at, depth.get(at)));
            }
        }
    }
}

/// The central difference of a concentration, leaving out dry neighbours.
#[inline(always)]
fn wet_change<S: Simd>(at: At<S>, [values, depth]: [[Line; 3]; 2], dry_depth: f64) -> Real<S> {
    let h = at.each(depth);
    let mut c = at.each(values);
    if h[0].min(h[2]).below(dry_depth).any() {
        c = mirrored(c, Some([h[0].below(dry_depth), h[2].below(dry_depth)]), 1.0);
    }
    0.5 * (c[2] - c[0])
}
