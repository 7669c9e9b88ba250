//! Moving rows between a field and a ring, a tile of columns at a time.

use super::access::Access;
use super::in_place::InPlace;
use super::prefetch::Prefetch;
use super::ring::{Place, RowRing};
use super::span::Span;
use crate::grid::{Field, GHOSTS};
use crate::lanes::{Real, Simd};
use std::ops::Range;

/// The old values of a tile's last columns, which the next tile needs after they have been
/// overwritten.
pub struct Seam {
    /// By row, and then by plane that is written.
    values: Vec<[f64; GHOSTS]>,
    /// For each row, the first column of the tile for which it was kept.
    kept_for: Vec<usize>,
}

impl Seam {
    pub fn new(field: &Field, access: &Access) -> Self {
        let rows = access.rows(field);
        Self {
            values: vec![[0.0; GHOSTS]; rows * access.writes.len()],
            kept_for: vec![usize::MAX; rows],
        }
    }

    /// Forgets the last pass.
    pub fn clear(&mut self) {
        self.kept_for.fill(usize::MAX);
    }

    /// Copies `span` of a tile's row and its ghosts into `ring`, as it was before this pass.
    #[inline(always)]
    pub fn load<S: Simd>(
        &self,
        span: Span<S>,
        field: &mut Field,
        access: &Access,
        (tile, row): (&Range<usize>, isize),
        ring: &RowRing,
    ) {
        let (lines, cells) = (ring.lines(Place::row(row)), tile.len() + 2 * GHOSTS);
        let prefetch = Prefetch::after(field, tile, row);
        let stored = InPlace::new(field, tile.start);
        for &plane in &access.reads {
            let (line, values) = (lines.slot(plane), stored.line(Place::row(row), plane));
            if access.prefetched.contains(&plane) {
                for at in span {
                    prefetch.fetch(at, plane);
                    line.set(at, values.get(at));
                }
            } else {
                for at in span {
                    line.set(at, values.get(at));
                }
            }
            // Whatever pads the field's line must not sway what is decided for a whole span.
            line.pad(span, cells);
        }
        if self.kept_for.get(row as usize) == Some(&tile.start) {
            let kept = &self.values[row as usize * access.writes.len()..];
            for (&(plane, _), old) in access.writes.iter().zip(kept) {
                lines.slot(plane).set_cells(0, *old);
            }
        }
    }

    /// Copies `span` of a finished row back, and keeps what it overwrites of the seam. Returns whether
    /// all was finite.
    #[inline(always)]
    pub fn store<S: Simd>(
        &mut self,
        span: Span<S>,
        ring: &RowRing,
        access: &Access,
        (tile, row): (&Range<usize>, isize),
        field: &mut Field,
    ) -> bool {
        let lines = ring.lines(Place::inside(row));
        let (mut total, reaches_seam) = (span.splat(0.0), span.end() + GHOSTS > tile.len());
        let is_last = tile.end == field.size()[0] && span.end() >= tile.len();
        let stored = InPlace::new(field, tile.start);
        let kept = &mut self.values[row as usize * access.writes.len()..];
        for (&(plane, negligible), old) in access.writes.iter().zip(kept) {
            let (line, values) = (lines.slot(plane), stored.line(Place::inside(row), plane));
            if reaches_seam {
                *old = stored.line(Place::row(row), plane).get_cells(tile.len());
            }
            // The last vector may run past the field's end.
            let mut ghosts: [f64; GHOSTS] = [0.0; GHOSTS];
            if is_last {
                ghosts = values.get_cells(tile.len());
                if access.overhang[0] {
                    let beyond = line.get_cell(tile.len());
                    ghosts[0] = if beyond.abs() < negligible { 0.0 } else { beyond };
                }
            }
            line.pad(span, tile.len());
            let mut sum = span.splat(0.0);
            for at in span {
                let value: Real<S> = line.get(at);
                values.set(at, value.abs().below(negligible).clear(value));
                sum += value;
            }
            total += sum;
            if is_last {
                values.set_cells(tile.len(), ghosts);
            }
        }
        if reaches_seam {
            self.kept_for[row as usize] = tile.end;
        }
        total.is_finite().all()
    }
}
