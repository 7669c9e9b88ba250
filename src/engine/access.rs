//! What a stage declares of its use of a field.

use crate::grid::{Field, GHOSTS};
use std::ops::Range;

/// Copies, halos and the depth of the ring all follow from this.
#[derive(Clone, Default)]
pub struct Access {
    /// The planes that are copied into the ring, each to the slot of its own number.
    pub reads: Vec<usize>,
    /// The planes that are copied back, each with the size below which a value is stored as zero.
    pub writes: Vec<(usize, f64)>,
    /// Those of `reads` that the engine fetches early. A stage with much arithmetic does better to
    /// fetch them itself, as it computes.
    pub prefetched: Vec<usize>,
    /// The rows behind and ahead on which a row's result depends. Along a row it may be all the ghosts.
    pub reach: [usize; 2],
    /// By axis: whether the first ghosts past the field's end are results too. They hold the last
    /// faces of a grid that keeps each face with the cell ahead of it.
    pub overhang: [bool; 2],
    /// The slots of the ring. Those that are not read are scratch space, and start as zeros.
    pub slots: usize,
}

impl Access {
    /// The planes from the first that is written to the last, which the neighbouring blocks need.
    pub fn changed(&self) -> Range<usize> {
        let planes = || self.writes.iter().map(|&(plane, _)| plane);
        planes().min().unwrap_or(0)..planes().max().map_or(0, |last| last + 1)
    }

    /// The rows of a field that are results.
    pub(super) fn rows(&self, field: &Field) -> usize {
        let [behind, ahead] = self.reach;
        assert!(behind.max(ahead + usize::from(self.overhang[1])) <= GHOSTS, "too few ghosts");
        field.size()[1] + usize::from(self.overhang[1])
    }
}
