//! The depths with which water crosses the faces.

use super::reconstruction::{Rows, Tops};
use crate::engine::{At, Line, Place, RowRing};
use crate::lanes::{Real, Simd, vectorized};
use crate::physics::staggered::mass_flux::{
    FaceDepth, Slopes, edge_depth, sill, to_edge, within_depth,
};
use crate::physics::staggered::relief::Relief;
use crate::physics::staggered::{Water, has_wall};
use crate::scheme::step::Step;

/// Each pair is by axis.
pub struct FaceDepths {
    /// The one slope that open water needs: of the lowest layer's top, and of the others' depths.
    slopes: [RowRing; 2],
    pub depths: [RowRing<FaceDepth>; 2],
}

impl FaceDepths {
    pub fn new(rows: Rows, layers: usize) -> Self {
        Self {
            slopes: [1, 2].map(|kept| rows.ring(kept, layers)),
            depths: [4; 2].map(|kept| rows.ring(kept, layers)),
        }
    }

    /// Needs the tops and the depths from two rows before `place` to the one after it, and to have
    /// been called for the row before.
    pub fn find<S: Simd>(&self, step: Step<S>, tops: &Tops, place: Place) {
        vectorized!(step.span, {
            self.find_layer::<S, false>(step, tops, place, 0);
            for layer in 1..step.fluid.layers {
                self.find_layer::<S, true>(step, tops, place, layer);
            }
        })
    }

    #[inline(always)]
    fn find_layer<S: Simd, const IS_UPPER: bool>(
        &self,
        step: Step<S>,
        tops: &Tops,
        place: Place,
        layer: usize,
    ) {
        self.find_slopes::<S, IS_UPPER>(step, tops, place, layer);
        step.for_components(
            self.kernel::<S, IS_UPPER>(step, tops, 0, place, layer),
            self.kernel::<S, IS_UPPER>(step, tops, 1, place, layer),
        );
    }

    #[inline(always)]
    fn find_slopes<S: Simd, const IS_UPPER: bool>(
        &self,
        step: Step<S>,
        tops: &Tops,
        place: Place,
        layer: usize,
    ) {
        let tops = [tops.0.stencil(place, 0, layer), tops.0.stencil(place, 1, layer)];
        let depth = step.planes.depth(layer);
        let depths = [step.state.stencil(place, 0, depth), step.state.stencil(place, 1, depth)];
        let slopes = [self.slopes[0].line(place, layer), self.slopes[1].line(place, layer)];
        for at in step.span {
            let tops = [at.each(tops[0]), at.each(tops[1])];
            let values = if IS_UPPER { [at.each(depths[0]), at.each(depths[1])] } else { tops };
            slopes[0].set(at, slope(values[0], tops[0]));
            slopes[1].set(at, slope(values[1], tops[1]));
        }
    }

    #[inline(always)]
    fn kernel<'a, S: Simd, const IS_UPPER: bool>(
        &'a self,
        step: Step<'a, S>,
        tops: &'a Tops,
        axis: usize,
        place: Place,
        layer: usize,
    ) -> impl Fn(At<S>) {
        let cells = [tops.water(step, place.behind(axis), layer), tops.water(step, place, layer)];
        let floors = tops.0.sides(place, axis, layer - usize::from(IS_UPPER));
        let slopes = self.slopes[axis].sides(place, axis, layer);
        let (depths, dry) = (self.depths[axis].line(place, layer), step.fluid.dry_depth);
        let profile = Profile::new::<S, IS_UPPER>(step, tops, axis, place, layer);
        #[inline(always)]
        move |at| {
            let ([a, b], [ahead, back]) = ([cells[0].get(at), cells[1].get(at)], at.each(slopes));
            let (relief, mut face) = if IS_UPPER {
                let from_behind = a.depth.above(dry).keep(a.depth + ahead);
                let from_ahead = b.depth.above(dry).keep(b.depth - back);
                (
                    Relief::beneath([a, b], at.each(floors), dry),
                    FaceDepth { from_behind, from_ahead },
                )
            } else {
                // The sill is the mean of the two beds.
                let drop = a.bed - b.bed;
                let from_behind = drop.mul_add(0.5, a.depth + ahead);
                let from_ahead = drop.mul_add(-0.5, b.depth - back);
                (Relief::of_layer([a, b], dry), FaceDepth { from_behind, from_ahead })
            };
            if !relief.is_gentle().all() {
                if a.depth.max(b.depth).above(dry).any() {
                    let floors = if IS_UPPER { Some(at.each(floors)) } else { None };
                    let careful = profile.over_sill(at, [a, b], floors, [ahead, back], dry);
                    let severity = relief.severity();
                    face.from_behind = severity.blend(face.from_behind, careful.from_behind);
                    face.from_ahead = severity.blend(face.from_ahead, careful.from_ahead);
                } else {
                    face = FaceDepth { from_behind: at.splat(0.0), from_ahead: at.splat(0.0) };
                }
            }
            depths.set(at, face);
        }
    }
}

