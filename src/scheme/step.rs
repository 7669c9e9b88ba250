//! What a kernel is given: the last few rows of a tile, and the step to take on them.

use super::planes::Planes;
use super::source_terms::SourceTerms;
use crate::engine::{Active, At, Line, Lines, Place, Prefetch, RowRing, Span, Window};
use crate::grid::{GHOSTS, Metric, RowMetric};
use crate::lanes::{Mask, Real, Simd};
use crate::physics::fluid::Fluid;
use crate::physics::flux::Ratios;
use std::ops::Range;

/// Rows by which a 2D scheme's output trails its input: the reach of its stencil.
pub const LAG: usize = 3;

/// One time step of one tile. It is copied for every kernel, which is quick up to 128 bytes.
#[derive(Clone, Copy)]
pub struct Step<'a, S> {
    /// The cells to work on: at most the active ones of all rows in reach, with their ghosts.
    pub span: Span<S>,
    /// For each row of the field, the tile's columns that are stepped. Others come out as garbage.
    pub active: &'a [Active],
    /// The state, by plane. Kernels update it in place.
    pub state: &'a RowRing,
    pub planes: &'a Planes,
    pub fluid: &'a Fluid,
    pub source_terms: SourceTerms<'a>,
    pub dt: f64,
    /// Of the row that was last named to [`Self::on_row`].
    pub row: &'a RowMetric,
    pub metric: &'a Metric,
    /// Whether an odd number of steps came before.
    pub is_odd: bool,
    /// Whether the rows in reach may have solid cells.
    pub has_solid: bool,
    pub prefetch: Prefetch,
}

impl<'a, S: Simd> Step<'a, S> {
    /// An even step, with neither source terms nor solid cells in reach.
    #[inline(always)]
    pub fn new(
        window: Window<'a, S>,
        planes: &'a Planes,
        fluid: &'a Fluid,
        metric: &'a Metric,
        dt: f64,
    ) -> Self {
        Self {
            span: window.span,
            active: &window.tile.active,
            state: window.ring,
            planes,
            fluid,
            source_terms: SourceTerms::default(),
            dt,
            row: metric.row(0),
            metric,
            is_odd: false,
            has_solid: false,
            prefetch: window.prefetch,
        }
    }

    /// With the sizes of the cells at `place`, which on a sphere differ from row to row.
    #[inline(always)]
    pub fn on_row(self, place: Place) -> Self {
        Self { row: self.metric.row(place.row), ..self }
    }

    #[inline(always)]
    pub fn ratios(&self) -> Ratios {
        Ratios { along: [self.ratio(0), self.ratio(1)], widths: self.row.widths }
    }

    /// dt / dx or dt / dy.
    #[inline(always)]
    pub fn ratio(&self, axis: usize) -> f64 {
        self.dt * self.row.per_length[axis]
    }

