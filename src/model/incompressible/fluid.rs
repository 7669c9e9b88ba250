//! The constants of a case, and the planes that its fields are kept in.

use crate::case::{Case, Equations, Incompressible, Tracer};
use crate::grid::Grid;
use std::ops::Range;

/// The velocity's components come first, each in the plane of its axis.
pub const FIRST_TRACER: usize = 2;

pub struct Fluid {
    pub grid: Grid,
    pub case: Incompressible,
    pub tracers: Vec<Tracer>,
    pub spacing: [f64; 2],
    pub periodic: [bool; 2],
}

impl Fluid {
    pub fn of(whole: &Case) -> Self {
        let Equations::Incompressible(case) = &whole.equations else {
            unreachable!("the model is chosen by the case's equations")
        };
        Self {
            grid: whole.grid,
            case: case.clone(),
            tracers: whole.tracers.clone(),
            spacing: case.axes.map(|axis| axis.spacing()),
            periodic: [0, 1].map(|axis| case.walls[2 * axis].is_none()),
        }
    }

    pub fn per_length(&self) -> [f64; 2] {
        self.spacing.map(f64::recip)
    }

    /// How many quantities the flow carries: the velocity's components and the tracers. They have
    /// the same planes among the cells, the fluxes and the rates of change.
    pub fn carried(&self) -> usize {
        FIRST_TRACER + self.tracers.len()
    }

    pub fn tracer_planes(&self) -> Range<usize> {
        FIRST_TRACER..self.carried()
    }

    /// Among the cells: the whole force, buoyancy included.
    pub fn force_planes(&self) -> [usize; 2] {
        [self.carried(), self.carried() + 1]
    }

    pub fn cell_planes(&self) -> usize {
        self.carried() + 2
    }

    /// Among the fluxes: u - w, the flux of volume.
    pub fn flow_plane(&self) -> usize {
        self.carried()
    }

    /// What multiplies the derivative along `axis` in a carried quantity's flux along that axis.
    pub fn diffusivity(&self, plane: usize, axis: usize) -> f64 {
        match plane.checked_sub(FIRST_TRACER) {
            Some(tracer) => self.tracers[tracer].diffusivity,
            None if plane == axis => 2.0 * self.case.viscosity,
            None => self.case.viscosity,
        }
    }
}