/// The limited change of `values` towards the edge ahead. Beside a wall, which shows in the
/// `elevations`, it is zero, as if the cell were mirrored there.
#[inline(always)]
fn slope<S: Simd>(values: [Real<S>; 3], elevations: [Real<S>; 3]) -> Real<S> {
    has_wall([elevations[0], elevations[2]]).clear(to_edge(values))
}

/// What steps and shores need to know of the four cells in line with a face.
#[derive(Clone, Copy)]
struct Profile<'a> {
    beds: [Line<'a>; 4],
    /// Of the layer's top and depth, the one whose slope has not been kept.
    other: [Line<'a>; 4],
    /// Those of the face's two cells, if there may be sub-steps.
    surfaces: Option<[Line<'a>; 2]>,
}

impl<'a> Profile<'a> {
    #[inline(always)]
    fn new<S: Simd, const IS_UPPER: bool>(
        step: Step<'a, S>,
        tops: &'a Tops,
        axis: usize,
        place: Place,
        layer: usize,
    ) -> Self {
        let (ring, slot) =
            if IS_UPPER { (&tops.0, layer) } else { (step.state, step.planes.depth(layer)) };
        let surfaces = tops.0.sides(place, axis, step.fluid.layers - 1);
        Self {
            beds: step.state.wide_sides(place, axis, step.planes.bed_slot()),
            other: ring.wide_sides(place, axis, slot),
            surfaces: step.planes.substeps.is_some().then_some(surfaces),
        }
    }

    /// An upper layer has `floors`. `kept` are the slopes that open water has needed.
    #[inline(always)]
    fn over_sill<S: Simd>(
        self,
        at: At<S>,
        cells: [Water<S>; 2],
        floors: Option<[Real<S>; 2]>,
        kept: [Real<S>; 2],
        dry: f64,
    ) -> FaceDepth<Real<S>> {
        let (beds, other) = (at.each(self.beds), at.each(self.other));
        let (mut bed_slopes, mut others) = (kept, kept);
        for k in 0..2 {
            let bed = [beds[k], beds[k + 1], beds[k + 2]];
            others[k] = slope([other[k], other[k + 1], other[k + 2]], bed);
            bed_slopes[k] = slope(bed, bed);
            if let Some(surfaces) = self.surfaces {
                bed_slopes[k] = within_depth(bed_slopes[k], surfaces[k].get(at) - bed[1]);
            }
        }
        let beds = [sill([beds[1], beds[2]], bed_slopes), beds[1].max(beds[2])];
        let mut edges = kept;
        for (k, towards) in [(0, 1.0), (1, -1.0)] {
            let (kept, other) = (towards * kept[k], towards * others[k]);
            let (slopes, floats) = match floors {
                Some(floors) => (
                    Slopes { top: other, depth: kept },
                    Some((floors[k] - cells[k].bed).above(dry)),
                ),
                None => (Slopes { top: kept, depth: other }, None),
            };
            edges[k] = edge_depth(cells[k], slopes, beds, floats, dry);
        }
        FaceDepth { from_behind: edges[0], from_ahead: edges[1] }
    }
}
