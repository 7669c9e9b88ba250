//! The schemes that keep all their values at the centres of cells. A step of each is one pass:
//! forcing, diffusion, the flow, and forcing again.

use super::boundary::Borders;
use super::characteristics::Characteristics;
use super::diffusion::Diffusion;
use super::fixed_points;
use super::forcing::Forcing;
use super::hll::Hll;
use super::muscl::Muscl;
use super::planes::Planes;
use super::regularized::Regularized;
use super::source_terms::SourceTermRings;
use super::step::{LAG, Step};
use super::time_step::WaveSpeeds;
use super::viscosity::Viscosity;
use crate::Result;
use crate::case::{Case, Method, Shallow};
use crate::engine::{Access, Inland, Pass, Place, Quiescent, Span, Stage, Tile, Window};
use crate::grid::{Field, Metric};
use crate::lanes::{Level, Simd, vectorized, with_simd};
use crate::physics::fluid::Fluid;
use crate::physics::forces::Keeps;

enum Scheme {
    Muscl(Box<Muscl>),
    Regularized1d(Box<Regularized<1>>),
    Regularized2d(Box<Regularized<2>>),
    Hll(Hll),
    Characteristics(Characteristics),
}

impl Scheme {
    fn new(case: &Case, shallow: &Shallow, planes: &Planes) -> Self {
        let (grid, flux) = (&case.grid, shallow.scheme.tracer_flux);
        match &shallow.scheme.method {
            Method::Muscl => Self::Muscl(Muscl::new(planes, grid.is_2d()).into()),
            Method::Regularized(settings) if grid.is_2d() => {
                Self::Regularized2d(Regularized::new(settings, flux, planes, grid).into())
            }
            Method::Regularized(settings) => {
                Self::Regularized1d(Regularized::new(settings, flux, planes, grid).into())
            }
            Method::Staggered(_) => unreachable!("it has a stepper of its own"),
            Method::Hll => Self::Hll(Hll::new(planes)),
            Method::Characteristics => Self::Characteristics(Characteristics::new(planes)),
        }
    }

    /// Takes in row `newest`. In 2D that finishes row `newest - LAG`, in 1D the row itself.
    fn advance<S: Simd>(&mut self, step: Step<S>, borders: &mut Borders, newest: isize) {
        match self {
            Self::Muscl(scheme) => scheme.advance(step, borders, newest),
            Self::Regularized1d(scheme) => scheme.advance(step, borders, newest),
            Self::Regularized2d(scheme) => scheme.advance(step, borders, newest),
            Self::Hll(scheme) => scheme.advance(step, borders),
            Self::Characteristics(scheme) => scheme.advance(step, borders),
        }
    }
}

/// A scheme's scratch space for one field.
pub struct Stepper {
    level: Level,
    constants: Constants,
    pass: Pass,
    quiescent: Quiescent,
    diffusion: Option<Diffusion>,
    viscosity: Option<Viscosity>,
    scheme: Scheme,
}

/// What every [`Step`] of a run has in common.
struct Constants {
    fluid: Fluid,
    planes: Planes,
    metric: Metric,
    source_terms: SourceTermRings,
}

impl Constants {
    #[inline(always)]
    fn step<'a, S: Simd>(&'a self, window: Window<'a, S>, dt: f64) -> Step<'a, S> {
        let source_terms = self.source_terms.borrow();
        Step { source_terms, ..Step::new(window, &self.planes, &self.fluid, &self.metric, dt) }
    }
}

impl Stepper {
    pub fn new(
        case: &Case,
        shallow: &Shallow,
        planes: &Planes,
        forcing: &Forcing,
        field: &Field,
    ) -> Result<Self> {
        let grid = &case.grid;
        let diffusion = Diffusion::new(case, shallow, planes);
        let viscosity = forcing.viscosity().map(|_| Viscosity::new(planes, grid.is_2d()));
        let diffuses = diffusion.is_some() || viscosity.is_some();
        let reach = if grid.is_2d() { LAG + usize::from(diffuses) } else { 0 };
        let access = Access {
            reads: (0..planes.count()).collect(),
            writes: planes.written(planes.evolving()),
            // The schemes ask for the state and the bed as they compute.
            prefetched: planes.fixed().filter(|&plane| Some(plane) != planes.bed).collect(),
            reach: [reach; 2],
            overhang: [false; 2],
            slots: planes.slots(),
        };
        let by_flow = match &shallow.scheme.method {
            Method::Muscl => Keeps::ALL,
            Method::Regularized(scheme) if scheme.well_balanced => Keeps::ALL,
            Method::Regularized(_)
            | Method::Hll
            | Method::Characteristics
            | Method::Staggered(_) => Keeps::NONE,
        };
        // What a stream carries through a section has to be counted.
        let (rest, stream) = (diffusion.is_none(), case.sections.is_empty());
        let keeps = by_flow.and(Keeps { dry: true, rest, stream });
        Ok(Self {
            level: Level::chosen()?,
            constants: Constants {
                fluid: shallow.fluid(),
                planes: *planes,
                metric: Metric::new(grid, field),
                source_terms: forcing.source_terms(planes, reach + 1),
            },
            pass: Pass::new(access, field),
            quiescent: Quiescent::new(fixed_points::rules(keeps, forcing, planes), reach, field),
            diffusion,
            viscosity,
            scheme: Scheme::new(case, shallow, planes),
        })
    }

