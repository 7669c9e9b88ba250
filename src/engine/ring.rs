//! Scratch space for the last few rows of a tile, small enough to stay in cache.

use super::span::{At, LINE, Span};
use crate::grid::GHOSTS;
use crate::lanes::{Real, Record, Simd};
use std::cell::{Cell, UnsafeCell};
use std::marker::PhantomData;

/// A row, seen from a cell or from one of its neighbours along it.
/// A face is stored at the place of the cell ahead of it.
#[derive(Clone, Copy)]
pub struct Place {
    pub row: isize,
    pub shift: isize,
}

impl Place {
    #[inline(always)]
    pub fn row(row: isize) -> Self {
        Self { row, shift: 0 }
    }

    /// The row, from its first cell that is not a ghost.
    #[inline(always)]
    pub fn inside(row: isize) -> Self {
        Self { row, shift: GHOSTS as isize }
    }

    /// One cell further along `axis`: 0 for x, 1 for y.
    #[inline(always)]
    pub fn ahead(self, axis: usize) -> Self {
        Self { row: self.row + axis as isize, shift: self.shift + 1 - axis as isize }
    }

    #[inline(always)]
    pub fn behind(self, axis: usize) -> Self {
        Self { row: self.row - axis as isize, shift: self.shift - 1 + axis as isize }
    }
}

#[repr(C, align(64))]
struct Storage(UnsafeCell<[f64; LINE]>);

const _: () = assert!(size_of::<Storage>() == LINE * size_of::<f64>());
/// The lines at each end of a ring that leave room for a shift.
const PADDING: usize = 1;

/// A ring of rows, each with a record per cell in every slot (a layer, say). Like a `Cell`, it
/// is written through shared references, and so stays on one thread at a time.
///
/// A shifted line runs a little into its neighbour. What is computed from there, or from cells
/// that an earlier span left out, is garbage and may be NaN. It is never stored, and must not sway what
/// is decided for a whole span.
pub struct RowRing<R = f64> {
    storage: Box<[Storage]>,
    slots: usize,
    row_mask: usize,
    record: PhantomData<R>,
}

impl<R: Record> RowRing<R> {
    /// Keeps at least the last `rows` rows.
    pub fn new(rows: usize, slots: usize) -> Self {
        let rows = rows.next_power_of_two();
        let lines = rows * slots * R::FIELDS + 2 * PADDING;
        let storage = (0..lines).map(|_| Storage(UnsafeCell::new([0.0; LINE]))).collect();
        Self { storage, slots, row_mask: rows - 1, record: PhantomData }
    }

    #[inline(always)]
    pub fn lines(&self, place: Place) -> Lines<'_, R> {
        let line = PADDING + (place.row as usize & self.row_mask) * self.slots * R::FIELDS;
        assert!(place.shift.unsigned_abs() <= PADDING * LINE);
        let start = self.storage.as_ptr().cast::<f64>().cast_mut();
        let first = start.wrapping_add(line * LINE).wrapping_offset(place.shift);
        Lines { first: Line { first, ring: PhantomData }, slots: self.slots }
    }

    #[inline(always)]
    pub fn line(&self, place: Place, slot: usize) -> Line<'_, R> {
        self.lines(place).slot(slot)
    }

    /// A cell's two faces along `axis`: behind it, then ahead.
    #[inline(always)]
    pub fn faces(&self, place: Place, axis: usize, slot: usize) -> [Line<'_, R>; 2] {
        [self.line(place, slot), self.line(place.ahead(axis), slot)]
    }

    /// A face's two cells along `axis`: behind it, then ahead.
    #[inline(always)]
    pub fn sides(&self, place: Place, axis: usize, slot: usize) -> [Line<'_, R>; 2] {
        [self.line(place.behind(axis), slot), self.line(place, slot)]
    }

    /// A face's two cells, between the next two along `axis`.
    #[inline(always)]
    pub fn wide_sides(&self, place: Place, axis: usize, slot: usize) -> [Line<'_, R>; 4] {
        let [behind, here, ahead] = self.stencil(place, axis, slot);
        [self.line(place.behind(axis).behind(axis), slot), behind, here, ahead]
    }

    /// A cell between its two neighbours along `axis`.
    #[inline(always)]
    pub fn stencil(&self, place: Place, axis: usize, slot: usize) -> [Line<'_, R>; 3] {
        let [behind, here] = self.sides(place, axis, slot);
        [behind, here, self.line(place.ahead(axis), slot)]
    }
}

