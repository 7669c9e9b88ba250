//! One step of one field, in place.

use super::boundary::Borders;
use super::calm::{Calm, Tile};
use super::characteristics::Characteristics;
use super::diffusion::Diffusion;
use super::felt::FeltSheets;
use super::fluid::Fluid;
use super::forcing::Forcing;
use super::hll::Hll;
use super::muscl::Muscl;
use super::pace::Peaks;
use super::planes::Planes;
use super::regularized::Regularized;
use super::simd::{Level, Place, Sheet, Simd, Span, vectorized, with_simd};
use super::step::{LAG, Step};
use super::tiles::{self, Seam};
use crate::Result;
use crate::case::{Case, Method, Shallow};
use crate::grid::{Field, GHOSTS};
use std::ops::Range;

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

/// The schemes' scratch space for one field, and the order in which its rows go through it.
pub struct Stepper {
    level: Level,
    fluid: Fluid,
    planes: Planes,
    per_length: [f64; 2],
    /// Rows to either side that a step reads.
    reach: usize,
    state: Sheet,
    seam: Seam,
    calm: Calm,
    felt: FeltSheets,
    diffusion: Option<Diffusion>,
    scheme: Scheme,
}

/// What all the tiles of one step share.
struct Pass<'a> {
    field: &'a mut Field,
    borders: &'a mut Borders,
    forcing: &'a Forcing,
    peaks: &'a mut Peaks,
    dt: f64,
    is_odd: bool,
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
        let reach = if grid.is_2d() { LAG + usize::from(diffusion.is_some()) } else { 0 };
        Ok(Self {
            level: Level::chosen()?,
            fluid: Fluid::new(shallow),
            planes: *planes,
            per_length: [grid.x.spacing().recip(), grid.y.map_or(0.0, |y| y.spacing().recip())],
            reach,
            state: Sheet::new(reach + 1, planes.count() + usize::from(planes.bed.is_none())),
            seam: Seam::new(field, planes),
            calm: Calm::new(shallow, planes, forcing, diffusion.is_some(), reach, field),
            felt: forcing.felt(shallow, planes, reach + 1),
            diffusion,
            scheme: Scheme::new(case, shallow, planes),
        })
    }

    /// Makes ready for another field with the same planes.
    pub fn fit(&mut self, field: &Field) {
        self.seam = Seam::new(field, &self.planes);
        self.calm.fit(field, &self.planes);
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
        peaks: &mut Peaks,
    ) {
        let mut pass = Pass { field, borders, forcing, peaks, dt, is_odd: steps % 2 == 1 };
        with_simd!(self.level, |simd| self.step_tiles(simd, &mut pass));
    }

    /// Adds to `peaks` a state that no step has made.
    pub fn find_peaks(&mut self, field: &Field, peaks: &mut Peaks) {
        self.seam.clear();
        for row in 0..field.size()[1] as isize {
            for Tile { columns: tile, .. } in self.calm.tiles() {
                with_simd!(self.level, |simd| self.include_row(simd, field, tile, row, peaks));
            }
        }
    }

    fn include_row<S: Simd>(
        &self,
        simd: S,
        field: &Field,
        tile: &Range<usize>,
        row: isize,
        peaks: &mut Peaks,
    ) {
        let (whole, inside) =
            (Span::new(simd, 0..tile.len() + 2 * GHOSTS), Span::new(simd, 0..tile.len()));
        let step = Step {
            span: inside,
            busy: &[],
            state: &self.state,
            planes: &self.planes,
            fluid: &self.fluid,
            felt: self.felt.felt(),
            dt: 0.0,
            per_length: &self.per_length,
            is_odd: false,
            solid: None,
            upcoming: tiles::upcoming(field, tile, row),
        };
        vectorized!(whole, {
            self.seam.load(whole, field, &self.planes, tile, row, &self.state);
            for plane in self.planes.evolving() {
                self.state.line(Place::inside(row), plane).pad(inside, tile.len());
            }
            peaks.include_row(step, Place::inside(row));
        });
    }

    /// The columns and the row of each line of cells that the last step could not skip.
    pub fn busy_lines(&self) -> impl Iterator<Item = (Range<usize>, usize)> {
        let lines = self.calm.tiles().iter().flat_map(|Tile { columns: tile, busy, .. }| {
            let columns = busy.iter().map(|busy| busy.columns());
            columns.map(|columns| tile.start + columns.start..tile.start + columns.end).zip(0..)
        });
        lines.filter(|(columns, _)| !columns.is_empty())
    }

    fn step_tiles<S: Simd>(&mut self, simd: S, pass: &mut Pass) {
        let lanes = Span::new(simd, 0..0);
        vectorized!(
            lanes,
            self.calm.survey(lanes, pass.field, pass.borders, &self.fluid, pass.peaks)
        );
        self.seam.clear();
        for index in 0..self.calm.tiles().len() {
            self.step_tile(lanes, pass, index);
        }
    }

    /// Streams the busy cells of a tile through the scheme, with all that are in reach of them.
    fn step_tile<S: Simd>(&mut self, lanes: Span<S>, pass: &mut Pass, index: usize) {
        let Tile { columns: tile, busy, needed, .. } = &self.calm.tiles()[index];
        let (reach, is_forced) = (self.reach as isize, !pass.forcing.is_empty());
        let mut step = Step {
            span: lanes,
            busy,
            state: &self.state,
            planes: &self.planes,
            fluid: &self.fluid,
            felt: self.felt.felt(),
            dt: pass.dt,
            per_length: &self.per_length,
            is_odd: pass.is_odd,
            solid: None,
            upcoming: tiles::upcoming(pass.field, tile, 0),
        };
        let mut last_solid_row = isize::MIN;
        for (newest, needed) in (-reach..).zip(needed) {
            let (finished, columns) = (newest - reach, needed.columns());
            if columns.is_empty() {
                continue;
            }
            pass.borders.enter(tile, &columns);
            step = step.on_columns(columns);
            vectorized!(lanes, {
                self.seam.load(step.span, pass.field, &self.planes, tile, newest, &self.state);
                if self.planes.solid.is_some_and(
                    #[inline(always)]
                    |solid| step.has_any(Place::row(newest), solid),
                ) {
                    last_solid_row = newest;
                }
            });
            step.upcoming = tiles::upcoming(pass.field, tile, newest);
            step.solid = self.planes.solid.filter(|_| last_solid_row >= finished);

            if is_forced {
                pass.forcing.before_flow(step, Place::row(newest));
            }
            let mut diffused = newest;
            if let Some(diffusion) = &self.diffusion {
                diffusion.advance(step, newest);
                diffused -= diffusion.lag() as isize;
            }
            self.scheme.advance(step, pass.borders, diffused);

            if let Some(columns) = step.busy_columns(finished) {
                let step = Step { span: Span::new(lanes.simd(), columns), ..step };
                if is_forced {
                    pass.forcing.after_flow(step, Place::inside(finished));
                }
                vectorized!(lanes, {
                    if !self.seam.store(step.span, &self.state, tile, finished, pass.field) {
                        pass.peaks.mark_broken();
                    }
                    pass.peaks.include_row(step, Place::inside(finished));
                });
            }
        }
    }
}
