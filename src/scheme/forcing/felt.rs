//! The forcing as a scheme feels it during its step.

use crate::scheme::planes::Planes;
use crate::scheme::simd::{At, Line, Lines, Place, Real, Sheet, Simd, record};

record! {
    /// Per unit of mass: a force, and a bed friction of `-drag` times the velocity.
    Force { x, y, drag }
}

impl<S: Simd> Force<Real<S>> {
    #[inline(always)]
    pub fn along(self, axis: usize) -> Real<S> {
        if axis == 0 { self.x } else { self.y }
    }
}

/// Each part is there only if the case has it and the scheme uses it.
pub struct Felt {
    forces: Option<Sheet<Force>>,
    /// The sum S of a layer's sources.
    pub(super) sources: Option<Sheet>,
    /// For each tracer, the sum of `S (C - T)` over the sources: transport (34).
    pub(super) dilution: Option<Sheet>,
}

impl Felt {
    pub(super) fn new(
        [forces, sources, dilution]: [bool; 3],
        planes: &Planes,
        rows: usize,
    ) -> Self {
        Self {
            forces: forces.then(|| Sheet::new(rows, planes.layers)),
            sources: sources.then(|| Sheet::new(rows, planes.layers)),
            dilution: dilution.then(|| Sheet::new(rows, planes.layers * planes.tracers)),
        }
    }

    /// The forces in all layers of a row.
    #[inline(always)]
    pub fn force_lines(&self, place: Place) -> Option<ForceLines<'_>> {
        Some(ForceLines(self.forces.as_ref()?.lines(place)))
    }

    /// In the cell behind `place` and at `place`, as are the two below.
    #[inline(always)]
    pub fn forces(&self, place: Place, axis: usize, layer: usize) -> Option<[Line<'_, Force>; 2]> {
        Some(self.forces.as_ref()?.sides(place, axis, layer))
    }

    #[inline(always)]
    pub fn sources(&self, place: Place, axis: usize, layer: usize) -> Option<[Line<'_>; 2]> {
        Some(self.sources.as_ref()?.sides(place, axis, layer))
    }

    #[inline(always)]
    pub fn dilution(&self, place: Place, axis: usize, slot: usize) -> Option<[Line<'_>; 2]> {
        Some(self.dilution.as_ref()?.sides(place, axis, slot))
    }
}

#[derive(Clone, Copy)]
pub struct ForceLines<'a>(Lines<'a, Force>);

impl ForceLines<'_> {
    #[inline(always)]
    pub fn drag<S: Simd>(self, at: At<S>, layer: usize) -> Real<S> {
        self.0.slot(layer).get(at).drag
    }

    #[inline(always)]
    pub(super) fn start<S: Simd>(self, at: At<S>, layer: usize, [x, y]: [Real<S>; 2]) {
        self.0.slot(layer).set(at, Force { x, y, drag: at.splat(0.0) });
    }

    #[inline(always)]
    pub(super) fn add<S: Simd>(self, at: At<S>, layer: usize, [x, y]: [Real<S>; 2]) {
        let force = self.0.slot(layer).get(at);
        self.0.slot(layer).set(at, Force { x: force.x + x, y: force.y + y, ..force });
    }

    #[inline(always)]
    pub(super) fn set_drag<S: Simd>(self, at: At<S>, layer: usize, drag: Real<S>) {
        self.0.slot(layer).set(at, Force { drag, ..self.0.slot(layer).get(at) });
    }
}
