//! How long a staggered step is, and whether its surface waves take sub-steps.

use crate::case::Substeps;
use crate::lanes::record;
use crate::physics::staggered::filter::{Filter, LARGEST_FROUDE};

/// Each uses up one row of ghosts. An even number leaves the two planes of `chi` in their roles.
pub const SUBSTEPS_PER_PASS: usize = crate::grid::GHOSTS;
/// Under sub-steps the flow counts as this many times faster: a front speeds up within a long step.
pub const FLOW_MARGIN: f64 = 1.5;
/// A step with sub-steps costs about two plain ones, so it must be longer than this many.
const FEWEST_SUBSTEPS: f64 = 3.0;
/// Beyond this many the sub-steps are most of the cost, and a longer step only loses accuracy.
const MOST_SUBSTEPS: f64 = 120.0;
/// What the filter may take in a period from the amplitude of a surface wave that carries the flow's
/// energy. A lake's own friction takes a few times more.
const LARGEST_LOSS: f64 = 0.005;
/// A standing wave's surface is still for an instant. So its speed is remembered, and fades by this
/// factor in a step.
const FADING: f64 = 0.9;

/// Sub-steps hold the viscous force fixed while short waves turn round, which feeds them once `dt` times
/// its rate passes 0.4. This keeps to half of that.
const LARGEST_VISCOUS: f64 = 0.2;

record! {
    /// The largest values in any cell. All but the first two matter only for sub-steps.
    Rates {
        /// `c sqrt(1 / dx^2 + 1 / dy^2) + |u| / dx + |v| / dy`, with c the celerity of surface waves.
        fast,
        speed,
        celerity,
        /// As `fast`, for internal waves, and with the [`FLOW_MARGIN`].
        slow,
        internal_celerity,
        /// The speed at which the surface rose or fell in the last step.
        rise,
        /// `h u^2` in a layer.
        kinetic,
    }
}

/// A pass over the grid. The halos of what it changes are exchanged after it.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Accelerate,
    /// The coefficients of the surface's wave equation.
    Coefficients,
    /// A few of its sub-steps: the passes are numbered from zero.
    Waves(usize),
    Transport,
    /// Not a part of the step: the velocities at the cells' centres and the depths' time, for output.
    Centre,
}

/// The velocities are half a step behind the depths, so a step needs to know of the one before.
#[derive(Clone)]
pub struct Schedule {
    cfl: f64,
    gravity: f64,
    substeps: Substeps,
    /// Of the step being taken, or else the last. Zero at the start.
    pub dt: f64,
    /// The time over which that step accelerates: the mean of its length and the one's before.
    pub span: f64,
    /// If that step has sub-steps.
    pub filter: Option<Filter>,
    /// See [`FADING`].
    rise: f64,
    /// The largest of the run so far.
    kinetic: f64,
}

impl Schedule {
    pub fn new(cfl: f64, gravity: f64, substeps: Substeps) -> Self {
        Self { cfl, gravity, substeps, dt: 0.0, span: 0.0, filter: None, rise: 0.0, kinetic: 0.0 }
    }

    /// The longest step from a state with these `rates`, if all else allows `limit`. The `viscous` rate
    /// acts on the shortest waves together with their pressure, so the two add.
    pub fn longest(&self, rates: &Rates, viscous: f64, limit: f64) -> f64 {
        let plain = self.cfl / (rates.fast + self.cfl * viscous);
        if !self.may_split(rates) {
            return plain.min(limit);
        }
        // From rest, the flow's speed is not yet known. So the step about doubles at most.
        let slow = (self.cfl / rates.slow)
            .min(MOST_SUBSTEPS * plain)
            .min(LARGEST_VISCOUS / viscous)
            .min(2.0 * self.dt + FEWEST_SUBSTEPS * plain)
            .min(limit);
        if self.substeps == Substeps::Always {
            return slow.max(plain.min(limit));
        }
        // In a surface wave `g eta^2 = h u^2`, so this ratio is its frequency. If other motions hold
        // more energy, the ratio is smaller, and the filter may damp the wave as a small part of the flow.
        let [rise, kinetic] = self.remembered(rates);
        let frequency = if rise > 0.0 { rise / (kinetic / self.gravity).sqrt() } else { 0.0 };
        std::iter::successors(Some(slow), |dt| Some(dt - plain))
            .take(MOST_SUBSTEPS as usize)
            .take_while(|&dt| dt >= FEWEST_SUBSTEPS * plain)
            .find(|&dt| {
                self.filter_for(rates, dt).is_some_and(|it| it.loss(frequency) <= LARGEST_LOSS)
            })
            .unwrap_or(plain.min(limit))
    }

    /// Begins a step of length `dt` from a state with these `rates`.
    pub fn begin(&mut self, rates: &Rates, dt: f64) {
        self.filter = self.filter_for(rates, dt);
        [self.rise, self.kinetic] = self.remembered(rates);
        (self.span, self.dt) = (0.5 * (self.dt + dt), dt);
    }

    /// The passes of the step that has begun, but for the last, which is [`Phase::Transport`].
    pub fn early_phases(&self) -> impl Iterator<Item = Phase> + use<> {
        // `chi` is zero at the first two sub-steps.
        let substeps = self.filter.map_or(0, |filter| filter.support()[1] - 1);
        let waves = (0..substeps.div_ceil(SUBSTEPS_PER_PASS)).map(Phase::Waves);
        [Phase::Accelerate].into_iter().chain(self.filter.map(|_| Phase::Coefficients)).chain(waves)
    }

    /// What a checkpoint must hold.
    pub fn memory(&mut self) -> [&mut f64; 3] {
        [&mut self.dt, &mut self.rise, &mut self.kinetic]
    }

    fn filter_for(&self, rates: &Rates, dt: f64) -> Option<Filter> {
        // Rounding alone should not add a sub-step.
        let count = (dt * rates.fast / self.cfl - 1e-4).ceil();
        (count > 1.0 && self.may_split(rates))
            .then(|| Filter::new(dt, count as usize, froude(rates)))
    }

    fn may_split(&self, rates: &Rates) -> bool {
        self.substeps != Substeps::Never && self.dt > 0.0 && froude(rates) <= LARGEST_FROUDE
    }

    fn remembered(&self, rates: &Rates) -> [f64; 2] {
        [rates.rise.max(FADING * self.rise), rates.kinetic.max(self.kinetic)]
    }
}

/// How much of a surface wave's motion the sub-steps hold fixed: its advection, and the part of its
/// pressure that is due to the layers' different densities. That part is at most their relative
/// difference, or `(2 c_i / c)^2` for two equal layers. NaN if there is no water.
fn froude(rates: &Rates) -> f64 {
    rates.speed / rates.celerity + (2.0 * rates.internal_celerity / rates.celerity).powi(2)
}
