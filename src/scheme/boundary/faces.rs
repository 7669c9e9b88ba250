//! The faces on the sides: walls and inlets pass exactly what they should, and all that crosses
//! is counted.

use super::{Border, Borders};
use crate::Result;
use crate::case::Condition;
use crate::grid::{Field, GHOSTS};
use crate::scheme::forcing::finite_at;
use crate::scheme::planes::Planes;
use crate::scheme::simd::{Place, Sheet, Simd};
use crate::scheme::step::Step;
use crate::scheme::transport::Flux;
use std::ops::Range;

impl Borders {
    /// Sets the discharges for a step whose middle is at `time`.
    pub fn set_time(&mut self, field: &Field, planes: &Planes, time: f64) -> Result<()> {
        for border in self.borders.iter_mut().filter(|border| !border.stretches.is_empty()) {
            let sites = border.sites.iter().zip(border.first_site..);
            for ((site, along), discharges) in
                sites.zip(border.discharges.chunks_mut(planes.layers))
            {
                let Some(stretch) = site.stretch else { continue };
                for (condition, discharge) in
                    border.stretches[stretch].layers.iter().zip(discharges)
                {
                    *discharge = match condition {
                        Condition::Wall => 0.0,
                        Condition::Discharge(given) => {
                            let edge = field.cell_at(border.side, along, 0);
                            let point =
                                [site.position[0], site.position[1], field[(planes.bed, edge)]];
                            let is_solid =
                                planes.solid.is_some_and(|solid| field[(solid, edge)] != 0.0);
                            if is_solid { 0.0 } else { finite_at(given, point, time)? }
                        }
                        _ => f64::NAN,
                    };
                }
            }
        }
        Ok(())
    }

    /// Says which cells of the field the kernels are about to advance.
    pub(in crate::scheme) fn enter(&mut self, columns: Range<isize>, rows: Range<isize>) {
        self.tile = [columns, rows];
    }

    /// Corrects the mass fluxes along `axis` at `place`, and with them the momentum they carry.
    #[inline(always)]
    pub(in crate::scheme) fn impose<S: Simd>(
        &self,
        step: Step<S>,
        fluxes: &Sheet<Flux>,
        components: [usize; 2],
        axis: usize,
        place: Place,
    ) {
        let margin = GHOSTS as isize;
        let reach = self.tile.clone().map(|cells| cells.start - margin..cells.end + margin);
        for border in self.borders.iter().filter(|border| border.side.axis() == axis) {
            for (cell, along) in border.faces(place.row, &reach, reach[0].start) {
                let Some(site) = usize::try_from(along - border.first_site).ok() else { continue };
                let discharges =
                    border.discharges.iter().skip(site * step.fluid.layers).take(step.fluid.layers);
                for (layer, &mass) in discharges.enumerate().filter(|(_, mass)| !mass.is_nan()) {
                    let line = fluxes.line(place, layer);
                    let flux = line.get_cell(cell);
                    if flux.mass != mass {
                        let [first, second] = components.map(|component| {
                            let sides = step.state.sides(
                                place,
                                axis,
                                step.planes.velocity(component, layer),
                            );
                            (mass - flux.mass)
                                * 0.5
                                * (sides[0].get_cell(cell) + sides[1].get_cell(cell))
                        });
                        line.set_cell(
                            cell,
                            Flux { mass, first: flux.first + first, second: flux.second + second },
                        );
                    }
                }
            }
        }
    }

    /// Adds what the final fluxes along `axis` at `place` bring into the tile's own cells.
    #[inline(always)]
    pub(in crate::scheme) fn tally<S: Simd>(
        &mut self,
        step: Step<S>,
        fluxes: &Sheet<Flux>,
        axis: usize,
        place: Place,
    ) {
        for border in self
            .borders
            .iter()
            .filter(|border| border.side.axis() == axis && !border.stretches.is_empty())
        {
            let (mut own, weight) =
                (self.tile.clone(), border.side.inward() * border.face_length * step.dt);
            own[axis].end += 1;
            for (cell, _) in border.faces(place.row, &own, own[0].start - GHOSTS as isize) {
                for (layer, inflow) in self.inflow.iter_mut().enumerate() {
                    inflow.add(weight * fluxes.line(place, layer).get_cell(cell).mass);
                }
            }
        }
    }
}

impl Border {
    /// This side's faces that are in `row` and `within` some columns and rows: each one's index in
    /// a line that starts at `first_column`, and its position along the side.
    #[inline(always)]
    fn faces(
        &self,
        row: isize,
        within: &[Range<isize>; 2],
        first_column: isize,
    ) -> impl Iterator<Item = (usize, isize)> {
        let axis = self.side.axis();
        let columns = match axis {
            0 if within[0].contains(&self.face) && within[1].contains(&row) => {
                self.face..self.face + 1
            }
            1 if row == self.face && within[1].contains(&row) => within[0].clone(),
            _ => 0..0,
        };
        columns.map(move |column| ((column - first_column) as usize, [row, column][axis]))
    }
}
