//! The sides of the domain: what lies beyond them, the ghost cells there, and the faces on them.

mod barometer;
mod conditions;
mod exterior;
mod faces;
mod ghosts;
mod rim;
mod rivers;
mod staggered;
mod transect;

pub use exterior::Exterior;
pub use rim::Rim;
pub use rivers::Rivers;
pub use staggered::Substep;

use super::budget::Budget;
use super::planes::Planes;
use crate::case::{Boundaries, Case, Condition, Shallow, Stretch};
use crate::grid::{Field, GHOSTS, Grid, Region, Side};
use crate::sum::ExactSum;
use conditions::Opening;
use staggered::{GhostWave, SideWater};
use std::ops::Range;
use std::sync::Arc;

/// The most that a sea's bed or a layer's top changes from ghost to ghost, as a part of the layer's
/// depth. No ghost then falls dry, even beyond a corner.
const STEEPEST: f64 = 0.5 / GHOSTS as f64;

/// The sides that one field touches.
pub struct Borders {
    borders: Vec<Border>,
    exterior: Arc<Exterior>,
    /// The grid's column and row of the field's first cell.
    origin: [usize; 2],
    /// By axis: whether it is periodic and the field spans it, so that the ghosts are its own cells.
    wraps: [bool; 2],
    /// The column at which the lines of the tile being stepped start.
    first_column: isize,
    /// The columns that the kernels are working on, with their ghosts.
    columns: Range<isize>,
    /// How far the rivers would raise the sea, if the case has both.
    set_up: Option<f64>,
    /// The volume of each layer that has come in through these sides.
    pub inflow: Vec<ExactSum>,
    /// It is kept here since it counts the same faces.
    pub budget: Budget,
}

/// One side that is not periodic.
struct Border {
    side: Side,
    stretches: Vec<Stretch>,
    /// By stretch: see [`Opening::mean_velocity`].
    mean_velocities: Vec<f64>,
    /// The positions along the side, from `first_site` on. In 2D they include the ghosts.
    sites: Vec<Site>,
    first_site: isize,
    /// The field's own positions along the side.
    length: isize,
    /// The index of the side's faces along its axis.
    face: isize,
    face_length: f64,
    /// The distance to the opposite side.
    domain_length: f64,
    /// By own position along the side, for the staggered scheme.
    waters: Vec<SideWater>,
    waves: Vec<GhostWave>,
    /// By site and layer: the discharge for a unit of a `flow`.
    shares: Vec<f64>,
    /// By site and layer: the least and the most mass flux along the axis in this step.
    bounds: Vec<[f64; 2]>,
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
    /// The grid's row or column.
    place: usize,
    position: [f64; 2],
    /// The edge cell's area over the length of its face on the side.
    cell_length: f64,
    /// The mean inward velocity on the face, when the ghosts were last filled.
    velocity: f64,
    /// The velocity that the rivers add to the sea beyond: the only state that a side has.
    current: f64,
    /// How far the air's pressure has raised that sea since t = 0.
    sea_rise: f64,
}

