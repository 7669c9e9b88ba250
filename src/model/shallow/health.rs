//! Finding where a run has gone wrong: a blow-up, or shear that the equations cannot bear.

use super::setup::Setup;
use crate::case::Method;
use crate::grid::{Cell, Field};

/// The shear of a film thinner than this part of its neighbour is no cause for a warning.
const THINNEST_LAYER: f64 = 1e-3;

/// The fastest cell and its speed, which is infinite if any of its values is not a number.
pub fn fastest_cell(setup: &Setup, field: &Field) -> (f64, Cell) {
    let planes = &setup.planes;
    let speed = |cell| match planes.evolving().all(|plane| field[(plane, cell)].is_finite()) {
        true => planes.velocities().map(|plane| field[(plane, cell)].abs()).fold(0.0, f64::max),
        false => f64::INFINITY,
    };
    field
        .cells()
        .map(|cell| (speed(cell), cell))
        .fold((0.0, [0, 0]), |best, next| if next.0 > best.0 { next } else { best })
}

pub fn blow_up(setup: &Setup, time: f64, speed: f64, place: &str) -> String {
    let symptom = if speed.is_finite() {
        format!("the speed is {speed:.3e}")
    } else {
        "a value is not a number".into()
    };
    let (cfl, method) = (setup.shallow.scheme.cfl, &setup.shallow.scheme.method);
    let remedy = match method {
        Method::Muscl => "",
        Method::Regularized(_) => {
            ", raise scheme.alpha or scheme.viscosity, or use scheme.name = \"muscl\""
        }
        Method::Hll | Method::Characteristics => ", or use scheme.name = \"muscl\"",
    };
    format!(
        "the run blew up at t = {time}: {symptom} in {place}. Lower scheme.cfl (now {cfl}){remedy}"
    )
}

/// The first cell where a layer and the one above it break Benkhaldoun and Seaid's (11), and
/// that layer.
pub fn sheared_cell(setup: &Setup, field: &Field) -> Option<(Cell, usize)> {
    let (planes, fluid, [columns, rows]) = (&setup.planes, &setup.fluid, field.size());
    (0..rows).find_map(|row| {
        let in_layer = |layer: usize| {
            let pair = |plane: usize| {
                [&field.row(plane, row)[..columns], &field.row(plane + 1, row)[..columns]]
            };
            let (h, u, v) = (
                pair(planes.depth(layer)),
                pair(planes.velocity(0, layer)),
                pair(planes.velocity(planes.components - 1, layer)),
            );
            // The floor keeps rounding from counting as shear between equal densities.
            let (reduced_gravity, v_weight) = (
                fluid.gravity * (1.0 - fluid.coupling(layer, layer + 1)).max(1e-12),
                (planes.components - 1) as f64,
            );
            let slips = |cell: usize| {
                let slip = (u[1][cell] - u[0][cell]).powi(2)
                    + v_weight * (v[1][cell] - v[0][cell]).powi(2);
                slip > reduced_gravity * (h[0][cell] + h[1][cell])
            };
            let is_thick = |cell: usize| {
                let least = fluid.dry_depth.max(THINNEST_LAYER * (h[0][cell] + h[1][cell]));
                h[0][cell].min(h[1][cell]) > least
            };
            // A count has no early exit, so the compiler can vectorize it.
            if (0..columns).filter(|&cell| slips(cell)).count() == 0 {
                return None;
            }
            let column = (0..columns).find(|&cell| slips(cell) && is_thick(cell))?;
            Some(([column as isize, row as isize], layer))
        };
        (0..planes.layers - 1).filter_map(in_layer).min()
    })
}

pub fn shear_warning(time: f64, layer: usize, place: &str) -> String {
    format!(
        "at t = {time}, the shear between layers {} and {} makes the equations lose hyperbolicity in {place}; \
         the interface there is unstable, and a finer grid may not converge. physics.interface_drag reduces the shear",
        layer + 1,
        layer + 2
    )
}
