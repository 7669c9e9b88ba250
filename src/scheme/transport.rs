//! From any scheme's mass fluxes to depths that stay positive and tracers that stay bounded.

use super::boundary::Borders;
use super::step::{LAG, Step};
use crate::engine::{At, Line, Place, RowRing};
use crate::lanes::{Real, Simd, vectorized};
use crate::physics::fluid::TINY;
use crate::physics::flux::{Edges, Flux, Inflow, unless_trapped};
use crate::physics::transport::{leaving_values, staying_part, upwind_gain};

/// The faces along `D` axes: one for a 1D sweep, two for an unsplit 2D scheme.
pub struct Transport<const D: usize, F> {
    axes: [usize; D],
    pub fluxes: [RowRing<F>; D],
    inflow: Inflow,
    /// The depth that each cell would lose through its faces.
    outflow: RowRing,
    /// Whether any cell would lose more than it has, in the last two rows.
    overdrawn: [bool; 2],
    /// The layer and the plane of all that has a limited upwind flux. Any tracers come last.
    carried: Vec<(usize, usize)>,
    edges: [RowRing<Edges>; D],
}

impl<const D: usize, F: Flux> Transport<D, F> {
    pub fn new(
        axes: [usize; D],
        inflow: Inflow,
        layers: usize,
        carried: Vec<(usize, usize)>,
    ) -> Self {
        let rows = |kept: usize| if axes.contains(&1) { kept } else { 1 };
        Self {
            axes,
            fluxes: axes.map(|_| RowRing::new(rows(LAG), layers)),
            inflow,
            outflow: RowRing::new(rows(2), layers),
            overdrawn: [false; 2],
            edges: axes.map(|_| RowRing::new(rows(LAG), carried.len())),
            carried,
        }
    }

    /// The row before `place`, if rows depend on each other, and otherwise `place` itself.
    #[inline(always)]
    pub fn earlier(&self, place: Place) -> Place {
        Place::row(place.row - self.axes[D - 1] as isize)
    }

    /// Imposes the boundary's discharges on the faces just computed at `place`.
    #[inline(always)]
    pub fn impose<S: Simd>(&self, step: Step<S>, borders: &Borders, place: Place) {
        for d in 0..D {
            borders.impose(step, &self.fluxes[d], self.inflow, self.axes[d], place, false);
        }
    }

    /// Makes final the faces at `place`, once all the faces of its cells have been computed.
    pub fn finalize_fluxes<S: Simd>(&mut self, step: Step<S>, borders: &mut Borders, place: Place) {
        vectorized!(step.span, self.finalize_faces(step, borders, place));
    }

    #[inline(always)]
    fn finalize_faces<S: Simd>(&mut self, step: Step<S>, borders: &mut Borders, place: Place) {
        self.overdrawn = [self.overdrawn[1], self.find_outflow(step, place)];
        for d in 0..D {
            if self.overdrawn[1] || self.overdrawn[0] && self.axes[d] == 1 {
                self.limit_outflow(step, d, place);
                // An inlet is not short of water, whatever its ghost holds.
                borders.impose(step, &self.fluxes[d], self.inflow, self.axes[d], place, true);
            }
            borders.tally(step, &self.fluxes[d], self.axes[d], place);
        }
        for slot in step.fluid.layers..self.carried.len() {
            let find_edges = self.edges_kernel(step, place, slot);
            let outflow = self.outflow.line(place, self.carried[slot].0);
            for at in step.span {
                find_edges(at, outflow.get(at));
            }
        }
        let tracers = step.planes.tracers * step.planes.layers;
        for d in (0..D).filter(|_| (1..=self.carried.len()).contains(&tracers)) {
            let (edges, axis, first) = (&self.edges[d], self.axes[d], self.carried.len() - tracers);
            borders.impose_tracers(edges, first..self.carried.len(), axis, place);
            borders.budget.count_advection(step, &self.fluxes[d], (edges, first), axis, place);
        }
    }

