//! Earlier results, as the initial state and the sides of a run on any grid that they cover.

mod file;
mod inherited;
mod side;
#[cfg(test)]
mod tests;
mod window;

pub use file::Start;
pub use inherited::Inherited;
pub use side::{Record, Sampled, Stretch};

use super::account::Account;
use super::crs::Crs;
use super::digest::Digest;
use crate::digits::rounded;
use crate::grid::Grid;
use crate::{Error, Result};
use file::Frame;
use inherited::Values;
use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;
use window::Window;

/// The solver's default for dry cells, in metres. Thinner water has no level worth passing on.
const DRY_DEPTH: f64 = 1e-6;
/// A level below any bed.
const NO_WATER: f64 = -1e9;

/// The part of a frame that lies around a grid. It holds the file open.
#[derive(Clone)]
pub struct Parent {
    frame: Frame,
    window: Arc<Window>,
    origin: String,
    account: Arc<Account>,
    /// Of the levels on all sides so far: the error of interpolation in time, and the range.
    roughness: Cell<[f64; 2]>,
}

impl Parent {
    pub fn open(
        path: &Path,
        start: Start,
        grid: &Grid,
        crs: Option<&Crs>,
        origin: &str,
    ) -> Result<Self> {
        let origin = format!("{origin}: {}", path.display());
        let open = || {
            let frame = Frame::open(path, start)?;
            let window = Window::new(frame.grid, frame.crs()?.as_ref(), grid, crs)?;
            Ok((frame, Arc::new(window)))
        };
        let (frame, window) = open().map_err(|error: Error| error.at(&origin))?;
        let mut account = Account::default();
        account.note("frame", format!("t = {} s", rounded(frame.time, 12)));
        account.note("cells", format!("{} of its {}", window.cells.cells(), frame.grid.cells()));
        account.warnings.extend(frame.doubts().into_iter().chain(window.doubt()));
        Ok(Self { frame, window, origin, account: Arc::new(account), roughness: Cell::default() })
    }

    /// One for each layer.
    pub fn densities(&self) -> &[f64] {
        &self.frame.densities
    }

    /// The elevation of a layer's top. Levels carry over where depths would not, since the beds differ.
    ///
    /// A dry cell may be water on a finer grid, so it takes the level of the nearest water. If any land
    /// lies below that level, as behind a dam, this would flood it, and only the shore's cells do.
    pub fn level(&self, layer: usize) -> Result<Inherited> {
        Ok(self.inherit(self.levels(layer, usize::MAX)?.0))
    }

    /// Also returns how many cells from the shore take a level, which is at most `reach`.
    fn levels(&self, layer: usize, reach: usize) -> Result<(Values, usize)> {
        let mut floor = self.read("bed", 0)?;
        for below in 0..layer {
            floor.iter_mut().zip(self.read("h", below)?).for_each(|(floor, h)| *floor += h);
        }
        let depth = self.read("h", layer)?;
        let solid = self.read_or_zero("solid", 0)?;
        let nearest = self.window.nearest(|cell| depth[cell] > DRY_DEPTH);
        let level = |cell: usize| floor[cell] + depth[cell];
        let is_low_land = |cell: usize| {
            let is_land = depth[cell] <= DRY_DEPTH && solid[cell] == 0.0;
            is_land && nearest[cell].is_some_and(|(wet, _)| floor[cell] < level(wet) - DRY_DEPTH)
        };
        let reach = if (0..depth.len()).any(is_low_land) { 1 } else { reach };
        let of_dry = |levels: &[f64], cell: usize| match nearest[cell] {
            Some((wet, distance)) if distance <= reach && !is_low_land(cell) => levels[wet],
            _ => NO_WATER,
        };
        let levels = (0..depth.len()).map(level).collect();
        Ok((Values::scalar(levels, |cell| depth[cell] > DRY_DEPTH, of_dry), reach))
    }

    /// Along an axis of the new grid, which may be turned against the parent's.
    pub fn velocity(&self, axis: usize, layer: usize) -> Result<Inherited> {
        Ok(self.inherit(self.velocities(axis, layer)?))
    }

    fn velocities(&self, axis: usize, layer: usize) -> Result<Values> {
        let depth = self.read("h", layer)?;
        let v = if self.frame.grid.is_2d() { Self::read } else { Self::read_or_zero };
        let mut components = [self.read("u", layer)?, v(self, "v", layer)?];
        for (value, &h) in components.iter_mut().flat_map(|values| values.iter_mut().zip(&depth)) {
            *value = if h > DRY_DEPTH { *value } else { f64::NAN };
        }
        Ok(Values::Velocity(components, axis))
    }

    /// Whether the parent's case had this tracer, even if its frames lack it.
    pub fn has_tracer(&self, name: &str) -> bool {
        self.frame.has(&format!("{name}_mass"))
    }

    /// Dry cells take the value of the nearest water.
    pub fn tracer(&self, name: &str, layer: usize) -> Result<Inherited> {
        Ok(self.inherit(self.concentrations(name, layer)?))
    }

    fn concentrations(&self, name: &str, layer: usize) -> Result<Values> {
        let (depth, values) = (self.read("h", layer)?, self.read(name, layer)?);
        let nearest = self.window.nearest(|cell| depth[cell] > DRY_DEPTH);
        let of_dry =
            |values: &[f64], cell: usize| nearest[cell].map_or(0.0, |(wet, _)| values[wet]);
        Ok(Values::scalar(values, |cell| depth[cell] > DRY_DEPTH, of_dry))
    }

    fn read(&self, name: &str, layer: usize) -> Result<Vec<f64>> {
        self.frame.read(name, layer, &self.window.cells).map_err(|error| error.at(&self.origin))
    }

    fn read_or_zero(&self, name: &str, layer: usize) -> Result<Vec<f64>> {
        match self.frame.has(name) {
            true => self.read(name, layer),
            false => Ok(vec![0.0; self.window.cells.cells()]),
        }
    }

    fn inherit(&self, values: Values) -> Inherited {
        let mut digest = Digest::default();
        digest.add(&self.window.corners);
        let (Values::Scalar(parts) | Values::Velocity(parts, _)) = &values;
        parts.iter().for_each(|part| digest.add(part));
        Inherited {
            window: self.window.clone(),
            values,
            account: self.account.clone(),
            fingerprint: format!("raster {}", digest.finish()),
            origin: self.origin.clone(),
        }
    }
}
