//! Finding the cells that a stage would leave exactly as they are. They are trimmed from both ends of
//! each row of a tile, which changes no bit.

mod look;
mod rules;
mod tile;

pub use rules::{FixedPoint, Rules, Test};

use super::active::{Active, End};
use super::prefetch::Prefetch;
use super::span::Span;
use super::tile::Tile;
use crate::grid::{Cell, Field, Region};
use crate::lanes::Simd;
use look::Look;
use std::ops::Range;
use tile::Survey;

/// A row that was active at both ends gets a new look only in every so many surveys. It seldom comes
/// to rest again, so this spares most of the cost of looking, and delays skipping by a few steps.
const PATIENCE: u64 = 8;

pub struct Quiescent {
    rules: Rules,
    /// Rows to either side that a stage reads.
    reach: usize,
    region: Region,
    tiles: Vec<Survey>,
    shared: Vec<f64>,
    peaks: Vec<f64>,
    surveys: u64,
}

/// Where a field's sides keep cells from being skipped.
pub struct Inland {
    /// The columns and the rows that are far enough from them.
    pub cells: [Range<isize>; 2],
    /// Whether every fixed point is skipped only there, as when a side may act of its own accord.
    pub binds_all: bool,
}

impl Quiescent {
    pub fn new(rules: Rules, reach: usize, field: &Field) -> Self {
        let mut quiescent = Self {
            reach,
            region: field.region().clone(),
            tiles: Vec::new(),
            shared: Vec::with_capacity(rules.most_tests()),
            peaks: vec![0.0; rules.peaked.len()],
            surveys: 0,
            rules,
        };
        quiescent.fit(field);
        quiescent
    }

    /// Cuts `field` into tiles. What is known of rows that it shares with the last field is kept.
    pub fn fit(&mut self, field: &Field) {
        let region = field.region();
        let tiles = Tile::cut(field, field.size()[1], [self.reach; 2])
            .map(|tile| Survey::new(tile, &self.rules));
        let (mut tiles, shared) = (tiles.collect::<Vec<_>>(), self.region.overlap(region).rows);
        if self.region.columns == region.columns && !shared.is_empty() {
            let within = |rows: &Range<usize>| shared.start - rows.start..shared.end - rows.start;
            for (tile, old) in tiles.iter_mut().zip(&self.tiles) {
                tile.learn(within(&region.rows), old, within(&self.region.rows));
            }
        }
        (self.tiles, self.region, self.surveys) = (tiles, region.clone(), 0);
    }

    /// As the last survey found them.
    pub fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.tiles.iter().map(|survey| &survey.tile)
    }

    /// Decides which cells the coming pass has to visit. For each group of the others, calls `include`
    /// with one of them and the largest values of the [peaked](Rules::peaked) planes.
    #[inline(always)]
    pub fn survey<S: Simd>(
        &mut self,
        lanes: Span<S>,
        field: &Field,
        inland: &Inland,
        mut include: impl FnMut(Cell, &[f64]),
    ) {
        let rules = &self.rules;
        if rules.fixed_points.is_empty() {
            return;
        }
        let (reach, is_thorough) = (self.reach as isize, self.surveys.is_multiple_of(PATIENCE));
        self.surveys += 1;
        for (slot, row) in (-reach..field.size()[1] as isize + reach).enumerate() {
            for tile in &mut self.tiles {
                let later = row + Prefetch::ROWS;
                if field.is_2d() && (is_thorough || tile.was_quiescent(later)) {
                    tile.fetch(field, rules, later);
                }
                if !is_thorough && !tile.was_quiescent(row) {
                    continue;
                }
                let (mut found, mut skipped) = (None, [0; 2]);
                for end in End::BOTH {
                    if found.is_none_or(|(_, columns)| columns < tile.tile.columns.len()) {
                        let known =
                            if rules.is_volatile { (None, 0) } else { tile.known(row, end) };
                        let look = Look::new(lanes, field, (&tile.tile.columns, row), end, known);
                        found = look.judge(rules, &mut self.shared);
                    }
                    let kind = found.map(|(kind, _)| kind);
                    let follows = tile.follow(row, end, kind, &self.shared) || slot == 0;
                    let Some((kind, mut columns)) = found.filter(|_| follows) else { continue };
                    if inland.binds_all || rules.fixed_points[usize::from(kind)].is_inland_only {
                        columns = columns.min(tile.columns_within(&inland.cells, row, end));
                    }
                    skipped[end as usize] = columns;
                }
                tile.alone[slot] = Active::between(skipped, tile.tile.columns.len());
            }
        }
        for tile in &mut self.tiles {
            tile.join_rows(self.reach);
            for end in End::BOTH {
                tile.include_skipped(lanes, field, rules, end, &mut self.peaks, &mut include);
            }
        }
    }
}
