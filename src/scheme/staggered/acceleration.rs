//! The pressure, the rotation and the local forces change the velocities, while the depths stand still.

use super::face_depths::FaceDepths;
use super::reconstruction::{Rows, Tops, around, mean_of_four};
use super::viscosity::Viscosity;
use crate::engine::{At, Line, Place, RowRing};
use crate::lanes::{Simd, vectorized};
use crate::physics::fluid::Overburden;
use crate::physics::staggered::acceleration::{
    coriolis, forced_depth, is_open, potential_vorticity, shore_velocity,
};
use crate::physics::staggered::mass_flux::centred_velocity;
use crate::physics::staggered::relief::Relief;
use crate::scheme::forcing::Forcing;
use crate::scheme::planes::Planes;
use crate::scheme::step::Step;

/// The rows behind and ahead on which a face's new velocity depends, and with it a cell's.
pub const REACH: [usize; 2] = [4, 3];

pub struct Acceleration {
    rows: Rows,
    tops: Tops,
    heads: RowRing,
    pub depths: FaceDepths,
    /// `(f + u tan(latitude) / R) / h` at the corners, each of which is kept with the cell to its north-east.
    vorticities: RowRing,
    /// The faces as the forces see them, with the slots of the state: along x, along y, and with
    /// rotation along x once more. Each ends up with the new velocity across it.
    faces: [RowRing; 3],
    force_planes: Vec<usize>,
    rotates: bool,
    viscosity: Option<Viscosity>,
}

/// One component advances by a part of the time.
#[derive(Clone, Copy)]
struct Update<'a, const AXIS: usize> {
    part: f64,
    /// Where the velocities along x and y are to be found.
    from: [&'a RowRing; 2],
    to: &'a RowRing,
}

impl Acceleration {
    pub fn new(rows: Rows, planes: &Planes, forcing: &Forcing) -> Self {
        Self {
            rows,
            tops: Tops::new(rows, 5, planes.layers),
            heads: rows.ring(6, planes.layers),
            depths: FaceDepths::new(rows, planes.layers),
            vorticities: rows.ring(4, planes.layers),
            faces: [2, 4, 1].map(|kept| rows.ring(kept, planes.slots())),
            force_planes: forcing.force_planes(),
            rotates: forcing.coriolis().is_some(),
            viscosity: forcing.viscosity().map(|_| Viscosity::new(rows, planes)),
        }
    }

    /// Takes in row `newest`. Returns the row that this finishes, if any: see [`Self::velocity`].
    ///
    /// With rotation, u advances by half the time, v by all of it with that u, and u by the other half.
    /// This is second order, and neither feeds nor damps an inertial oscillation.
    pub fn advance<S: Simd>(
        &self,
        step: Step<S>,
        forcing: &Forcing,
        newest: isize,
        needs_depths: bool,
    ) -> Option<Place> {
        let ([x, y, again], state) = (&self.faces, step.state);
        self.tops.find(step, Place::row(newest));
        if has_own_heads(step) {
            vectorized!(step.span, self.find_heads(step, Place::row(newest)));
        }
        if let Some(place) =
            self.rows.behind(newest, 1, -3).filter(|_| needs_depths || self.rotates)
        {
            self.depths.find(step, &self.tops, place);
            if self.rotates {
                vectorized!(step.span, self.find_vorticities(step, forcing, place));
            }
        }
        if let Some(place) = self.rows.behind(newest, 2, -2) {
            if let (Some(viscosity), Some(nu)) = (&self.viscosity, forcing.viscosity()) {
                viscosity.find(step, nu, place);
            }
            let (part, u) = if self.rotates { (0.5, x) } else { (1.0, state) };
            self.update(step, forcing, place, Update::<0> { part, from: [state; 2], to: x });
            if step.planes.components == 2 {
                let from = [u, state];
                self.update(step, forcing, place, Update::<1> { part: 1.0, from, to: y });
            }
        }
        let place = self.rows.behind(newest, 3, 0)?;
        if self.rotates {
            self.update(step, forcing, place, Update::<0> { part: 0.5, from: [x, y], to: again });
        }
        Some(place)
    }

