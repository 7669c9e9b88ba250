//! What lies beyond the sides, as the state at t = 0 tells. It is the same for every scheme.
//!
//! Water whose surface is level is a sea: it stays as it was, takes any wave, and gives whatever is
//! drawn from it. Dry ground, and water whose surface follows the ground, is land: it gives no more
//! than it gave at the start, and where it falls away the flow runs on over it.

use super::STEEPEST;
use super::rim::Rim;
use super::transect::{Profile, Sounding, Transect, minmod};
use crate::case::{Boundaries, Condition, Stretch};
use crate::grid::{GHOSTS, Grid, Side};
use crate::physics::fluid::Fluid;
use crate::physics::side::Column;

/// A surface counts as level unless it changes by this part of the depth over the domain. Tides,
/// surges and tsunamis in deep water stay below it; rivers and dam breaks do not.
const LEVEL_WITHIN: f64 = 0.01;
/// A bed counts as the same in two cells within this part of the depth, which lets pass the far
/// tails of hills that are given as formulas.
const SAME_BED_WITHIN: f64 = 1e-6;

/// By side, and by place along it. A side that is all wall has no places.
#[derive(Default)]
pub struct Exterior(pub [Vec<Beyond>; 4]);

/// What lies beyond one face.
pub struct Beyond {
    /// The edge cell's bed, and whether it is solid.
    pub bed: f64,
    pub is_solid: bool,
    /// The bed goes on by this much from cell to cell.
    pub rise: f64,
    pub profile: Profile,
    /// The water on the side at t = 0.
    pub water: Column,
    /// The air's pressure then, as a depth of water.
    pub air: f64,
    pub is_land: bool,
    /// Whether the flow beyond an `open` side is the same as inside, and not `water`.
    pub runs_on: bool,
}

impl Beyond {
    /// The bed on the side itself.
    pub fn floor(&self) -> f64 {
        self.bed + 0.5 * self.rise
    }

    /// The most that a layer's `open` side lets in.
    pub fn most_inflow(&self, layer: usize) -> f64 {
        if self.is_land { self.water.discharge(layer).max(0.0) } else { f64::INFINITY }
    }
}

impl Exterior {
    pub fn new(rim: &Rim, boundaries: &Boundaries, grid: &Grid, fluid: &Fluid) -> Self {
        Self(Side::ALL.map(|side| {
            let shore = Shore {
                rim,
                side,
                dry_depth: fluid.dry_depth,
                cells: grid.columns().max(grid.rows()) as f64,
            };
            let (streams, is_cut) = (shore.streams(), shore.cuts_a_disturbance());
            let sea_level = shore.sea_level(&streams);
            let beyond = |place: usize| {
                let mut stretches = boundaries.sides[side as usize].iter();
                let stretch = stretches.find(|stretch| stretch.cells.contains(&place));
                shore.beyond(place, stretch, streams[place], is_cut, sea_level)
            };
            (0..rim.places(side)).map(beyond).collect()
        }))
    }

    /// Of inlets that solid cells block.
    pub fn warnings(&self, boundaries: &Boundaries) -> Vec<String> {
        let mut warnings = Vec::new();
        for (stretches, beyond) in boundaries.sides.iter().zip(&self.0) {
            for stretch in stretches {
                let cells = stretch.cells.len();
                let solid = beyond[stretch.cells.clone()].iter().filter(|b| b.is_solid).count();
                let blocked = stretch.layers.iter().find_map(|condition| match condition {
                    Condition::Discharge(given) if solid > 0 => Some(given),
                    Condition::Flow(given) if solid == cells => Some(given),
                    _ => None,
                });
                warnings.extend(blocked.map(|given| match solid == cells {
                    true => format!("{}: its cells are solid, so nothing passes", given.origin()),
                    false => format!(
                        "{}: {solid} of its {cells} cells are solid, and pass nothing",
                        given.origin()
                    ),
                }));
            }
        }
        warnings
    }
}

/// The rim along one side.
struct Shore<'a> {
    rim: &'a Rim,
    side: Side,
    dry_depth: f64,
    /// The size of the domain.
    cells: f64,
}

