//! The fluxes through the faces.

use super::{Form, Regularized};
use crate::engine::Place;
use crate::lanes::{Mask, Real, Simd};
use crate::physics::flux::VectorFlux;
use crate::physics::regularized::face::{Along, Face, FaceForce, Sides, Terms};
use crate::physics::regularized::shore;
use crate::scheme::step::{Step, reflected};

impl<const D: usize> Regularized<D> {
    #[inline(always)]
    pub(super) fn find_fluxes<const SHORES: bool, S: Simd>(
        &self,
        step: Step<S>,
        form: Form,
        place: Place,
        axis: usize,
        layer: usize,
    ) {
        let (g, per_length) = (step.fluid.gravity, step.row.per_length[axis]);
        let (Form { system, has_v, .. }, gamma) = (form, self.settings.viscosity);
        let alpha_l = self.settings.alpha[layer] * self.length;

        let depth = step.state.sides(place, axis, step.planes.depth(layer));
        let normal_plane = step.planes.velocity(axis, layer);
        let normal =
            (step.velocity(place.behind(axis), axis, layer), step.stream(place, normal_plane));
        let tangential = step.state.sides(
            place,
            axis,
            step.planes.velocity(if has_v { 1 - axis } else { 0 }, layer),
        );
        let shores = self.shores.line(place, layer);
        let cells = self.smoothing.sides(place, axis, layer);
        let across = self.across[axis].sides(place, axis, layer);
        let forces = step.source_terms.forces.map(|ring| ring.sides(place, axis, layer));
        let sources = step.source_terms.sources.map(|ring| ring.sides(place, axis, layer));
        let walls = step.walls(place.behind(axis), place);
        let (fluxes, faces) =
            (self.transport.fluxes[axis].line(place, layer), self.faces[axis].line(place, layer));
        let subsidences = self.subsidences[axis].line(place, layer);

        for at in step.span {
            let walls = walls.get(at);
            let h = reflected(at.each(depth), walls, 1.0);
            let u = reflected([normal.0.get(at), normal.1.get(at)], walls, -1.0);
            if SHORES && !h[0].max(h[1]).above(0.0).any() {
                let zero = at.splat(0.0);
                fluxes.set(at, VectorFlux { mass: zero, normal: zero, tangential: zero });
                faces.set(at, Face { tau: zero, depth: zero, discharge: zero, head_jump: zero });
                subsidences.set(at, zero);
                continue;
            }
            let (v, [left, right]) = (reflected(at.each(tangential), walls, 1.0), at.each(cells));
            let head = reflected([left.head, right.head], walls, 1.0);
            let tau = reflected([left.tau, right.tau], walls, 1.0);
            let (mut along, mut force, mut source) = (None, None, None);
            if D == 2 {
                let [left, right] = at.each(across);
                along = Some(Along {
                    u: face_sum([left.u, right.u], walls, -1.0),
                    v: left.v + right.v,
                    hv: face_sum([left.hv, right.hv], walls, 1.0),
                    head: left.head + right.head,
                });
            }
            if let Some(forces) = forces {
                let [left, right] = at.each(forces);
                force = Some(FaceForce {
                    normal: face_mean([left.along(axis), right.along(axis)], walls, -1.0),
                    tangential: left.along(1 - axis).mean(right.along(1 - axis)),
                    drag: left.drag.mean(right.drag),
                });
            }
            if let Some(sources) = sources {
                source = Some(face_mean(at.each(sources), walls, 1.0));
            }

            let sides = Sides { h, u, v, head, tau };
            let terms = Terms::new(g, per_length, alpha_l, sides, along, force, source);
            let (mut flux, mut face) = (terms.flux(g, gamma, system), terms.face);
            let mut subsidence = terms.subsidence(system);

            if SHORES
                && let is_shore = shores.get(at).above(0.0)
                && is_shore.any()
            {
                let opening = self.opening(step, form.layers, (place, at), axis, layer, walls);
                let upwind = shore::flux(g, system, opening, u, v);
                flux = VectorFlux {
                    mass: is_shore.select(upwind.mass, flux.mass),
                    normal: is_shore.select(upwind.normal, flux.normal),
                    tangential: is_shore.select(upwind.tangential, flux.tangential),
                };
                face = Face {
                    tau: is_shore.clear(face.tau),
                    depth: is_shore.select(opening.h[0].mean(opening.h[1]), face.depth),
                    discharge: is_shore.clear(face.discharge),
                    head_jump: is_shore.select(opening.head_jump, face.head_jump),
                };
                subsidence = is_shore.clear(subsidence);
            }
            if !has_v {
                flux.tangential = at.splat(0.0);
            }
            fluxes.set(at, flux);
            faces.set(at, face);
            if form.layers > 1 {
                subsidences.set(at, subsidence);
            }
        }
    }
}

#[inline(always)]
fn face_mean<S: Simd>(values: [Real<S>; 2], walls: Option<[Mask<S>; 2]>, parity: f64) -> Real<S> {
    0.5 * face_sum(values, walls, parity)
}

#[inline(always)]
fn face_sum<S: Simd>(values: [Real<S>; 2], walls: Option<[Mask<S>; 2]>, parity: f64) -> Real<S> {
    let [behind, ahead] = reflected(values, walls, parity);
    behind + ahead
}
