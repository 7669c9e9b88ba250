//! The state of some rows of the grid, and what drives it from outside.

use super::extremes::Extremes;
use super::fluid::Fluid;
use super::team::{Row, for_each_row};
use super::walls::Wall;
use crate::Result;
use crate::grid::{Field, Region, Side};
use crate::input::Quantity;

pub struct Strip {
    pub cells: Field,
    pub walls: Vec<Wall>,
    /// The force without the buoyancy, along x and y.
    applied_force: [Vec<f64>; 2],
}

impl Strip {
    /// The state at t = 0.
    pub fn new(fluid: &Fluid, region: &Region) -> Result<Self> {
        let mut cells = Field::zeros(region.clone(), fluid.cell_planes(), true);
        let mut values = vec![0.0; region.cells()];
        let tracers = fluid.tracers.iter().map(|tracer| &tracer.initial[0]);
        for (plane, initial) in fluid.case.initial_velocity.iter().chain(tracers).enumerate() {
            initial.sample(&fluid.grid, region, 0.0, None, &mut values)?;
            cells.write(plane, region, &values);
        }
        let walls = Side::ALL.iter().filter_map(|&side| Wall::new(fluid, side, &cells)).collect();
        let mut strip = Self { cells, walls, applied_force: [values.clone(), values] };
        strip.sample(fluid, 0.0, |_| true)?;
        Ok(strip)
    }

    /// Brings those of the force and the walls' values that `is_due` picks to `time`.
    pub fn sample(
        &mut self,
        fluid: &Fluid,
        time: f64,
        is_due: fn(&Quantity) -> bool,
    ) -> Result<()> {
        for (force, values) in fluid.case.force.iter().zip(&mut self.applied_force) {
            if is_due(force) {
                force.sample(&fluid.grid, self.cells.region(), time, None, values)?;
            }
        }
        self.walls.iter_mut().try_for_each(|wall| wall.sample(time, is_due))
    }

    /// Finds the whole force in each cell. Meanwhile each worker notes the extremes that it meets.
    pub fn survey(&mut self, fluid: &Fluid, workers: &mut [Extremes]) {
        let [columns, rows] = self.cells.size();
        for_each_row(&mut self.cells, rows, workers, |row, mut planes, extremes| {
            for (axis, applied) in self.applied_force.iter().enumerate() {
                set_force(fluid, axis, &applied[row as usize * columns..][..columns], &mut planes);
            }
            for (plane, values) in planes.planes(columns).enumerate() {
                extremes.include(plane, values);
            }
        });
        self.walls.iter().for_each(|wall| wall.include_in(&mut workers[0]));
    }
}

/// The Boussinesq force: the applied one, and a part in proportion to each tracer.
fn set_force(fluid: &Fluid, axis: usize, applied: &[f64], row: &mut Row) {
    let (plane, columns) = (fluid.force_planes()[axis], applied.len());
    row.pick([plane], columns)[0].copy_from_slice(applied);
    for (tracer, buoyancy) in fluid.tracer_planes().zip(&fluid.case.buoyancy) {
        let [force, values] = row.pick([plane, tracer], columns);
        force.iter_mut().zip(values).for_each(|(force, value)| *force += buoyancy[axis] * *value);
    }
}
