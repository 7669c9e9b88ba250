//! Filling the ghost cells of the collocated schemes.

use super::conditions::Opening;
use super::exterior::Exterior;
use super::transect::{Held, Slopes, Sounding, Transect};
use super::{Border, Borders};
use crate::Result;
use crate::case::Condition;
use crate::engine::Prefetch;
use crate::grid::{Field, GHOSTS, Side};
use crate::physics::fluid::{Fluid, TINY};
use crate::physics::side::{Column, celerity, with_room};
use crate::scheme::planes::Planes;
use crate::scheme::time_step::WaveSpeeds;
use std::ops::Range;
use std::sync::Arc;

const DEPTHS: Range<isize> = 0..GHOSTS as isize;

impl Borders {
    /// Takes note of what lies beyond the sides, and fills the ghosts of the planes that steps only
    /// read.
    pub fn start(&mut self, field: &mut Field, planes: &Planes, exterior: Arc<Exterior>) {
        self.exterior = exterior;
        self.extend(field, 0..planes.count());
        for border in &self.borders {
            for along in 0..border.length {
                let Some(opening) = border.opening(&self.exterior, along, 0.0) else { continue };
                field.repeat_edge(border.side, along, planes.fixed());
                for (bed, depth) in
                    planes.bed.into_iter().flat_map(|bed| DEPTHS.map(move |d| (bed, d)))
                {
                    let ghost = field.cell_at(border.side, along, -1 - depth);
                    field[(bed, ghost)] += (depth + 1) as f64 * opening.beyond.rise;
                }
            }
        }
        self.wrap(field, 1, planes.fixed());
        self.fill_corners(field, planes, planes.fixed());
    }

    /// Fills the ghosts of some planes as if every side that is not periodic were a mirror.
    pub fn extend(&self, field: &mut Field, planes: Range<usize>) {
        for axis in 0..2 {
            self.wrap(field, axis, planes.clone());
            for border in self.borders.iter().filter(|border| border.side.axis() == axis) {
                let margin = (GHOSTS * axis) as isize;
                for along in -margin..border.length + margin {
                    mirror(field, border.side, along, planes.clone());
                }
            }
        }
    }

    /// Fills the ghosts of the state for `time`, and adds what comes in to `peaks`.
    pub fn fill(
        &mut self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        time: f64,
        peaks: &mut WaveSpeeds,
    ) -> Result<()> {
        self.wrap(field, 0, planes.evolving());
        for border in &mut self.borders {
            if !border.stretches.is_empty() {
                field.repeat_side(border.side, planes.evolving());
            }
            for along in 0..border.length {
                if border.side.axis() == 0 && field.is_2d() {
                    let later = field.cell_at(border.side, along + Prefetch::ROWS, 0);
                    Prefetch::at(field, later).fetch_first(planes.evolving());
                }
                match border.opening(&self.exterior, along, time) {
                    None => reflect(field, planes, border.side, along, planes.evolving()),
                    Some(opening) => {
                        let velocity = with_room!(planes.layers, |N| border
                            .fill::<N>(field, planes, fluid, &opening, along, peaks))?;
                        border.site_mut(along).velocity = velocity;
                    }
                }
            }
        }
        self.wrap(field, 1, planes.evolving());
        self.fill_corners(field, planes, planes.evolving());
        Ok(())
    }

    pub(super) fn wrap(&self, field: &mut Field, axis: usize, planes: Range<usize>) {
        if !self.wraps[axis] {
            return;
        }
        let (cells, margin) = (field.size()[axis] as isize, (GHOSTS * axis) as isize);
        for ghost in DEPTHS.flat_map(|depth| [-1 - depth, cells + depth]) {
            let source = ghost.rem_euclid(cells);
            for along in -margin..field.size()[1 - axis] as isize + margin {
                let cell = |index: isize| if axis == 0 { [index, along] } else { [along, index] };
                field.copy_cell(cell(source), cell(ghost), planes.clone());
            }
        }
    }