    #[inline(always)]
    pub fn depth(&self, place: Place, layer: usize) -> Line<'a> {
        self.state.line(place, self.planes.depth(layer))
    }

    #[inline(always)]
    pub fn velocity(&self, place: Place, axis: usize, layer: usize) -> Line<'a> {
        self.state.line(place, self.planes.velocity(axis, layer))
    }

    #[inline(always)]
    pub fn motion(&self, place: Place, layer: usize) -> Motion<'a> {
        let v =
            if self.planes.components == 2 { Some(self.velocity(place, 1, layer)) } else { None };
        Motion { u: self.velocity(place, 0, layer), v }
    }

    #[inline(always)]
    pub fn bed(&self, place: Place) -> Line<'a> {
        self.state.line(place, self.planes.bed_slot())
    }

    /// The depths of `layers` layers, a count that the caller may know at compile time.
    #[inline(always)]
    pub fn depths(&self, place: Place, layers: usize) -> Lines<'a> {
        self.state.lines(place).range(self.planes.depth(0), layers)
    }

    #[inline(always)]
    pub fn velocities(&self, place: Place, axis: usize, layers: usize) -> Lines<'a> {
        self.state.lines(place).range(self.planes.velocity(axis, 0), layers)
    }

    /// A plane's line, for the one kernel that reads it as the engine brings in the plane's next row.
    #[inline(always)]
    pub fn stream(&self, place: Place, plane: usize) -> Stream<'a> {
        Stream { line: self.state.line(place, plane), plane, prefetch: self.prefetch }
    }

    /// The tile's columns that will be stored of a row, if any.
    #[inline(always)]
    pub fn active_columns(&self, row: isize) -> Option<Range<usize>> {
        Some(self.active.get(row as usize)?.columns()).filter(|columns| !columns.is_empty())
    }

    /// The same step on some of the tile's columns and their ghosts.
    #[inline(always)]
    pub fn on_columns(self, columns: Range<usize>) -> Self {
        Self { span: Span::new(self.span.simd(), columns.start..columns.end + 2 * GHOSTS), ..self }
    }

    #[inline(always)]
    pub fn on_active_columns(self, row: isize) -> Option<Self> {
        Some(self.on_columns(self.active_columns(row)?))
    }

    /// Applies a kernel along x, and its fellow along y if there is such a component. One loop for
    /// both finds their shared rows in the nearest cache.
    #[inline(always)]
    pub fn for_components(&self, along_x: impl Fn(At<S>), along_y: impl Fn(At<S>)) {
        let has_y = self.planes.components == 2;
        for at in self.span {
            along_x(at);
            if has_y {
                along_y(at);
            }
        }
    }

    /// Whether there are neither forces nor solid cells in reach.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        !self.has_solid && self.source_terms.forces.is_none()
    }

    /// A step that [is plain](Self::is_plain), in a form from which the compiler can tell so.
    #[inline(always)]
    pub fn as_plain(self) -> Self {
        Self {
            has_solid: false,
            source_terms: SourceTerms { forces: None, ..self.source_terms },
            ..self
        }
    }

    /// Whether a plane is positive anywhere in a row.
    #[inline(always)]
    pub fn has_any(&self, place: Place, plane: usize) -> bool {
        let (line, mut found) = (self.state.line(place, plane), self.span.nowhere());
        for at in self.span {
            found = found | line.get(at).above(0.0);
        }
        found.any()
    }

    /// Tells which of two cells are solid, or that none near by is.
    #[inline(always)]
    pub fn walls(&self, first: Place, second: Place) -> Walls<'a> {
        Walls(
            self.planes
                .solid
                .filter(|_| self.has_solid)
                .map(|plane| [self.state.line(first, plane), self.state.line(second, plane)]),
        )
    }
}

/// See [`Step::stream`].
#[derive(Clone, Copy)]
pub struct Stream<'a> {
    line: Line<'a>,
    plane: usize,
    prefetch: Prefetch,
}

impl Stream<'_> {
    #[inline(always)]
    pub fn get<S: Simd>(self, at: At<S>) -> Real<S> {
        self.prefetch.fetch(at, self.plane);
        self.line.get(at)
    }

    #[inline(always)]
    pub fn set<S: Simd>(self, at: At<S>, value: Real<S>) {
        self.line.set(at, value);
    }
}

/// A layer's velocity as a vector, whose second component is zero if the state has none.
#[derive(Clone, Copy)]
pub struct Motion<'a> {
    u: Line<'a>,
    v: Option<Line<'a>>,
}

impl Motion<'_> {
    #[inline(always)]
    pub fn get<S: Simd>(self, at: At<S>) -> [Real<S>; 2] {
        [self.u.get(at), if let Some(v) = self.v { v.get(at) } else { at.splat(0.0) }]
    }

    #[inline(always)]
    pub fn set<S: Simd>(self, at: At<S>, velocity: [Real<S>; 2]) {
        self.u.set(at, velocity[0]);
        if let Some(v) = self.v {
            v.set(at, velocity[1]);
        }
    }
}

/// See [`Step::walls`].
#[derive(Clone, Copy)]
pub struct Walls<'a>(Option<[Line<'a>; 2]>);

impl Walls<'_> {
    /// The two masks, unless they are false in every lane.
    #[inline(always)]
    pub fn get<S: Simd>(self, at: At<S>) -> Option<[Mask<S>; 2]> {
        let [first, second] = self.0?;
        let solid = [first.get(at).above(0.0), second.get(at).above(0.0)];
        if (solid[0] | solid[1]).any() { Some(solid) } else { None }
    }
}

/// A cell between its neighbours, with its own mirror image in place of a solid one.
/// `parity` is -1 for what changes sign in a mirror, and 1 otherwise.
#[inline(always)]
pub fn mirrored<S: Simd>(
    values: [Real<S>; 3],
    walls: Option<[Mask<S>; 2]>,
    parity: f64,
) -> [Real<S>; 3] {
    let Some(solid) = walls else { return values };
    let image = parity * values[1];
    [solid[0].select(image, values[0]), values[1], solid[1].select(image, values[2])]
}

/// The two sides of a face, with the mirror image of the other in place of a solid one.
#[inline(always)]
pub fn reflected<S: Simd>(
    values: [Real<S>; 2],
    walls: Option<[Mask<S>; 2]>,
    parity: f64,
) -> [Real<S>; 2] {
    let Some(solid) = walls else { return values };
    [solid[0].select(parity * values[1], values[0]), solid[1].select(parity * values[0], values[1])]
}
