//! The flow carries its depths, tracers and momentum through a step, with no force acting.

use super::bores::Bores;
use super::face_depths::FaceDepths;
use super::mass::{MassFluxes, Reconstructed};
use super::reconstruction::{FaceVelocities, Rows, Tops, around};
use super::substeps::coupling;
use super::substeps::surface_mode::SurfaceMode;
use super::tracers::Tracers;
use crate::engine::{At, Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::fluid::{LEAST_INERTIA, TINY};
use crate::physics::staggered::advection::{
    Crossing, conserving_head, impulse, is_contraction, round_corner,
};
use crate::physics::staggered::filter::Filter;
use crate::physics::staggered::has_wall;
use crate::physics::staggered::mass_flux::centred_velocity;
use crate::scheme::boundary::Borders;
use crate::scheme::diffusion::Diffusion;
use crate::scheme::forcing::Forcing;
use crate::scheme::planes::Planes;
use crate::scheme::step::Step;

/// The rows behind and ahead on which a row's result depends.
pub const REACH: [usize; 2] = [4, 3];

pub struct Transport {
    rows: Rows,
    tops: Tops,
    depths: FaceDepths,
    pub velocities: FaceVelocities,
    mass: MassFluxes,
    tracers: Tracers,
    bores: Bores,
    surface_mode: SurfaceMode,
    diffusion: Option<Diffusion>,
    /// The new depth, as momentum is spread over it.
    inertia: RowRing,
    /// The new depth before the sources, and then what they have added.
    added: RowRing,
    /// Whether each step leaves its velocities at the cells' centres, for the maxima.
    centres: bool,
}

impl Transport {
    pub fn new(rows: Rows, planes: &Planes, diffusion: Option<Diffusion>, centres: bool) -> Self {
        Self {
            rows,
            tops: Tops::new(rows, 4, planes.layers),
            depths: FaceDepths::new(rows, planes.layers),
            velocities: FaceVelocities::new(rows, planes.layers),
            mass: MassFluxes::new(rows, planes),
            tracers: Tracers::new(rows, planes),
            bores: Bores::new(rows),
            surface_mode: SurfaceMode::new(rows, planes.layers),
            diffusion,
            inertia: rows.ring(2, planes.layers),
            added: rows.ring(2, planes.layers),
            centres,
        }
    }

    /// The top of the water at the start of the step.
    #[inline(always)]
    pub fn tops(&self) -> &Tops {
        &self.tops
    }

    /// Takes in row `newest`. There is a `filter` if the surface waves have taken sub-steps.
    pub fn advance<S: Simd>(
        &self,
        step: Step<S>,
        (borders, forcing): (&mut Borders, &Forcing),
        filter: Option<Filter>,
        newest: isize,
    ) {
        let Self { rows, tops, depths, velocities, mass, .. } = self;
        tops.find(step, Place::row(newest));
        if let Some(filter) = filter {
            self.surface_mode.add_mean(step, tops, filter, Place::row(newest));
        }
        if let Some(diffusion) = &self.diffusion {
            diffusion.advance(step, &mut borders.budget, newest);
        }
        if let Some(place) = rows.behind(newest, 1, -3) {
            depths.find(step, tops, place);
            velocities.find(step.on_row(place), place);
        }
        if let Some(place) = rows.behind(newest, 2, -2) {
            let step = step.on_row(place);
            mass.find(step, Reconstructed { tops, depths, velocities }, borders, place);
            if filter.is_some() {
                coupling::match_total_flux(step, depths, mass, place);
            }
            mass.finalize(step, borders, place);
            self.tracers.find(step, mass, borders, place);
        }
        let Some(place) = rows.behind(newest, 3, -1) else { return };
        let step = step.on_row(place);
        // The filter of the sub-steps leaves no bore.
        let has_bores = filter.is_none();
        vectorized!(step.span, {
            for layer in (0..step.fluid.layers).filter(|_| self.centres) {
                self.centre_velocities(step, place, layer);
            }
            match step.fluid.layers {
                1 => self.move_water(step, 1, [forcing.has_sources(), has_bores], place),
                layers => self.move_water(step, layers, [forcing.has_sources(), has_bores], place),
            }
        });
        self.tracers.advect(step, mass, place);
        mass.keep(step, place);
        forcing.add_sources(step, &mut borders.budget, place);
        vectorized!(step.span, {
            for layer in 0..step.fluid.layers {
                step.for_components(
                    self.advect_momentum(step, has_bores, place, 0, layer),
                    self.advect_momentum(step, has_bores, place, 1, layer),
                );
                if forcing.has_sources() {
                    self.dilute_momentum(step, place, layer);
                }
            }
        });
        if let Some(filter) = filter {
            self.surface_mode.add_end(step, filter, place);
        }
        forcing.finish_row(step, &mut borders.budget, place);
    }

    /// `dh/dt = -div(h u)`. The floor at zero takes up rounding only.
    #[inline(always)]
    fn move_water<S: Simd>(
        &self,
        step: Step<S>,
        layers: usize,
        [has_sources, has_bores]: [bool; 2],
        place: Place,
    ) {
        let (depths, ratios, [x, y]) =
            (step.depths(place, layers), step.ratios(), &self.mass.fluxes);
        let x = [x.lines(place).range(0, layers), x.lines(place.ahead(0)).range(0, layers)];
        let y = [y.lines(place).range(0, layers), y.lines(place.ahead(1)).range(0, layers)];
        let inertia = self.inertia.lines(place).range(0, layers);
        let added = self.added.lines(place).range(0, layers);
        let find_bores = self.bores.finder(step, &self.velocities, place);
        for at in step.span {
            // A sum that starts from -0 needs no first addition.
            let [mut rise, mut total] = [at.splat(-0.0); 2];
            for l in 0..layers {
                let (x, y) = ([x[0].slot(l), x[1].slot(l)], [y[0].slot(l), y[1].slot(l)]);
                let (old, gain) =
                    (depths.slot(l).get(at), ratios.convergence(at.each(x), at.each(y)));
                let new = (old + gain).below(0.0).clear(old + gain);
                depths.slot(l).set(at, new);
                inertia.slot(l).set(at, new.max(old.mul_add(LEAST_INERTIA, TINY)));
                if has_sources {
                    added.slot(l).set(at, new);
                }
                (rise, total) = (rise + gain, total + new);
            }
            if has_bores {
                find_bores(at, rise, total);
            }
        }
    }

    #[inline(always)]
    fn centre_velocities<S: Simd>(&self, step: Step<S>, place: Place, layer: usize) {
        for axis in 0..step.planes.components {
            let faces = self.depths.depths[axis].faces(place, axis, layer);
            let u = self.velocities.0[axis].faces(place, axis, layer);
            let centred = step.state.line(place, step.planes.centred_velocity(axis, layer));
            let (depth, dry) = (step.depth(place, layer), step.fluid.dry_depth);
            for at in step.span {
                let u = [u[0].get(at).midway, u[1].get(at).midway];
                centred.set(at, centred_velocity(depth.get(at), at.each(faces), u, dry));
            }
        }
    }

    /// `d(h u)/dt = -div(h u u)`, with the mean of the mass fluxes that moved the two cells' water.
    #[inline(always)]
    fn advect_momentum<S: Simd>(
        &self,
        step: Step<S>,
        has_bores: bool,
        place: Place,
        axis: usize,
        layer: usize,
    ) -> impl Fn(At<S>) {
        let (other, velocities) = (1 - axis, &self.velocities.0[axis]);
        let (lengthwise, crosswise) =
            (velocities.stencil(place, axis, layer), velocities.stencil(place, other, layer));
        let q = self.mass.fluxes[axis].stencil(place, axis, layer);
        let [near, far] = around(&self.mass.fluxes[other], place, axis, layer);
        let plane = step.planes.velocity_slot(axis, layer);
        let (inertia, result) =
            (self.inertia.sides(place, axis, layer), step.state.line(place, plane));
        let push = self.bores.pusher(step, &self.inertia, place, axis);
        let (prefetch, ratio) = (step.prefetch, step.ratio(axis));
        let beds = step.state.sides(place, axis, step.planes.bed_slot());
        let per_width = if axis == 0 { step.row.per_length[1] } else { step.row.per_face_length };
        let ratios = [0.5 * step.ratio(axis), 0.5 * step.dt * per_width];
        #[inline(always)]
        move |at| {
            let (q, [behind, u, ahead]) = (at.each(q), at.each(lengthwise));
            prefetch.fetch(at, plane);
            let depth = inertia[0].get(at).mean(inertia[1].get(at));
            let per_depth = 1.0 / depth;
            let (before, after) = (crosswise[0].get(at), crosswise[2].get(at));
            let mut sides = [
                Crossing {
                    inflow: q[0] + q[1],
                    outer: behind.midway + behind.along,
                    inner: u.midway - u.along,
                },
                Crossing {
                    inflow: -(q[1] + q[2]),
                    outer: ahead.midway - ahead.along,
                    inner: u.midway + u.along,
                },
                Crossing {
                    inflow: near[0].get(at) + near[1].get(at),
                    outer: before.midway + before.across,
                    inner: u.midway - u.across,
                },
                Crossing {
                    inflow: -(far[0].get(at) + far[1].get(at)),
                    outer: after.midway - after.across,
                    inner: u.midway + u.across,
                },
            ];
            let mut is_walled = at.nowhere();
            // A face that passes no water may be closed.
            let (near, far) = (at.each(near), at.each(far));
            let through = [q[0], q[2], near[0].limit_size(near[1]), far[0].limit_size(far[1])];
            let least =
                through[0].limit_size(through[1]).limit_size(through[2].limit_size(through[3]));
            if least.limit_size(q[1]).equals(0.0).any() {
                is_walled = has_wall(at.each(beds));
                let neighbours =
                    at.each([lengthwise[0], lengthwise[2], crosswise[0], crosswise[2]]);
                let sideways =
                    [near[0] - far[0], near[1] - far[1], near[0] + near[1], -(far[0] + far[1])];
                let per_flux = 1.0 / q[1].abs().max(TINY);
                for k in 0..4 {
                    let turned = round_corner(u.midway, per_flux, sideways[k]);
                    // A face at rest in a shear flow is not closed: water passes both of its cells.
                    let is_closed = neighbours[k].value.larger_size(through[k]).equals(0.0);
                    let is_corner = is_closed & sideways[k].above(0.0);
                    sides[k].outer = is_corner.select(turned, sides[k].outer);
                }
            }
            let mut change = impulse(u.value, sides, ratios) * per_depth;
            let is_sill = is_contraction(q[1], u.value, depth);
            if is_sill.any() {
                let stream = [lengthwise[0].get(at).value, u.value, lengthwise[2].get(at).value];
                change = is_sill.select(conserving_head(stream, change, ratio), change);
            }
            let new = is_walled.clear(u.value + change);
            result.set(at, if has_bores { push(at, new) } else { new });
        }
    }

    /// The sources' water comes at rest.
    #[inline(always)]
    fn dilute_momentum<S: Simd>(&self, step: Step<S>, place: Place, layer: usize) {
        let (depth, added) = (step.depth(place, layer), self.added.line(place, layer));
        for at in step.span {
            added.set(at, (depth.get(at) - added.get(at)).max(0.0));
        }
        for axis in 0..step.planes.components {
            let depths = step.state.sides(place, axis, step.planes.depth(layer));
            let (added, u) =
                (self.added.sides(place, axis, layer), step.velocity(place, axis, layer));
            for at in step.span {
                let ([a, b], [h, k]) = (at.each(added), at.each(depths));
                u.set(at, u.get(at) * (1.0 - (a + b) / (h + k).max(TINY)));
            }
        }
    }
}
