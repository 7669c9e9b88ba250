//! Forces and sources, shared by all schemes.
//!
//! They are split from the flow. Explicit forces may act half before it and half after, which is
//! second order (Strang 1968). The others and the sources act after it; a scheme that needs them
//! sooner, to hold a steady flow in balance, finds them in [`SourceTerms`](super::source_terms::SourceTerms).

mod coefficient;
mod local;
mod reactions;
mod rotation;
mod sources;
mod sponges;

pub use coefficient::{Coefficient, finite_at};

use super::budget::{Budget, Origin};
use super::planes::{Air, Planes};
use super::source_terms::{Coupling, ForceLines, Noted, SourceTermRings};
use super::step::Step;
use crate::Result;
use crate::case::{Shallow, Tracer};
use crate::engine::{At, Place};
use crate::input::Quantity;
use crate::lanes::{Simd, vectorized};
use crate::physics::forces::{Declaration, Keeps, Kind, coriolis};
use local::LocalForce;
use reactions::Reactions;
use rotation::Rotation;
use sources::Source;
use sponges::Sponge;

/// Of a step. What bounds the step is needed at its start, and what acts in it at its middle.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Start,
    Middle,
    /// The middle of the interval over which a staggered step accelerates.
    Acceleration,
}

#[derive(Clone)]
pub struct Forcing {
    rotation: Option<Rotation>,
    forces: Vec<LocalForce>,
    /// Its plane holds the whole field.
    pressure: Option<Coefficient>,
    viscosity: Option<Coefficient>,
    sources: Vec<Source>,
    sponges: Vec<Sponge>,
    reactions: Reactions,
    coupling: Coupling,
    has_moving_patterns: bool,
    has_openings: bool,
}

impl Forcing {
    /// Adds a plane for each coefficient that varies in space.
    pub fn new(shallow: &Shallow, tracers: &[Tracer], planes: &mut Planes) -> Self {
        let physics = &shallow.physics;
        let whole = |field| Coefficient::product(Quantity::constant(1.0), field, planes);
        let pressure = physics.pressure.as_ref().map(whole);
        planes.air = pressure.as_ref().and_then(|it| Some(Air::new(it.plane()?, &shallow.fluid())));
        let mut forcing = Self {
            rotation: physics.coriolis.as_ref().map(|f| Rotation::new(f, planes)),
            forces: physics.forces.iter().map(|force| LocalForce::new(force, planes)).collect(),
            pressure,
            viscosity: physics.viscosity.as_ref().map(|nu| Coefficient::new(nu, false, planes)),
            sources: shallow.sources.iter().map(|source| Source::new(source, planes)).collect(),
            sponges: shallow
                .sponges
                .iter()
                .map(|it| Sponge::new(it, shallow, tracers, planes))
                .collect(),
            reactions: Reactions::new(&shallow.reactions, planes),
            coupling: Coupling::of(shallow),
            has_moving_patterns: false,
            has_openings: shallow.boundaries.sides.iter().any(|side| !side.is_empty()),
        };
        let has_moving_patterns = forcing.coefficients().any(Coefficient::moves);
        forcing.has_moving_patterns = has_moving_patterns;
        forcing
    }

    /// Room for what the scheme needs to know of this forcing.
    pub fn source_terms(&self, planes: &Planes, rows: usize) -> SourceTermRings {
        let Coupling { forces, sources, dilution, .. } = self.coupling;
        let has_forces = self.declarations().any(|(force, _)| forces.includes(force.kind));
        let has_sources = !self.sources.is_empty();
        let wanted = [has_forces, has_sources && sources, has_sources && dilution];
        SourceTermRings::new(wanted, planes, rows)
    }

    /// Each force, with the components of its field.
    pub fn declarations(&self) -> impl Iterator<Item = (Declaration, &[Coefficient])> {
        let rotation = self.coriolis().map(|f| (coriolis::DECLARATION, std::slice::from_ref(f)));
        rotation
            .into_iter()
            .chain(self.forces.iter().map(|force| (force.declaration, &force.field[..])))
    }

    pub fn coefficients(&self) -> impl Iterator<Item = &Coefficient> {
        let forces = self.declarations().flat_map(|(_, field)| field);
        let forces = forces.chain(&self.pressure).chain(&self.viscosity);
        forces.chain(self.source_rates()).chain(self.late_fields())
    }

    /// The fields of the sponges and the reactions.
    fn late_fields(&self) -> impl Iterator<Item = &Coefficient> {
        self.sponges.iter().flat_map(Sponge::fields).chain(&self.reactions.fields)
    }

