//! Exact solutions, sampled on the grid of their case.

mod riemann;
mod steady;

use crate::case::{Case, Equations, Exact, Motion, Shallow, Thickness};
use crate::grid::{Grid, Region};
use crate::input::Quantity;
use crate::{Error, Result};
use riemann::{Riemann, State};
use steady::{Channel, Flow};

/// The `[exact]` table of a case, worked out.
pub struct Solution {
    grid: Grid,
    bed: Quantity,
    form: Form,
}

enum Form {
    /// By variable, then by layer.
    Fields(Vec<(String, Vec<Quantity>)>),
    /// The `passive` variables keep their two initial values, on either side of the contact.
    Riemann {
        jump: f64,
        waves: Riemann,
        passive: Vec<(String, [f64; 2])>,
    },
    Steady(Flow),
}

impl Solution {
    /// `None` if the case has no exact solution.
    pub fn of(case: &Case) -> Result<Option<Self>> {
        let Some(exact) = &case.exact else { return Ok(None) };
        let shallow = match &case.equations {
            Equations::Shallow(shallow) => Some(shallow),
            Equations::Incompressible(_) => None,
        };
        let form = match (exact, shallow) {
            (Exact::Fields(fields), _) => Form::Fields(fields.clone()),
            (&Exact::Riemann { jump }, Some(shallow)) => riemann_form(case, shallow, jump)?,
            (Exact::Steady(steady), Some(shallow)) => {
                let flow = Flow::new(Channel::of(shallow, case.grid.x, steady), &steady.regime);
                Form::Steady(flow.map_err(|error| error.at(format!("{}: exact", case.name)))?)
            }
            (_, None) => unreachable!("the built-in solutions are refused for other equations"),
        };
        let bed = shallow.map_or(Quantity::constant(0.0), |shallow| shallow.bed.clone());
        Ok(Some(Self { grid: case.grid, bed, form }))
    }

    /// The variables of the output that it gives, each for every layer.
    pub fn variables(&self) -> Vec<String> {
        let state = ["h", "u"].map(str::to_owned).into_iter();
        match &self.form {
            Form::Fields(fields) => fields.iter().map(|(name, _)| name.clone()).collect(),
            Form::Riemann { passive, .. } => {
                state.chain(passive.iter().map(|(name, _)| name.clone())).collect()
            }
            Form::Steady(_) => state.collect(),
        }
    }

    /// One of [`Self::variables`] at the centres of the cells of `region`.
    pub fn sample(
        &self,
        name: &str,
        layer: usize,
        time: f64,
        region: &Region,
        out: &mut [f64],
    ) -> Result<()> {
        let missing = || Error::input(format!("the exact solution does not give `{name}`"));
        let bed = sampled(&self.bed, &self.grid, region, None)?;
        let positions = region.indices().map(|(column, _)| self.grid.x.centre(column));
        let cells = out.iter_mut().zip(positions.zip(&bed));
        match &self.form {
            Form::Fields(fields) => {
                let layers = lookup(fields, name).ok_or_else(missing)?;
                return layers[layer].sample(&self.grid, region, time, Some(&bed), out);
            }
            Form::Riemann { jump, waves, passive } => {
                for (value, (x, _)) in cells {
                    let speed = if x == *jump { 0.0 } else { (x - jump) / time };
                    let state = waves.at(speed);
                    *value = match (name, lookup(passive, name)) {
                        ("h", _) => state.h,
                        ("u", _) => state.u,
                        (_, Some(_)) if state.h == 0.0 => 0.0,
                        (_, sides) => {
                            sides.ok_or_else(missing)?[usize::from(speed >= waves.contact())]
                        }
                    };
                }
            }
            Form::Steady(flow) => {
                for (value, (x, &bed)) in cells {
                    let depth = flow.depths(x, bed)?[layer];
                    *value = match name {
                        "h" => depth,
                        "u" => flow.discharge(layer) / depth,
                        _ => return Err(missing()),
                    };
                }
            }
        }
        Ok(())
    }
}

fn lookup<'a, T>(entries: &'a [(String, T)], name: &str) -> Option<&'a T> {
    entries.iter().find(|(other, _)| other == name).map(|(_, value)| value)
}

fn sampled(
    field: &Quantity,
    grid: &Grid,
    region: &Region,
    bed: Option<&[f64]>,
) -> Result<Vec<f64>> {
    let mut values = vec![0.0; region.cells()];
    field.sample(grid, region, 0.0, bed, &mut values)?;
    Ok(values)
}

/// The Riemann problem between the initial states of the first and the last cell.
fn riemann_form(case: &Case, shallow: &Shallow, jump: f64) -> Result<Form> {
    let bed = shallow.bed.at(0.0, 0.0, 0.0, 0.0);
    let at_ends = |field: &Quantity| -> Result<[f64; 2]> {
        let at = |column| sampled(field, &case.grid, &Region::of_cell(column, 0), Some(&[bed]));
        Ok([at(0)?[0], at(case.grid.columns() - 1)?[0]])
    };
    let layer = &shallow.layers[0];
    let h = match &layer.thickness {
        Thickness::Depth(depth) => at_ends(depth)?,
        Thickness::Level(level) => at_ends(level)?.map(|level| (level - bed).max(0.0)),
    };
    let velocity = |motion: &Motion| match motion {
        Motion::Velocity(velocity) => at_ends(velocity),
        Motion::Discharge(discharge) => at_ends(discharge).map(|q| [q[0] / h[0], q[1] / h[1]]),
    };
    let u = velocity(&layer.motion[0])?;
    let mut passive = Vec::new();
    if case.grid.is_2d() {
        passive.push(("v".to_owned(), velocity(&layer.motion[1])?));
    }
    for tracer in &case.tracers {
        passive.push((tracer.name.clone(), at_ends(&tracer.initial[0])?));
    }
    let [left, right] = [0, 1].map(|side| State { h: h[side], u: u[side] });
    Ok(Form::Riemann { jump, waves: Riemann::new(shallow.physics.gravity, left, right), passive })
}

/// Where `is_past` turns from false, at `before`, to true, at `past`, to the last bit.
fn bisect(mut before: f64, mut past: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = 0.5 * (before + past);
        if middle == before || middle == past || middle.is_nan() {
            return middle;
        }
        *(if is_past(middle) { &mut past } else { &mut before }) = middle;
    }
}