    /// Fills some planes of the ghosts that lie beyond two sides, from those beyond each.
    pub(super) fn fill_corners(&self, field: &mut Field, planes: &Planes, filled: Range<usize>) {
        let is_wall = |border: &Border, along| border.opening(&self.exterior, along, 0.0).is_none();
        for end in self.borders.iter().filter(|border| border.side.axis() == 1) {
            for flank in [Side::West, Side::East] {
                let corner = [field.cell_at(flank, 0, 0)[0], field.cell_at(end.side, 0, 0)[1]];
                let ghosts = |side: Side| {
                    DEPTHS.map(move |depth| {
                        corner[side.axis()] - side.inward() as isize * (1 + depth)
                    })
                };
                let cells = ghosts(end.side).flat_map(|j| ghosts(flank).map(move |i| [i, j]));
                match self.borders.iter().find(|border| border.side == flank) {
                    None => cells.for_each(|[i, j]| {
                        field.copy_cell([i.rem_euclid(end.length), j], [i, j], filled.clone());
                    }),
                    // The staggered scheme's walls are solid cells, which do not change.
                    Some(border)
                        if planes.is_staggered()
                            && (is_wall(end, corner[0]) || is_wall(border, corner[1])) => {}
                    Some(_) if is_wall(end, corner[0]) => {
                        ghosts(flank)
                            .for_each(|i| reflect(field, planes, end.side, i, filled.clone()));
                    }
                    Some(border) if is_wall(border, corner[1]) => {
                        ghosts(end.side)
                            .for_each(|j| reflect(field, planes, flank, j, filled.clone()));
                    }
                    // The changes along both axes add up, which keeps a level surface level.
                    Some(_) => cells.for_each(|[i, j]| {
                        for plane in filled.clone() {
                            let [edge, beside, beyond] = [corner, [i, corner[1]], [corner[0], j]]
                                .map(|cell| field[(plane, cell)]);
                            let least = if plane < planes.layers { 0.0 } else { f64::MIN };
                            // A flow that is uniform along either axis stays so in every bit.
                            let sum =
                                if beside == edge { beyond } else { beside + (beyond - edge) };
                            field[(plane, [i, j])] = sum.max(least);
                        }
                    }),
                }
            }
        }
    }
}

impl Border {
    /// Fills the ghosts beyond an opening, which repeat its edge cell so far. Returns the mean velocity on its face.
    fn fill<const N: usize>(
        &self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        opening: &Opening,
        along: isize,
        peaks: &mut WaveSpeeds,
    ) -> Result<f64> {
        let side = self.side;
        let velocity = if self.is_uniform_across(field, planes, opening, along) {
            Sounding::<N>::at(field, planes, side, field.cell_at(side, along, 0))
                .water
                .bulk()
                .velocity
        } else {
            let velocity = self.extend_water::<N>(field, planes, fluid, opening, along)?;
            peaks.include_cell(field, planes, fluid, field.cell_at(side, along, -1));
            velocity
        };
        if opening.stretch.tracers.iter().any(Option::is_some) {
            let ghost = Sounding::<N>::at(field, planes, side, field.cell_at(side, along, -1));
            self.set_tracers(field, planes, opening, along, &ghost.water)?;
        }
        Ok(velocity)
    }

    /// Gives the ghosts the concentrations of those layers of `water` that come in.
    pub(super) fn set_tracers<const N: usize>(
        &self,
        field: &mut Field,
        planes: &Planes,
        opening: &Opening,
        along: isize,
        water: &Column<N>,
    ) -> Result<()> {
        for (tracer, values) in opening.stretch.tracers.iter().enumerate() {
            for (l, value) in values.iter().flatten().enumerate() {
                if water.velocity[l] >= 0.0 && !matches!(opening.stretch.layers[l], Condition::Wall)
                {
                    let value = opening.value(value)?;
                    for depth in DEPTHS {
                        let ghost = field.cell_at(self.side, along, -1 - depth);
                        field[(planes.tracer(tracer, l), ghost)] = value;
                    }
                }
            }
        }
        Ok(())
    }