    /// The plane and the pattern of each source that is given in m3/s.
    pub fn source_areas(&self) -> impl Iterator<Item = (usize, &Quantity)> {
        let flows = self.sources.iter().filter(|source| source.is_flow);
        flows.flat_map(|source| &source.rate.pattern).map(|(plane, area)| (*plane, area))
    }

    pub fn viscosity(&self) -> Option<&Coefficient> {
        self.viscosity.as_ref()
    }

    pub fn source_rates(&self) -> impl Iterator<Item = &Coefficient> {
        self.sources.iter().map(|source| &source.rate)
    }

    /// The fields whose size bounds the step.
    pub fn limiting(&self) -> impl Iterator<Item = &Coefficient> {
        let forces = self.declarations().filter(|(force, _)| force.step_limit.is_some());
        forces.flat_map(|(_, field)| field).chain(&self.viscosity).chain(self.source_rates())
    }

    /// The Coriolis parameter at the centres of the cells.
    pub fn coriolis(&self) -> Option<&Coefficient> {
        self.rotation.as_ref().map(|rotation| &rotation.parameter)
    }

    /// The planes that [`Self::accelerate`] reads, besides the depths and the velocities.
    pub fn force_planes(&self) -> Vec<usize> {
        self.forces.iter().flat_map(|force| &force.field).filter_map(Coefficient::plane).collect()
    }

    /// The rates of the sources and the sponges, which do nothing where they are zero.
    fn rates(&self) -> impl Iterator<Item = &Coefficient> {
        self.source_rates().chain(self.sponges.iter().map(|sponge| &sponge.rate))
    }

    /// The planes that hold the patterns of those rates.
    pub fn source_planes(&self) -> Vec<usize> {
        self.rates().filter_map(Coefficient::plane).collect()
    }

    /// The states that are left as they are, wherever the [source planes](Self::source_planes) are zero.
    pub fn keeps(&self) -> Keeps {
        let is_everywhere = self.rates().any(|rate| rate.plane().is_none());
        let by_sources = if is_everywhere { Keeps::NONE } else { Keeps::ALL };
        let is_free = self.pressure.is_none() && self.reactions.is_empty();
        let keeps = by_sources.and(Keeps { dry: true, rest: is_free, stream: is_free });
        self.declarations().fold(keeps, |keeps, (force, _)| keeps.and(force.keeps))
    }

    /// Whether some pattern must be sampled again for every step.
    pub fn has_moving_patterns(&self) -> bool {
        self.has_moving_patterns
    }

    /// The fields whose patterns are sampled anew at a moment of every step.
    pub fn sampled_at(&self, moment: Moment) -> impl Iterator<Item = &Coefficient> {
        let (is_midway, is_start) = (self.coupling.has_forces_midway, moment == Moment::Start);
        let forces_too = (moment == Moment::Middle) == is_midway;
        let forces = self
            .declarations()
            .filter(move |(force, _)| forces_too || is_start && force.step_limit.is_some());
        // The pressure must be of the same time as the depths that balance it, also in the ghosts.
        let pressure = self.pressure.iter().filter(move |_| match moment {
            Moment::Start => !is_midway || self.has_openings,
            Moment::Middle => is_midway,
            Moment::Acceleration => false,
        });
        let sources = self.source_rates().filter(move |_| moment != Moment::Acceleration);
        let late = self.late_fields().filter(move |_| moment == Moment::Middle);
        let forces = forces.flat_map(|(_, field)| field).chain(pressure);
        forces.chain(sources).chain(late).filter(|field| field.moves())
    }

    pub fn is_empty(&self) -> bool {
        let has_forces =
            self.has_local_forces() || self.rotation.is_some() || self.pressure.is_some();
        !has_forces && !self.has_sources() && self.sponges.is_empty() && self.reactions.is_empty()
    }

    /// Whether [`Self::accelerate`] does anything.
    pub fn has_local_forces(&self) -> bool {
        !self.forces.is_empty()
    }

    /// Whether [`Self::add_sources`] does anything.
    pub fn has_sources(&self) -> bool {
        !self.sources.is_empty()
    }

    /// Sets all that varies in time for a step of length `dt` about `middle`.
    pub fn set_time(&mut self, middle: f64, dt: f64) -> Result<()> {
        self.set_force_time(middle, dt)?;
        self.set_source_time(middle, dt)
    }

    pub fn set_force_time(&mut self, middle: f64, dt: f64) -> Result<()> {
        let explicit_dt = self.explicit_part() * dt;
        if let Some(rotation) = &mut self.rotation {
            rotation.parameter.set_time(middle, dt)?;
            rotation.set_duration(explicit_dt);
        }
        let fields = self.forces.iter_mut().flat_map(|force| &mut force.field);
        fields.chain(&mut self.viscosity).try_for_each(|component| component.set_time(middle, dt))
    }

