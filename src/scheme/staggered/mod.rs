//! The staggered scheme. Each face's velocity is kept with the cell ahead of it.
//!
//! A step is Strang's splitting: half the acceleration, the transport, and the other half. The halves
//! of two steps are taken as one, so the velocities are stored half an acceleration behind the depths.

mod acceleration;
mod bores;
mod face_depths;
mod mass;
mod rates;
mod reconstruction;
mod skipping;
mod start;
mod substeps;
mod tracers;
mod transport;
mod viscosity;

pub use start::move_velocities_to_faces;

use super::boundary::Borders;
use super::diffusion::Diffusion;
use super::forcing::Forcing;
use super::planes::Planes;
use super::step::Step;
use super::time_step::{Phase, Schedule, WaveSpeeds};
use crate::Result;
use crate::case::{Case, Shallow};
use crate::engine::{Access, Pass, Stage, Tile, Window};
use crate::grid::{Field, Grid, Metric, Region};
use crate::lanes::{Level, Simd, vectorized, with_simd};
use crate::physics::fluid::Fluid;
use acceleration::Acceleration;
use reconstruction::Rows;
use skipping::Skipping;
use std::ops::Range;
use substeps::coefficients::{COEFFICIENTS_REACH, Coefficients};
use substeps::coupling;
use substeps::leapfrog::Leapfrog;
use transport::Transport;

/// The scheme's scratch space for one field.
pub struct Stepper {
    level: Level,
    grid: Grid,
    stages: Stages,
    /// By the numbers below.
    passes: Vec<(Pass, Vec<Tile>)>,
    skipping: Option<Skipping>,
}

struct Stages {
    fluid: Fluid,
    planes: Planes,
    metric: Metric,
    acceleration: Acceleration,
    transport: Transport,
    coefficients: Option<Coefficients>,
}

/// All that a pass is given besides its field.
pub struct Context<'a> {
    pub borders: &'a mut Borders,
    pub forcing: &'a Forcing,
    pub schedule: &'a Schedule,
    /// Raised to those of the new state.
    pub peaks: &'a mut WaveSpeeds,
}

const ACCELERATE: usize = 0;
const TRANSPORT: usize = 1;
const CENTRE: usize = 2;
const COEFFICIENTS: usize = 3;

/// What each pass reads and writes.
fn accesses(rows: Rows, planes: &Planes, keeps_maxima: bool) -> Vec<Access> {
    let access = |reach, reads: &[Range<usize>], writes: &[Range<usize>]| {
        let reads: Vec<usize> = reads.iter().cloned().flatten().collect();
        Access {
            prefetched: reads.clone(),
            reads,
            writes: planes.written(writes.iter().cloned().flatten()),
            reach: rows.reach(reach),
            overhang: [false; 2],
            slots: planes.slots(),
        }
    };
    let (flow, ground) = (0..planes.velocities().end, planes.fixed());
    let [mean, faces, cells, filtered] = planes.substeps.map_or([0; 4].map(|_| 0..0), |waves| {
        let [chi, filtered] = [waves.chi()[0], waves.filtered()[0]];
        let starts = [waves.acceleration(0), waves.flux(0), waves.drives()[0], filtered, chi + 4];
        [0, 1, 2, 3].map(|k| starts[k]..starts[k + 1])
    });
    let centred = if keeps_maxima { planes.centred_velocities() } else { 0..0 };
    let forced = [flow.clone(), ground.clone()];
    let moved = [planes.state(), ground.clone(), mean.start..faces.end, filtered.clone()];
    let mut accesses = vec![
        access(acceleration::REACH, &forced, &[planes.velocities(), mean.clone()]),
        access(transport::REACH, &moved, &[planes.evolving(), centred]),
        access(acceleration::REACH, &forced, &[planes.centred_velocities()]),
    ];
    if planes.substeps.is_some() {
        let surface = [faces, cells, filtered];
        accesses.push(access(COEFFICIENTS_REACH, &[flow.clone(), ground, mean], &surface));
    }
    // The kernels ask for the flow and the bed as they compute.
    for access in accesses.iter_mut().take(COEFFICIENTS) {
        access.prefetched.retain(|plane| !flow.contains(plane) && Some(*plane) != planes.bed);
    }
    accesses
}

impl Stepper {
    pub fn new(
        case: &Case,
        shallow: &Shallow,
        planes: &Planes,
        forcing: &Forcing,
        (field, borders): (&Field, &Borders),
        keeps_maxima: bool,
    ) -> Result<Self> {
        let rows = Rows { is_2d: case.grid.is_2d() };
        let diffusion = Diffusion::new(case, shallow, planes);
        // On a sphere, the step depends on the row in which the deepest water lies.
        let keeps_rest = diffusion.is_none() && case.grid.sphere.is_none();
        let accesses = accesses(rows, planes, keeps_maxima).into_iter();
        let mut stepper = Self {
            level: Level::chosen()?,
            grid: case.grid,
            passes: accesses.map(|access| (Pass::new(access, field), Vec::new())).collect(),
            skipping: Skipping::new(planes, forcing, keeps_rest, field),
            stages: Stages {
                fluid: shallow.fluid(),
                planes: *planes,
                metric: Metric::new(&case.grid, field),
                acceleration: Acceleration::new(rows, planes, forcing),
                transport: Transport::new(rows, planes, diffusion, keeps_maxima),
                coefficients: planes.substeps.map(|_| Coefficients::new(rows, planes)),
            },
        };
        stepper.fit(field, borders);
        Ok(stepper)
    }

