//! Tables of x, y and value whose points lie on a grid, in any order.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::ruler::Ruler;
use super::{Anchor, Coding, MAX_SIDE, Raster, Reader, checked_size};
use crate::grid::Region;
use crate::input::FileOptions;
use crate::input::lines::Place;
use crate::input::options::Coordinates;
use crate::input::table::{Column, Row, Table};
use crate::{Error, Result};

const BLOCK_ROWS: usize = 1024;
/// Points that fill less of their grid than one cell in this many are scattered.
const SPARSEST: usize = 20;

const METRES: [&[&str]; 2] = [&["x", "easting"], &["y", "northing"]];
const DEGREES: [&[&str]; 2] = [&["lon", "long", "longitude"], &["lat", "latitude"]];

#[derive(Debug)]
struct Xyz {
    table: Table,
    /// Those of x, y and the value.
    columns: [Column; 3],
    rulers: [Ruler; 2],
    blocks: Vec<Block>,
}

/// A run of rows, with the least and the greatest x and y in it, so that most need not be read again.
#[derive(Debug)]
struct Block {
    start: Place,
    bounds: [[f64; 2]; 2],
}

pub fn has_headings(table: &Table) -> bool {
    headed(table, METRES).or(headed(table, DEGREES)).is_some()
}

fn headed<'a>(table: &'a Table, names: [&[&str]; 2]) -> Option<[&'a Column; 2]> {
    Some([table.named(names[0])?, table.named(names[1])?])
}

pub fn open(table: Table, options: &FileOptions) -> Result<Raster> {
    let (columns, coordinates) = choose_columns(&table, options)?;
    let (mut blocks, mut points) = (Vec::<Block>::new(), 0);
    let mut distinct = [BTreeSet::new(), BTreeSet::new()];
    for row in table.rows(table.first_row) {
        let row = row?;
        let point = point_in(&row, &columns)?;
        if points % BLOCK_ROWS == 0 {
            blocks.push(Block { start: row.place, bounds: point.map(|position| [position; 2]) });
        }
        for (axis, position) in point.into_iter().enumerate() {
            let [least, greatest] = &mut blocks[points / BLOCK_ROWS].bounds[axis];
            (*least, *greatest) = (least.min(position), greatest.max(position));
            distinct[axis].insert((position + 0.0).to_bits());
        }
        points += 1;
        if distinct.iter().any(|positions| positions.len() as u64 > MAX_SIDE) {
            break;
        }
    }
    check_filling(points, distinct.each_ref().map(BTreeSet::len), options)?;
    let [x, y] = distinct.map(|positions| {
        let mut positions: Vec<f64> = positions.into_iter().map(f64::from_bits).collect();
        positions.sort_by(f64::total_cmp);
        positions
    });
    checked_size(x.len() as u64, y.len() as u64)?;
    let rulers = [Ruler::listed(x)?, Ruler::listed(y)?];
    let reader = Arc::new(Xyz { table, columns, rulers: rulers.clone(), blocks });
    Ok(Raster {
        reader,
        coding: Coding::new(Vec::new()),
        rulers,
        anchor: Anchor::Value,
        coordinates,
        crs: None,
    })
}

fn choose_columns(
    table: &Table,
    options: &FileOptions,
) -> Result<([Column; 3], Option<Coordinates>)> {
    let in_degrees = headed(table, DEGREES);
    let [x, y] =
        in_degrees.or(headed(table, METRES)).unwrap_or([&table.columns[0], &table.columns[1]]);
    let values = table.values_beside(&[x, y], options)?;
    let unit = x.heading.unit(|_| false).unwrap_or_default();
    let coordinates = match unit.as_str() {
        _ if in_degrees.is_some() || unit.starts_with("deg") || unit.starts_with('°') => {
            Some(Coordinates::Degrees)
        }
        "m" => Some(Coordinates::Metres),
        "km" | "cm" | "mm" | "ft" => return Err(super::locate::not_metres()),
        _ => None,
    };
    Ok(([x, y, values].map(Column::clone), coordinates))
}

fn point_in(row: &Row, columns: &[Column; 3]) -> Result<[f64; 2]> {
    Ok([row.value(&columns[0])?, row.value(&columns[1])?])
}

fn check_filling(points: usize, [columns, rows]: [usize; 2], options: &FileOptions) -> Result<()> {
    let cells = columns * rows;
    let cause = if cells > SPARSEST * points || columns == points || rows == points {
        "they are not on a grid. Grid them first, or, for a profile, give `column`"
    } else if points > cells {
        "some are given twice"
    } else if points < cells && options.nodata.is_none() {
        "the file is cut off or has gaps. If gaps are meant, give `nodata`"
    } else {
        return Ok(());
    };
    Err(Error::input(format!(
        "{points} points have {columns} different x and {rows} different y: {cause}"
    )))
}

impl Reader for Xyz {
    fn read(&self, window: &Region) -> Result<Vec<f64>> {
        let [x, y] = &self.rulers;
        let mut values = vec![f64::NAN; window.cells()];
        for Block { start, bounds } in &self.blocks {
            let span =
                |ruler: &Ruler, [from, to]: [f64; 2]| ruler.nearest(from)..ruler.nearest(to) + 1;
            let held = Region { columns: span(x, bounds[0]), rows: span(y, bounds[1]) };
            if held.overlap(window).cells() == 0 {
                continue;
            }
            for line in self.table.rows(*start).take(BLOCK_ROWS) {
                let line = line?;
                let point = point_in(&line, &self.columns)?;
                let (column, row) = (x.nearest(point[0]), y.nearest(point[1]));
                if window.contains(column, row) {
                    let value = line.value_or_gap(&self.columns[2])?;
                    if !std::mem::replace(&mut values[window.offset(column, row)], value).is_nan() {
                        return Err(line.place.error("this point is given twice"));
                    }
                }
            }
        }
        Ok(values)
    }
}
