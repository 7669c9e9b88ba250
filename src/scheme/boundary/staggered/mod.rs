//! The sides of the staggered scheme.
//!
//! Beyond a wall the ghosts are dry cells whose bed no water reaches. A face that water can cross is
//! stepped like any other, with ghosts that are filled twice in a step: so that their pressure holds the
//! side's condition, and then so that they carry the side's water.

mod opening;
mod surface;

pub use opening::SideWater;
pub use surface::{GhostWave, Substep};

use super::{Border, Borders};
use crate::Result;
use crate::engine::{Place, RowRing};
use crate::grid::{Cell, Field, GHOSTS, Side};
use crate::lanes::Simd;
use crate::physics::fluid::Fluid;
use crate::physics::side::with_room;
use crate::physics::staggered::WALL;
use crate::physics::staggered::mass_flux::{SPARE_PART, spare_depth};
use crate::scheme::planes::Planes;
use crate::scheme::step::Step;
use crate::scheme::time_step::WaveSpeeds;
use std::ops::Range;
use surface::Surface;

impl Borders {
    /// By axis: whether water may cross the field's last faces, which are kept with its first ghosts.
    pub fn overhang(&self) -> [bool; 2] {
        [Side::East, Side::North].map(|side| {
            self.borders.iter().any(|border| border.side == side && !border.stretches.is_empty())
        })
    }

    /// Turns the mirror images beyond the walls into solid cells.
    pub fn start_staggered(&self, field: &mut Field, planes: &Planes) {
        let bed = planes.bed_slot()..planes.bed_slot() + 1;
        for border in &self.borders {
            let margin = (GHOSTS * border.side.axis()) as isize;
            for along in -margin..border.length + margin {
                if self.is_walled(border, field, along) {
                    set_ghosts(field, border.side, along, planes.changing(), 0.0);
                    set_ghosts(field, border.side, along, bed.clone(), WALL);
                }
            }
        }
        self.wrap(field, 1, 0..planes.count());
    }

    /// Fills the ghosts of the state at `time`, after a step of length `dt`, for the acceleration. Adds
    /// what comes in to `peaks`.
    pub fn fill_for_acceleration(
        &mut self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        [time, dt]: [f64; 2],
        peaks: &mut WaveSpeeds,
    ) -> Result<()> {
        for border in self.borders.iter_mut().filter(|border| !border.stretches.is_empty()) {
            for along in 0..border.length {
                if let Some(opening) = border.opening(&self.exterior, along, time) {
                    let side = with_room!(planes.layers, |N| border
                        .hold::<N>(field, planes, fluid, &opening, along, dt))?;
                    let ghost = field.cell_at(border.side, along, -2);
                    let depth = |l: usize| side.water.depth[l];
                    match side.surface {
                        Surface::Frozen => {
                            peaks.include_unsplit(field, planes, fluid, ghost, depth)
                        }
                        _ => peaks.include(field, planes, fluid, ghost, depth),
                    }
                    border.site_mut(along).velocity = side.water.bulk().velocity;
                    border.waters[along as usize] = side;
                }
            }
        }
        self.fill_staggered(field, planes, planes.evolving());
        Ok(())
    }

    /// After the acceleration: fills the ghosts of the flow for a step of length `dt` about `middle`.
    pub fn fill_for_transport(
        &self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        [middle, dt]: [f64; 2],
    ) -> Result<()> {
        for border in self.borders.iter().filter(|border| !border.stretches.is_empty()) {
            for along in 0..border.length {
                if let Some(opening) = border.opening(&self.exterior, along, middle) {
                    with_room!(planes.layers, |N| border
                        .supply::<N>(field, planes, fluid, &opening, along, dt))?;
                    if let Some(waves) = planes.substeps {
                        border.extend_acceleration(field, waves, along);
                    }
                }
            }
        }
        Ok(())
    }