    /// Makes ready for another field with the same planes.
    pub fn fit(&mut self, field: &Field, borders: &Borders) {
        for (index, (pass, tiles)) in self.passes.iter_mut().enumerate() {
            let moves_faces = matches!(index, ACCELERATE | TRANSPORT | COEFFICIENTS);
            pass.fit(field, borders.overhang().map(|is_open| is_open && moves_faces));
            *tiles = pass.tiles(field);
        }
        self.stages.metric = Metric::new(&self.grid, field);
        self.skipping.iter_mut().for_each(|skipping| skipping.fit(field));
    }

    /// Takes `field`, whose ghosts are filled, through one pass. Returns the planes that have changed.
    pub fn run(&mut self, phase: Phase, field: &mut Field, context: Context) -> Range<usize> {
        let (pass, tiles) = &mut self.passes[match phase {
            Phase::Accelerate => ACCELERATE,
            Phase::Transport => TRANSPORT,
            Phase::Centre => CENTRE,
            Phase::Coefficients => COEFFICIENTS,
            Phase::Waves(pass) => return self.take_substeps(pass, field, context),
        }];
        if let (Some(skipping), Phase::Accelerate | Phase::Transport) = (&mut self.skipping, phase)
        {
            let Stages { planes, fluid, .. } = &self.stages;
            skipping.trim(self.level, field, context.borders, tiles, |cell, depths| {
                if phase == Phase::Transport {
                    context.peaks.include(field, planes, fluid, cell, |layer| depths[layer]);
                }
            });
        }
        let rows = field.size()[1];
        let mut stage = Running { stages: &self.stages, phase, rows, context };
        let is_finite = with_simd!(self.level, |simd| pass.run(simd, field, &*tiles, &mut stage));
        if !is_finite && phase == Phase::Transport {
            stage.context.peaks.mark_broken();
        }
        pass.access().changed()
    }

    fn take_substeps(&self, pass: usize, field: &mut Field, context: Context) -> Range<usize> {
        let Stages { planes, fluid, metric, .. } = &self.stages;
        planes.substeps.zip(context.schedule.filter).map_or(0..0, |(planes, filter)| {
            let leapfrog = Leapfrog::new(planes, metric, fluid.gravity, filter, pass);
            with_simd!(self.level, |simd| leapfrog.run(simd, field, context.borders));
            leapfrog.changed()
        })
    }

    /// Limits [`Phase::Centre`] to the cells about `part` of the grid.
    pub fn centre_only(&mut self, field: &Field, part: &Region) {
        let (Region { columns, rows }, [west, south]) =
            (field.region().overlap(part), field.origin());
        for tile in &mut self.passes[CENTRE].1 {
            tile.restrict(
                &(columns.start - west..columns.end - west),
                rows.start - south..rows.end - south,
            );
        }
    }

    /// The tiles, with the cells that the last step could not skip.
    pub fn tiles(&self) -> &[Tile] {
        &self.passes[TRANSPORT].1
    }
}

/// One pass.
struct Running<'a> {
    stages: &'a Stages,
    phase: Phase,
    /// Of the field, which a tile may overhang.
    rows: usize,
    context: Context<'a>,
}

impl Stages {
    #[inline(always)]
    fn step<'a, S: Simd>(&'a self, window: Window<'a, S>, rows: usize, dt: f64) -> Step<'a, S> {
        let step = Step::new(window, &self.planes, &self.fluid, &self.metric, dt);
        Step { active: &step.active[..rows], has_solid: self.planes.solid.is_some(), ..step }
    }
}

impl Stage for Running<'_> {
    #[inline(always)]
    fn advance<S: Simd>(&mut self, window: Window<S>, newest: isize) {
        let Context { borders, forcing, schedule, .. } = &mut self.context;
        let Stages { acceleration, transport, coefficients, .. } = self.stages;
        let step = self.stages.step(window, self.rows, schedule.dt);
        borders.enter(&window.tile.columns, &window.needed.columns());
        match self.phase {
            Phase::Accelerate => {
                let (step, is_split) =
                    (Step { dt: schedule.span, ..step }, schedule.filter.is_some());
                if let Some(place) = acceleration.advance(step, forcing, newest, is_split) {
                    if is_split {
                        coupling::find_mean_acceleration(step, acceleration, place);
                    }
                    acceleration.store(step, place);
                }
            }
            Phase::Coefficients => {
                if let (Some(coefficients), Some(filter)) = (coefficients, schedule.filter) {
                    coefficients.advance(step, forcing, filter, newest);
                }
            }
            Phase::Waves(_) => unreachable!("they are taken in place"),
            Phase::Transport => {
                transport.advance(step, (borders, forcing), schedule.filter, newest)
            }
            Phase::Centre => {
                let step = Step { dt: 0.5 * schedule.dt, ..step };
                if let Some(place) = acceleration.advance(step, forcing, newest, true) {
                    acceleration.centre(step, place);
                }
            }
        }
    }

    #[inline(always)]
    fn inspect<S: Simd>(&mut self, window: Window<S>, row: isize) {
        if self.phase == Phase::Transport && (row as usize) < self.rows {
            let step = self.stages.step(window, self.rows, self.context.schedule.dt);
            let rates =
                vectorized!(step.span, rates::of_row(step, window, &self.stages.transport, row));
            self.context.peaks.include_rates(rates);
        }
    }
}
