//! From the cells' depths and the faces' velocities to their values on the edges.

use crate::engine::{At, Line, Place, RowRing};
use crate::lanes::{Real, Record, Simd, vectorized};
use crate::physics::staggered::advection::{FaceVelocity, midway};
use crate::physics::staggered::mass_flux::to_edge;
use crate::physics::staggered::{WALL, Water};
use crate::scheme::step::Step;

/// How the stages of a pass trail each other. In 1D every ring has a single row, which is then its
/// own neighbour along y, and all differences along y vanish.
#[derive(Clone, Copy)]
pub struct Rows {
    pub is_2d: bool,
}

impl Rows {
    pub fn axes(self) -> usize {
        1 + usize::from(self.is_2d)
    }

    pub fn reach(self, rows: [usize; 2]) -> [usize; 2] {
        if self.is_2d { rows } else { [0; 2] }
    }

    pub fn ring<R: Record>(self, rows: usize, slots: usize) -> RowRing<R> {
        RowRing::new(if self.is_2d { rows } else { 1 }, slots)
    }

    /// The row `lag` behind the newest, unless it comes before `first`, the first that is needed.
    #[inline(always)]
    pub fn behind(self, newest: isize, lag: isize, first: isize) -> Option<Place> {
        let row = if self.is_2d { newest - lag } else { 0 };
        (row >= first).then_some(Place::row(row))
    }
}

/// The elevation of each layer's top.
pub struct Tops(pub RowRing);

/// See [`Tops::water`].
#[derive(Clone, Copy)]
pub struct WaterLine<'a>([Line<'a>; 3]);

impl WaterLine<'_> {
    #[inline(always)]
    pub fn get<S: Simd>(self, at: At<S>) -> Water<S> {
        let [bed, top, depth] = at.each(self.0);
        Water { bed, top, depth }
    }
}

impl Tops {
    pub fn new(rows: Rows, kept: usize, layers: usize) -> Self {
        Self(rows.ring(kept, layers))
    }

    /// Also raises the bed of solid cells to a wall.
    pub fn find<S: Simd>(&self, step: Step<S>, place: Place) {
        vectorized!(step.span, {
            let mut floor = step.bed(place);
            if let Some(solid) = step.planes.solid {
                let solid = step.state.line(place, solid);
                for at in step.span {
                    floor.set(at, solid.get(at).above(0.0).select(WALL, floor.get(at)));
                }
            }
            for layer in 0..step.fluid.layers {
                let (depth, top) = (step.depth(place, layer), self.0.line(place, layer));
                for at in step.span {
                    top.set(at, floor.get(at) + depth.get(at));
                }
                floor = top;
            }
        })
    }

    #[inline(always)]
    pub fn line(&self, place: Place, layer: usize) -> Line<'_> {
        self.0.line(place, layer)
    }

    #[inline(always)]
    pub fn water<'a, S: Simd>(
        &'a self,
        step: Step<'a, S>,
        place: Place,
        layer: usize,
    ) -> WaterLine<'a> {
        WaterLine([step.bed(place), self.0.line(place, layer), step.depth(place, layer)])
    }
}

/// The velocities with their slopes, by axis. Those of a component that the case lacks stay zero.
pub struct FaceVelocities(pub [RowRing<FaceVelocity>; 2]);

impl FaceVelocities {
    pub fn new(rows: Rows, layers: usize) -> Self {
        Self([4; 2].map(|kept| rows.ring(kept, layers)))
    }

    /// Needs the state up to the row after `place`.
    pub fn find<S: Simd>(&self, step: Step<S>, place: Place) {
        vectorized!(step.span, {
            for layer in 0..step.fluid.layers {
                step.for_components(
                    self.kernel(step, 0, place, layer),
                    self.kernel(step, 1, place, layer),
                );
            }
        })
    }

    #[inline(always)]
    fn kernel<S: Simd>(
        &self,
        step: Step<S>,
        axis: usize,
        place: Place,
        layer: usize,
    ) -> impl Fn(At<S>) {
        let (own, other) = (step.planes.velocity_slot(axis, layer), 1 - axis);
        let (lengthwise, crosswise) =
            (step.state.stencil(place, axis, own), step.state.stencil(place, other, own));
        let around = around(step.state, place, axis, step.planes.velocity_slot(other, layer));
        let (result, ratios) =
            (self.0[axis].line(place, layer), [step.ratio(axis), step.ratio(other)]);
        #[inline(always)]
        move |at| {
            let u = at.each(lengthwise);
            let (along, across) = (to_edge(u), to_edge(at.each(crosswise)));
            let courant = [ratios[0] * u[1], ratios[1] * mean_of_four(at, around)];
            let midway = midway(u[1], courant, [along, across]);
            result.set(at, FaceVelocity { value: u[1], midway, along, across });
        }
    }
}

/// The four faces of the other axis that touch a face along `axis`: two at each of its ends.
#[inline(always)]
pub fn around<R: Record>(
    ring: &RowRing<R>,
    place: Place,
    axis: usize,
    slot: usize,
) -> [[Line<'_, R>; 2]; 2] {
    [ring.sides(place, axis, slot), ring.sides(place.ahead(1 - axis), axis, slot)]
}

#[inline(always)]
pub fn mean_of_four<S: Simd>(at: At<S>, [first, second]: [[Line; 2]; 2]) -> Real<S> {
    0.25 * ((first[0].get(at) + first[1].get(at)) + (second[0].get(at) + second[1].get(at)))
}