    /// The faces of a row's cells in one layer.
    #[inline(always)]
    pub fn faces<S: Simd>(&self, step: Step<S>, place: Place, layer: usize) -> Faces<'_, D, F> {
        let mut faces =
            Faces { lines: [[self.fluxes[0].line(place, layer); 2]; D], ratio: [0.0; D] };
        for d in 0..D {
            faces.lines[d] = self.fluxes[d].faces(place, self.axes[d], layer);
            faces.ratio[d] = step.ratio(self.axes[d]);
        }
        faces
    }

    /// Also finds the edges of the first thing that each layer carries, which has the layer's slot.
    #[inline(always)]
    fn find_outflow<S: Simd>(&self, step: Step<S>, place: Place) -> bool {
        let mut overdrawn = step.span.nowhere();
        for layer in 0..step.fluid.layers {
            let faces = self.faces(step, place, layer);
            let (depth, outflow) = (step.depth(place, layer), self.outflow.line(place, layer));
            let find_edges = match layer < self.carried.len() {
                true => Some(self.edges_kernel(step, place, layer)),
                false => None,
            };
            for at in step.span {
                let lost = faces.sum(
                    at,
                    #[inline(always)]
                    |_, behind, ahead| ahead.max(0.0) - behind.min(0.0),
                );
                outflow.set(at, lost);
                overdrawn = overdrawn | lost.above(depth.get(at));
                if let Some(find_edges) = &find_edges {
                    find_edges(at, lost);
                }
            }
        }
        overdrawn.any()
    }

    /// Scales each flux so that the cell it leaves gives no more than it holds: the draining
    /// time step of Bollermann et al. (2011).
    #[inline(always)]
    fn limit_outflow<S: Simd>(&self, step: Step<S>, d: usize, place: Place) {
        for layer in 0..step.fluid.layers {
            let depth = step.state.sides(place, self.axes[d], step.planes.depth(layer));
            let outflow = self.outflow.sides(place, self.axes[d], layer);
            let fluxes = self.fluxes[d].line(place, layer);
            for at in step.span {
                let flux = fluxes.get(at);
                let mass = F::mass(flux);
                let forwards = mass.above(0.0);
                let held = forwards.select(depth[0].get(at), depth[1].get(at));
                let asked = forwards.select(outflow[0].get(at), outflow[1].get(at));
                let short = asked.above(held) & mass.differs_from(0.0);
                if short.any() {
                    let share = short.select(held / asked, 1.0);
                    fluxes.set(at, F::scaled(flux, share));
                }
            }
        }
    }

    /// Finds the concentration of the water that leaves by each edge, given the cell's outflow.
    #[inline(always)]
    fn edges_kernel<S: Simd>(
        &self,
        step: Step<S>,
        place: Place,
        slot: usize,
    ) -> impl Fn(At<S>, Real<S>) {
        let ((layer, plane), dry_depth) = (self.carried[slot], step.fluid.dry_depth);
        let (depth, values) = (step.depth(place, layer), step.state.line(place, plane));
        let (mut h, mut c) = ([[depth; 3]; D], [[values; 3]; D]);
        let mut edges = [self.edges[0].line(place, slot); D];
        for d in 0..D {
            h[d] = step.state.stencil(place, self.axes[d], step.planes.depth(layer));
            c[d] = step.state.stencil(place, self.axes[d], plane);
            edges[d] = self.edges[d].line(place, slot);
        }
        #[inline(always)]
        move |at, outflow| {
            let (centre, staying) = (values.get(at), staying_part(outflow, depth.get(at)));
            for d in 0..D {
                let neighbours = [h[d][0].get(at), h[d][2].get(at)];
                let c = [c[d][0].get(at), centre, c[d][2].get(at)];
                edges[d].set(at, leaving_values(c, neighbours, staying, dry_depth));
            }
        }
    }

    /// Updates all that is carried, after the scheme has updated the depths at `place`.
    pub fn advect<S: Simd>(&self, step: Step<S>, place: Place) {
        vectorized!(step.span, self.advect_across(step, place));
    }

    #[inline(always)]
    fn advect_across<S: Simd>(&self, step: Step<S>, place: Place) {
        for (slot, &(layer, plane)) in self.carried.iter().enumerate() {
            let faces = self.faces(step, place, layer);
            let mut edges = [[self.edges[0].line(place, slot); 3]; D];
            for (d, edges) in edges.iter_mut().enumerate() {
                *edges = self.edges[d].stencil(place, self.axes[d], slot);
            }
            let (depth, values) = (step.depth(place, layer), step.stream(place, plane));
            for at in step.span {
                let c = values.get(at);
                let gain = faces.sum(
                    at,
                    #[inline(always)]
                    |d, behind, ahead| upwind_gain([behind, ahead], at.each(edges[d]), c),
                );
                values.set(at, c + gain / faces.mixing_depth(at, depth.get(at)));
            }
        }
        if let Some(first_plane) = step.planes.mass_flux {
            self.keep_mass_flux(step, place, first_plane);
        }
    }

    #[inline(always)]
    fn keep_mass_flux<S: Simd>(&self, step: Step<S>, place: Place, first_plane: usize) {
        for (fluxes, axis) in self.fluxes.iter().zip(self.axes) {
            for layer in 0..step.fluid.layers {
                let [behind, ahead] = fluxes.faces(place, axis, layer);
                let kept = step.state.line(place, first_plane + axis * step.fluid.layers + layer);
                for at in step.span {
                    kept.set(at, F::mass(behind.get(at)).mean(F::mass(ahead.get(at))));
                }
            }
        }
    }
}