    pub fn set_source_time(&mut self, middle: f64, dt: f64) -> Result<()> {
        let targets = self.sponges.iter_mut().flat_map(Sponge::fields_mut);
        targets
            .chain(&mut self.reactions.fields)
            .try_for_each(|field| field.set_time(middle, dt))?;
        self.sources.iter_mut().try_for_each(|source| source.set_time(middle, dt))
    }

    /// Applies all forces but the Coriolis force to the velocities of a row, for the whole step. It
    /// reads no neighbour, so the row may as well be one of faces.
    pub(super) fn accelerate<S: Simd>(&self, step: Step<S>, place: Place) {
        self.forces.iter().for_each(|force| integrate(force, step, place, step.dt));
    }

    /// As [`Self::accelerate`], for one layer with both components that `first` has yet to make ready.
    #[inline(always)]
    pub(super) fn accelerate_after<S: Simd>(
        &self,
        step: Step<S>,
        place: Place,
        first: impl Fn(At<S>),
    ) {
        self.forces[0].integrate_after(step, place, first);
        for force in &self.forces[1..] {
            integrate(force, step, place, step.dt);
        }
    }

    /// Adds a step's water and tracers to a row of cells.
    pub(super) fn add_sources<S: Simd>(&self, step: Step<S>, budget: &mut Budget, place: Place) {
        if !self.has_sources() {
            return;
        }
        budget.count_change(step, place.row, Origin::Sources, || {
            vectorized!(step.span, sources::add(&self.sources, step, place))
        });
    }

    /// Lets the reactions and the sponges act on a row that has been stepped.
    pub(super) fn finish_row<S: Simd>(&self, step: Step<S>, budget: &mut Budget, place: Place) {
        if !self.reactions.is_empty() {
            let react = || self.reactions.react(step, place.row);
            budget.count_change(step, place.row, Origin::Reactions, react);
        }
        for sponge in &self.sponges {
            budget.count_change(step, place.row, Origin::Sponges, || {
                vectorized!(step.span, sponge.relax(step, place))
            });
        }
    }

    /// Acts on a row of a collocated scheme, ghosts included, that the flow has not yet moved.
    pub(super) fn before_flow<S: Simd>(&self, step: Step<S>, place: Place) {
        vectorized!(step.span, {
            if let Some(notes) = step.source_terms.force_lines(place) {
                self.note_forces(step, place, notes);
            }
            sources::note(&self.sources, step, place);
            if let Some(air) = &step.planes.air {
                air.add_to(step, place, air.at_surface(), step.bed(place));
            }
        });
        if self.coupling.is_symmetric {
            let explicit = |force: &&LocalForce| force.declaration.kind == Kind::Explicit;
            for force in self.forces.iter().filter(explicit) {
                integrate(force, step, place, 0.5 * step.dt);
            }
            self.rotate(step, place);
        }
    }

    /// Acts on a row of a collocated scheme that the flow has moved.
    pub(super) fn after_flow<S: Simd>(&self, step: Step<S>, budget: &mut Budget, place: Place) {
        self.rotate(step, place);
        if self.coupling.is_symmetric {
            for force in &self.forces {
                let part = if force.declaration.kind == Kind::Explicit { 0.5 } else { 1.0 };
                integrate(force, step, place, part * step.dt);
            }
        } else {
            self.accelerate(step, place);
        }
        self.add_sources(step, budget, place);
        self.finish_row(step, budget, place);
    }

    /// The part of a step for which an explicit force acts at a time.
    fn explicit_part(&self) -> f64 {
        if self.coupling.is_symmetric { 0.5 } else { 1.0 }
    }

    fn rotate<S: Simd>(&self, step: Step<S>, place: Place) {
        if let Some(rotation) = &self.rotation {
            vectorized!(step.span, rotation.rotate(step, place));
        }
    }

    #[inline(always)]
    fn note_forces<S: Simd>(&self, step: Step<S>, place: Place, notes: ForceLines) {
        match &self.rotation {
            Some(rotation) if self.coupling.forces == Noted::All => {
                rotation.note(step, place, notes)
            }
            _ => notes.clear(step.span),
        }
        for force in &self.forces {
            if self.coupling.forces.includes(force.declaration.kind) {
                force.note(step, place, notes);
            }
        }
    }
}

/// Not inlined, so that the kernels of all forces are compiled once.
#[inline(never)]
fn integrate<S: Simd>(force: &LocalForce, step: Step<S>, place: Place, dt: f64) {
    vectorized!(step.span, force.integrate(Step { dt, ..step }, place));
}
