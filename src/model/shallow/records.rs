//! What each cell remembers of the run so far: maxima, the time of arrival, and earlier depths
//! for the steady-state stop.

use super::setup::Setup;
use crate::grid::{Field, Region};
use crate::sum::ExactSum;

pub const MAX_DEPTH: usize = 0;
/// Squared, which spares a root in every cell and step.
pub const MAX_SPEED_SQUARED: usize = 1;
pub const ARRIVAL: usize = 2;
const INITIAL_DEPTH: usize = 3;
const RUNNING: [&str; 4] = ["max_depth", "max_speed_squared", "arrival_time", "initial_depth"];

pub struct Records {
    pub field: Field,
    /// The first plane of the earlier depths, which come after any running ones.
    earlier: usize,
    /// Each cell's total depth along a row.
    depths: Vec<f64>,
}

impl Records {
    pub fn names(setup: &Setup) -> Vec<String> {
        let running = RUNNING[..running_planes(setup)].iter().map(|name| name.to_string());
        let earlier = (1..=setup.planes.layers).filter(|_| setup.case.time.steady.is_some());
        running.chain(earlier.map(|layer| format!("earlier_h_{layer}"))).collect()
    }

    pub fn planes(setup: &Setup) -> usize {
        Self::names(setup).len()
    }

    /// With memory for all of `frame`.
    pub fn blank(setup: &Setup, region: Region, frame: Region) -> Self {
        let field = Field::framed(region, frame, Self::planes(setup), false);
        Self { field, earlier: running_planes(setup), depths: Vec::new() }
    }

    /// Takes note of the initial state.
    pub fn start(&mut self, setup: &Setup, state: &Field) {
        for row in 0..if self.earlier > ARRIVAL { state.size()[1] } else { 0 } {
            self.sum_depths(setup, state, row);
            self.field.row_mut(INITIAL_DEPTH, row).copy_from_slice(&self.depths);
            self.field.row_mut(ARRIVAL, row).fill(f64::NAN);
        }
        self.update(setup, state, 0.0);
    }

    pub fn update(&mut self, setup: &Setup, state: &Field, time: f64) {
        let (planes, output) = (&setup.planes, &setup.case.output);
        if self.earlier == 0 {
            return;
        }
        for row in 0..state.size()[1] {
            self.sum_depths(setup, state, row);
            raise(self.field.row_mut(MAX_DEPTH, row), self.depths.iter().copied());
            for layer in 0..planes.layers {
                let [u, v] = [0, planes.components - 1]
                    .map(|axis| state.row(planes.velocity(axis, layer), row));
                let v_weight = (planes.components - 1) as f64;
                raise(
                    self.field.row_mut(MAX_SPEED_SQUARED, row),
                    u.iter().zip(v).map(|(u, v)| u * u + v_weight * v * v),
                );
            }
            if let Some(threshold) = output.arrival {
                self.depths
                    .iter_mut()
                    .zip(self.field.row(INITIAL_DEPTH, row))
                    .for_each(|(depth, initial)| *depth -= initial);
                for (arrival, rise) in self.field.row_mut(ARRIVAL, row).iter_mut().zip(&self.depths)
                {
                    *arrival =
                        if arrival.is_nan() && rise.abs() >= threshold { time } else { *arrival };
                }
            }
        }
    }

    pub fn remember_depths(&mut self, setup: &Setup, state: &Field) {
        for layer in 0..setup.planes.layers {
            for row in 0..state.size()[1] {
                self.field
                    .row_mut(self.earlier + layer, row)
                    .copy_from_slice(state.row(setup.planes.depth(layer), row));
            }
        }
    }

    /// Adds the squared relative changes since [`Self::remember_depths`]: Lu et al. (43).
    pub fn add_changes(&self, setup: &Setup, state: &Field, sum: &mut ExactSum) {
        for layer in 0..setup.planes.layers {
            for row in 0..state.size()[1] {
                let now = state.row(setup.planes.depth(layer), row);
                let earlier = self.field.row(self.earlier + layer, row);
                setup.add_row(sum, now.len(), |cell| {
                    ((now[cell] - earlier[cell]) / earlier[cell].max(setup.fluid.dry_depth)).powi(2)
                });
            }
        }
    }

    fn sum_depths(&mut self, setup: &Setup, state: &Field, row: usize) {
        self.depths.clear();
        self.depths.resize(state.size()[0], 0.0);
        for layer in 0..setup.planes.layers {
            self.depths
                .iter_mut()
                .zip(state.row(setup.planes.depth(layer), row))
                .for_each(|(sum, h)| *sum += h);
        }
    }
}

fn running_planes(setup: &Setup) -> usize {
    match &setup.case.output {
        output if output.arrival.is_some() => RUNNING.len(),
        output if output.maxima => ARRIVAL,
        _ => 0,
    }
}

fn raise(maxima: &mut [f64], values: impl Iterator<Item = f64>) {
    for (maximum, value) in maxima.iter_mut().zip(values) {
        *maximum = if value > *maximum { value } else { *maximum };
    }
}
