//! Moving cells from the blocks of one partition to those of another.

use super::block::Block;
use super::partition::Partition;
use super::setup::Setup;
use crate::Result;
use crate::grid::{Grid, Region};
use crate::parallel::{Blocks, World};

/// A rank sends about this many cells at a time. In 2D it then frees them, so that the old blocks
/// shrink as the new ones fill.
const PIECE_CELLS: usize = 1 << 13;

/// Cells that lie in one block before the move, and in one after it.
struct Piece {
    region: Region,
    /// A rank, and one of its blocks.
    from: (usize, usize),
    to: (usize, usize),
    /// How many pieces its rank sends before this one.
    round: usize,
}

/// Collective. This rank's blocks in partition `to`, whose halos have yet to be filled.
pub fn migrate(
    setup: &Setup,
    world: World,
    mut old: Vec<Block>,
    [from, to]: [&Partition; 2],
) -> Result<Vec<Block>> {
    let blocks = to.regions_of(world.rank()).zip(&old);
    let mut new: Vec<Block> =
        world.agree(blocks.map(|(region, old)| old.successor(setup, region)).collect())?;
    let (mut outgoing, mut incoming) = (Vec::new(), Vec::new());
    for round in pieces(setup.grid(), from, to).chunk_by(|a, b| a.round == b.round) {
        let (mut sent, mut received) = (vec![0; world.size()], vec![0; world.size()]);
        outgoing.clear();
        if let Some(piece) = round.iter().find(|piece| piece.from.0 == world.rank()) {
            let block = &mut old[piece.from.1];
            block.visit(setup, &piece.region, |values| outgoing.extend_from_slice(values));
            block.free_from(piece.region.rows.start);
            sent[piece.to.0] = outgoing.len();
        }

        let arrivals = || round.iter().filter(|piece| piece.to.0 == world.rank());
        for piece in arrivals() {
            let count = &mut received[piece.from.0];
            new[piece.to.1].visit(setup, &piece.region, |values| *count += values.len());
        }
        incoming.resize(received.iter().sum(), 0.0);
        world.all_to_all(&outgoing, &Blocks::new(sent), &mut incoming, &Blocks::new(received));

        let mut rest = &incoming[..];
        for piece in arrivals() {
            new[piece.to.1].visit(setup, &piece.region, |values| {
                values.copy_from_slice(&rest[..values.len()]);
                rest = &rest[values.len()..];
            });
        }
    }
    Ok(new)
}

/// The whole grid, by round and then by sender. Each rank sends its strip from the end backwards.
fn pieces(grid: &Grid, from: &Partition, to: &Partition) -> Vec<Piece> {
    let length = grid.strip_length(&grid.whole());
    let bands = (0..length).step_by(PIECE_CELLS.div_ceil(grid.cells() / length));
    let mut cuts: Vec<usize> = from.cuts.iter().chain(&to.cuts).copied().chain(bands).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let mut pieces: Vec<Piece> = Vec::new();
    for ends in cuts.windows(2).rev() {
        let (from, to) = (from.holder(ends[0]), to.holder(ends[0]));
        let before = pieces.last().filter(|last| last.from.0 == from.0);
        let round = before.map_or(0, |last| last.round + 1);
        pieces.push(Piece { region: grid.band(ends[0]..ends[1]), from, to, round });
    }
    pieces.sort_by_key(|piece| (piece.round, piece.from.0));
    pieces
}