impl Borders {
    pub fn new(case: &Case, shallow: &Shallow, field: &Field, planes: &Planes) -> Self {
        let (boundaries, grid) = (&shallow.boundaries, &case.grid);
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
            exterior: Arc::default(),
            origin,
            wraps: [0, 1].map(|axis| {
                boundaries.periodic[axis]
                    && size[axis] == cells[axis]
                    && (grid.is_2d() || axis == 0)
            }),
            first_column: 0,
            columns: 0..0,
            set_up: boundaries.has_river_and_sea().then_some(0.0),
            inflow: vec![ExactSum::default(); planes.layers],
            budget: Budget::new(case, shallow, field, planes),
        }
    }

    /// Adds to `rim` the cells of `field` that lie along the sides.
    pub fn survey(&self, field: &Field, planes: &Planes, rim: &mut Rim) {
        self.borders.iter().for_each(|border| rim.note(field, planes, border.side));
    }

    /// Takes over from the borders of a field that has moved all that belongs to no one cell.
    pub fn succeed(&mut self, former: &mut Self) {
        self.exterior = former.exterior.clone();
        std::mem::swap(&mut self.inflow, &mut former.inflow);
        std::mem::swap(&mut self.budget.sums, &mut former.budget.sums);
    }

    /// Calls `visit` on the state of the sides next to `part`, a strip of the field.
    pub fn visit(&mut self, part: &Region, visit: &mut impl FnMut(&mut [f64])) {
        let first_row = (part.rows.start - self.origin[1]) as isize;
        for border in &mut self.borders {
            let edge = border.face as usize - usize::from(border.side.inward() < 0.0);
            let (sites, [column, row]) = match border.side.axis() {
                0 => (
                    first_row..first_row + part.rows.len() as isize,
                    [self.origin[0] + edge, part.rows.start],
                ),
                _ => (0..border.length, [self.origin[0], self.origin[1] + edge]),
            };
            for along in sites.filter(|_| part.contains(column, row)) {
                visit(std::slice::from_mut(&mut border.site_mut(along).current));
            }
        }
    }

    /// The state of the field's own sites, each with its side and its place along that.
    pub fn currents(&mut self) -> impl Iterator<Item = (Side, usize, &mut f64)> {
        self.borders.iter_mut().filter(|border| !border.stretches.is_empty()).flat_map(|border| {
            let (side, own) = (border.side, border.sites.iter_mut());
            let own = own.skip(border.first_site.unsigned_abs()).take(border.length as usize);
            own.map(move |site| (side, site.place, &mut site.current))
        })
    }

    /// The columns and the rows of `field` that are `margin` cells or more from any side that water can cross.
    pub(super) fn inland(&self, field: &Field, margin: isize) -> [Range<isize>; 2] {
        let mut inland = field.size().map(|cells| -(GHOSTS as isize)..(cells + GHOSTS) as isize);
        for border in self.borders.iter().filter(|border| !border.stretches.is_empty()) {
            let range = &mut inland[border.side.axis()];
            match border.side.inward() > 0.0 {
                true => range.start = border.face + margin,
                false => range.end = border.face - margin,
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
            let place = if boundaries.periodic[along] {
                index.rem_euclid(cells)
            } else {
                index.clamp(0, cells - 1)
            } as usize;
            let mut position = [0.0; 2];
            position[along] = axes[along].map_or(0.0, |axis| axis.centre(place));
            position[axis] = axes[axis]
                .map_or(0.0, |axis| if side.inward() > 0.0 { axis.start } else { axis.end });
            let stretch = stretches.iter().position(|stretch| stretch.cells.contains(&place));
            let row = [place, place, 0, grid.rows() - 1][side as usize];
            let cell_length = grid.cell_area(row) / grid.side_face_length(side);
            Site {
                cell_length,
                stretch,
                place,
                position,
                velocity: 0.0,
                current: 0.0,
                sea_rise: 0.0,
            }
        };
        let sites: Vec<Site> = (-margin..length + margin).map(site).collect();
        let staggered =
            usize::from(planes.is_staggered() && !stretches.is_empty()) * length as usize;
        Self {
            side,
            first_site: -margin,
            length,
            face: if side.inward() > 0.0 { 0 } else { field.size()[axis] as isize },
            face_length: grid.side_face_length(side),
            domain_length: axes[axis].map_or(0.0, |axis| axis.end - axis.start),
            waters: vec![SideWater::dry(planes.layers); staggered],
            waves: vec![GhostWave::default(); staggered],
            shares: vec![0.0; sites.len() * planes.layers],
            bounds: vec![[0.0; 2]; sites.len() * planes.layers],
            concentrations: vec![f64::NAN; sites.len() * planes.tracers * planes.layers],
            is_settled: stretches.is_empty(),
            is_beside_tile: false,
            mean_velocities: vec![f64::INFINITY; stretches.len()],
            sites,
            stretches,
        }
    }

    /// The face at a position along the side. `None` at a wall or a solid cell.
    #[inline(always)]
    fn opening<'a>(
        &'a self,
        exterior: &'a Exterior,
        along: isize,
        time: f64,
    ) -> Option<Opening<'a>> {
        let site = self.site(along);
        let index = site.stretch?;
        let (stretch, beyond) =
            (&self.stretches[index], &exterior.0[self.side as usize][site.place]);
        let layers = stretch.layers.len();
        (!beyond.is_solid).then(|| Opening {
            stretch,
            beyond,
            position: site.position,
            inward: self.side.inward(),
            shares: &self.shares[(along - self.first_site) as usize * layers..][..layers],
            mean_velocity: self.mean_velocities[index],
            current: site.current,
            sea_rise: site.sea_rise,
            time,
        })
    }

    fn has_inlet(&self) -> bool {
        let is_imposed = |kind: &_| matches!(kind, Condition::Discharge(_) | Condition::Flow(_));
        self.stretches.iter().any(|stretch| stretch.has(is_imposed))
    }

    fn brings_tracers(&self) -> bool {
        self.stretches.iter().flat_map(|stretch| &stretch.tracers).any(Option::is_some)
    }

    fn site(&self, along: isize) -> &Site {
        &self.sites[(along - self.first_site) as usize]
    }

    fn site_mut(&mut self, along: isize) -> &mut Site {
        &mut self.sites[(along - self.first_site) as usize]
    }
}
