//! The ghosts beyond one face that water can cross. Velocities are positive inwards.

use super::face_at;
use super::surface::Surface;
use crate::Result;
use crate::case::Condition;
use crate::grid::{Field, GHOSTS};
use crate::physics::fluid::Fluid;
use crate::physics::side::{self, Column};
use crate::scheme::boundary::Border;
use crate::scheme::boundary::conditions::Opening;
use crate::scheme::boundary::transect::{Slopes, Sounding, Transect, minmod};
use crate::scheme::planes::Planes;

/// The water on a face at the start of a step.
#[derive(Clone, Copy)]
pub struct SideWater {
    pub water: Column,
    pub surface: Surface,
    inflow: Inflow,
}

/// What limits the velocity of a layer whose condition does not give it.
#[derive(Clone, Copy, PartialEq)]
enum Inflow {
    /// Nothing: the flow beyond is that inside.
    Free,
    /// The celerity: a level alone cannot drive water in faster than its waves.
    Subcritical,
    /// No wave leaves, so the water comes in as it is.
    Supercritical,
}

impl SideWater {
    pub fn dry(layers: usize) -> Self {
        Self { water: Column::dry(layers), surface: Surface::Frozen, inflow: Inflow::Free }
    }
}

impl Border {
    /// Fills the ghosts so that the pressure on the face is that of the side's water, which it returns.
    /// The first ghost mirrors the edge cell about that water, which is second order.
    pub(super) fn hold<const N: usize>(
        &self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        opening: &Opening,
        along: isize,
        dt: f64,
    ) -> Result<SideWater> {
        let transect = self.transect::<N>(field, planes, fluid, opening, along);
        let [own, inner] = [0, 1].map(|depth| self.velocities::<N>(field, planes, along, depth));
        let inside = transect.level_with_edge().with_velocity(own.velocity);
        let is_open = |kind: &_| matches!(kind, Condition::Open);
        let (mut surface, mut inflow) = (Surface::Frozen, Inflow::Subcritical);

        let water = if own.is_same(&inner) && self.is_uniform_across(field, planes, opening, along)
        {
            (surface, inflow) = (Surface::Uniform, Inflow::Free);
            inside
        } else if opening.stretch.is_all(Condition::is_given_across) {
            surface = Surface::Given;
            opening.water(fluid, &transect.extrapolate())?
        } else if opening.stretch.is_all(is_open) && opening.has_zero_gradient() {
            // The incoming wave has a zero gradient, so the outgoing one leaves.
            inflow = Inflow::Free;
            let beyond = inside.with_velocity(inner.velocity);
            match inside.bulk().depth > fluid.dry_depth {
                true => side::radiate(fluid, &inside, &beyond),
                false => inside,
            }
        } else {
            let face = opening.water(fluid, &inside)?;
            if face.bulk().enters_supercritically(fluid.gravity) {
                inflow = Inflow::Supercritical;
                face
            } else if opening.stretch.radiates() {
                if !(opening.beyond.is_land && opening.stretch.is_all(is_open)) {
                    surface = Surface::Radiating;
                }
                side::across_half_cell(fluid, &inside, &face, dt / self.site(along).cell_length)
            } else {
                if opening.stretch.is_all(Condition::holds_depth) {
                    surface = Surface::Level;
                }
                face
            }
        };

        field.repeat_edge(self.side, along, planes.evolving());
        let ghost = match opening.stretch.is_all(Condition::is_given_across) {
            true => (water, transect.slopes_through(&water)),
            false => (side::mirrored(&inside, &water), Slopes::default()),
        };
        self.set_depths(field, planes, &transect, ghost, along);
        self.set_velocities(field, planes, along, |l, depth| {
            if depth == 0 { own.velocity[l] } else { water.velocity[l] }
        });
        self.set_tracers(field, planes, opening, along, &water)?;
        Ok(SideWater { water: water.resized(), surface, inflow })
    }