    /// The ghosts lie on a line through the water on the face, which is second order.
    fn extend_water<const N: usize>(
        &self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        opening: &Opening,
        along: isize,
    ) -> Result<f64> {
        let side = self.side;
        let transect = Transect::<N> {
            cells: [0, 1, 2].map(|depth| Sounding::read(field, planes, side, along, depth)),
            profile: opening.beyond.profile,
            dry_depth: fluid.dry_depth,
        };
        // At a side that reflects, the slopes of several layers feed internal waves on rough ground.
        let is_flat = opening.has_zero_gradient() || planes.layers > 1 && opening.held().is_some();
        let (face, slopes) = if is_flat {
            (opening.water(fluid, &transect.level_with_edge())?, Slopes::default())
        } else if let Some(held) = opening.held() {
            reflected(fluid, opening, &transect, held, self.site(along).cell_length)?
        } else {
            let face = opening.water(fluid, &transect.extrapolate())?;
            (face, transect.slopes_through(&face))
        };
        for distance in 1..=GHOSTS {
            let ghost = field.cell_at(side, along, -(distance as isize));
            let water = transect.ghost(&face, &slopes, distance, planes.bed_at(field, ghost));
            for l in 0..face.layers() {
                let is_wet = water.depth[l] > fluid.dry_depth;
                field[(planes.depth(l), ghost)] = water.depth[l];
                field[(planes.velocity(side.axis(), l), ghost)] =
                    if is_wet { side.inward() * water.velocity[l] + 0.0 } else { 0.0 };
                if planes.components == 2
                    && let Some(along) = opening.velocity_along(l, face.velocity[l])?
                {
                    field[(planes.velocity(1 - side.axis(), l), ghost)] = along;
                }
            }
        }
        Ok(face.bulk().velocity)
    }

    /// Whether nothing at all changes towards an `open` side. No wave is then leaving, and a flow
    /// along the side is the same beyond it.
    #[inline(always)]
    pub(super) fn is_uniform_across(
        &self,
        field: &Field,
        planes: &Planes,
        opening: &Opening,
        along: isize,
    ) -> bool {
        let [edge, inner] = [0, 1].map(|depth| field.cell_at(self.side, along, depth));
        let is_same = |plane| field[(plane, edge)] == field[(plane, inner)];
        let ground = [planes.bed, planes.solid, planes.air.as_ref().map(|air| air.plane)];
        opening.current == 0.0
            && opening.sea_rise == 0.0
            && opening.stretch.is_all(|kind| matches!(kind, Condition::Open))
            && (field.size()[self.side.axis()] == 1
                || (0..planes.velocities().end).all(is_same)
                    && ground.iter().all(|plane| plane.is_none_or(is_same)))
    }
}

/// The water on a side that holds the depths or the velocities, and its slopes. That of the other
/// variable is kept within twice what the equations allow: `h u_x = -h_t - u h_x`, or
/// `g eta_x = -u_t - u u_x`.
fn reflected<const N: usize>(
    fluid: &Fluid,
    opening: &Opening,
    transect: &Transect<N>,
    held: Held,
    cell_length: f64,
) -> Result<(Column<N>, Slopes<N>)> {
    let inside = transect.extrapolate();
    let face = opening.water(fluid, &inside)?;
    let c = celerity(fluid.gravity, face.bulk().depth);
    // What the side's values do to its velocity while a wave crosses a cell.
    let earlier = Opening { time: (opening.time - cell_length / c.max(TINY)).max(0.0), ..*opening };
    let before = earlier.water(fluid, &inside)?;
    let change = (face.bulk().velocity - before.bulk().velocity).abs();
    let [edge, inner] = [0, 1].map(|depth| transect.cells[depth].water.bulk());
    let speed = edge.velocity.abs();
    let slope = match held {
        Held::Depth => change + speed * (1.0 - inner.depth / edge.depth.max(TINY)).abs(),
        Held::Velocity => {
            (c * change + speed * (edge.velocity - inner.velocity).abs()) / fluid.gravity
        }
    };
    let (inside, slopes) = transect.reflect(&face, held, 2.0 * slope);
    Ok((opening.water(fluid, &inside)?, slopes))
}

/// A wall: the ghosts are the mirror image of the cells.
fn reflect(field: &mut Field, planes: &Planes, side: Side, along: isize, filled: Range<usize>) {
    mirror(field, side, along, filled.clone());
    let normal = planes.velocity(side.axis(), 0)..planes.velocity(side.axis() + 1, 0);
    for plane in normal.chain(planes.previous_velocity()).filter(|plane| filled.contains(plane)) {
        for depth in DEPTHS {
            let ghost = field.cell_at(side, along, -1 - depth);
            field[(plane, ghost)] *= -1.0;
        }
    }
}

/// On a grid narrower than the ghosts, the last cell stands in for those that are missing.
fn mirror(field: &mut Field, side: Side, along: isize, planes: Range<usize>) {
    let last = field.size()[side.axis()] as isize - 1;
    for depth in DEPTHS {
        let (source, ghost) =
            (field.cell_at(side, along, depth.min(last)), field.cell_at(side, along, -1 - depth));
        field.copy_cell(source, ghost, planes.clone());
    }
}