    /// Fills the ghosts of some planes that have changed, but for those beyond the openings.
    pub fn fill_staggered(&self, field: &mut Field, planes: &Planes, changed: Range<usize>) {
        self.wrap(field, 0, changed.clone());
        self.fill_corners(field, planes, changed.clone());
        for border in &self.borders {
            let margin = (GHOSTS * border.side.axis()) as isize;
            // A pass that overhangs a side does so at its walls too.
            let is_overrun = border.side.inward() < 0.0 && !border.stretches.is_empty();
            for along in (-margin..border.length + margin).filter(|_| is_overrun) {
                if self.is_walled(border, field, along) {
                    set_ghosts(field, border.side, along, changed.clone(), 0.0);
                }
            }
        }
        self.wrap(field, 1, changed);
    }

    /// Whether the ghosts at a place along a side lie beyond a wall. At a corner it may be either side's.
    fn is_walled(&self, border: &Border, field: &Field, along: isize) -> bool {
        let is_wall = |border: &Border, along| border.opening(&self.exterior, along, 0.0).is_none();
        let mut flanks = self.borders.iter().filter(|flank| match flank.side {
            Side::West => along < 0,
            Side::East => along >= border.length,
            Side::South | Side::North => false,
        });
        is_wall(border, along)
            || flanks.any(|flank| is_wall(flank, field.cell_at(border.side, 0, 0)[1]))
    }

    /// Calls `visit` on each velocity on an east or a north side, with its side, place and layer. They
    /// are a part of the state that lies in the ghosts.
    pub fn visit_last_faces(
        &self,
        field: &mut Field,
        planes: &Planes,
        mut visit: impl FnMut(Side, usize, usize, &mut f64),
    ) {
        let is_last = |border: &&Border| border.side.inward() < 0.0 && !border.stretches.is_empty();
        for border in self.borders.iter().filter(is_last) {
            for along in 0..border.length {
                let (side, place) = (border.side, border.site(along).place);
                let face = field.cell_at(side, along, -1);
                for l in 0..planes.layers {
                    visit(side, place, l, &mut field[(planes.velocity(side.axis(), l), face)]);
                }
            }
        }
    }

    /// Brings the mass fluxes along `axis` at `place` within their bounds. A side draws no more than
    /// its cell can spare, of which the part `staying` has not left already.
    #[inline(always)]
    pub(in crate::scheme) fn impose_mass<S: Simd>(
        &self,
        step: Step<S>,
        [fluxes, staying]: [&RowRing; 2],
        axis: usize,
        place: Place,
    ) {
        for border in self.borders.iter().filter(|border| border.is_near(axis, place)) {
            let inward = border.side.inward();
            let edge = if inward > 0.0 { place } else { place.behind(axis) };
            for (cell, site) in self.faces_in_reach(border, place.row) {
                let bounds = &border.bounds[site * step.fluid.layers..][..step.fluid.layers];
                for (layer, &[least, most]) in bounds.iter().enumerate() {
                    let found = fluxes.line(place, layer).get_cell(cell);
                    let mut flux = found.max(least).min(most);
                    if inward * flux < (inward * found).min(0.0) {
                        let [h, staying] = [step.depth(edge, layer), staying.line(edge, layer)]
                            .map(|line| step.span.splat(line.get_cell(cell)));
                        let spare =
                            4.0 * SPARE_PART * spare_depth(h, staying).largest() / step.ratio(axis);
                        flux = inward * (inward * flux).max((inward * found).min(0.0) - spare);
                    }
                    fluxes.line(place, layer).set_cell(cell, flux);
                }
            }
        }
    }
}

fn set_ghosts(field: &mut Field, side: Side, along: isize, planes: Range<usize>, value: f64) {
    let start = if side == Side::West { 0 } else { GHOSTS + field.size()[0] };
    for plane in planes {
        if side.axis() == 0 {
            field.line_mut(plane, along)[start..][..GHOSTS].fill(value);
            continue;
        }
        for depth in 1..=GHOSTS as isize {
            let ghost = field.cell_at(side, along, -depth);
            field[(plane, ghost)] = value;
        }
    }
}

/// The cell with which the face `depth` cells in from a side is kept.
pub(super) fn face_at(field: &Field, side: Side, along: isize, depth: isize) -> Cell {
    field.cell_at(side, along, depth - isize::from(side.inward() < 0.0))
}
