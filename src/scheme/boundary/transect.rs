//! The cells next to a side at one place along it, and their extrapolation to the side and beyond.

use crate::case::MAX_LAYERS;
use crate::grid::{Cell, Field, Side};
use crate::physics::side::Column;
use crate::scheme::planes::Planes;

/// The ground and the water of one cell, with velocities positive inwards.
#[derive(Clone, Copy)]
pub struct Sounding<const N: usize = MAX_LAYERS> {
    pub bed: f64,
    pub is_solid: bool,
    /// The air's pressure, as a depth of the highest water.
    pub air: f64,
    pub water: Column<N>,
}

impl<const N: usize> Sounding<N> {
    /// The cell `depth` cells in from `side`. On a narrow grid the last stands in for the missing.
    /// Its surface is where it would be under the edge cell's air, so that water at rest is level.
    pub fn read(field: &Field, planes: &Planes, side: Side, along: isize, depth: usize) -> Self {
        let depth = depth.min(field.size()[side.axis()] - 1) as isize;
        let mut cell = Self::at(field, planes, side, field.cell_at(side, along, depth));
        if let Some(air) = &planes.air {
            let edge = air.head(field, field.cell_at(side, along, 0), cell.water.surface_layer());
            (cell.water, cell.air) = (cell.water.raised(cell.air - edge), edge);
        }
        cell
    }

    #[inline]
    pub fn at(field: &Field, planes: &Planes, side: Side, cell: Cell) -> Self {
        let mut water = Column::dry(planes.layers);
        for l in 0..water.layers() {
            water.depth[l] = field[(planes.depth(l), cell)];
            water.velocity[l] = side.inward() * field[(planes.velocity(side.axis(), l), cell)];
        }
        let air =
            planes.air.as_ref().map_or(0.0, |air| air.head(field, cell, water.surface_layer()));
        Self { bed: planes.bed_at(field, cell), is_solid: planes.is_solid(field, cell), air, water }
    }

    pub fn depth(&self) -> f64 {
        self.water.bulk().depth
    }

    /// The top of a layer over a bed at `floor`.
    pub fn top(&self, floor: f64, layer: usize) -> f64 {
        self.water.depth[..=layer].iter().fold(floor, |top, h| top + h)
    }
}

/// What is taken to vary smoothly across a side.
#[derive(Clone, Copy, PartialEq)]
pub enum Profile {
    /// The layers' tops, as in a sea, whose bed changes by this much outwards from cell to cell.
    Levels(f64),
    /// The depths, as in a river.
    Depths,
}

/// What a side that reflects holds.
#[derive(Clone, Copy)]
pub enum Held {
    Depth,
    Velocity,
}

/// Changes from one cell to the next, outwards.
#[derive(Clone, Copy)]
pub struct Slopes<const N: usize> {
    top: [f64; N],
    velocity: [f64; N],
}

impl<const N: usize> Default for Slopes<N> {
    fn default() -> Self {
        Self { top: [0.0; N], velocity: [0.0; N] }
    }
}

/// Three cells in a line, from the edge inwards.
pub struct Transect<const N: usize> {
    pub cells: [Sounding<N>; 3],
    pub profile: Profile,
    pub dry_depth: f64,
}

impl<const N: usize> Transect<N> {
    pub fn edge(&self) -> &Sounding<N> {
        &self.cells[0]
    }

    /// The water on the side as the cells alone have it, to second order where they are smooth.
    pub fn extrapolate(&self) -> Column<N> {
        self.on_side(&self.inner_slopes())
    }

    /// The edge cell's water over the bed of the side: first order, and free of any slope.
    pub fn level_with_edge(&self) -> Column<N> {
        self.on_side(&Slopes::default())
    }

    /// The slopes with which the water goes on beyond the side, where it is `face`. They are those
    /// of the cells if these lead smoothly to it, and none at a jump.
    pub fn slopes_through(&self, face: &Column<N>) -> Slopes<N> {
        let [edge, inner, _] = &self.cells;
        let mut outer = self.differences_to(face);
        outer.top.iter_mut().chain(&mut outer.velocity).for_each(|half| *half *= 2.0);
        self.limit(face, outer, self.differences(edge, inner))
    }

