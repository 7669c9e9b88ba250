//! The water that each kind of side has on its faces. It is the same for every scheme.

use super::exterior::Beyond;
use super::transect::Held;
use crate::case::{Condition, Nested, Stretch};
use crate::input::Quantity;
use crate::physics::fluid::Fluid;
use crate::physics::side::{self, Bulk, Column};
use crate::scheme::forcing::finite_at;
use crate::{Error, Result};

/// A face that water can cross, at one time. Velocities and discharges are positive inwards.
#[derive(Clone, Copy)]
pub struct Opening<'a> {
    pub stretch: &'a Stretch,
    pub beyond: &'a Beyond,
    pub position: [f64; 2],
    /// 1 if the axis points into the domain, and otherwise -1.
    pub inward: f64,
    /// By layer: the discharge here for a unit of a `flow`.
    pub shares: &'a [f64],
    /// Over the whole stretch, if it holds a level. Infinite if it has not been measured.
    pub mean_velocity: f64,
    /// The velocity that the rivers add to the sea beyond.
    pub current: f64,
    /// How far the air's pressure has raised that sea since t = 0.
    pub sea_rise: f64,
    pub time: f64,
}

impl Opening<'_> {
    pub fn value(&self, quantity: &Quantity) -> Result<f64> {
        self.value_at(quantity, self.time)
    }

    fn value_at(&self, quantity: &Quantity, time: f64) -> Result<f64> {
        finite_at(quantity, [self.position[0], self.position[1], self.beyond.floor()], time)
    }

    fn depth(&self, quantity: &Quantity) -> Result<f64> {
        let depth = self.value(quantity)?;
        if depth < 0.0 {
            let cause = format!("the depth is {depth} at t = {}", self.time);
            return Err(Error::input(cause).at(quantity.origin()));
        }
        Ok(depth)
    }

    /// The least and the most that a layer may bring in.
    pub fn inflow_bounds(&self, layer: usize) -> Result<[f64; 2]> {
        Ok(match &self.stretch.layers[layer] {
            Condition::Wall => [0.0; 2],
            Condition::Discharge(given) => [self.inward * self.value(given)?; 2],
            Condition::Flow(given) => [self.inward * self.value(given)? * self.shares[layer]; 2],
            Condition::Outfall => [f64::NEG_INFINITY, 0.0],
            Condition::Open => [f64::NEG_INFINITY, self.beyond.most_inflow(layer)],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        })
    }

    /// Whether some depth has a zero gradient, in place of a condition on the incoming wave.
    /// Slopes from inside would then feed on themselves.
    pub fn has_zero_gradient(&self) -> bool {
        match self.stretch.is_all(|kind| matches!(kind, Condition::Open)) {
            true => self.beyond.runs_on,
            false => self.stretch.has(|kind| matches!(kind, Condition::Open)),
        }
    }

    /// None unless it reflects waves while its flux is free.
    pub fn held(&self) -> Option<Held> {
        let has_velocity = self.stretch.has(|kind| matches!(kind, Condition::Velocity(_)));
        if self.stretch.is_all(Condition::holds_depth) {
            Some(Held::Depth)
        } else {
            (has_velocity && self.stretch.is_all(Condition::is_given_across))
                .then_some(Held::Velocity)
        }
    }

    /// The water on the face, when that just inside it is `inside`.
    pub fn water<const N: usize>(&self, fluid: &Fluid, inside: &Column<N>) -> Result<Column<N>> {
        let (g, floor) = (fluid.gravity, self.beyond.floor());
        let sea = || self.beyond.water.resized().accelerated(self.current);
        let mut face = match &self.stretch.layers[0] {
            Condition::Outfall => side::outfall(g, inside),
            Condition::Wave(level) => {
                let mut still = self.beyond.water.bulk().depth;
                if still == 0.0 {
                    // The still level is below dry ground, and only the wave tells where.
                    still = (self.value_at(level, 0.0)? - floor).min(0.0);
                }
                side::admit_wave(fluid, inside, &sea(), still, self.value(level)? - floor)
            }
            Condition::Open if !self.has_zero_gradient() => {
                side::radiate(fluid, inside, &sea().raised(self.sea_rise))
            }
            Condition::Parent(_) => side::radiate(fluid, inside, &self.parents_water()?),
            _ => self.layer_by_layer(g, inside)?,
        };
        for (l, condition) in self.stretch.layers.iter().enumerate() {
            let most = self.beyond.most_inflow(l);
            if matches!(condition, Condition::Open) && face.discharge(l) > most {
                // A stream that came in at t = 0 may be supercritical.
                let depth = if most > 0.0 { face.depth[l] } else { inside.depth[l] };
                (face.depth[l], face.velocity[l]) = (depth, most / face.depth[l]);
            }
            if face.depth[l] <= fluid.dry_depth {
                face.velocity[l] = 0.0;
            }
        }
        Ok(face)
    }

    /// The parent's levels over this bed, and its velocities. Water that the parent lacked at the
    /// start, as in a creek too narrow for it, stays as it was until the parent's reaches it.
    fn parents_water<const N: usize>(&self) -> Result<Column<N>> {
        let (mut water, mut floors) = (self.beyond.water.resized(), [self.beyond.floor(); 2]);
        for (l, condition) in self.stretch.layers.iter().enumerate() {
            let Condition::Parent(Nested { level, across, .. }) = condition else { continue };
            let depth = (self.value(level)? - floors[0]).max(0.0);
            if depth > 0.0 || water.depth[l] == 0.0 || self.value_at(level, 0.0)? > floors[1] {
                (water.depth[l], water.velocity[l]) = (depth, self.inward * self.value(across)?);
            }
            floors = [floors[0] + water.depth[l], floors[1] + self.beyond.water.depth[l]];
        }
        Ok(water)
    }

    /// What a layer's condition does not give is as inside.
    fn layer_by_layer<const N: usize>(&self, g: f64, inside: &Column<N>) -> Result<Column<N>> {
        let (mut face, mut floor) = (*inside, self.beyond.floor());
        for (l, condition) in self.stretch.layers.iter().enumerate() {
            let (h, u) = (&mut face.depth[l], &mut face.velocity[l]);
            match condition {
                Condition::Level(level) => *h = (self.value(level)? - floor).max(0.0),
                Condition::Depth(depth) => *h = self.depth(depth)?,
                Condition::Velocity(velocity) => *u = self.inward * self.value(velocity)?,
                Condition::Wall | Condition::Discharge(_) | Condition::Flow(_) => {
                    Bulk { depth: *h, velocity: *u } = self.inlet(g, l, *h)?;
                }
                Condition::Open
                | Condition::Outfall
                | Condition::Wave(_)
                | Condition::Parent(_) => {}
            }
            if condition.holds_depth() {
                // A level alone cannot drive water in faster than its waves.
                *u = u.min(side::celerity(g, *h));
            }
            floor += *h;
        }
        if !self.stretch.is_all(Condition::holds_depth) {
            return Ok(face);
        }
        let head = side::head_of_jet(g, inside.bulk().velocity, self.mean_velocity);
        Ok(side::hold_depths(g, inside, &face.raised(-head)))
    }

    /// A layer whose discharge is given, next to water of depth `inside`.
    fn inlet(&self, g: f64, layer: usize, inside: f64) -> Result<Bulk> {
        let [q, _] = self.inflow_bounds(layer)?;
        if let Some(depths) = self.stretch.inlet_depths.as_ref().filter(|_| q > 0.0) {
            let depth = self.depth(&depths[layer])?;
            // One of several layers outruns the internal waves long before those of the surface.
            if depth > 0.0 && (depths.len() > 1 || side::sweeps_in(g, q, depth, inside)) {
                return Ok(Bulk { depth, velocity: q / depth });
            }
        }
        Ok(side::pass_discharge(g, q, inside))
    }

    /// The velocity along the side of a layer that crosses it with `velocity`, unless it is that inside.
    pub fn velocity_along(&self, layer: usize, velocity: f64) -> Result<Option<f64>> {
        Ok(match &self.stretch.layers[layer] {
            Condition::Parent(nested) if velocity > 0.0 => Some(self.value(&nested.along)?),
            kind => (velocity > 0.0 && kind.is_inlet()).then_some(0.0),
        })
    }
}
