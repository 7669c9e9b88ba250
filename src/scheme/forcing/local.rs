//! Applies the forces of [`physics::forces`](crate::physics::forces) along a row.

use super::Coefficient;
use crate::case;
use crate::engine::{At, Lines, Place};
use crate::lanes::{Real, Simd};
use crate::physics::forces::{Column, Declaration, Force, Input, Law, Visitor, drag};
use crate::scheme::planes::Planes;
use crate::scheme::source_terms::ForceLines;
use crate::scheme::step::Step;

/// A force, with the components of its field.
#[derive(Clone)]
pub struct LocalForce {
    law: Law,
    pub declaration: Declaration,
    pub field: Vec<Coefficient>,
}

impl LocalForce {
    pub fn new(force: &case::Force, planes: &mut Planes) -> Self {
        let declaration = force.law.declaration();
        let is_signed = declaration.input != Input::Coefficient;
        let field = force.field.iter().map(|part| Coefficient::new(part, is_signed, planes));
        Self { law: force.law, declaration, field: field.collect() }
    }

    /// Advances the velocities by `step.dt`.
    #[inline(always)]
    pub fn integrate<S: Simd>(&self, step: Step<S>, place: Place) {
        self.law.accept(Row { field: &self.field, step, place, notes: None });
    }

    /// The same for one layer with both components, each vector of which `first` makes ready. One loop
    /// for both keeps the processor's adders and its multipliers busy at once.
    #[inline(always)]
    pub fn integrate_after<S: Simd>(&self, step: Step<S>, place: Place, first: impl Fn(At<S>)) {
        self.law.accept(After(Row { field: &self.field, step, place, notes: None }, first));
    }

    /// Adds the force to `notes`, and changes nothing else.
    #[inline(always)]
    pub fn note<S: Simd>(&self, step: Step<S>, place: Place, notes: ForceLines) {
        self.law.accept(Row { field: &self.field, step, place, notes: Some(notes) });
    }
}

#[derive(Clone, Copy)]
struct Row<'a, S> {
    field: &'a [Coefficient],
    step: Step<'a, S>,
    place: Place,
    notes: Option<ForceLines<'a>>,
}

impl<S: Simd> Visitor for Row<'_, S> {
    #[inline(always)]
    fn visit<const N: usize, F: Force<N>>(self, _: F) {
        // The commonest case gets a kernel of its own, without the loops over layers.
        match (self.step.fluid.layers, self.step.planes.components == 2) {
            (1, true) => self.act::<N, F>(1, true, |_| ()),
            (layers, has_v) => self.act::<N, F>(layers, has_v, |_| ()),
        }
    }
}

/// See [`LocalForce::integrate_after`].
struct After<'a, S, K>(Row<'a, S>, K);

impl<S: Simd, K: Fn(At<S>)> Visitor for After<'_, S, K> {
    #[inline(always)]
    fn visit<const N: usize, F: Force<N>>(self, _: F) {
        self.0.act::<N, F>(1, true, self.1);
    }
}

impl<S: Simd> Row<'_, S> {
    #[inline(always)]
    fn act<const N: usize, F: Force<N>>(self, layers: usize, has_v: bool, first: impl Fn(At<S>)) {
        let Self { field, step, place, notes } = self;
        let mut components = [field[0].on_row(step, place); N];
        for k in 1..N {
            components[k] = field[k].on_row(step, place);
        }
        let (h, u) = (step.depths(place, layers), step.velocities(place, 0, layers));
        let v = step.velocities(place, usize::from(has_v), layers);
        for at in step.span {
            first(at);
            let mut values = [components[0].get(at); N];
            for k in 1..N {
                values[k] = components[k].get(at);
            }
            F::act(values, step.fluid, Cells { at, h, u, v, has_v, dt: step.dt, notes });
        }
    }
}

/// The columns of one vector of cells.
#[derive(Clone, Copy)]
struct Cells<'a, S> {
    at: At<S>,
    h: Lines<'a>,
    u: Lines<'a>,
    v: Lines<'a>,
    has_v: bool,
    dt: f64,
    /// Where the terms go, if they are not to be integrated.
    notes: Option<ForceLines<'a>>,
}

impl<S: Simd> Cells<'_, S> {
    #[inline(always)]
    fn set_velocity(self, layer: usize, [u, v]: [Real<S>; 2]) {
        self.u.slot(layer).set(self.at, u);
        if self.has_v {
            self.v.slot(layer).set(self.at, v);
        }
    }

    #[inline(always)]
    fn scale_velocity(self, layer: usize, factor: Real<S>) {
        let [u, v] = self.velocity(layer);
        self.set_velocity(layer, [factor * u, factor * v]);
    }
}

impl<S: Simd> Column<S> for Cells<'_, S> {
    #[inline(always)]
    fn layers(self) -> usize {
        self.h.slots()
    }

    #[inline(always)]
    fn dt(self) -> f64 {
        self.dt
    }

    #[inline(always)]
    fn depth(self, layer: usize) -> Real<S> {
        self.h.slot(layer).get(self.at)
    }

    #[inline(always)]
    fn velocity(self, layer: usize) -> [Real<S>; 2] {
        let v = if self.has_v { self.v.slot(layer).get(self.at) } else { self.at.splat(0.0) };
        [self.u.slot(layer).get(self.at), v]
    }

    #[inline(always)]
    fn accelerate(self, layer: usize, [x, y]: [Real<S>; 2]) {
        match self.notes {
            Some(notes) => notes.add(self.at, layer, [x, y]),
            None => self.add_velocity(layer, [self.dt * x, self.dt * y]),
        }
    }

    #[inline(always)]
    fn add_velocity(self, layer: usize, [x, y]: [Real<S>; 2]) {
        let ([u, v], per_time) = (self.velocity(layer), 1.0 / self.dt);
        match self.notes {
            Some(notes) => notes.add(self.at, layer, [per_time * x, per_time * y]),
            None => self.set_velocity(layer, [u + x, v + y]),
        }
    }

    #[inline(always)]
    fn linear_drag(self, layer: usize, rate: Real<S>) {
        match self.notes {
            Some(notes) => notes.add_drag(self.at, layer, rate),
            None => self.scale_velocity(layer, drag::linear(rate, self.dt)),
        }
    }

    #[inline(always)]
    fn quadratic_drag(self, layer: usize, rate: Real<S>) {
        match self.notes {
            Some(notes) => notes.add_drag(self.at, layer, rate),
            None => self.scale_velocity(layer, drag::quadratic(rate, self.dt)),
        }
    }
}
