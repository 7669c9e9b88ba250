//! One rank's blocks, stepped together with all the other ranks'.

use super::block::Block;
use super::output::{self, Origin};
use super::setup::Setup;
use super::{health, totals};
use crate::case::Method;
use crate::grid::Region;
use crate::model::{Clock, Model, Series, Variable};
use crate::parallel::{self, World};
use crate::sum::ExactSum;
use crate::{Error, Result};
use std::time::Instant;

/// Steps between two looks for a steady state, and for shear.
const INSPECTION_STEPS: u64 = 32;
/// The change is measured over this many steps: the split scheme's cycle.
const CHANGE_STEPS: u64 = 2;
/// A run has blown up at this many times the speed that its initial state could account for.
const WILDEST_SPEED: f64 = 200.0;
/// A dry domain may be flooded at any moment. Steps are kept as short as under this depth, in
/// metres, if anything can bring water.
const EXPECTED_DEPTH: f64 = 1e-3;

pub struct Strip {
    setup: Setup,
    world: World,
    region: Region,
    blocks: Vec<Block>,
    variables: Vec<(Variable, Origin)>,
    /// For each source, the largest value of its pattern anywhere, and of minus its pattern.
    source_peaks: Vec<[f64; 2]>,
    /// The speed of a fall down the highest step in the bed.
    falling_speed: f64,
    speed_limit: f64,
    change: Option<f64>,
    has_warned: bool,
    warnings: Vec<String>,
    exchange_seconds: f64,
}

impl Strip {
    pub fn new(setup: Setup, world: World, region: Region, blocks: Vec<Block>) -> Self {
        let mut strip = Self {
            variables: output::variables(&setup),
            source_peaks: vec![[0.0; 2]; setup.shallow.sources.len()],
            setup,
            world,
            region,
            blocks,
            falling_speed: 0.0,
            speed_limit: 0.0,
            change: None,
            has_warned: false,
            warnings: Vec::new(),
            exchange_seconds: 0.0,
        };
        strip.blocks.iter_mut().for_each(Block::pack);
        strip.exchange(&mut []);
        let planes = strip.setup.planes;
        for block in &mut strip.blocks {
            block.unpack();
            block.shorten_halos(if strip.setup.forcing.has_moving_patterns() {
                planes.count()
            } else {
                planes.evolving().len()
            });
        }
        strip.find_scales();
        strip.find_source_peaks();
        strip
    }

    fn find_scales(&mut self) {
        let (setup, planes) = (&self.setup, &self.setup.planes);
        let mut peaks = [f64::MIN, f64::MIN, 0.0, 0.0, 0.0];
        for field in self.blocks.iter().map(|block| &block.field) {
            for row in 0..field.size()[1] {
                let bed = field.row(planes.bed, row);
                let west = &field.line(planes.bed, row as isize)[crate::grid::GHOSTS - 1..];
                let south = &field
                    .line(planes.bed, row as isize - isize::from(setup.grid().is_2d()))
                    [crate::grid::GHOSTS..];
                let steps = bed
                    .iter()
                    .zip(west)
                    .zip(south)
                    .map(|((bed, west), south)| (bed - west).abs().max((bed - south).abs()));
                let of_planes = |range: std::ops::Range<usize>| {
                    largest(range.flat_map(|plane| field.row(plane, row)).map(|value| value.abs()))
                };
                let found = [
                    largest(bed.iter().copied()),
                    largest(bed.iter().map(|bed| -bed)),
                    largest(steps),
                    of_planes(0..planes.layers),
                    of_planes(planes.velocity(0, 0)..planes.tracer(0, 0)),
                ];
                peaks = std::array::from_fn(|k| peaks[k].max(found[k]));
            }
        }
        self.world.max(&mut peaks);
        let ([highest, minus_lowest, highest_step, deepest, fastest], g) =
            (peaks, setup.fluid.gravity);
        let fall = (highest + minus_lowest + planes.layers as f64 * deepest).max(1.0);
        self.speed_limit = WILDEST_SPEED * (fastest + (g * fall).sqrt());
        if matches!(setup.shallow.scheme.method, Method::Muscl) {
            self.falling_speed = (0.5 * g * highest_step).sqrt();
        }
    }

    fn find_source_peaks(&mut self) {
        for (peaks, rate) in self.source_peaks.iter_mut().zip(self.setup.forcing.source_rates()) {
            *peaks = [1.0, -1.0].map(|sign| {
                rate.pattern.as_ref().map_or(sign, |(plane, _)| {
                    let rows = self.blocks.iter().flat_map(|block| {
                        (0..block.field.size()[1]).map(|row| block.field.row(*plane, row))
                    });
                    largest(rows.flatten().map(|value| sign * value))
                })
            });
        }
        self.world.max(self.source_peaks.as_flattened_mut());
    }

