//! How far from one of its ends a row is quiescent, and in what way.

use super::rules::{Rules, Test};
use crate::engine::{End, Span};
use crate::grid::{Field, GHOSTS};
use crate::lanes::{Mask, Real, Simd};
use std::ops::Range;

/// The index of a fixed point among the rules.
pub type Kind = u8;

/// A look along one row of a tile and its ghosts, from one end. Each test shortens what is quiescent.
pub struct Look<'a, S> {
    lanes: Span<S>,
    field: &'a Field,
    row: isize,
    cells: Range<usize>,
    end: End,
    /// The cells from the end that have passed all tests so far.
    quiescent: usize,
    /// A fixed point, and the cells from the end that were in it and have not been stepped since.
    /// Of them, only the ghosts need a test, and enough of the others to compare those with.
    known: (Option<Kind>, usize),
}

impl<'a, S: Simd> Look<'a, S> {
    #[inline(always)]
    pub fn new(
        lanes: Span<S>,
        field: &'a Field,
        (tile, row): (&Range<usize>, isize),
        end: End,
        known: (Option<Kind>, usize),
    ) -> Self {
        let cells = tile.start..tile.end + 2 * GHOSTS;
        Self { lanes, field, row, quiescent: cells.len(), cells, end, known }
    }

    /// The fixed point, and how many of the tile's columns have nothing else within reach along the
    /// row. Puts in `shared` the values that the next row must have too.
    #[inline(always)]
    pub fn judge(mut self, rules: &Rules, shared: &mut Vec<f64>) -> Option<(Kind, usize)> {
        let sample = self.first_not_masked(rules.mask);
        let has_zeros = |tests: &[Test]| {
            tests.iter().all(|test| match *test {
                Test::Zero(plane) => self.line(plane)[sample] == 0.0,
                Test::Uniform(_) | Test::UniformSum(..) => true,
            })
        };
        let index = rules.fixed_points.iter().position(|point| has_zeros(&point.tests))?;
        // Whatever lies behind a masked cell cannot be compared with it.
        let is_hidden =
            rules.mask.is_some_and(|(mask, limit)| self.line(mask)[self.index(GHOSTS, 1)] > limit);
        if is_hidden || self.known.0 != Some(index as Kind) {
            self.known.1 = 0;
        }

        shared.clear();
        for test in &rules.fixed_points[index].tests {
            match *test {
                Test::Zero(plane) => _ = self.while_uniform(plane).filter(|&value| value == 0.0)?,
                Test::Uniform(plane) => shared.push(self.while_uniform(plane)?),
                Test::UniformSum(plane, other) => {
                    shared.push(self.while_uniform_sum(plane, other, rules.mask, sample)?)
                }
            }
        }
        Some((index as Kind, self.quiescent - 2 * GHOSTS))
    }

    /// The value at the end.
    #[inline(always)]
    fn while_uniform(&mut self, plane: usize) -> Option<f64> {
        let (lanes, values) = (self.lanes, self.line(plane));
        let value = values[self.index(0, 1)];
        self.until(
            #[inline(always)]
            |start| lanes.load(values, start).differs_from(value),
        )?;
        Some(value)
    }

    /// The sum in the cell at `sample`.
    #[inline(always)]
    fn while_uniform_sum(
        &mut self,
        plane: usize,
        other: Option<usize>,
        mask: Option<(usize, f64)>,
        sample: usize,
    ) -> Option<f64> {
        let (lanes, values) = (self.lanes, self.line(plane));
        let other = other.map(|other| self.line(other));
        let mask = mask.map(|(mask, limit)| (self.line(mask), limit));
        let sum = values[sample] + other.map_or(0.0, |other| other[sample]);
        self.until(
            #[inline(always)]
            |start| {
                let mut here = lanes.load(values, start);
                if let Some(other) = other {
                    here += lanes.load(other, start);
                }
                match mask {
                    Some((mask, limit)) => {
                        here.differs_from(sum) & lanes.load(mask, start).below(limit)
                    }
                    None => here.differs_from(sum),
                }
            },
        )?;
        Some(sum)
    }

    /// Ends the quiescent cells at the first vector that `differs`, given its index. `None` if that leaves no
    /// column to skip.
    #[inline(always)]
    fn until(&mut self, differs: impl Fn(usize) -> Mask<S>) -> Option<()> {
        let (lanes, mut passed) = (Real::<S>::LANES, 0);
        while passed < self.quiescent {
            if differs(self.index(passed.min(self.cells.len() - lanes), lanes)).any() {
                self.quiescent = passed;
                break;
            }
            passed += lanes;
            if passed >= 2 * GHOSTS {
                passed = passed.max(self.known.1);
            }
        }
        (self.quiescent > 2 * GHOSTS).then_some(())
    }

    #[inline(always)]
    fn first_not_masked(&self, mask: Option<(usize, f64)>) -> usize {
        let Some((mask, limit)) = mask else { return self.index(0, 1) };
        let mut cells = self.line(mask)[self.cells.clone()].iter();
        let distance = match self.end {
            End::West => cells.position(|&value| value < limit),
            End::East => cells.rev().position(|&value| value < limit),
        };
        self.index(distance.unwrap_or(0), 1)
    }

    /// In a line, the index of the first of `count` cells that lie `distance` from the end.
    #[inline(always)]
    fn index(&self, distance: usize, count: usize) -> usize {
        match self.end {
            End::West => self.cells.start + distance,
            End::East => self.cells.end - distance - count,
        }
    }

    #[inline(always)]
    fn line(&self, plane: usize) -> &'a [f64] {
        self.field.line(plane, self.row)
    }
}