impl<F: Flux> Transport<1, F> {
    /// Steps a layer's depth, and its velocity along the axis. `momentum(at, fluxes, h)` is
    /// what a cell gains per unit of dt / dx. For `stops_puddles`, see [`unless_trapped`].
    #[inline(always)]
    pub fn update<S: Simd>(
        &self,
        step: Step<S>,
        place: Place,
        layer: usize,
        stops_puddles: bool,
        momentum: impl Fn(At<S>, [F::Of<Real<S>>; 2], Real<S>) -> Real<S>,
    ) {
        let (fluid, faces) = (step.fluid, self.faces(step, place, layer));
        let depth = step.stream(place, step.planes.depth(layer));
        let velocity = step.stream(place, step.planes.velocity(self.axes[0], layer));
        for at in step.span {
            let ([behind, ahead], h, u) = (faces.masses(0, at), depth.get(at), velocity.get(at));
            let impulse = momentum(at, faces.get(0, at), h) - u * (behind - ahead);
            let new_depth = faces.new_depth(at, h);
            depth.set(at, new_depth);
            let u = fluid.inertia(h, new_depth).accelerate(u, faces.ratio[0] * impulse);
            velocity.set(at, if stops_puddles { unless_trapped([behind, ahead], u) } else { u });
        }
    }
}

/// See [`Transport::faces`].
#[derive(Clone, Copy)]
pub struct Faces<'a, const D: usize, F> {
    lines: [[Line<'a, F>; 2]; D],
    /// dt / dx along each axis.
    pub ratio: [f64; D],
}

impl<const D: usize, F: Flux> Faces<'_, D, F> {
    /// The fluxes behind and ahead of a cell along axis number `d`.
    #[inline(always)]
    pub fn get<S: Simd>(self, d: usize, at: At<S>) -> [F::Of<Real<S>>; 2] {
        at.each(self.lines[d])
    }

    #[inline(always)]
    pub fn masses<S: Simd>(self, d: usize, at: At<S>) -> [Real<S>; 2] {
        let [behind, ahead] = self.get(d, at);
        [F::mass(behind), F::mass(ahead)]
    }

    /// Sums over the axes dt / dx times `term(d, mass flux behind, mass flux ahead)`.
    #[inline(always)]
    pub fn sum<S: Simd>(
        self,
        at: At<S>,
        term: impl Fn(usize, Real<S>, Real<S>) -> Real<S>,
    ) -> Real<S> {
        let [behind, ahead] = self.masses(0, at);
        let mut sum = self.ratio[0] * term(0, behind, ahead);
        for d in 1..D {
            let [behind, ahead] = self.masses(d, at);
            sum += self.ratio[d] * term(d, behind, ahead);
        }
        sum
    }

    /// The depth that comes in, less that which leaves.
    #[inline(always)]
    pub fn gain<S: Simd>(self, at: At<S>) -> Real<S> {
        self.sum(
            at,
            #[inline(always)]
            |_, behind, ahead| behind - ahead,
        )
    }

    /// The depth after the step. The floor at zero takes up rounding only.
    #[inline(always)]
    pub fn new_depth<S: Simd>(self, at: At<S>, depth: Real<S>) -> Real<S> {
        let depth = depth + self.gain(at);
        depth.below(0.0).clear(depth)
    }

    /// The new depth as a divisor: rounding must not make it less than what has come in.
    #[inline(always)]
    pub fn mixing_depth<S: Simd>(self, at: At<S>, new_depth: Real<S>) -> Real<S> {
        let inflow = self.sum(
            at,
            #[inline(always)]
            |_, behind, ahead| behind.max(TINY) - ahead.min(0.0),
        );
        new_depth.max(inflow)
    }
}
