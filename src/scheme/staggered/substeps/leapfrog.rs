//! The leapfrog steps of the surface's wave equation. They do too little arithmetic to pay for a copy
//! of their rows, so they work in place. The ghosts are stepped too, and spoilt one by one.

use crate::engine::{InPlace, Line, Place, Prefetch, Span};
use crate::grid::{Field, GHOSTS, Metric};
use crate::lanes::{Real, Simd, vectorized};
use crate::physics::staggered::filter::Filter;
use crate::physics::staggered::waves::{WaveEquation, drive_factors, flux};
use crate::scheme::boundary::{Borders, Substep};
use crate::scheme::planes::SubstepPlanes;
use crate::scheme::time_step::SUBSTEPS_PER_PASS;
use std::ops::Range;

/// A larger field does not stay in the last cache from pass to pass. Prefetching would slow a smaller one.
const CACHED_CELLS: usize = 200_000;

/// The sub-steps of one pass.
pub struct Leapfrog<'a> {
    planes: SubstepPlanes,
    metric: &'a Metric,
    gravity: f64,
    substeps: [Substep; SUBSTEPS_PER_PASS],
    /// By sub-step: see [`drive_factors`].
    factors: [[f64; 2]; SUBSTEPS_PER_PASS],
    is_filtered: bool,
}

