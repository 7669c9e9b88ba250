//! The sides in the sub-steps of the surface waves, whose unknown `chi` is the rise `eta` of the
//! surface, integrated twice in time.
//!
//! On a side that holds a level, `eta = s1 t`. On one that radiates, Flather's (1976) condition
//! `u + g eta / c = given` and the half cell's momentum make
//!
//! ```text
//! chi' + 2 c / dx (chi - chi_edge) = s0 t + s1 t^2 / 2
//! ```
//!
//! The first ghost mirrors the edge cell about this `chi`. It keeps s0 and s1 in the planes of the
//! drives, so that they reach other blocks with the halos.

use super::face_at;
use crate::Result;
use crate::grid::{Field, GHOSTS, Side};
use crate::physics::fluid::Fluid;
use crate::physics::side::celerity;
use crate::physics::staggered::filter::Filter;
use crate::scheme::boundary::conditions::Opening;
use crate::scheme::boundary::{Border, Borders};
use crate::scheme::planes::{Planes, SubstepPlanes};
use std::ops::Range;

/// What a face does during the sub-steps.
#[derive(Clone, Copy, PartialEq)]
pub enum Surface {
    /// As the faces inside it.
    Uniform,
    /// It passes a given flux.
    Given,
    Level,
    Radiating,
    /// It keeps its flux, so the step must be short enough for the surface waves there.
    Frozen,
}

/// The first ghost's newest `chi`, and its two filtered sums. A pass spoils those in the field.
#[derive(Clone, Copy, Default)]
pub struct GhostWave {
    chi: f64,
    filtered: [f64; 2],
}

/// One leapfrog step, from `time` after the start of the layers' step.
#[derive(Clone, Copy)]
pub struct Substep {
    pub time: f64,
    pub dt: f64,
    /// The planes of the `chi` that it is given, and of the one that it makes.
    pub chi: [usize; 2],
    pub weights: [f64; 2],
}

impl Borders {
    /// Once the wave equation has its coefficients: adds those of the sides, for a step from `time`.
    pub fn start_substeps(
        &mut self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        (time, filter): (f64, Filter),
    ) -> Result<()> {
        for border in self.borders.iter_mut().filter(|border| !border.stretches.is_empty()) {
            border.waves.fill(GhostWave::default());
            for along in 0..border.length {
                if let Some(opening) = border.opening(&self.exterior, along, time) {
                    border.drive(field, planes, fluid, &opening, along, filter)?;
                }
            }
        }
        Ok(())
    }

    /// After a pass of sub-steps: gives the ghosts what it has found for them.
    pub fn store_ghost_waves(&self, field: &mut Field, planes: &Planes) {
        let Some(planes) = planes.substeps else { return };
        for border in
            self.borders.iter().filter(|it| it.side.axis() == 0 || !it.stretches.is_empty())
        {
            let margin = (GHOSTS * border.side.axis()) as isize;
            for along in -margin..border.length + margin {
                if border.stretches.is_empty() || self.is_walled(border, field, along) {
                    super::set_ghosts(field, border.side, along, planes.waves(), 0.0);
                    continue;
                }
                let Some(wave) = border.waves.get(along as usize) else { continue };
                let cell = |field: &Field, depth| field.cell_at(border.side, along, depth);
                let [mean, end] = planes.filtered();
                let chi = planes.chi()[0];
                for (plane, first) in
                    [(chi, wave.chi), (mean, wave.filtered[0]), (end, wave.filtered[1])]
                {
                    let edge = field[(plane, cell(field, 0))];
                    let first = match border.waters[along as usize].surface {
                        Surface::Level | Surface::Radiating => first,
                        // In every bit, so that a uniform flow stays so.
                        Surface::Uniform | Surface::Given | Surface::Frozen => edge,
                    };
                    // On a line, so that the faces beyond change as the side's does.
                    let slope = first - edge;
                    for depth in 0..GHOSTS as isize {
                        let ghost = cell(field, -1 - depth);
                        field[(plane, ghost)] = first + depth as f64 * slope;
                    }
                }
            }
        }
    }

    /// Those of some rows that lie beyond neither the south nor the north side.
    pub(in crate::scheme) fn rows_within(&self, rows: Range<isize>) -> Range<isize> {
        let face = |side| self.borders.iter().find(|it| it.side == side).map(|it| it.face);
        face(Side::South).unwrap_or(rows.start)..face(Side::North).unwrap_or(rows.end)
    }

    /// Whether [`Self::extend_waves`] does anything.
    pub(in crate::scheme) fn has_openings(&self) -> bool {
        self.borders.iter().any(|border| !border.stretches.is_empty())
    }