    /// The new velocities, which are zero on closed faces. Those along y reach a row past the finished one.
    #[inline(always)]
    pub fn velocity(&self, planes: &Planes, place: Place, axis: usize, layer: usize) -> Line<'_> {
        let ring = if axis == 0 && self.rotates { 2 } else { axis };
        self.faces[ring].line(place, planes.velocity(axis, layer))
    }

    /// Puts the new velocities of a finished row into the state, with those of its shores.
    pub fn store<S: Simd>(&self, step: Step<S>, place: Place) {
        vectorized!(step.span, {
            for axis in 0..step.planes.components {
                for layer in 0..step.fluid.layers {
                    self.store_layer(step, place, axis, layer);
                }
            }
        })
    }

    /// Puts the velocities at the centres of a finished row into their planes.
    pub fn centre<S: Simd>(&self, step: Step<S>, place: Place) {
        vectorized!(step.span, {
            for axis in 0..step.planes.components {
                for layer in 0..step.fluid.layers {
                    let faces = self.depths.depths[axis].faces(place, axis, layer);
                    let behind = self.velocity(step.planes, place, axis, layer);
                    let ahead = self.velocity(step.planes, place.ahead(axis), axis, layer);
                    let centred = step.state.line(place, step.planes.centred_velocity(axis, layer));
                    let (depth, dry) = (step.depth(place, layer), step.fluid.dry_depth);
                    for at in step.span {
                        let u = at.each([behind, ahead]);
                        centred.set(at, centred_velocity(depth.get(at), at.each(faces), u, dry));
                    }
                }
            }
        })
    }

    #[inline(always)]
    fn store_layer<S: Simd>(&self, step: Step<S>, place: Place, axis: usize, layer: usize) {
        let (behind, dry) = (place.behind(axis), step.fluid.dry_depth);
        let new = self.velocity(step.planes, place, axis, layer);
        let neighbours = [
            self.velocity(step.planes, behind, axis, layer),
            self.velocity(step.planes, place.ahead(axis), axis, layer),
        ];
        let cells = [self.tops.water(step, behind, layer), self.tops.water(step, place, layer)];
        let [before, head, next, after] = self.heads(step).wide_sides(place, axis, layer);
        let (heads, beyond, stored) =
            ([head, next], [before, after], step.velocity(place, axis, layer));
        let length = step.metric.row(place.row).per_length[axis].recip();
        for at in step.span {
            let mut u = new.get(at);
            if u.equals(0.0).any() {
                let cells = [cells[0].get(at), cells[1].get(at)];
                let (heads, beyond) = (at.each(heads), at.each(beyond));
                let falls = [heads[0] - beyond[0], heads[1] - beyond[1]];
                let at_shore = shore_velocity(cells, at.each(neighbours), falls, length, dry);
                u = is_open(cells, heads, dry).select(u, at_shore);
            }
            stored.set(at, u);
        }
    }

    #[inline(always)]
    fn heads<S: Simd>(&self, step: Step<S>) -> &RowRing {
        if has_own_heads(step) { &self.heads } else { &self.tops.0 }
    }

    #[inline(always)]
    fn find_heads<S: Simd>(&self, step: Step<S>, place: Place) {
        let (depths, heads) = (step.depths(place, step.fluid.layers), self.heads.lines(place));
        for at in step.span {
            let mut above = Overburden::AT_SURFACE;
            for layer in (0..step.fluid.layers).rev() {
                let (top, depth) =
                    (self.tops.line(place, layer).get(at), depths.slot(layer).get(at));
                heads.slot(layer).set(at, above.head(step.fluid, layer, top, depth));
            }
        }
        if let Some(air) = &step.planes.air {
            air.weigh(step, place, |layer| heads.slot(layer));
        }
    }

    #[inline(always)]
    fn find_vorticities<S: Simd>(&self, step: Step<S>, forcing: &Forcing, place: Place) {
        let Some(f) = forcing.coriolis() else { return };
        let (south, curvature) = (place.behind(1), step.on_row(place).row.curvature);
        let pattern = f.plane().map(|plane| around(step.state, south, 0, plane));
        for layer in 0..step.fluid.layers {
            let cells = around(step.state, south, 0, step.planes.depth(layer));
            let [x, y] = &self.depths.depths;
            let (x, y) = (x.sides(place, 1, layer), y.sides(place, 0, layer));
            let u = step.state.sides(place, 1, step.planes.velocity(0, layer));
            let vorticity = self.vorticities.line(place, layer);
            for at in step.span {
                let ([a, b], [c, d]) = (at.each(x), at.each(y));
                let faces = 0.25 * ((a.mean() + b.mean()) + (c.mean() + d.mean()));
                let mut f = match pattern {
                    Some(pattern) => f.factor() * mean_of_four(at, pattern),
                    None => at.splat(f.factor()),
                };
                if curvature != 0.0 {
                    f += curvature * u[0].get(at).mean(u[1].get(at));
                }
                vorticity.set(at, potential_vorticity(f, mean_of_four(at, cells), faces));
            }
        }
    }

    #[inline(never)]
    fn update<S: Simd, const AXIS: usize>(
        &self,
        step: Step<S>,
        forcing: &Forcing,
        place: Place,
        update: Update<AXIS>,
    ) {
        let step = Step { dt: update.part * step.dt, ..step.on_row(place) };
        let faces = Step { state: update.to, ..step };
        let (layers, is_forced) = (step.fluid.layers, forcing.has_local_forces());
        vectorized!(step.span, {
            for &plane in &self.force_planes {
                let (cells, face) =
                    (step.state.sides(place, AXIS, plane), update.to.line(place, plane));
                for at in step.span {
                    face.set(at, cells[0].get(at).mean(cells[1].get(at)));
                }
            }
            for layer in 0..layers {
                if self.rotates {
                    self.rotate(step, place, update, layer);
                }
                if let Some(viscosity) = &self.viscosity {
                    let slot = step.planes.velocity(AXIS, layer);
                    let old = if self.rotates { update.to } else { update.from[AXIS] };
                    viscosity.add(
                        step,
                        place,
                        slot,
                        [old, update.to].map(|it| it.line(place, slot)),
                    );
                }
            }
            if is_forced && layers == 1 && step.planes.components == 2 {
                let push = self.push::<S, AXIS, true>(step, place, update, 0);
                return forcing.accelerate_after(faces, place, push);
            }
            for layer in 0..layers {
                match is_forced {
                    true => step.span.visit(self.push::<S, AXIS, true>(step, place, update, layer)),
                    false => {
                        step.span.visit(self.push::<S, AXIS, false>(step, place, update, layer))
                    }
                }
            }
            forcing.accelerate(faces, place);
        });
    }

    /// `du/dt = f v` and `dv/dt = -f u`.
    #[inline(always)]
    fn rotate<S: Simd, const AXIS: usize>(
        &self,
        step: Step<S>,
        place: Place,
        update: Update<AXIS>,
        layer: usize,
    ) {
        let (axis, other) = (AXIS, 1 - AXIS);
        let slot = step.planes.velocity(axis, layer);
        let (old, new) = (update.from[axis].line(place, slot), update.to.line(place, slot));
        let v = around(update.from[other], place, axis, step.planes.velocity(other, layer));
        let h = around(&self.depths.depths[other], place, axis, layer);
        let vorticities = self.vorticities.faces(place, other, layer);
        // Each end's flux is weighted by its face's length, so that no work is done on a sphere either.
        let weights =
            if axis == 0 { step.row.widths.map(|it| it * step.dt) } else { [-step.dt; 2] };
        for at in step.span {
            let mut fluxes = [[at.splat(0.0); 2]; 2];
            for end in 0..2 {
                for side in 0..2 {
                    fluxes[end][side] = h[end][side].get(at).flux(v[end][side].get(at));
                }
            }
            let [first, second] = at.each(vorticities);
            new.set(at, old.get(at) + coriolis([weights[0] * first, weights[1] * second], fluxes));
        }
    }

    /// `du/dt = -g dp/dx`, with p the layer's head. If forces are to follow, it readies the face for them.
    #[inline(always)]
    fn push<'a, S: Simd, const AXIS: usize, const IS_FORCED: bool>(
        &'a self,
        step: Step<'a, S>,
        place: Place,
        Update { from, to, .. }: Update<'a, AXIS>,
        layer: usize,
    ) -> impl Fn(At<S>) {
        let (axis, other, planes, dry) = (AXIS, 1 - AXIS, step.planes, step.fluid.dry_depth);
        let slot = planes.velocity(axis, layer);
        let is_begun = self.rotates || self.viscosity.is_some();
        let old = if is_begun { to } else { from[axis] }.line(place, slot);
        let cells =
            [self.tops.water(step, place.behind(axis), layer), self.tops.water(step, place, layer)];
        let heads = self.heads(step).sides(place, axis, layer);
        let v = around(from[other], place, axis, planes.velocity_slot(other, layer));
        let face = to.lines(place);
        let (new, depth) = (face.slot(slot), face.slot(planes.depth(layer)));
        let tangential = face.slot(planes.velocity_slot(other, layer));
        let ground = [planes.depth(layer), planes.bed_slot()][axis];
        let g_ratio = step.fluid.gravity * step.ratio(axis);
        #[inline(always)]
        move |at| {
            let (cells, heads) = ([cells[0].get(at), cells[1].get(at)], at.each(heads));
            step.prefetch.fetch(at, slot);
            step.prefetch.fetch(at, ground);
            let relief = Relief::of_layer(cells, dry);
            let mut u = (heads[0] - heads[1]).mul_add(g_ratio, old.get(at));
            let mut h = cells[0].depth.mean(cells[1].depth);
            if !relief.is_gentle().all() {
                let is_open = is_open(cells, heads, dry);
                u = is_open.keep(u);
                if IS_FORCED {
                    h = is_open.keep(relief.severity().blend(h, forced_depth(cells, u, dry)));
                }
            }
            new.set(at, u);
            if IS_FORCED {
                depth.set(at, h);
                tangential.set(at, mean_of_four(at, v));
            }
        }
    }
}

/// The head of a single layer under still air is its top.
#[inline(always)]
fn has_own_heads<S: Simd>(step: Step<S>) -> bool {
    step.fluid.layers > 1 || step.planes.air.is_some()
}
