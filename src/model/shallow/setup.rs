//! A case as the blocks use it.

use crate::case::{Case, Shallow};
use crate::grid::{Field, Grid};
use crate::scheme::{Fluid, Forcing, Pace, Planes};
use crate::sum::ExactSum;

/// What all the blocks share.
pub struct Setup {
    pub case: Case,
    pub shallow: Shallow,
    pub fluid: Fluid,
    pub planes: Planes,
    pub forcing: Forcing,
    pub pace: Pace,
}

impl Setup {
    pub fn new(case: &Case, shallow: &Shallow) -> Self {
        let mut planes = Planes::new(case, shallow);
        Self {
            forcing: Forcing::new(shallow, &mut planes),
            planes,
            fluid: Fluid::new(shallow),
            pace: Pace::new(case, shallow),
            case: case.clone(),
            shallow: shallow.clone(),
        }
    }

    pub fn grid(&self) -> &Grid {
        &self.case.grid
    }

    /// Adds `term(row)(column)` for every cell. A 2D row is never cut, so it can be summed in floating
    /// point first.
    pub fn add_cells<F: Fn(usize) -> f64>(
        &self,
        field: &Field,
        sum: &mut ExactSum,
        term: impl Fn(usize) -> F,
    ) {
        let [columns, rows] = field.size();
        for row in 0..rows {
            let terms = (0..columns).map(term(row));
            match self.grid().is_2d() {
                true => sum.add(terms.sum()),
                false => sum.extend(terms),
            }
        }
    }
}
