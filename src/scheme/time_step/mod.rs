//! How long a step may be.

mod schedule;

pub use schedule::{FLOW_MARGIN, Phase, Rates, SUBSTEPS_PER_PASS, Schedule};

use super::diffusion::Diffusivity;
use super::planes::Planes;
use super::step::Step;
use crate::case::{Case, MAX_LAYERS, Method, Regularized, Shallow};
use crate::engine::Place;
use crate::grid::{Cell, Field, Grid};
use crate::lanes::{Record, Simd};
use crate::physics::fluid::Fluid;
use crate::physics::regularized::{LARGEST_FROUDE, cell_length};
use crate::physics::viscosity;

/// The largest values that limit the step. Maxima do not depend on the order in which they are
/// taken, so neither does the step.
#[derive(Clone, Copy)]
pub struct WaveSpeeds {
    values: [[f64; 3]; MAX_LAYERS],
    content: Content,
}

/// What the values of [`WaveSpeeds`] are.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// 0, `|u| + c` and `|v| + c`, with c the celerity of the whole column.
    Column,
    /// Each layer's depth, |u| and |v|.
    Layers,
    /// The [`Rates`] on this grid.
    Rates(Grid),
}

impl WaveSpeeds {
    /// The values in use, to be reduced over ranks.
    pub fn values(&mut self, layers: usize) -> &mut [f64] {
        let count = match self.content {
            Content::Column => 3,
            Content::Layers => 3 * layers,
            Content::Rates(_) => Rates::FIELDS,
        };
        &mut self.values.as_flattened_mut()[..count]
    }

    /// As [`Self::include`], where the surface waves limit the step even if they take sub-steps.
    pub(super) fn include_unsplit(
        &mut self,
        field: &Field,
        planes: &Planes,
        fluid: &Fluid,
        cell: Cell,
        depth: impl Fn(usize) -> f64,
    ) {
        let mut own = Self { values: Default::default(), content: self.content };
        own.include(field, planes, fluid, cell, depth);
        self.include_rates(Rates { slow: own.rates().fast, ..own.rates() });
    }

    pub fn rates(&self) -> Rates {
        Rates::from_fields(|k| self.values.as_flattened()[k])
    }

    #[inline(always)]
    pub(super) fn include_rates(&mut self, rates: Rates) {
        let values = self.values.as_flattened_mut();
        Rates::for_fields(rates, |k, rate| values[k] = values[k].max(rate));
    }

    pub fn merge(&mut self, other: &Self) {
        for (entry, values) in other.values.into_iter().enumerate() {
            self.raise(entry, values);
        }
    }

    /// At least the largest speed; infinite after [`Self::mark_broken`].
    pub fn fastest(&self) -> f64 {
        if let Content::Rates(_) = self.content {
            return self.rates().speed;
        }
        self.values.iter().fold(0.0, |fastest, &[_, u, v]| fastest.max(u).max(v))
    }

    /// Notes that some value is no longer a number.
    pub fn mark_broken(&mut self) {
        self.values[0][1] = f64::INFINITY;
    }

    #[inline]
    pub fn include_cell(&mut self, field: &Field, planes: &Planes, fluid: &Fluid, cell: Cell) {
        self.include(field, planes, fluid, cell, |layer| field[(planes.depth(layer), cell)]);
    }

