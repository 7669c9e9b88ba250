//! Cells that pass from rank to rank: ghost cells, and transposes.

use super::World;
use mpi::datatype::{Partition, PartitionMut};
use mpi::request::{self, WaitGuard};
use mpi::traits::*;

// Two periodic ranks are each other's neighbour on both sides, so messages say which way they go.
const UPWARD: i32 = 1;
const DOWNWARD: i32 = 2;

/// A buffer cut into consecutive blocks, one for each rank.
#[derive(Clone, Debug)]
pub struct Blocks {
    lengths: Vec<i32>,
    starts: Vec<i32>,
}

impl Blocks {
    /// Panics if the blocks hold more values in all than MPI can count, 2^31 - 1.
    pub fn new(lengths: impl IntoIterator<Item = usize>) -> Self {
        let (mut blocks, mut total) = (Self { lengths: vec![], starts: vec![] }, 0);
        for length in lengths {
            blocks.starts.push(total as i32);
            blocks.lengths.push(length as i32);
            total += length;
        }
        assert!(i32::try_from(total).is_ok(), "one rank cannot send {total} values at once");
        blocks
    }
}

impl World {
    /// Swaps ghost cells with the ranks before and after this one, and runs `meanwhile` while they
    /// travel. What would come from beyond an end is left alone, unless the ends are `periodic`.
    pub fn exchange(
        self,
        periodic: bool,
        to_lower: &[f64],
        to_upper: &[f64],
        from_lower: &mut [f64],
        from_upper: &mut [f64],
        meanwhile: impl FnOnce(),
    ) {
        let Some(all) = self.mpi() else {
            if periodic {
                from_lower.copy_from_slice(to_upper);
                from_upper.copy_from_slice(to_lower);
            }
            return meanwhile();
        };
        let (rank, size) = (self.rank() as i32, self.size() as i32);
        let neighbour = |other: i32| {
            let exists = periodic || (0..size).contains(&other);
            exists.then(|| all.process_at_rank(other.rem_euclid(size)))
        };
        let (lower, upper) = (neighbour(rank - 1), neighbour(rank + 1));
        request::scope(|scope| {
            let receives = [(&lower, from_lower, UPWARD), (&upper, from_upper, DOWNWARD)];
            let _receives = receives.map(|(peer, values, way)| {
                let request = peer.as_ref()?.immediate_receive_into_with_tag(scope, values, way);
                Some(WaitGuard::from(request))
            });
            let sends = [(&lower, to_lower, DOWNWARD), (&upper, to_upper, UPWARD)];
            let _sends = sends.map(|(peer, values, way)| {
                Some(WaitGuard::from(peer.as_ref()?.immediate_send_with_tag(scope, values, way)))
            });
            meanwhile();
        });
    }

    /// Sends block `k` of `send` to rank `k`, and fills block `k` of `receive` from that rank.
    pub fn all_to_all(self, send: &[f64], sent: &Blocks, receive: &mut [f64], received: &Blocks) {
        match self.mpi() {
            Some(all) => all.all_to_all_varcount_into(
                &Partition::new(send, &sent.lengths[..], &sent.starts[..]),
                &mut PartitionMut::new(receive, &received.lengths[..], &received.starts[..]),
            ),
            None => {
                let length = sent.lengths[0] as usize;
                receive[..length].copy_from_slice(&send[..length]);
            }
        }
    }
}