    /// Hands every block its neighbours' halos, and meanwhile takes the maxima of `peaks`.
    fn exchange(&mut self, peaks: &mut [f64]) {
        for index in 1..self.blocks.len() {
            if let [.., lower, upper] = &mut self.blocks[..=index]
                && let (Some(lower), Some(upper)) = (&mut lower.halos[1], &mut upper.halos[0])
            {
                std::mem::swap(&mut lower.outgoing, &mut upper.incoming);
                std::mem::swap(&mut upper.outgoing, &mut lower.incoming);
            }
        }
        let ends = match &mut self.blocks[..] {
            [] => return,
            [only] => only.halos.each_mut(),
            [first, .., last] => [&mut first.halos[0], &mut last.halos[1]],
        };
        if self.world.size() == 1 && ends[0].is_none() {
            return;
        }
        let [(to_lower, from_lower), (to_upper, from_upper)] = ends.map(|halo| {
            halo.as_mut()
                .map_or((&[][..], &mut [][..]), |halo| (&halo.outgoing[..], &mut halo.incoming[..]))
        });
        let (world, start) = (self.world, Instant::now());
        let periodic =
            self.setup.shallow.boundaries.periodic[usize::from(self.setup.grid().is_2d())];
        world.exchange(periodic, to_lower, to_upper, from_lower, from_upper, || world.max(peaks));
        self.exchange_seconds += start.elapsed().as_secs_f64();
    }

    /// The error that stops the run: an input that failed, or else the fastest cell of all.
    fn failure(&self, time: f64) -> Result<f64> {
        self.world
            .agree(self.blocks.iter().try_for_each(|block| block.readiness.clone().map(drop)))?;
        let cells = self
            .blocks
            .iter()
            .map(|block| (health::fastest_cell(&self.setup, &block.field), &block.field));
        let cells: Vec<_> = cells.collect();
        let mut fastest = [largest(cells.iter().map(|((speed, _), _)| *speed))];
        self.world.max(&mut fastest);
        self.world.agree(match cells.iter().find(|((speed, _), _)| *speed == fastest[0]) {
            Some(&((speed, cell), field)) => Err(Error::run(health::blow_up(
                &self.setup,
                time,
                speed,
                &field.describe(self.setup.grid(), cell),
            ))),
            None => Ok(0.0),
        })
    }

    fn look_for_shear(&mut self, time: f64) {
        let setup = &self.setup;
        let found = self
            .blocks
            .iter()
            .find_map(|block| Some((health::sheared_cell(setup, &block.field)?, &block.field)));
        let verdict = found.map_or(Ok(()), |((cell, layer), field)| {
            Err(Error::run(health::shear_warning(time, layer, &field.describe(setup.grid(), cell))))
        });
        if let Err(warning) = self.world.agree(verdict) {
            self.warnings.push(warning.to_string());
            self.has_warned = true;
        }
    }

    fn look_for_change(&mut self, step: u64) {
        let setup = &self.setup;
        if (step + CHANGE_STEPS).is_multiple_of(INSPECTION_STEPS) {
            parallel::for_each(&mut self.blocks, |block| {
                block.records.remember_depths(setup, &block.field)
            });
        } else if step > 0 && step.is_multiple_of(INSPECTION_STEPS) {
            let mut sum = [ExactSum::default()];
            self.blocks
                .iter()
                .for_each(|block| block.records.add_changes(setup, &block.field, &mut sum[0]));
            self.world.sum(&mut sum);
            self.change = Some(sum[0].value().sqrt() / CHANGE_STEPS as f64);
        }
    }

    /// The celerity that the step must allow for, whatever the state.
    fn least_celerity(&self, step: u64) -> f64 {
        let shallow = &self.setup.shallow;
        let can_flood = !shallow.sources.is_empty()
            || shallow.boundaries.sides.iter().any(|side| !side.is_empty());
        let flood =
            if can_flood { (self.setup.fluid.gravity * EXPECTED_DEPTH).sqrt() } else { 0.0 };
        // A film on a slope is about to be much faster than its waves, so steps start short.
        flood.max(libm::scalbn(self.falling_speed, -(step.min(2000) as i32)))
    }

    /// Collective. The sums of `of_block` over all blocks of all ranks.
    fn sum(&mut self, of_block: impl Fn(&Setup, &Block) -> Vec<ExactSum> + Sync) -> Vec<ExactSum> {
        let mut shares: Vec<_> = self.blocks.iter_mut().map(|block| (block, Vec::new())).collect();
        parallel::for_each(&mut shares, |(block, sums)| *sums = of_block(&self.setup, block));
        let mut sums = shares.pop().map(|(_, sums)| sums).unwrap_or_default();
        for (_, share) in &shares {
            sums.iter_mut().zip(share).for_each(|(sum, share)| sum.merge(share));
        }
        self.world.sum(&mut sums);
        sums
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MIN, |largest, value| if value > largest { value } else { largest })
}