/// What one sub-step reads and writes.
#[derive(Clone, Copy)]
struct Row<'a> {
    /// A vector further east: the current `chi`, and the depths on the west faces.
    coming: [Line<'a>; 2],
    /// The `chi` to the south, and the depths on the south faces.
    south: [Line<'a>; 2],
    /// The `chi` before the current one, which becomes the next.
    other: Line<'a>,
    drives: [Line<'a>; 2],
    filtered: [Line<'a>; 2],
}

impl<'a> Leapfrog<'a> {
    pub fn new(
        planes: SubstepPlanes,
        metric: &'a Metric,
        gravity: f64,
        filter: Filter,
        pass: usize,
    ) -> Self {
        let (chi, dt, first) = (planes.chi(), filter.substep(), 1 + pass * SUBSTEPS_PER_PASS);
        let substeps: [_; SUBSTEPS_PER_PASS] = std::array::from_fn(|k| Substep {
            time: (first + k) as f64 * dt,
            dt,
            chi: [chi[k % 2], chi[1 - k % 2]],
            weights: filter.weights(first + k + 1),
        });
        let is_filtered = first + SUBSTEPS_PER_PASS >= filter.support()[0];
        let factors = substeps.map(|it| drive_factors(it.time, dt));
        Self { planes, metric, gravity, substeps, factors, is_filtered }
    }

    pub fn changed(&self) -> Range<usize> {
        let waves = self.planes.waves();
        if self.is_filtered { waves } else { waves.start..self.planes.filtered()[0] }
    }

    /// Each sub-step works one row behind the last, so the pass brings each row into the cache once.
    pub fn run<S: Simd>(&self, simd: S, field: &mut Field, borders: &mut Borders) {
        let (ghosts, rows) =
            (if field.is_2d() { GHOSTS as isize } else { 0 }, field.size()[1] as isize);
        let (lag, has_openings) = (isize::from(field.is_2d()), borders.has_openings());
        let within = borders.rows_within(-ghosts..rows + ghosts);
        // Sub-step k has lost k + 1 rows of ghosts at each end.
        let valid = |k: usize| {
            let lost = lag * (k as isize + 1);
            within.start.max(lost - ghosts)..within.end.min(rows + ghosts - lost)
        };
        let is_uniform = field.is_2d() && self.metric.is_uniform();
        let last = SUBSTEPS_PER_PASS - 1;
        for newest in valid(0).start..valid(last).end + lag * last as isize {
            let row = |k: usize| newest - lag * k as isize;
            let is_whole = is_uniform && [0, last].iter().all(|&k| valid(k).contains(&row(k)));
            if is_whole {
                self.take::<S, SUBSTEPS_PER_PASS>(simd, field, 0, newest);
            }
            for k in (0..SUBSTEPS_PER_PASS).filter(|&k| valid(k).contains(&row(k))) {
                if !is_whole {
                    self.take::<S, 1>(simd, field, k, row(k));
                }
                if has_openings {
                    borders.extend_waves(
                        field,
                        (self.planes, self.gravity),
                        row(k),
                        self.substeps[k],
                    );
                }
            }
        }
    }

    /// Takes N sub-steps from number `first`, which works on `row`. All their rows have its sizes.
    #[inline(always)]
    fn take<S: Simd, const N: usize>(&self, simd: S, field: &mut Field, first: usize, row: isize) {
        for (start, span) in Span::covering(simd, field.size()[0] + 2 * GHOSTS) {
            let later = [start as isize - GHOSTS as isize, row + 2];
            let is_large = N > 1 && field.region().cells() > CACHED_CELLS;
            let prefetch = is_large.then(|| Prefetch::at(field, later));
            let field = (InPlace::new(field, start), prefetch);
            match self.is_filtered {
                true => vectorized!(span, self.sweep::<S, N, true>(span, field, first, row)),
                false => vectorized!(span, self.sweep::<S, N, false>(span, field, first, row)),
            }
        }
    }

    /// Loads set the pace, so each value is loaded once. Those along the row are carried from vector to
    /// vector. Each sub-step hands the next what it has made to the north, and what it has read there.
    #[inline(always)]
    fn sweep<S: Simd, const N: usize, const IS_FILTERED: bool>(
        &self,
        span: Span<S>,
        (field, prefetch): (InPlace, Option<Prefetch>),
        first: usize,
        row: isize,
    ) {
        // A whole pass starts at zero, which the compiler may as well know.
        let first = if N == SUBSTEPS_PER_PASS { 0 } else { first };
        let (planes, Substep { dt, chi: [chi, other], .. }) = (self.planes, self.substeps[first]);
        let (metric, north) = (self.metric.row(row), Place::row(row + 1));
        let equation = WaveEquation::new(self.gravity, dt, metric.per_length, metric.widths);
        let given = [
            field.line(north, chi),
            field.line(Place::row(row), other),
            field.line(north, planes.depth(planes.axes - 1)),
        ];
        let mut rows = [self.row::<S>(field, first, row); N];
        for (k, lines) in rows.iter_mut().enumerate().skip(1) {
            *lines = self.row::<S>(field, first + k, row - k as isize);
        }
        let mut carried = [[span.splat(0.0); 2]; N];
        for (k, carried) in carried.iter_mut().enumerate() {
            let (place, chi) = (Place::row(row - k as isize), self.substeps[first + k].chi[0]);
            let [west, here, depth] = span.first().each([
                field.line(place.behind(0), chi),
                field.line(place, chi),
                field.line(place, planes.depth(0)),
            ]);
            *carried = [here, flux(depth, [west, here])];
        }
        let (factors, substeps) = (self.factors, self.substeps);
        for at in span {
            if let Some(prefetch) = prefetch {
                // The depths, the drives and `chi` are two planes each, and the filtered two follow.
                for plane in 0..if IS_FILTERED { 8 } else { 6 } {
                    prefetch.fetch(at, planes.depth(0) + plane);
                }
            }
            let mut handed_on = at.each(given);
            for (k, row) in rows.iter().enumerate() {
                let ([chi, west_flux], [north, older, north_depth]) = (carried[k], handed_on);
                let ([coming, depth], [south, south_depth]) =
                    (at.each(row.coming), at.each(row.south));
                let coming_flux = flux(depth, [chi.shift_up(coming), coming]);
                let along_x = [west_flux, west_flux.shift_down(coming_flux)];
                let along_y = [flux(south_depth, [south, chi]), flux(north_depth, [chi, north])];
                let next = equation.step(
                    [older, chi],
                    [along_x, along_y],
                    at.each(row.drives),
                    factors[first + k],
                );
                row.other.set(at, next);
                (carried[k], handed_on) = ([coming, coming_flux], [next, south, south_depth]);
                // Two sub-steps are added at a time.
                if IS_FILTERED && (first + k) % 2 == 1 {
                    let [before, now] =
                        [substeps[first + k - 1].weights, substeps[first + k].weights];
                    for (which, sum) in row.filtered.into_iter().enumerate() {
                        sum.set(
                            at,
                            next.mul_add(now[which], chi.mul_add(before[which], sum.get(at))),
                        );
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn row<'b, S: Simd>(&self, field: InPlace<'b>, k: usize, row: isize) -> Row<'b> {
        let ([chi, other], planes, here) = (self.substeps[k].chi, self.planes, Place::row(row));
        let ([linear, quadratic], [mean, end]) = (planes.drives(), planes.filtered());
        let coming = Place { row, shift: Real::<S>::LANES as isize };
        Row {
            coming: [field.line(coming, chi), field.line(coming, planes.depth(0))],
            south: [
                field.line(here.behind(1), chi),
                field.line(here, planes.depth(planes.axes - 1)),
            ],
            other: field.line(here, other),
            drives: [field.line(here, linear), field.line(here, quadratic)],
            filtered: [field.line(here, mean), field.line(here, end)],
        }
    }
}
