//! A parent's values, at the points of its child.

use super::window::Window;
use crate::input::account::Account;
use std::sync::Arc;

/// One variable of one layer of a parent's frame.
#[derive(Debug)]
pub struct Inherited {
    pub(super) window: Arc<Window>,
    /// On the window, with NaN where there is no value.
    pub(super) values: Values,
    pub account: Arc<Account>,
    pub fingerprint: String,
    pub origin: String,
}

#[derive(Debug)]
pub(super) enum Values {
    /// Those of the wet cells, and of the dry ones, each with NaN in the others. Only the wet are
    /// interpolated: two dry cells in a dam may have the values of the waters on either side.
    Scalar([Vec<f64>; 2]),
    /// The parent's u and v, and the axis of the grid to take their component along.
    Velocity([Vec<f64>; 2], usize),
}

impl Inherited {
    pub fn at(&self, x: f64, y: f64) -> f64 {
        let Some(place) = self.window.locate([x, y]) else { return f64::NAN };
        self.values.at(&self.window, place, || self.window.y_direction([x, y]))
    }
}

impl Values {
    /// `of_dry` gives the value of a cell that is not wet.
    pub fn scalar(
        mut wet: Vec<f64>,
        is_wet: impl Fn(usize) -> bool,
        of_dry: impl Fn(&[f64], usize) -> f64,
    ) -> Self {
        let dry = (0..wet.len())
            .map(|cell| if is_wet(cell) { f64::NAN } else { of_dry(&wet, cell) })
            .collect();
        (0..wet.len()).filter(|&cell| !is_wet(cell)).for_each(|cell| wet[cell] = f64::NAN);
        Self::Scalar([wet, dry])
    }

    /// At a place on the window, where the child's y axis has the direction `north`.
    pub fn at(&self, window: &Window, place: [f64; 2], north: impl Fn() -> [f64; 2]) -> f64 {
        match self {
            Self::Scalar([wet, dry]) => {
                window.interpolate(wet, place).unwrap_or_else(|| window.of_cell(dry, place))
            }
            Self::Velocity(components, axis) => {
                let at = |values| window.interpolate(values, place).unwrap_or(0.0);
                let (u, v) = (at(&components[0]), at(&components[1]));
                let [sin, cos] = north();
                [u * cos - v * sin, u * sin + v * cos][*axis]
            }
        }
    }
}
