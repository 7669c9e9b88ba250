//! When the blocks are cut anew, and where, so that each has as much to do as the others.
//!
//! Calm cells are skipped, so equal blocks can have very unequal work. It is counted here in
//! updates of a busy cell, not timed, so that a run moves the same cells every time.

use super::block::Block;
use super::partition::Partition;
use super::setup::Setup;
use crate::grid::{GHOSTS, Grid};
use crate::parallel::World;

/// The work of finding that a cell is still calm. It is measured, roughly, as are the next four.
const CALM_WORK: f64 = 0.06;
/// Calm cells have their maxima and arrival times kept too, and moving patterns sampled.
const RECORDS_WORK: f64 = 0.08;
const PATTERNS_WORK: f64 = 0.5;
/// The work of moving a cell, which one thread does for its whole rank, and of making new blocks.
const MOVING_WORK: f64 = 1.0;
const REBUILDING_WORK: f64 = 10_000.0;
/// A block updates this many cells between two looks at the balance, and more among many blocks.
const CELLS_BETWEEN_LOOKS: usize = 1 << 18;
const FEWEST_STEPS_BETWEEN_LOOKS: usize = 8;
/// Among ranks, a block may grow to this many times its even size, which bounds a rank's memory.
pub const MOST_GROWTH: usize = 2;

pub struct Balance {
    profile: Profile,
    /// The length that each block may reach.
    longest: Vec<usize>,
    steps_between_looks: u64,
    cost_of_moving: f64,
    /// The work for which blocks have waited since they were cut, and which better cuts would spare.
    lost: f64,
}

impl Balance {
    pub fn new(setup: &Setup, world: World, even: &Partition) -> Self {
        let (grid, output) = (setup.grid(), &setup.case.output);
        let calm_work = CALM_WORK
            + RECORDS_WORK * f64::from(output.maxima || output.arrival.is_some())
            + PATTERNS_WORK * f64::from(setup.forcing.has_moving_patterns());
        let (blocks, length) = (even.cuts.len() - 1, grid.strip_length(&grid.whole()));
        let growth = if world.size() > 1 { MOST_GROWTH } else { length };
        let steps = CELLS_BETWEEN_LOOKS * (1 + blocks / 64) * blocks / grid.cells();
        Self {
            profile: Profile::new(length, grid.cells() / length, blocks, calm_work),
            longest: even.cuts.windows(2).map(|ends| growth * (ends[1] - ends[0])).collect(),
            steps_between_looks: steps.max(FEWEST_STEPS_BETWEEN_LOOKS) as u64,
            cost_of_moving: REBUILDING_WORK + MOVING_WORK * (grid.cells() / world.size()) as f64,
            lost: 0.0,
        }
    }

    /// Collective. Better cuts than `cuts`, once waiting has cost as much as moving would.
    pub fn review(
        &mut self,
        grid: &Grid,
        world: World,
        blocks: &[Block],
        cuts: &[usize],
        step: u64,
    ) -> Option<Vec<usize>> {
        if self.longest.len() == 1 || !(step + 1).is_multiple_of(self.steps_between_looks) {
            return None;
        }
        self.profile.busy.fill(0);
        for region in blocks.iter().flat_map(Block::busy_regions) {
            let along = grid.extent(&region);
            self.profile.add(region.cells() / along.len(), along);
        }
        world.sum_i64(&mut self.profile.busy);
        self.profile.accumulate();

        let better = self.profile.best_cuts(cuts, &self.longest);
        let gain = self.profile.heaviest(cuts) - self.profile.heaviest(&better);
        self.lost += gain * self.steps_between_looks as f64;
        (self.lost > self.cost_of_moving).then(|| {
            self.lost = 0.0;
            better
        })
    }
}

/// How the work lies along the grid, in bins of a few rows, or of cells in 1D.
struct Profile {
    length: usize,
    /// The cells at each position.
    breadth: usize,
    /// The work that even a calm cell takes, to which a busy one adds one.
    calm_work: f64,
    bin: usize,
    /// The busy cells in each bin; after [`Self::accumulate`], in it and all before it.
    busy: Vec<i64>,
}

impl Profile {
    fn new(length: usize, breadth: usize, blocks: usize, calm_work: f64) -> Self {
        let bin = length.div_ceil(256.max(16 * blocks));
        Self { length, breadth, calm_work, bin, busy: vec![0; length / bin + 1] }
    }

    fn add(&mut self, breadth: usize, along: std::ops::Range<usize>) {
        for bin in along.start / self.bin..along.end.div_ceil(self.bin) {
            let shared = along.end.min((bin + 1) * self.bin) - along.start.max(bin * self.bin);
            self.busy[bin] += (shared * breadth) as i64;
        }
    }

    fn accumulate(&mut self) {
        for bin in 1..self.busy.len() {
            self.busy[bin] += self.busy[bin - 1];
        }
    }

    fn work_before(&self, position: usize) -> f64 {
        let (bin, within) = (position / self.bin, position % self.bin);
        let before = bin.checked_sub(1).map_or(0, |earlier| self.busy[earlier]);
        let part = within as f64 / self.bin.min(self.length - bin * self.bin).max(1) as f64;
        let busy = before as f64 + part * (self.busy[bin] - before) as f64;
        busy + self.calm_work * (position * self.breadth) as f64
    }

    /// The work of the block that all the others wait for.
    fn heaviest(&self, cuts: &[usize]) -> f64 {
        let work = |ends: &[usize]| self.work_before(ends[1]) - self.work_before(ends[0]);
        cuts.windows(2).map(work).fold(0.0, f64::max)
    }

    /// Bisects on the work of the heaviest block, to within a percent. Never worse than `cuts`.
    fn best_cuts(&self, cuts: &[usize], longest: &[usize]) -> Vec<usize> {
        let mut best = cuts.to_vec();
        let mut too_little = self.work_before(self.length) / longest.len() as f64;
        let mut enough = self.heaviest(cuts);
        while enough > 1.01 * too_little {
            let limit = 0.5 * (too_little + enough);
            let filled = self.fill_blocks(limit, longest);
            if filled.last() == Some(&self.length) && self.heaviest(&filled) <= limit {
                (best, enough) = (filled, limit);
            } else {
                too_little = limit;
            }
        }
        best
    }

    /// Gives each block in turn all that it may take, but leaves enough for the others' halos.
    fn fill_blocks(&self, limit: f64, longest: &[usize]) -> Vec<usize> {
        let mut cuts = vec![0; longest.len() + 1];
        for (block, &length) in longest.iter().enumerate() {
            let (start, later_blocks) = (cuts[block], longest.len() - 1 - block);
            let before = self.work_before(start);
            let mut end = start + GHOSTS;
            let mut too_far = (start + length).min(self.length - GHOSTS * later_blocks) + 1;
            while end + 1 < too_far {
                let middle = end.midpoint(too_far);
                let fits = self.work_before(middle) - before <= limit;
                *(if fits { &mut end } else { &mut too_far }) = middle;
            }
            cuts[block + 1] = end;
        }
        cuts
    }
}