    /// Makes ready for another field with the same planes.
    pub fn fit(&mut self, field: &Field) {
        self.pass.fit(field, [false; 2]);
        self.quiescent.fit(field);
    }

    /// Advances `field`, whose ghosts are filled, by `dt` after `steps` earlier steps.
    /// Adds the new state to `peaks`.
    pub fn step(
        &mut self,
        field: &mut Field,
        borders: &mut Borders,
        forcing: &Forcing,
        dt: f64,
        steps: u64,
        peaks: &mut WaveSpeeds,
    ) {
        let Self { level, constants, pass, quiescent, diffusion, viscosity, scheme } = self;
        // An inlet may open during the step.
        let inland = Inland { cells: borders.inland(field, 2), binds_all: borders.has_inlet() };
        let Constants { planes, fluid, .. } = &*constants;
        let mut include =
            |cell, depths: &[f64]| peaks.include(field, planes, fluid, cell, |layer| depths[layer]);
        with_simd!(*level, |simd| {
            let lanes = Span::new(simd, 0..0);
            vectorized!(lanes, quiescent.survey(lanes, field, &inland, &mut include));
        });
        let mut stage = Stepping {
            constants,
            diffusion: diffusion.as_ref(),
            viscosity: viscosity.as_ref(),
            scheme,
            borders,
            forcing,
            peaks,
            dt,
            is_odd: steps % 2 == 1,
            lag: pass.access().reach[1] as isize,
            last_solid_row: isize::MIN,
        };
        if !with_simd!(*level, |simd| pass.run(simd, field, quiescent.tiles(), &mut stage)) {
            peaks.mark_broken();
        }
    }

    /// Adds to `peaks` a state that no step has made.
    pub fn find_peaks(&mut self, field: &mut Field, peaks: &mut WaveSpeeds) {
        let access = Access { reach: [0; 2], ..self.pass.access().clone() };
        let (mut pass, mut stage) = (Pass::new(access, field), Survey(&self.constants, peaks));
        let tiles = pass.tiles(field);
        with_simd!(self.level, |simd| pass.run(simd, field, &tiles, &mut stage));
    }

    /// The tiles, with the cells that the last step could not skip.
    pub fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.quiescent.tiles()
    }
}

/// One time step.
struct Stepping<'a> {
    constants: &'a Constants,
    diffusion: Option<&'a Diffusion>,
    viscosity: Option<&'a Viscosity>,
    scheme: &'a mut Scheme,
    borders: &'a mut Borders,
    forcing: &'a Forcing,
    peaks: &'a mut WaveSpeeds,
    dt: f64,
    is_odd: bool,
    /// The rows by which the finished row trails the newest.
    lag: isize,
    last_solid_row: isize,
}

impl Stage for Stepping<'_> {
    fn enter_tile(&mut self) {
        self.last_solid_row = isize::MIN;
    }

    #[inline(always)]
    fn advance<S: Simd>(&mut self, window: Window<S>, newest: isize) {
        let mut step = Step { is_odd: self.is_odd, ..self.constants.step(window, self.dt) };
        let (finished, is_forced) = (newest - self.lag, !self.forcing.is_empty());
        self.borders.enter(&window.tile.columns, &window.needed.columns());
        if let Some(solid) = step.planes.solid {
            if vectorized!(step.span, step.has_any(Place::row(newest), solid)) {
                self.last_solid_row = newest;
            }
            step.has_solid = self.last_solid_row >= finished;
        }

        if is_forced {
            self.forcing.before_flow(step, Place::row(newest));
        }
        if let Some(diffusion) = self.diffusion {
            diffusion.advance(step, &mut self.borders.budget, newest);
        }
        if let (Some(viscosity), Some(nu)) = (self.viscosity, self.forcing.viscosity()) {
            viscosity.advance(step, nu, newest);
        }
        let diffused = newest - (self.lag - LAG as isize).max(0);
        self.scheme.advance(step, self.borders, diffused);
        if let Some(columns) = step.active_columns(finished).filter(|_| is_forced) {
            let step = Step { span: Span::new(step.span.simd(), columns), ..step };
            self.forcing.after_flow(step, &mut self.borders.budget, Place::inside(finished));
        }
    }

    #[inline(always)]
    fn inspect<S: Simd>(&mut self, window: Window<S>, row: isize) {
        Survey(self.constants, self.peaks).inspect(window, row);
    }
}

/// Changes nothing, and finds the speeds of the waves.
struct Survey<'a>(&'a Constants, &'a mut WaveSpeeds);

impl Stage for Survey<'_> {
    fn advance<S: Simd>(&mut self, _: Window<S>, _: isize) {}

    #[inline(always)]
    fn inspect<S: Simd>(&mut self, window: Window<S>, row: isize) {
        vectorized!(window.span, self.1.include_row(self.0.step(window, 0.0), Place::inside(row)));
    }
}
