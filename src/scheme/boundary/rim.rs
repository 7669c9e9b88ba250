//! The cells along all the sides at t = 0, which every rank gets whole.

use super::transect::Sounding;
use crate::case::Boundaries;
use crate::grid::{Field, GHOSTS, Grid, Side};
use crate::physics::side::Column;
use crate::scheme::planes::Planes;

pub struct Rim {
    layers: usize,
    /// By side, place along it and depth: a cell's bed, solidity, air, depths and velocities. A side that
    /// is all wall has none.
    bits: [Vec<i64>; 4],
}

impl Rim {
    pub fn blank(boundaries: &Boundaries, grid: &Grid, layers: usize) -> Self {
        let bits = Side::ALL.map(|side| {
            let is_wall = boundaries.sides[side as usize].is_empty();
            let places = if is_wall { 0 } else { [grid.rows(), grid.columns()][side.axis()] };
            vec![0; places * GHOSTS * (3 + 2 * layers)]
        });
        Self { layers, bits }
    }

    /// Takes the cells of `field` that lie along `side`, which it touches.
    pub(super) fn note(&mut self, field: &Field, planes: &Planes, side: Side) {
        let (n, along) = (self.layers, 1 - side.axis());
        let cells = self.bits[side as usize].chunks_mut(3 + 2 * n);
        let ours = cells.skip(field.origin()[along] * GHOSTS).take(field.size()[along] * GHOSTS);
        for (index, bits) in ours.enumerate() {
            let Sounding { bed, is_solid, air, water }: Sounding =
                Sounding::read(field, planes, side, (index / GHOSTS) as isize, index % GHOSTS);
            let ground = [bed, f64::from(is_solid), air];
            let values = ground.iter().chain(&water.depth[..n]).chain(&water.velocity[..n]);
            bits.iter_mut().zip(values).for_each(|(bits, value)| *bits = value.to_bits() as i64);
        }
    }

    /// Each value is zero on all ranks but one, so a sum over the ranks gathers them.
    pub fn bits(&mut self) -> impl Iterator<Item = &mut [i64]> {
        self.bits.iter_mut().map(Vec::as_mut_slice)
    }

    pub(super) fn places(&self, side: Side) -> usize {
        self.bits[side as usize].len() / (GHOSTS * (3 + 2 * self.layers))
    }

    pub(super) fn cell(&self, side: Side, place: usize, depth: usize) -> Sounding {
        let n = self.layers;
        let bits = &self.bits[side as usize][(place * GHOSTS + depth) * (3 + 2 * n)..];
        let value = |slot: usize| f64::from_bits(bits[slot] as u64);
        let mut water = Column::dry(n);
        for l in 0..n {
            (water.depth[l], water.velocity[l]) = (value(3 + l), value(3 + n + l));
        }
        Sounding { bed: value(0), is_solid: value(1) != 0.0, air: value(2), water }
    }
}
