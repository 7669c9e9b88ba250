//! The grid cut into bands. Each is a chunk of the file, and the most that a rank writes at once.

use super::hdf::Slab;
use crate::grid::{Grid, Region};
use crate::parallel::World;

/// 2 MiB: large enough for the disk, and nothing beside the state of a grid with several bands.
const BAND_CELLS: usize = 1 << 18;

/// The lengths of the grid's dimensions in a file: y and x, or x alone.
pub fn grid_shape(grid: &Grid) -> Vec<usize> {
    slab(grid, &[], &grid.whole()).iter().map(|range| range.end).collect()
}

pub fn band_shape(grid: &Grid) -> Vec<usize> {
    let mut shape = grid_shape(grid);
    let longest = (BAND_CELLS / shape[1..].iter().product::<usize>()).max(1);
    shape[0] = shape[0].div_ceil(shape[0].div_ceil(longest));
    shape
}

/// The cells of `region` in the plane of a dataset that has these leading indices.
pub fn slab(grid: &Grid, leading: &[usize], region: &Region) -> Slab {
    let rows = grid.is_2d().then(|| region.rows.clone());
    leading
        .iter()
        .map(|&index| index..index + 1)
        .chain(rows)
        .chain([region.columns.clone()])
        .collect()
}

/// Collective. The parts of a rank's strip, one for each round of collective writes.
///
/// All ranks get as many, so some may be empty. Ranks that share a band write it in the same round,
/// so that it is compressed only once.
pub fn rounds(grid: &Grid, strip: &Region, world: World) -> Vec<Region> {
    let (length, along) = (band_shape(grid)[0], grid.extent(strip));
    let touched = along.start / length..along.end.div_ceil(length);
    let mut count = [touched.len() as f64];
    world.max(&mut count);
    let mut parts = vec![Region { columns: 0..0, rows: 0..0 }; count[0] as usize];
    for index in touched {
        let band = grid.band(index * length..(index + 1) * length);
        parts[index % count[0] as usize] = band.overlap(strip);
    }
    parts
}