impl Shore<'_> {
    fn cell(&self, place: usize, depth: usize) -> Sounding {
        self.rim.cell(self.side, place, depth)
    }

    fn places(&self) -> std::ops::Range<usize> {
        0..self.rim.places(self.side)
    }

    fn is_wet(&self, cell: &Sounding) -> bool {
        !cell.is_solid && cell.depth() > self.dry_depth
    }

    fn beyond(
        &self,
        place: usize,
        stretch: Option<&Stretch>,
        is_stream: bool,
        is_cut: bool,
        sea_level: f64,
    ) -> Beyond {
        let cells = [0, 1, 2].map(|depth| self.cell(place, depth));
        let [edge, inner, _] = &cells;
        let has = |kind: fn(&Condition) -> bool| stretch.is_some_and(|s| s.layers.iter().any(kind));
        let has_level = has(|kind| {
            matches!(kind, Condition::Level(_) | Condition::Wave(_) | Condition::Parent(_))
        });
        let is_outfall = has(|kind| matches!(kind, Condition::Outfall));
        let is_land = is_stream || is_outfall || !self.is_wet(edge);

        let slope = if inner.is_solid { 0.0 } else { edge.bed - inner.bed };
        let rise = if !is_land {
            seabed_rise(&cells)
        } else if !self.is_wet(edge) && has_level {
            0.0
        } else if slope < 0.0 {
            // Dry ghosts below a sea's level would drain the ghosts beside them, also at a corner.
            let is_high = edge.bed + (2 * GHOSTS) as f64 * slope >= sea_level;
            if is_high || self.is_wet(edge) { slope } else { 0.0 }
        } else {
            // Rising ground would dam a way out, unless a stream comes down it.
            let is_exit = is_outfall || has(|kind| matches!(kind, Condition::Open));
            if is_exit && edge.water.bulk().velocity <= 0.0 { 0.0 } else { slope }
        };

        let profile = if is_land && !has_level { Profile::Depths } else { Profile::Levels(rise) };
        Beyond {
            bed: edge.bed,
            is_solid: edge.is_solid,
            rise,
            profile,
            water: Transect { cells, profile, dry_depth: self.dry_depth }.extrapolate(),
            air: edge.air,
            is_land,
            runs_on: is_cut || is_land && rise < 0.0,
        }
    }

    /// For each place, whether it has water whose surface follows the ground. A flat spot in such
    /// water counts with it.
    fn streams(&self) -> Vec<bool> {
        let follows = |[of_surface, of_depth, depth]: [f64; 3]| {
            of_depth < 0.5 * of_surface && of_surface * self.cells > LEVEL_WITHIN * depth
        };
        let changes: Vec<_> = self.places().map(|place| self.changes(place)).collect();
        let runs = changes.chunk_by(|a, b| a.is_some() == b.is_some());
        runs.flat_map(|run| {
            let total = [0, 1, 2].map(|k| run.iter().flatten().map(|changes| changes[k]).sum());
            run.iter().map(move |here| here.is_some_and(|here| follows(here) || follows(total)))
        })
        .collect()
    }

    /// How much the surface and the depth of a wet edge cell differ from those of its wet
    /// neighbours, and its depth.
    fn changes(&self, place: usize) -> Option<[f64; 3]> {
        let edge = Some(self.cell(place, 0)).filter(|edge| self.is_wet(edge))?;
        let beside = [place.wrapping_sub(1), place + 1];
        let beside = beside.into_iter().filter(|place| self.places().contains(place));
        let neighbours = beside.map(|place| self.cell(place, 0)).chain([self.cell(place, 1)]);
        let mut changes = [0.0, 0.0, edge.depth()];
        for neighbour in neighbours.filter(|cell| self.is_wet(cell)) {
            let deeper = edge.depth() - neighbour.depth();
            changes[0] += (edge.bed - neighbour.bed + deeper + (edge.air - neighbour.air)).abs();
            changes[1] += deeper.abs();
        }
        Some(changes)
    }

    /// The highest surface near the side that is not a stream's.
    fn sea_level(&self, streams: &[bool]) -> f64 {
        let places = self.places().filter(|&place| !streams[place]);
        let cells = places.flat_map(|place| (0..GHOSTS).map(move |depth| self.cell(place, depth)));
        let levels = cells.filter(|cell| self.is_wet(cell)).map(|cell| cell.bed + cell.depth());
        levels.fold(f64::MIN, f64::max)
    }

    /// Whether the side cuts through a flow that is the same on both sides of it, such as a dam
    /// break along it: the bed does not change across the side, and a layer is not level along it.
    fn cuts_a_disturbance(&self) -> bool {
        let edges = || self.places().map(|place| self.cell(place, 0)).filter(|e| !e.is_solid);
        let deepest = edges().map(|edge| edge.depth()).fold(0.0, f64::max);
        let is_prismatic = self.places().all(|place| {
            let [edge, inner] = [0, 1].map(|depth| self.cell(place, depth));
            edge.is_solid || (edge.bed - inner.bed).abs() <= SAME_BED_WITHIN * deepest
        });
        let is_uneven = |layer: usize| {
            // Dry ground tells only that the level is below it.
            let air =
                |edge: &Sounding| if layer >= edge.water.surface_layer() { edge.air } else { 0.0 };
            let tops = || {
                edges()
                    .map(|edge| (edge.top(edge.bed, layer) + air(&edge), edge.water.depth[layer]))
            };
            let wet = tops().filter(|&(_, depth)| depth > self.dry_depth);
            let highest = wet.map(|(top, _)| top).fold(f64::MIN, f64::max);
            tops().any(|(top, _)| top < highest - LEVEL_WITHIN * deepest)
        };
        is_prismatic && (0..edges().next().map_or(0, |edge| edge.water.layers())).any(is_uneven)
    }
}

/// The bed's slope where it is smooth. The lowest layer takes it up, so that every ghost has the
/// layers of the edge cell at the same levels.
fn seabed_rise([edge, inner, innermost]: &[Sounding; 3]) -> f64 {
    if inner.is_solid || innermost.is_solid {
        return 0.0;
    }
    let steepest = STEEPEST * edge.water.depth[0];
    minmod(edge.bed - inner.bed, inner.bed - innermost.bed).clamp(-steepest, steepest)
}
