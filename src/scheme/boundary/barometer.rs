//! The air's pressure at the sides.
//!
//! Beyond an opening it is that of the edge cell, and the sea there answers its changes as an inverse
//! barometer. Water at rest under it is then level in the ghosts, as it is in a [`Sounding`].

use super::Borders;
use super::transect::Sounding;
use crate::grid::Field;
use crate::scheme::planes::Planes;

impl Borders {
    /// To be called once a new pressure has been sampled and [extended](Self::extend).
    pub fn follow_pressure(&mut self, field: &mut Field, planes: &Planes) {
        let Some(air) = &planes.air else { return };
        let pressure = air.plane..air.plane + 1;
        for border in &mut self.borders {
            for along in 0..border.length {
                let Some(opening) = border.opening(&self.exterior, along, 0.0) else { continue };
                field.repeat_edge(border.side, along, pressure.clone());
                if !opening.beyond.is_land {
                    let now = <Sounding>::read(field, planes, border.side, along, 0).air;
                    border.site_mut(along).sea_rise = opening.beyond.air - now;
                }
            }
        }
        self.wrap(field, 1, pressure.clone());
        self.fill_corners(field, planes, pressure);
    }
}