impl Model for Strip {
    fn strip(&self) -> Region {
        self.region.clone()
    }

    fn layers(&self) -> usize {
        self.setup.planes.layers
    }

    fn variables(&self) -> Vec<Variable> {
        self.variables.iter().map(|(variable, _)| variable.clone()).collect()
    }

    fn read(&self, variable: usize, layer: usize, part: &Region, values: &mut [f64]) {
        for block in &self.blocks {
            output::read(&self.setup, block, self.variables[variable].1, layer, part, values);
        }
    }

    fn series(&self) -> Vec<Series> {
        totals::series(&self.setup)
    }

    fn measure(&mut self) -> Vec<f64> {
        self.sum(totals::of_block).iter().map(ExactSum::value).collect()
    }

    fn prepare(&mut self, clock: Clock) -> Result<f64> {
        let setup = &self.setup;
        let get_ready = |block: &mut Block| {
            if block.readiness.is_ok() {
                block.readiness = block.fill_ghosts(setup, clock.time);
            }
            block.pack();
        };
        // A 1D block has too few ghosts to be worth waking a thread.
        if setup.grid().is_2d() || setup.forcing.has_moving_patterns() {
            parallel::for_each(&mut self.blocks, get_ready);
        } else {
            self.blocks.iter_mut().for_each(get_ready);
        }

        let mut peaks = setup.pace.no_peaks();
        for block in &self.blocks {
            match &block.readiness {
                Ok(ours) => peaks.merge(ours),
                Err(_) => peaks.mark_broken(),
            }
        }
        self.exchange(peaks.values(self.setup.planes.layers));
        if peaks.fastest() > self.speed_limit {
            return self.failure(clock.time);
        }

        self.change = None;
        if self.setup.case.time.steady.is_some() {
            self.look_for_change(clock.step);
        }
        if self.layers() > 1 && !self.has_warned && clock.step.is_multiple_of(INSPECTION_STEPS) {
            self.look_for_shear(clock.time);
        }
        if self.setup.forcing.has_moving_patterns() {
            self.find_source_peaks();
        }
        let rates = self.setup.forcing.source_rates().zip(&self.source_peaks);
        let rain: Result<f64> = rates
            .map(|(rate, [highest, minus_lowest])| {
                rate.factor_at(clock.time)
                    .map(|factor| (factor * highest).max(-factor * minus_lowest).max(0.0))
            })
            .sum();
        Ok(self.setup.pace.longest_step(&peaks, self.least_celerity(clock.step), rain?))
    }

    fn cycle(&self) -> u64 {
        // The sweeps change order from step to step.
        if self.setup.grid().is_2d() && matches!(self.setup.shallow.scheme.method, Method::Muscl) {
            2
        } else {
            1
        }
    }

    fn advance(&mut self, clock: Clock, dt: f64) -> Result<()> {
        self.setup.forcing.set_time(clock.time + 0.5 * dt, dt)?;
        parallel::for_each(&mut self.blocks, |block| block.step(&self.setup, clock, dt));
        Ok(())
    }

    fn change(&self) -> Option<f64> {
        self.change
    }

    fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    fn exchange_seconds(&self) -> f64 {
        self.exchange_seconds
    }

    fn state_planes(&self) -> Vec<String> {
        output::state_planes(&self.setup)
    }

    fn read_state(&self, plane: usize, part: &Region, values: &mut [f64]) {
        for block in &self.blocks {
            match plane.checked_sub(self.setup.planes.evolving().len()) {
                None => block.field.read(plane, part, values),
                Some(record) => block.records.field.read(record, part, values),
            }
        }
    }

    fn write_state(&mut self, plane: usize, part: &Region, values: &[f64]) {
        for block in &mut self.blocks {
            block.peaks = None;
            match plane.checked_sub(self.setup.planes.evolving().len()) {
                None => block.field.write(plane, part, values),
                Some(record) => block.records.field.write(record, part, values),
            }
        }
    }

    fn counters(&mut self) -> Vec<i64> {
        let inflow = self.sum(|_, block| block.borders.inflow.clone());
        inflow.iter().flat_map(ExactSum::limbs).chain([i64::from(self.has_warned)]).collect()
    }

    fn restore_counters(&mut self, counters: &[i64]) -> Result<()> {
        let (inflow, rest) = counters.as_chunks::<{ ExactSum::LIMBS }>();
        let (&[has_warned], true) = (rest, inflow.len() == self.layers()) else {
            return Err(Error::input("the checkpoint's counters do not fit this case"));
        };
        self.has_warned = has_warned != 0;
        if self.world.is_root() {
            self.blocks[0].borders.inflow =
                inflow.iter().copied().map(ExactSum::from_limbs).collect();
        }
        Ok(())
    }
}
