//! The mass fluxes.

use super::face_depths::FaceDepths;
use super::reconstruction::{FaceVelocities, Rows, Tops};
use crate::engine::{Line, Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::flux::Edges;
use crate::physics::staggered::mass_flux::{
    is_step, loss, outflows, over_weirs, own_edges, plain_outflows,
};
use crate::physics::transport::staying_part;
use crate::scheme::boundary::Borders;
use crate::scheme::planes::Planes;
use crate::scheme::step::Step;

/// What the fluxes are made from.
#[derive(Clone, Copy)]
pub struct Reconstructed<'a> {
    pub tops: &'a Tops,
    pub depths: &'a FaceDepths,
    pub velocities: &'a FaceVelocities,
}

/// Each pair is by axis.
pub struct MassFluxes {
    /// What leaves each cell by its edges.
    pub outflows: [RowRing<Edges>; 2],
    /// The part of each cell's depth that does not leave.
    pub staying: RowRing,
    pub fluxes: [RowRing; 2],
    pub axes: usize,
}

impl MassFluxes {
    pub fn new(rows: Rows, planes: &Planes) -> Self {
        Self {
            outflows: [1, 2].map(|kept| rows.ring(kept, planes.layers)),
            staying: rows.ring(2, planes.layers),
            fluxes: [4; 2].map(|kept| rows.ring(kept, planes.layers)),
            axes: rows.axes(),
        }
    }

    /// The fluxes at `place`. Needs the faces up to the next row, and to have been called for the last.
    pub fn find<S: Simd>(
        &self,
        step: Step<S>,
        from: Reconstructed,
        borders: &Borders,
        place: Place,
    ) {
        let needs_staying =
            step.planes.tracers > 0 || step.planes.substeps.is_some() || borders.has_inlet();
        vectorized!(step.span, {
            for layer in 0..step.fluid.layers {
                self.find_outflows(step, from, needs_staying, place, layer);
                let cells = [
                    self.outflows[0].sides(place, 0, layer),
                    self.outflows[1].sides(place, 1, layer),
                ];
                let fluxes = [self.fluxes[0].line(place, layer), self.fluxes[1].line(place, layer)];
                let is_2d = self.axes == 2;
                for at in step.span {
                    fluxes[0].set(at, cells[0][0].get(at).ahead - cells[0][1].get(at).behind);
                    if is_2d {
                        fluxes[1].set(at, cells[1][0].get(at).ahead - cells[1][1].get(at).behind);
                    }
                }
            }
        })
    }

    #[inline(always)]
    fn find_outflows<S: Simd>(
        &self,
        step: Step<S>,
        from: Reconstructed,
        needs_staying: bool,
        place: Place,
        l: usize,
    ) {
        let [hx, hy] = &from.depths.depths;
        let (hx, hy) = (hx.faces(place, 0, l), hy.faces(place, 1, l));
        let [u, v] = &from.velocities.0;
        let (u, v) = (u.faces(place, 0, l), v.faces(place, 1, l));
        let bed_slot = step.planes.bed_slot();
        let beds = [step.state.stencil(place, 0, bed_slot), step.state.stencil(place, 1, bed_slot)];
        let (water, ratios) = (from.tops.water(step, place, l), step.ratios());
        let results = [self.outflows[0].line(place, l), self.outflows[1].line(place, l)];
        let (staying, planes) = (self.staying.line(place, l), [step.planes.depth(l), bed_slot]);
        for at in step.span {
            step.prefetch.fetch(at, planes[0]);
            step.prefetch.fetch(at, planes[1]);
            let (u, v) = (at.each(u), at.each(v));
            let speeds = [
                Edges { behind: u[0].midway, ahead: u[1].midway },
                Edges { behind: v[0].midway, ahead: v[1].midway },
            ];
            let (cell, depths) = (water.get(at), [own_edges(at.each(hx)), own_edges(at.each(hy))]);
            let mut out = match plain_outflows(depths, speeds, ratios) {
                Some(out) => out,
                None => outflows(cell.depth, [at.each(hx), at.each(hy)], speeds, ratios),
            };
            let ([west, bed, east], [south, _, north]) = (at.each(beds[0]), at.each(beds[1]));
            let along_x = (west - bed).larger_size(east - bed);
            let change = along_x.max((south - bed).larger_size(north - bed));
            if is_step(change, cell.depth).any() {
                let (cell, g) = (water.get(at), step.fluid.gravity);
                out[0] = over_weirs(out[0], cell, [west, east], [depths[0], speeds[0]], g);
                out[1] = over_weirs(out[1], cell, [south, north], [depths[1], speeds[1]], g);
            }
            // A cell gives no more than it holds: the draining time step of Bollermann et al. (2011).
            let lost = loss(out, ratios);
            let is_short = lost.above(cell.depth);
            if is_short.any() {
                let share = is_short.select(cell.depth / lost, 1.0);
                for q in &mut out {
                    *q = Edges { behind: share * q.behind, ahead: share * q.ahead };
                }
            }
            results[0].set(at, out[0]);
            results[1].set(at, out[1]);
            if needs_staying {
                staying.set(at, staying_part(lost, cell.depth));
            }
        }
    }

    /// Gives the sides their say in the fluxes at `place`, which are then final.
    pub fn finalize<S: Simd>(&self, step: Step<S>, borders: &mut Borders, place: Place) {
        vectorized!(step.span, {
            for axis in 0..self.axes {
                borders.impose_mass(step, [&self.fluxes[axis], &self.staying], axis, place);
                borders.tally(step, &self.fluxes[axis], axis, place);
            }
        })
    }

    /// A cell's faces along x and along y.
    #[inline(always)]
    pub fn faces(&self, place: Place, layer: usize) -> [[Line<'_>; 2]; 2] {
        [self.fluxes[0].faces(place, 0, layer), self.fluxes[1].faces(place, 1, layer)]
    }

    /// Keeps each cell's mean fluxes for the output, if it asks for them.
    pub fn keep<S: Simd>(&self, step: Step<S>, place: Place) {
        let Some(first) = step.planes.mass_flux else { return };
        vectorized!(step.span, {
            for slot in 0..self.axes * step.fluid.layers {
                let faces = self.faces(place, slot % step.fluid.layers)[slot / step.fluid.layers];
                let kept = step.state.line(place, first + slot);
                for at in step.span {
                    kept.set(at, faces[0].get(at).mean(faces[1].get(at)));
                }
            }
        })
    }
}