/// The slots of one row.
pub struct Lines<'a, R = f64> {
    first: Line<'a, R>,
    slots: usize,
}

impl<'a, R: Record> Lines<'a, R> {
    #[inline(always)]
    pub fn slot(self, slot: usize) -> Line<'a, R> {
        assert!(slot < self.slots);
        Line { first: self.first.first.wrapping_add(slot * R::FIELDS * LINE), ring: PhantomData }
    }

    #[inline(always)]
    pub fn slots(self) -> usize {
        self.slots
    }

    /// The `count` slots from `start` on.
    #[inline(always)]
    pub fn range(self, start: usize, count: usize) -> Self {
        assert!(count <= self.slots && start <= self.slots - count);
        Self { first: self.slot(start), slots: count }
    }
}

/// One slot of one row.
pub struct Line<'a, R = f64> {
    first: *mut f64,
    ring: PhantomData<&'a RowRing<R>>,
}

impl<R: Record> Line<'_, R> {
    #[inline(always)]
    pub fn get<S: Simd>(self, at: At<S>) -> R::Of<Real<S>> {
        R::from_fields(
            #[inline(always)]
            |k| {
                self.with_field(
                    k,
                    #[inline(always)]
                    |values| at.within_line().load(values),
                )
            },
        )
    }

    #[inline(always)]
    pub fn set<S: Simd>(self, at: At<S>, record: R::Of<Real<S>>) {
        R::for_fields(
            record,
            #[inline(always)]
            |k, value| {
                self.with_field(
                    k,
                    #[inline(always)]
                    |values| at.within_line().store(values, value),
                )
            },
        );
    }

    #[inline(always)]
    pub fn get_cell(self, cell: usize) -> R::Of<f64> {
        R::from_fields(|k| self.with_field(k, |values| values[cell]))
    }

    #[inline(always)]
    pub fn set_cell(self, cell: usize, record: R::Of<f64>) {
        R::for_fields(record, |k, value| self.with_field(k, |values| values[cell] = value));
    }

    /// `access` must not touch the ring by another way, which is why this is private.
    #[inline(always)]
    fn with_field<T>(self, field: usize, access: impl FnOnce(&mut [f64; LINE]) -> T) -> T {
        assert!(field < R::FIELDS);
        // SAFETY: the row is masked, and the shift, slot and field are checked, so these values lie in the
        // ring or, if shifted, in its padding; `Line::of` checks its own. They are in `UnsafeCell`s
        // that this thread has borrowed, and no other reference to them is alive during `access`.
        access(unsafe { &mut *self.first.add(field * LINE).cast() })
    }
}

impl<'a> Line<'a> {
    /// The cells from `start` on among `values`, which may belong to a field.
    #[inline(always)]
    pub(super) fn of(values: &'a [Cell<f64>], start: usize) -> Self {
        assert!(start < values.len().saturating_sub(LINE));
        let first = values.as_ptr().cast::<f64>().cast_mut().wrapping_add(start);
        Self { first, ring: PhantomData }
    }

    /// Repeats the last of `cells` cells to the end of `span`, whose last vector it must lie in.
    #[inline(always)]
    pub fn pad<S: Simd>(self, span: Span<S>, cells: usize) {
        if cells < span.end() {
            let (at, last) = (span.last(), self.get_cell(cells - 1));
            self.set(at, at.is_among_first(cells).select(self.get(at), last));
        }
    }

    #[inline(always)]
    pub(super) fn get_cells<const N: usize>(self, start: usize) -> [f64; N] {
        let mut cells = [0.0; N];
        self.with_field(0, |values| cells.copy_from_slice(&values[start..][..N]));
        cells
    }

    #[inline(always)]
    pub(super) fn set_cells<const N: usize>(self, start: usize, cells: [f64; N]) {
        self.with_field(0, |values| values[start..][..N].copy_from_slice(&cells));
    }
}

impl<S: Simd> At<S> {
    /// Reads each of several lines.
    #[inline(always)]
    pub fn each<R: Record, const N: usize>(self, lines: [Line<R>; N]) -> [R::Of<Real<S>>; N] {
        let mut values = [lines[0].get(self); N];
        for k in 1..N {
            values[k] = lines[k].get(self);
        }
        values
    }
}

macro_rules! copy {
    ($($View:ident),*) => {$(
        impl<R> Copy for $View<'_, R> {}

        impl<R> Clone for $View<'_, R> {
            #[inline(always)]
            fn clone(&self) -> Self {
                *self
            }
        }
    )*};
}
copy!(Line, Lines);