    /// A cell's velocities with the given depths. Rounds as [`Self::include_row`] does.
    #[inline(always)]
    pub(super) fn include(
        &mut self,
        field: &Field,
        planes: &Planes,
        fluid: &Fluid,
        cell: Cell,
        depth: impl Fn(usize) -> f64,
    ) {
        let speed = |axis, l| {
            if axis < planes.components {
                field[(planes.velocity(axis, l), cell)].abs()
            } else {
                0.0
            }
        };
        let layer = |l| [depth(l), speed(0, l), speed(1, l)];
        if self.content == Content::Layers {
            return (0..fluid.layers).for_each(|l| self.raise(l, layer(l)));
        }
        let [depth, u, v] = (1..fluid.layers)
            .map(&layer)
            .fold(layer(0), |a, b| [a[0] + b[0], a[1].max(b[1]), a[2].max(b[2])]);
        let celerity = (fluid.gravity * depth).sqrt();
        if let Content::Rates(grid) = &self.content {
            let [per_dx, per_dy] = grid.per_length_in(field.origin()[1] as isize + cell[1]);
            let advection = per_dx * u + per_dy * v;
            let fast = (per_dx * per_dx + per_dy * per_dy).sqrt() * celerity + advection;
            let none = Rates::from_fields(|_| 0.0);
            return self.include_rates(Rates {
                fast,
                speed: u.max(v),
                celerity,
                slow: FLOW_MARGIN * advection,
                ..none
            });
        }
        self.raise(0, [0.0, u + celerity, v + celerity]);
    }

    #[inline(always)]
    pub(super) fn include_row<S: Simd>(&mut self, step: Step<S>, place: Place) {
        let (layers, by_layer) = (step.fluid.layers, self.content == Content::Layers);
        for entry in 0..if by_layer { layers } else { 1 } {
            let (depth, motion) = (step.depth(place, entry), step.motion(place, entry));
            let mut peaks = [step.span.splat(0.0); 3];
            for at in step.span {
                let [u, v] = motion.get(at);
                let (mut h, mut u, mut v) = (depth.get(at), u.abs(), v.abs());
                if !by_layer {
                    for layer in 1..layers {
                        let above = step.motion(place, layer).get(at);
                        (h, u, v) = (
                            h + step.depth(place, layer).get(at),
                            u.max(above[0].abs()),
                            v.max(above[1].abs()),
                        );
                    }
                    let celerity = (step.fluid.gravity * h).sqrt();
                    (h, u, v) = (at.splat(0.0), u + celerity, v + celerity);
                }
                peaks = [peaks[0].max(h), peaks[1].max(u), peaks[2].max(v)];
            }
            self.raise(entry, [peaks[0].largest(), peaks[1].largest(), peaks[2].largest()]);
        }
    }

    #[inline(always)]
    fn raise(&mut self, entry: usize, values: [f64; 3]) {
        for (peak, value) in self.values[entry].iter_mut().zip(values) {
            if value > *peak {
                *peak = value;
            }
        }
    }
}

/// The rule for the step of one case.
pub struct TimeStepLimit {
    gravity: f64,
    cfl: f64,
    /// 1 / dx, and 1 / dy in 2D.
    grid: Grid,
    /// Where the cells are narrowest.
    per_length: Vec<f64>,
    rule: Rule,
    diffusivities: Vec<Diffusivity>,
    layers: usize,
}

/// How the waves limit the step.
enum Rule {
    /// By the Courant number along each axis alone.
    ByAxis,
    /// With the length of a cell.
    Regularized(Regularized, f64),
    Staggered(Schedule),
}

impl TimeStepLimit {
    pub fn new(case: &Case, shallow: &Shallow) -> Self {
        Self {
            gravity: shallow.physics.gravity,
            cfl: shallow.scheme.cfl,
            grid: case.grid,
            per_length: case.grid.per_length()[..1 + usize::from(case.grid.is_2d())].to_vec(),
            rule: match &shallow.scheme.method {
                Method::Muscl | Method::Hll | Method::Characteristics => Rule::ByAxis,
                Method::Regularized(it) => Rule::Regularized(it.clone(), cell_length(&case.grid)),
                &Method::Staggered(substeps) => Rule::Staggered(Schedule::new(
                    shallow.scheme.cfl,
                    shallow.physics.gravity,
                    substeps,
                )),
            },
            diffusivities: Diffusivity::of_all(case, shallow),
            layers: shallow.layers.len(),
        }
    }

    /// Where the maxima for this rule start.
    pub fn no_speeds(&self) -> WaveSpeeds {
        let content = match self.rule {
            Rule::ByAxis => Content::Column,
            Rule::Regularized(..) => Content::Layers,
            Rule::Staggered(_) => Content::Rates(self.grid),
        };
        WaveSpeeds { values: [[0.0; 3]; MAX_LAYERS], content }
    }

