//! One pass of a stage over a field, in place.

use super::access::Access;
use super::active::Active;
use super::prefetch::Prefetch;
use super::ring::RowRing;
use super::seam::Seam;
use super::span::{At, Span};
use super::tile::Tile;
use crate::grid::{Field, GHOSTS};
use crate::lanes::{Mask, Simd, vectorized};
use std::ops::Range;

/// Work on the rows of a tile, as they stream by from south to north.
pub trait Stage {
    /// The rows that follow are another tile's.
    fn enter_tile(&mut self) {}

    /// Takes in row `newest`, and finishes the row that lies its reach ahead before it.
    fn advance<S: Simd>(&mut self, window: Window<S>, newest: isize);

    /// Looks at a row that has been stored. The span counts from its first cell that is not a ghost,
    /// and lanes past its end repeat its last cell.
    fn inspect<S: Simd>(&mut self, _window: Window<S>, _row: isize) {}
}

/// The last few rows of a tile.
#[derive(Clone, Copy)]
pub struct Window<'a, S> {
    /// The cells to work on: at most the active ones of all rows in reach, with their ghosts.
    pub span: Span<S>,
    pub ring: &'a RowRing,
    pub tile: &'a Tile,
    /// The tile's columns that the span was made for.
    pub needed: Active,
    pub prefetch: Prefetch,
}

impl<S: Simd> Window<'_, S> {
    /// In [`Stage::inspect`]: the lanes that are not past the tile's end.
    #[inline(always)]
    pub fn is_own(&self, at: At<S>) -> Mask<S> {
        at.is_among_first(self.tile.columns.len())
    }
}

/// The scratch space in which a stage meets one field.
pub struct Pass {
    access: Access,
    ring: RowRing,
    seam: Seam,
}

impl Pass {
    pub fn new(access: Access, field: &Field) -> Self {
        let rows = access.reach[0].max(access.reach[1]) + 1;
        Self { ring: RowRing::new(rows, access.slots), seam: Seam::new(field, &access), access }
    }

    pub fn access(&self) -> &Access {
        &self.access
    }

    /// Makes ready for another field with the same planes.
    pub fn fit(&mut self, field: &Field, overhang: [bool; 2]) {
        self.access.overhang = overhang;
        self.seam = Seam::new(field, &self.access);
    }

    /// The tiles of `field`, with all their cells active.
    pub fn tiles(&self, field: &Field) -> Vec<Tile> {
        Tile::cut(field, self.access.rows(field), self.access.reach).collect()
    }

    /// Streams the active cells of `tiles` through `stage`, with all that are in reach of them. The
    /// field's ghosts must be filled. Returns whether all the results were finite.
    pub fn run<'a, S: Simd>(
        &mut self,
        simd: S,
        field: &mut Field,
        tiles: impl IntoIterator<Item = &'a Tile>,
        stage: &mut impl Stage,
    ) -> bool {
        self.seam.clear();
        let mut is_finite = true;
        for tile in tiles {
            stage.enter_tile();
            is_finite &= self.run_tile(simd, field, tile, stage);
        }
        is_finite
    }

    fn run_tile<S: Simd>(
        &mut self,
        simd: S,
        field: &mut Field,
        tile: &Tile,
        stage: &mut impl Stage,
    ) -> bool {
        let (Self { access, ring, seam }, mut is_finite) = (self, true);
        let [behind, ahead] = access.reach.map(usize::cast_signed);
        for (newest, &needed) in (-behind..).zip(&tile.needed) {
            let Range { start, end } = needed.columns();
            if start >= end {
                continue;
            }
            let span = Span::new(simd, start..end + 2 * GHOSTS);
            vectorized!(span, seam.load(span, field, access, (&tile.columns, newest), ring));
            let prefetch = Prefetch::after(field, &tile.columns, newest);
            let finished = newest - ahead;
            let active = tile.active.get(finished as usize).map_or(0..0, |row| row.columns());
            if let Some(next) = tile.needed.get((behind + newest + 1) as usize) {
                prefetch.fetch_margins(next.columns(), &active, &access.reads);
            }
            let window = Window { span, ring, tile, needed, prefetch };
            stage.advance(window, newest);
            if !active.is_empty() {
                let (span, row) = (Span::new(simd, active), (&tile.columns, finished));
                is_finite &= vectorized!(span, seam.store(span, ring, access, row, field));
                stage.inspect(Window { span, ..window }, finished);
            }
        }
        is_finite
    }
}
