//! What a run will take, judged from its initial state.

use super::memory::model_bytes;
use super::schedule::Schedule;
use crate::case::{Case, Equations, Precision};
use crate::{Result, model};

pub struct Estimate {
    /// Over all ranks.
    pub memory_bytes: f64,
    /// Infinite if nothing moves yet.
    pub first_step: f64,
    /// If all were like the first.
    pub steps: f64,
    /// The first step never has any.
    pub may_take_substeps: bool,
    pub frames: usize,
    /// Of the fields, before any compression.
    pub output_bytes: f64,
}

impl Estimate {
    /// Checks the case's fields in every cell on the way.
    pub fn of(case: &Case) -> Result<Self> {
        let schedule = Schedule::of(case);
        let first_step = schedule.limit(model::first_step(case)?);
        let frames: Vec<f64> = schedule.frames().collect();
        let steps =
            frames.windows(2).map(|pair| ((pair[1] - pair[0]) / first_step).ceil().max(1.0));
        Ok(Self {
            memory_bytes: model_bytes(case),
            first_step,
            steps: steps.sum(),
            may_take_substeps: matches!(&case.equations, Equations::Shallow(it) if it.scheme.method.may_take_substeps()),
            frames: frames.len(),
            output_bytes: output_bytes_per_cell(case, frames.len()) as f64
                * case.output.window.cells() as f64,
        })
    }
}

fn output_bytes_per_cell(case: &Case, frames: usize) -> usize {
    let output = &case.output;
    let (layers, state, terrain) = match &case.equations {
        Equations::Shallow(shallow) => {
            let has_v = case.grid.is_2d() || shallow.physics.coriolis.is_some();
            (shallow.layers.len(), 2 + usize::from(has_v), 1 + usize::from(shallow.solid.is_some()))
        }
        Equations::Incompressible(_) => (1, 3, 0),
    };
    let variables = output.variables.as_ref().map_or(state + case.tracers.len(), Vec::len);
    let running = output.maps.len();
    let size = if output.precision == Precision::F32 { size_of::<f32>() } else { size_of::<f64>() };
    frames * layers * variables * size + (terrain + running) * size_of::<f64>()
}
