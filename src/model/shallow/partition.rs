//! Where the grid is cut into blocks, and which rank holds each.

use crate::grid::{Grid, Region};
use crate::parallel::World;
use std::ops::Range;

/// The same on all ranks. Positions count rows in 2D and cells in 1D.
#[derive(Clone)]
pub struct Partition {
    grid: Grid,
    /// Where each block starts, and then where the last ends.
    pub cuts: Vec<usize>,
    /// Each rank's first block, and then the number of blocks.
    first_blocks: Vec<usize>,
}

impl Partition {
    /// Collective. Equal strips, with this rank's cut into `blocks` equal blocks.
    pub fn even(grid: &Grid, world: World, blocks: usize) -> Self {
        let mut counts = vec![0; world.size()];
        counts[world.rank()] = blocks as i64;
        world.sum_i64(&mut counts);
        let (mut cuts, mut first_blocks) = (vec![0], vec![0]);
        for (rank, count) in counts.into_iter().map(|count| count as usize).enumerate() {
            let strip = grid.strip(&grid.whole(), rank, world.size());
            cuts.extend((0..count).map(|index| grid.extent(&grid.strip(&strip, index, count)).end));
            first_blocks.push(cuts.len() - 1);
        }
        Self { grid: *grid, cuts, first_blocks }
    }

    pub fn with_cuts(&self, cuts: Vec<usize>) -> Self {
        Self { cuts, ..self.clone() }
    }

    pub fn blocks_of(&self, rank: usize) -> Range<usize> {
        self.first_blocks[rank]..self.first_blocks[rank + 1]
    }

    pub fn regions_of(&self, rank: usize) -> impl Iterator<Item = Region> {
        self.blocks_of(rank).map(|block| self.grid.band(self.cuts[block]..self.cuts[block + 1]))
    }

    pub fn strip_of(&self, rank: usize) -> Region {
        let blocks = self.blocks_of(rank);
        self.grid.band(self.cuts[blocks.start]..self.cuts[blocks.end])
    }

    /// The rank that holds `position`, and in which of its blocks.
    pub fn holder(&self, position: usize) -> (usize, usize) {
        let block = self.cuts.partition_point(|&cut| cut <= position) - 1;
        let rank = self.first_blocks.partition_point(|&first| first <= block) - 1;
        (rank, block - self.first_blocks[rank])
    }
}
