//! The step of depth and velocity: 2018, eqs. 42-50.

use super::{Form, Regularized};
use crate::case::System;
use crate::engine::{At, Lines, Place};
use crate::lanes::{Real, Simd};
use crate::physics::flux::unless_trapped;
use crate::physics::regularized::cell;
use crate::scheme::step::Step;

impl<const D: usize> Regularized<D> {
    #[inline(always)]
    pub(super) fn update<S: Simd>(&self, step: Step<S>, form: Form, place: Place, layer: usize) {
        match form.system {
            System::Conservative => self.update_velocity(step, place, layer),
            _ if self.touches_shore(place) => {
                self.update_momentum::<true, S>(step, form, place, layer)
            }
            _ => self.update_momentum::<false, S>(step, form, place, layer),
        }
    }

    /// 2018, eqs. 46 and 47.
    #[inline(always)]
    fn update_momentum<const SHORES: bool, S: Simd>(
        &self,
        step: Step<S>,
        form: Form,
        place: Place,
        layer: usize,
    ) {
        let (fluid, Form { system, is_balanced, has_v, layers, .. }) = (step.fluid, form);
        let is_large = system == System::Large;
        let fluxes = self.transport.faces(step, place, layer);
        let mut faces = [self.faces[0].faces(place, 0, layer); D];
        let mut columns = [self.column(layers, place, 0); D];
        for axis in 0..D {
            faces[axis] = self.faces[axis].faces(place, axis, layer);
            columns[axis] = self.column(layers, place, axis);
        }
        let depth = step.stream(place, step.planes.depth(layer));
        let cells = self.smoothing.line(place, layer);
        let velocity =
            [step.velocity(place, 0, layer), step.velocity(place, usize::from(has_v), layer)];
        let forces = step.source_terms.forces.map(|ring| ring.line(place, layer));
        let sources = step.source_terms.sources.map(|ring| ring.line(place, layer));

        for at in step.span {
            let (h, mut u) = (depth.get(at), at.each(velocity));
            let (gain, new_depth) = (fluxes.gain(at), fluxes.new_depth(at, h));
            depth.set(at, new_depth);
            if SHORES && !h.max(new_depth).above(0.0).any() {
                continue;
            }
            // Sums start from minus zero, which the compiler may drop, unlike plus zero.
            let (mut divergence, mut least_tau) = (at.splat(-0.0), cells.get(at).tau);
            for (axis, faces) in faces.into_iter().enumerate() {
                let [behind, ahead] = at.each(faces);
                divergence += step.row.per_length[axis] * (ahead.discharge - behind.discharge);
                least_tau = least_tau.min(behind.tau.min(ahead.tau));
            }
            if let Some(source) = sources {
                divergence -= source.get(at);
            }
            // Without shores only a lone solid cell has no tau, and it stays dry either way.
            let offshore = if SHORES { least_tau.above(0.0) } else { step.span.everywhere() };
            // h** - h*, eq. 48.
            let subsidence = if is_large {
                offshore.keep(cells.get(at).tau * divergence)
            } else {
                at.splat(0.0)
            };

            let mut impulse = [at.splat(-0.0); 2];
            for axis in 0..D {
                let [behind, ahead] = at.each(faces[axis]);
                let mean_depth = behind.depth.mean(ahead.depth); // eq. 49
                let (mut weight, mut excess) = (mean_depth, -subsidence);
                if !is_balanced {
                    (weight, excess) =
                        (offshore.select(h, weight), excess + offshore.keep(h - mean_depth)); // eq. 50
                }
                let mut pressure = cell::pressure([behind, ahead], excess);

                let [entering, leaving] = fluxes.get(axis, at);
                if SHORES && !offshore.all() {
                    pressure = offshore.select(pressure, cell::pressure_at_shore([behind, ahead]));
                    u[axis] = offshore
                        .select(u[axis], unless_trapped([entering.mass, leaving.mass], u[axis]));
                }
                if let Some(change) = self.others_subsidence(step, at, columns[axis], layer) {
                    pressure -= offshore.select(weight, h) * change;
                }
                let ratio = fluxes.ratio[axis];
                impulse[axis] +=
                    ratio * (entering.normal - leaving.normal - fluid.gravity * pressure);
                impulse[1 - axis] += ratio * (entering.tangential - leaving.tangential);
            }

            let inertia = fluid.inertia(h, new_depth);
            for axis in 0..1 + usize::from(has_v) {
                if let Some(force) = forces {
                    // The force acts on h*: 2020, eq. 6. Its part on h is applied after the step.
                    impulse[axis] -= step.dt * subsidence * force.get(at).along(axis);
                }
                velocity[axis].set(at, inertia.accelerate(u[axis], impulse[axis] - u[axis] * gain));
            }
        }
    }

    /// The conservative system, in 1D: 2018, eqs. 75 and 76.
    #[inline(always)]
    fn update_velocity<S: Simd>(&self, step: Step<S>, place: Place, layer: usize) {
        let (fluxes, faces) =
            (self.transport.faces(step, place, layer), self.faces[0].faces(place, 0, layer));
        let column = self.column(step.fluid.layers, place, 0);
        let (depth, velocity) = (step.depth(place, layer), step.velocity(place, 0, layer));
        for at in step.span {
            let ([behind, ahead], [entering, leaving]) = (at.each(faces), fluxes.get(0, at));
            // A face that the layer does not reach cannot push it.
            let dry_depth = step.fluid.dry_depth;
            let mut head_change = behind
                .depth
                .above(dry_depth)
                .keep(behind.head_jump)
                .mean(ahead.depth.above(dry_depth).keep(ahead.head_jump));
            if let Some(change) = self.others_subsidence(step, at, column, layer) {
                head_change -= change; // eqs. 77 and 78
            }
            let change = step.ratio(0)
                * (entering.normal - leaving.normal - step.fluid.gravity * head_change);
            let new_depth = fluxes.new_depth(at, depth.get(at));
            depth.set(at, new_depth);
            let u = unless_trapped([entering.mass, leaving.mass], velocity.get(at));
            velocity.set(at, new_depth.above(dry_depth).keep(u + change));
        }
    }

    /// The subsidence on a cell's two faces along `axis`, in all layers.
    #[inline(always)]
    fn column(&self, layers: usize, place: Place, axis: usize) -> [Lines<'_>; 2] {
        let faces = &self.subsidences[axis];
        [faces.lines(place).range(0, layers), faces.lines(place.ahead(axis)).range(0, layers)]
    }

    /// How much more the other layers' subsidence lowers this layer's head on the face ahead than
    /// on the face behind: the last term on the left of 2018, eq. 7.
    #[inline(always)]
    fn others_subsidence<S: Simd>(
        &self,
        step: Step<S>,
        at: At<S>,
        [behind, ahead]: [Lines; 2],
        layer: usize,
    ) -> Option<Real<S>> {
        if behind.slots() == 1 {
            return None;
        }
        let mut sum = at.splat(-0.0);
        for other in 0..behind.slots() {
            if other != layer {
                let change = ahead.slot(other).get(at) - behind.slot(other).get(at);
                sum += step.fluid.coupling(layer, other) * change;
            }
        }
        Some(sum)
    }
}