    /// The slopes of a single layer at a side that reflects, where the water is about `face`. Also
    /// returns the water that they lead to on the side.
    ///
    /// What is `held` runs straight to its value there, unless that is a jump. The other variable has a
    /// crest on the side, where a slope taken from the cells would feed the basin's seiches. So it
    /// may be at most `steepest`. With none, the ghosts are the mirror image of the cells.
    pub fn reflect(&self, face: &Column<N>, held: Held, steepest: f64) -> (Column<N>, Slopes<N>) {
        let (half, mut slopes) = (self.differences_to(face), self.inner_slopes());
        let (fixed, half, free) = match held {
            Held::Depth => (&mut slopes.top[0], half.top[0], &mut slopes.velocity[0]),
            Held::Velocity => (&mut slopes.velocity[0], half.velocity[0], &mut slopes.top[0]),
        };
        (*fixed, *free) = (2.0 * minmod(half, *fixed), free.max(-steepest).min(steepest));
        (self.on_side(&slopes), self.limit(face, slopes, slopes))
    }

    /// The water of a ghost, counted from 1, whose bed is at `bed`.
    pub fn ghost(&self, face: &Column<N>, slopes: &Slopes<N>, ghost: usize, bed: f64) -> Column<N> {
        self.shift(face, [0.5, ghost as f64], self.floor(bed), slopes)
    }

    /// The limited slopes of the cells alone.
    fn inner_slopes(&self) -> Slopes<N> {
        let [edge, inner, innermost] = &self.cells;
        self.limit(&edge.water, self.differences(edge, inner), self.differences(inner, innermost))
    }

    /// The edge cell's water, carried to the side.
    fn on_side(&self, slopes: &Slopes<N>) -> Column<N> {
        self.shift(&self.edge().water, [0.0, 0.5], self.floor_at(0.5), slopes)
    }

    /// The changes over the half cell from the edge cell to the side, where the water is `face`.
    fn differences_to(&self, face: &Column<N>) -> Slopes<N> {
        let edge = self.edge();
        let on_side = Sounding { bed: self.floor_at(0.5), is_solid: false, water: *face, ..*edge };
        self.differences(&on_side, edge)
    }

    /// Carries `water` from one distance beyond the edge cell's centre to another, onto `new_floor`.
    fn shift(
        &self,
        water: &Column<N>,
        [from, to]: [f64; 2],
        new_floor: f64,
        by: &Slopes<N>,
    ) -> Column<N> {
        let (mut shifted, mut floor, mut new_floor) = (*water, self.floor_at(from), new_floor);
        for l in 0..water.layers() {
            let top = floor + water.depth[l];
            if water.depth[l] > 0.0 && (new_floor != floor || by.top[l] != 0.0) {
                shifted.depth[l] = (top + (to - from) * by.top[l] - new_floor).max(0.0);
            }
            shifted.velocity[l] += (to - from) * by.velocity[l];
            (floor, new_floor) = (top, new_floor + shifted.depth[l]);
        }
        shifted
    }

    /// No difference is taken in a layer that is missing from either cell.
    fn differences(&self, outer: &Sounding<N>, inner: &Sounding<N>) -> Slopes<N> {
        let mut slopes = Slopes::default();
        let mut tops = [outer, inner].map(|cell| self.floor(cell.bed));
        for l in (0..outer.water.layers()).filter(|_| !outer.is_solid && !inner.is_solid) {
            let depths = [outer.water.depth[l], inner.water.depth[l]];
            tops = [tops[0] + depths[0], tops[1] + depths[1]];
            if depths[0].min(depths[1]) > self.dry_depth {
                slopes.top[l] = tops[0] - tops[1];
                slopes.velocity[l] = outer.water.velocity[l] - inner.water.velocity[l];
            }
        }
        slopes
    }

    /// A top's slope is also kept below the layer's depth, over the width of the ghosts.
    fn limit(&self, water: &Column<N>, a: Slopes<N>, b: Slopes<N>) -> Slopes<N> {
        let mut slopes = Slopes::default();
        for l in 0..water.layers() {
            let steepest = water.depth[l] * super::STEEPEST;
            slopes.top[l] = minmod(a.top[l], b.top[l]).max(-steepest).min(steepest);
            slopes.velocity[l] = minmod(a.velocity[l], b.velocity[l]);
        }
        slopes
    }

    /// What tops are measured from, over a bed at `bed`.
    fn floor(&self, bed: f64) -> f64 {
        if self.profile == Profile::Depths { 0.0 } else { bed }
    }

    fn floor_at(&self, distance: f64) -> f64 {
        match self.profile {
            Profile::Levels(rise) => self.edge().bed + distance * rise,
            Profile::Depths => 0.0,
        }
    }
}

pub fn minmod(a: f64, b: f64) -> f64 {
    if a * b > 0.0 { a.abs().min(b.abs()).copysign(a) } else { 0.0 }
}