    /// If the scheme is staggered.
    pub fn schedule(&self) -> Option<&Schedule> {
        if let Rule::Staggered(schedule) = &self.rule { Some(schedule) } else { None }
    }

    pub fn schedule_mut(&mut self) -> Option<&mut Schedule> {
        if let Rule::Staggered(schedule) = &mut self.rule { Some(schedule) } else { None }
    }

    /// The longest stable step, for waves no slower than `least_celerity`, for sources that
    /// raise the water by up to `rain` per unit of time, and for up to this `viscosity`.
    pub fn longest_step(
        &self,
        peaks: &WaveSpeeds,
        least_celerity: f64,
        rain: f64,
        viscosity: f64,
    ) -> f64 {
        let finest = self.per_length.iter().copied().fold(0.0, f64::max);
        let waves = match &self.rule {
            Rule::Staggered(_) => 0.0,
            Rule::Regularized(scheme, length) => {
                self.regularized_rate(scheme, *length, peaks, finest)
            }
            Rule::ByAxis => {
                self.along_axes(|axis, per_length| peaks.values[0][1 + axis] * per_length)
                    .fold(0.0, f64::max)
                    / self.cfl
            }
        };
        let depths = peaks.values[..self.layers].iter().map(|peak| peak[0]).cycle();
        let diffusivity =
            self.diffusivities.iter().zip(depths).map(|(d, h)| d.at_depth(h)).fold(0.0, f64::max);
        let per_courant = finest / self.cfl;
        let viscous = viscosity::rate(viscosity, self.grid.per_length());
        let rates = [
            waves,
            viscous,
            least_celerity * per_courant,
            // The waves on the water that one step pours onto dry ground must obey the limit too.
            if rain > 0.0 {
                libm::cbrt(self.gravity * rain * per_courant * per_courant)
            } else {
                0.0
            },
            4.0 * diffusivity
                * self.along_axes(|_, per_length| per_length * per_length).sum::<f64>(),
        ];
        let limit = rates.into_iter().fold(0.0, f64::max).recip();
        self.schedule().map_or(limit, |schedule| schedule.longest(&peaks.rates(), viscous, limit))
    }

    /// One over the step: two-layer (53), and the limits that it leaves out.
    fn regularized_rate(
        &self,
        scheme: &Regularized,
        length: f64,
        peaks: &WaveSpeeds,
        finest: f64,
    ) -> f64 {
        let (mut courant, mut advection, mut diffusion) = (0.0_f64, 0.0_f64, 0.0);
        for (peak, alpha) in peaks.values.iter().zip(&scheme.alpha) {
            let c = (self.gravity * peak[0]).sqrt();
            courant = courant.max(c * finest / self.cfl);
            advection = advection
                .max(self.along_axes(|axis, per_length| (peak[1 + axis] + c) * per_length).sum());
            let spread = |axis: usize, per_length: f64| {
                (largest_spread(peak[1 + axis], c) + 0.5 * scheme.viscosity * c)
                    * per_length
                    * per_length
            };
            diffusion += 2.0 * alpha * length * self.along_axes(spread).sum::<f64>();
        }
        // A Courant number above one is a request to go past the limits.
        if self.cfl > 1.0 { courant } else { courant.max(advection).max(diffusion) }
    }

    fn along_axes(&self, term: impl Fn(usize, f64) -> f64) -> impl Iterator<Item = f64> {
        self.per_length.iter().enumerate().map(move |(axis, &per_length)| term(axis, per_length))
    }
}

/// The most that `tau (u + c)^2 / (alpha l)` can be in a layer with these peaks of speed and
/// celerity. It is largest either at both peaks or where tau reaches its cap.
fn largest_spread(speed: f64, celerity: f64) -> f64 {
    let spread =
        |c: f64| if speed > 0.0 { (speed + c).powi(2) / c.max(speed / LARGEST_FROUDE) } else { c };
    spread(celerity).max(spread(celerity.min(speed / LARGEST_FROUDE)))
}