    /// Takes the ghosts beside a row through a sub-step that its cells have taken.
    pub(in crate::scheme) fn extend_waves(
        &mut self,
        field: &mut Field,
        (planes, gravity): (SubstepPlanes, f64),
        row: isize,
        substep: Substep,
    ) {
        for border in self.borders.iter_mut().filter(|border| !border.stretches.is_empty()) {
            let (side, margin) = (border.side, GHOSTS as isize);
            let places = match side.axis() {
                0 => row..row + 1,
                _ if field.cell_at(side, 0, 0)[1] == row => -margin..border.length + margin,
                _ => continue,
            };
            for along in places {
                let [ghost, edge] = [-1, 0].map(|depth| field.cell_at(side, along, depth));
                let site = border.site(along);
                let depth = field[(planes.depth(side.axis()), face_at(field, side, along, 0))];
                let courant = match site.stretch.is_some_and(|it| border.stretches[it].radiates()) {
                    true => celerity(gravity, depth) * (substep.dt / site.cell_length),
                    false => 0.0,
                };
                let chi = substep.next_ghost(
                    field[(substep.chi[0], ghost)],
                    substep.chi.map(|plane| field[(plane, edge)]),
                    planes.drives().map(|plane| field[(plane, ghost)]),
                    courant,
                );
                field[(substep.chi[1], ghost)] = chi;
                if let Some(wave) = border.waves.get_mut(along as usize) {
                    wave.chi = chi;
                    wave.filtered[0] += substep.weights[0] * chi;
                    wave.filtered[1] += substep.weights[1] * chi;
                }
            }
        }
    }
}

impl Substep {
    /// By the trapezoidal rule, from the edge cell's old and new `chi`. With NaN for its drives, the
    /// ghost repeats the edge cell.
    #[inline(always)]
    fn next_ghost(self, ghost: f64, [old, new]: [f64; 2], [s0, s1]: [f64; 2], courant: f64) -> f64 {
        if s1.is_nan() {
            return new;
        }
        let driven = self.dt * self.time * (s0 + 0.5 * s1 * (self.time + self.dt));
        let face = (1.0 - courant) * 0.5 * (ghost + old) + courant * (old + new) + driven;
        2.0 * face / (1.0 + courant) - new
    }
}

impl Border {
    /// Gives the faces beyond the side the mean acceleration of the side's own. One whose flux does
    /// not follow the surface has none.
    pub(super) fn extend_acceleration(
        &self,
        field: &mut Field,
        waves: SubstepPlanes,
        along: isize,
    ) {
        if matches!(self.waters[along as usize].surface, Surface::Given | Surface::Frozen) {
            let face = face_at(field, self.side, along, 0);
            field[(waves.acceleration(self.side.axis()), face)] = 0.0;
        }
        self.repeat_faces(field, waves, along, SubstepPlanes::acceleration);
    }

    fn drive(
        &self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        opening: &Opening,
        along: isize,
        filter: Filter,
    ) -> Result<()> {
        let Some(waves) = planes.substeps else { return Ok(()) };
        let (side, axis, dt) = (self.side, self.side.axis(), filter.dt);
        let (face, edge) = (face_at(field, side, along, 0), field.cell_at(side, along, 0));
        let held = &self.waters[along as usize];
        let acceleration = side.inward() * field[(waves.acceleration(axis), face)];
        let velocity = self.velocities(field, planes, along, 0).velocity;
        let now = held.water.with_velocity(velocity).accelerated(-0.5 * dt * acceleration);
        let after = |time: f64| {
            let later = Opening { time: opening.time + time, ..*opening };
            later.water(fluid, &now).map(|water| water.bulk())
        };

        let mut drives = [0.0, f64::NAN];
        match held.surface {
            Surface::Uniform | Surface::Frozen => {}
            Surface::Level => drives[1] = (after(dt)?.depth - after(0.0)?.depth) / dt,
            Surface::Radiating => {
                // The Riemann problem raises the side by half of what the condition asks for.
                let (first, last) = (after(0.0)?.depth, after(dt)?.depth);
                let c = celerity(fluid.gravity, field[(waves.depth(axis), face)]);
                drives[0] = 2.0 * (first - now.bulk().depth);
                drives[1] = 2.0 * (last - first) / dt - acceleration * c / fluid.gravity;
            }
            Surface::Given => {
                let [first, middle, last] = [after(0.0)?, after(0.5 * dt)?, after(dt)?]
                    .map(|water| water.depth * water.velocity);
                let growth = (last - first) / dt;
                let flux = &mut field[(waves.flux(axis), face)];
                let missing = middle - side.inward() * *flux - filter.mean_time() * growth;
                *flux = side.inward() * middle + 0.0;
                for (plane, gain) in waves.drives().into_iter().zip([missing, growth]) {
                    field[(plane, edge)] += gain / self.site(along).cell_length;
                }
            }
        }
        self.repeat_faces(field, waves, along, SubstepPlanes::flux);
        self.repeat_faces(field, waves, along, SubstepPlanes::depth);
        for (plane, drive) in waves.drives().into_iter().zip(drives) {
            super::set_ghosts(field, side, along, plane..plane + 1, drive);
        }
        super::set_ghosts(field, side, along, waves.waves(), 0.0);
        Ok(())
    }

    /// Fills the ghosts of the planes that `of_axis` names, which lie on the faces.
    fn repeat_faces(
        &self,
        field: &mut Field,
        waves: SubstepPlanes,
        along: isize,
        of_axis: fn(SubstepPlanes, usize) -> usize,
    ) {
        for axis in 0..waves.axes {
            let (plane, last) = match axis == self.side.axis() {
                true => (of_axis(waves, axis), face_at(field, self.side, along, 0)),
                false => (of_axis(waves, axis), field.cell_at(self.side, along, 0)),
            };
            let value = field[(plane, last)];
            super::set_ghosts(field, self.side, along, plane..plane + 1, value);
        }
    }
}
