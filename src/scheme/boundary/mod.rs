//! The sides of the domain: the ghost cells beyond them, and the faces on them.

mod conditions;
mod faces;
mod ghosts;

use super::planes::Planes;
use crate::case::{Boundaries, Condition, Stretch};
use crate::grid::{Field, GHOSTS, Grid, Region, Side};
use crate::sum::ExactSum;
use std::ops::Range;

/// The sides that one field touches.
pub struct Borders {
    borders: Vec<Border>,
    /// The grid's column and row of the field's first cell.
    origin: [usize; 2],
    /// By axis: whether it is periodic and the field spans it, so that the ghosts are its own cells.
    wraps: [bool; 2],
    /// The column at which the lines of the tile being stepped start.
    first_column: isize,
    /// The columns that the kernels are working on, with their ghosts.
    columns: Range<isize>,
    /// The volume of each layer that has come in through these sides.
    pub inflow: Vec<ExactSum>,
}

/// One side that is not periodic.
struct Border {
    side: Side,
    stretches: Vec<Stretch>,
    /// The positions along the side, from `first_site` on. In 2D they include the ghosts.
    sites: Vec<Site>,
    first_site: isize,
    /// The field's own positions along the side.
    length: isize,
    /// The index of the side's faces along its axis.
    face: isize,
    face_length: f64,
    /// By site and layer: the mass flux imposed in this step, or NaN where the flow decides.
    discharges: Vec<f64>,
    /// By site, tracer and layer: the concentration of water that comes in, or NaN if it is that inside.
    concentrations: Vec<f64>,
    /// Whether those two hold for every step, as they do once set if the case gives neither.
    is_settled: bool,
    /// For the west and the east side: whether its faces are in reach of the columns being stepped.
    is_beside_tile: bool,
}

struct Site {
    /// None for a wall.
    stretch: Option<usize>,
    position: [f64; 2],
    /// The total depth and mean velocity at t = 0, on which a wave rides.
    still: [f64; 2],
    /// How much of the edge cell's water the ghosts' bed cuts off.
    sill: f64,
}

impl Borders {
    pub fn new(boundaries: &Boundaries, grid: &Grid, field: &Field, planes: &Planes) -> Self {
        let (origin, size, cells) = (field.origin(), field.size(), [grid.columns(), grid.rows()]);
        let touches = |side: &Side| match side.inward() > 0.0 {
            true => origin[side.axis()] == 0,
            false => origin[side.axis()] + size[side.axis()] == cells[side.axis()],
        };
        let borders = Side::ALL
            .into_iter()
            .filter(|side| (grid.is_2d() || side.axis() == 0) && !boundaries.periodic[side.axis()])
            .filter(touches)
            .map(|side| Border::new(side, boundaries, grid, field, planes));
        Self {
            borders: borders.collect(),
            origin,
            wraps: [0, 1].map(|axis| {
                boundaries.periodic[axis]
                    && size[axis] == cells[axis]
                    && (grid.is_2d() || axis == 0)
            }),
            first_column: 0,
            columns: 0..0,
            inflow: vec![ExactSum::default(); planes.layers],
        }
    }

    /// Calls `visit` on what [`Self::start`] noted of the sides next to `part`, a strip of the field.
    pub fn visit(&mut self, part: &Region, visit: &mut impl FnMut(&mut [f64])) {
        let first_row = (part.rows.start - self.origin[1]) as isize;
        for border in &mut self.borders {
            let edge = border.face as usize - usize::from(border.side.inward() < 0.0);
            let (sites, [column, row]) = match border.side.axis() {
                0 => (
                    first_row..first_row + part.rows.len() as isize,
                    [self.origin[0] + edge, part.rows.start],
                ),
                _ => (border.filled(), [self.origin[0], self.origin[1] + edge]),
            };
            for along in sites.filter(|_| part.contains(column, row)) {
                let site = &mut border.sites[(along - border.first_site) as usize];
                visit(&mut site.still);
                visit(std::slice::from_mut(&mut site.sill));
            }
        }
    }

    /// The columns and the rows of `field` that are two cells or more from any side that water can cross.
    pub(super) fn inland(&self, field: &Field) -> [Range<isize>; 2] {
        let mut inland = field.size().map(|cells| -(GHOSTS as isize)..(cells + GHOSTS) as isize);
        for border in self.borders.iter().filter(|border| !border.stretches.is_empty()) {
            let range = &mut inland[border.side.axis()];
            match border.side.inward() > 0.0 {
                true => range.start = border.face + 2,
                false => range.end = border.face - 2,
            }
        }
        inland
    }

    /// Whether a discharge is imposed on any side.
    pub(super) fn has_inlet(&self) -> bool {
        self.borders.iter().any(Border::has_inlet)
    }
}

impl Border {
    fn new(
        side: Side,
        boundaries: &Boundaries,
        grid: &Grid,
        field: &Field,
        planes: &Planes,
    ) -> Self {
        let (axis, along) = (side.axis(), 1 - side.axis());
        let axes = [Some(grid.x), grid.y];
        let stretches = boundaries.sides[side as usize].clone();
        let (length, margin) =
            (field.size()[along] as isize, if grid.is_2d() { GHOSTS as isize } else { 0 });
        let cells = axes[along].map_or(1, |axis| axis.cells) as isize;
        let site = |index: isize| {
            let index = index + field.origin()[along] as isize;
            let index = if boundaries.periodic[along] {
                index.rem_euclid(cells)
            } else {
                index.clamp(0, cells - 1)
            } as usize;
            let mut position = [0.0; 2];
            position[along] = axes[along].map_or(0.0, |axis| axis.centre(index));
            position[axis] = axes[axis]
                .map_or(0.0, |axis| if side.inward() > 0.0 { axis.start } else { axis.end });
            let lets_through = |stretch: &Stretch| {
                stretch.layers.iter().any(|layer| !matches!(layer, Condition::Wall))
            };
            let stretch = stretches
                .iter()
                .position(|stretch| stretch.cells.contains(&index) && lets_through(stretch));
            Site { stretch, position, still: [0.0; 2], sill: 0.0 }
        };
        let sites: Vec<Site> = (-margin..length + margin).map(site).collect();
        Self {
            side,
            first_site: -margin,
            length,
            face: if side.inward() > 0.0 { 0 } else { field.size()[axis] as isize },
            face_length: axes[along].map_or(1.0, |axis| axis.spacing()),
            discharges: vec![0.0; sites.len() * planes.layers],
            concentrations: vec![f64::NAN; sites.len() * planes.tracers * planes.layers],
            is_settled: stretches.is_empty(),
            is_beside_tile: false,
            sites,
            stretches,
        }
    }

    fn has_inlet(&self) -> bool {
        let mut conditions = self.stretches.iter().flat_map(|stretch| &stretch.layers);
        conditions.any(|condition| matches!(condition, Condition::Discharge(_)))
    }

    fn brings_tracers(&self) -> bool {
        self.stretches.iter().flat_map(|stretch| &stretch.tracers).any(Option::is_some)
    }

    fn site(&self, along: isize) -> &Site {
        &self.sites[(along - self.first_site) as usize]
    }

    /// The positions whose ghosts this side fills. South and north come last, and fill the corners.
    fn filled(&self) -> Range<isize> {
        let margin = (GHOSTS * self.side.axis()) as isize;
        -margin..self.length + margin
    }
}