    /// Gives the face the velocity that its condition allows, and lays the ghosts on a line through
    /// the side's water. The depths are as they were in [`Self::hold`].
    pub(super) fn supply<const N: usize>(
        &self,
        field: &mut Field,
        planes: &Planes,
        fluid: &Fluid,
        opening: &Opening,
        along: isize,
        dt: f64,
    ) -> Result<()> {
        let SideWater { water, inflow, .. } = &self.waters[along as usize];
        let (water, transect) =
            (&water.resized::<N>(), self.transect(field, planes, fluid, opening, along));
        let [mut own, inner, innermost] =
            [0, 1, 2].map(|depth| self.velocities::<N>(field, planes, along, depth).velocity);
        let stretch = opening.stretch;
        let given = match stretch.has(Condition::is_given_across) {
            true => opening.water(fluid, &transect.extrapolate().with_velocity(own))?,
            false => *water,
        };
        let celerity = side::celerity(fluid.gravity, water.bulk().depth);
        let slope = |l: usize, u: f64| minmod(u - inner[l], inner[l] - innermost[l]);
        for (l, condition) in stretch.layers.iter().enumerate() {
            let u = match (condition, inflow) {
                // Half a step of advection is to make it the given one.
                (kind, _) if kind.is_given_across() => {
                    let u = given.velocity[l];
                    u - 0.5 * (u * dt / self.site(along).cell_length).clamp(-1.0, 1.0) * slope(l, u)
                }
                (Condition::Open, _) if !stretch.is_sea() => inner[l],
                (_, Inflow::Free) => own[l],
                (_, Inflow::Subcritical) => own[l].min(celerity),
                (_, Inflow::Supercritical) => water.velocity[l],
            };
            let [_, most] = opening.inflow_bounds(l)?;
            let is_capped = !condition.is_given_across() && u > 0.0 && u * water.depth[l] >= most;
            own[l] = if !is_capped {
                u
            } else if most > 0.0 {
                most / water.depth[l]
            } else {
                0.0
            };
        }

        field.repeat_edge(self.side, along, planes.velocities());
        self.set_depths(field, planes, &transect, (*water, transect.slopes_through(water)), along);
        self.set_velocities(field, planes, along, |l, depth| {
            own[l] + depth as f64 * slope(l, own[l])
        });
        for l in (0..planes.layers).filter(|_| planes.components == 2) {
            if let Some(velocity) = opening.velocity_along(l, own[l])? {
                let plane = planes.velocity(1 - self.side.axis(), l);
                super::set_ghosts(field, self.side, along, plane..plane + 1, velocity);
            }
        }
        Ok(())
    }

    fn transect<const N: usize>(
        &self,
        field: &Field,
        planes: &Planes,
        fluid: &Fluid,
        opening: &Opening,
        along: isize,
    ) -> Transect<N> {
        Transect {
            cells: [0, 1, 2].map(|depth| Sounding::read(field, planes, self.side, along, depth)),
            profile: opening.beyond.profile,
            dry_depth: fluid.dry_depth,
        }
    }

    /// The velocities alone, on the face that lies `depth` cells in from the side.
    pub(super) fn velocities<const N: usize>(
        &self,
        field: &Field,
        planes: &Planes,
        along: isize,
        depth: usize,
    ) -> Column<N> {
        let depth = depth.min(field.size()[self.side.axis()]) as isize;
        let (face, mut column) =
            (face_at(field, self.side, along, depth), Column::dry(planes.layers));
        for (l, u) in column.velocity[..planes.layers].iter_mut().enumerate() {
            *u = self.side.inward() * field[(planes.velocity(self.side.axis(), l), face)];
        }
        column
    }

    /// Sets the side's face and those beyond it to `velocity(layer, cells from the side)`.
    fn set_velocities(
        &self,
        field: &mut Field,
        planes: &Planes,
        along: isize,
        velocity: impl Fn(usize, usize) -> f64,
    ) {
        for distance in 0..GHOSTS + usize::from(self.side.inward() > 0.0) {
            let face = face_at(field, self.side, along, -(distance as isize));
            for l in 0..planes.layers {
                field[(planes.velocity(self.side.axis(), l), face)] =
                    self.side.inward() * velocity(l, distance) + 0.0;
            }
        }
    }

    fn set_depths<const N: usize>(
        &self,
        field: &mut Field,
        planes: &Planes,
        transect: &Transect<N>,
        (water, slopes): (Column<N>, Slopes<N>),
        along: isize,
    ) {
        for distance in 1..=GHOSTS {
            let ghost = field.cell_at(self.side, along, -(distance as isize));
            let water = transect.ghost(&water, &slopes, distance, planes.bed_at(field, ghost));
            (0..water.layers()).for_each(|l| field[(planes.depth(l), ghost)] = water.depth[l]);
        }
    }
}
