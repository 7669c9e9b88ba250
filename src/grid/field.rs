//! Planes of values on a region, with ghost cells around it.

use super::{Grid, Region, Side};
use std::ops::{Index, IndexMut, Range};

/// Ghost cells on each side: as many as the widest stencil reaches.
pub const GHOSTS: usize = 4;
/// A cache line, and the widest vector. Lines start on its multiples, unless a 1D field has slid.
pub const ALIGNMENT: usize = 8;

/// Spare cells after the last line, so that a kernel's view of any line lies within the field's memory.
pub const MARGIN: usize = 528;

/// In bytes.
const HUGE_PAGE: usize = 1 << 21;

/// A column and a row, counted from the region's first cell. Ghost cells lie below zero and past
/// the end.
pub type Cell = [isize; 2];

/// Several planes of one region. All the planes of a row lie together, so a sweep reads memory
/// in order. A 1D field has no ghost rows.
pub struct Field {
    region: Region,
    planes: usize,
    ghost_rows: usize,
    pitch: usize,
    /// The pitch, less any columns before the region.
    line_len: usize,
    start: usize,
    values: Vec<f64>,
}

impl Field {
    pub fn zeros(region: Region, planes: usize, is_2d: bool) -> Self {
        let ghost_rows = if is_2d { GHOSTS } else { 0 };
        let mut pitch = (region.columns.len() + 2 * GHOSTS).next_multiple_of(ALIGNMENT);
        // Lines that are a power of two apart compete for the same few places in the cache. And a
        // 1D field that has slid needs room for its last vector.
        if !is_2d || pitch.is_multiple_of(8 * ALIGNMENT) {
            pitch += ALIGNMENT;
        }
        let cells = (region.rows.len() + 2 * ghost_rows) * planes * pitch;
        let mut values = vec![0.0; 2 * ALIGNMENT + cells + MARGIN];
        prefer_huge_pages(&mut values);
        // The first line has a neighbour before it too.
        let start =
            ALIGNMENT + values.as_ptr().align_offset(ALIGNMENT * size_of::<f64>()) % ALIGNMENT;
        Self { region, planes, ghost_rows, pitch, line_len: pitch, start, values }
    }

    /// Zeros on `region`, with memory for all of `frame`.
    pub fn framed(region: Region, frame: Region, planes: usize, is_2d: bool) -> Self {
        let mut field = Self::zeros(frame, planes, is_2d);
        field.slide(region);
        field
    }

    /// Becomes the field of another part of the region that it was made for. No value moves, so
    /// [`Self::visit`] still finds those that are left outside.
    pub fn slide(&mut self, region: Region) {
        let cell = self.in_field([region.columns.start, region.rows.start]);
        self.start = self.start.wrapping_add_signed(self.distance(cell));
        self.line_len = self.line_len.wrapping_add_signed(-cell[0]);
        self.region = region;
    }

    pub fn region(&self) -> &Region {
        &self.region
    }

    pub fn planes(&self) -> usize {
        self.planes
    }

    /// Columns and rows, without the ghosts.
    #[inline]
    pub fn size(&self) -> [usize; 2] {
        [self.region.columns.len(), self.region.rows.len()]
    }

    /// The grid's column and row of the region's first cell.
    pub fn origin(&self) -> [usize; 2] {
        [self.region.columns.start, self.region.rows.start]
    }

    /// All but the ghosts, row by row.
    pub fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let [columns, rows] = self.size().map(|count| count as isize);
        (0..rows).flat_map(move |row| (0..columns).map(move |column| [column, row]))
    }

    /// The grid's column and row of a cell.
    pub fn in_grid(&self, cell: Cell) -> [usize; 2] {
        [0, 1].map(|axis| self.origin()[axis].saturating_add_signed(cell[axis]))
    }

    /// The reverse of [`Self::in_grid`].
    fn in_field(&self, cell: [usize; 2]) -> Cell {
        [0, 1].map(|axis| cell[axis] as isize - self.origin()[axis] as isize)
    }

    /// See [`Grid::describe`].
    pub fn describe(&self, grid: &Grid, cell: Cell) -> String {
        let [column, row] = self.in_grid(cell);
        grid.describe(column, row)
    }

    /// The cell that lies `depth` cells in from `side`, at position `along` it.
    #[inline]
    pub fn cell_at(&self, side: Side, along: isize, depth: isize) -> Cell {
        let [columns, rows] = self.size();
        let last = if side.axis() == 0 { columns } else { rows } as isize - 1;
        let across = if side.inward() > 0.0 { depth } else { last - depth };
        if side.axis() == 0 { [across, along] } else { [along, across] }
    }

    /// One row of one plane, from its first ghost on, with padding to round up any span to vectors.
    #[inline]
    pub fn line(&self, plane: usize, row: isize) -> &[f64] {
        &self.values[self.line_start(plane, row)..][..self.line_len]
    }

    #[inline]
    pub fn line_mut(&mut self, plane: usize, row: isize) -> &mut [f64] {
        let start = self.line_start(plane, row);
        &mut self.values[start..][..self.line_len]
    }

    #[inline]
    pub fn is_2d(&self) -> bool {
        self.ghost_rows > 0
    }

    /// Where a cell lies in memory, or would if the field went on, and how far it is from plane to
    /// plane.
    #[inline]
    pub fn address(&self, cell: Cell) -> (*const f64, usize) {
        (self.values.as_ptr().wrapping_add(self.offset(0, cell)), self.pitch)
    }

    /// The first `rows` rows with all their planes, for threads to share out, then the number of
    /// planes and the length of a line.
    pub fn lines_mut(&mut self, rows: usize) -> (&mut [f64], usize, usize) {
        let (start, pitch) = (self.line_start(0, 0), self.pitch);
        (&mut self.values[start..][..rows * self.planes * pitch], self.planes, pitch)
    }

    /// All the memory, the start of the first plane's line in row 0, and the distances from plane to
    /// plane and from row to row. In 1D the second is zero.
    #[inline(always)]
    pub fn all_lines_mut(&mut self) -> (&mut [f64], usize, [usize; 2]) {
        let (first, row) =
            (self.line_start(0, 0), usize::from(self.is_2d()) * self.planes * self.pitch);
        (&mut self.values, first, [self.pitch, row])
    }

    /// One row of one plane, without the ghosts.
    pub fn row(&self, plane: usize, row: usize) -> &[f64] {
        &self.line(plane, row as isize)[GHOSTS..][..self.region.columns.len()]
    }

    pub fn row_mut(&mut self, plane: usize, row: usize) -> &mut [f64] {
        let columns = self.region.columns.len();
        &mut self.line_mut(plane, row as isize)[GHOSTS..][..columns]
    }

    /// Copies some planes of one cell to another.
    #[inline]
    pub fn copy_cell(&mut self, from: Cell, to: Cell, planes: Range<usize>) {
        let (from, to, pitch) = (self.offset(0, from), self.offset(0, to), self.pitch);
        for plane in planes {
            self.values[to + plane * pitch] = self.values[from + plane * pitch];
        }
    }

    /// Copies some planes of the cell at position `along` a side to all the ghosts beyond it.
    #[inline]
    pub fn repeat_edge(&mut self, side: Side, along: isize, planes: Range<usize>) {
        let [edge, ghost] = [0, -1].map(|depth| self.offset(0, self.cell_at(side, along, depth)));
        let outward = ghost.wrapping_sub(edge).cast_signed();
        for edge in planes.map(|plane| edge + plane * self.pitch) {
            let value = self.values[edge];
            for depth in 1..=GHOSTS as isize {
                self.values[edge.wrapping_add_signed(depth * outward)] = value;
            }
        }
    }

    /// As [`Self::repeat_edge`], all along the side.
    pub fn repeat_side(&mut self, side: Side, planes: Range<usize>) {
        let [columns, rows] = self.size();
        let [edge, ghosts] = [0, -1].map(|depth| self.offset(0, self.cell_at(side, 0, depth)));
        if side.axis() == 0 {
            let ghosts = if side.inward() > 0.0 { edge - GHOSTS } else { ghosts };
            for row in 0..rows {
                for line in planes.clone().map(|plane| (row * self.planes + plane) * self.pitch) {
                    let value = self.values[line + edge];
                    self.values[line + ghosts..][..GHOSTS].fill(value);
                }
            }
            return;
        }
        for edge_line in planes.map(|plane| edge + plane * self.pitch) {
            for depth in 1..=GHOSTS as isize {
                let outward = depth * ghosts.wrapping_sub(edge).cast_signed();
                self.values.copy_within(
                    edge_line..edge_line + columns,
                    edge_line.wrapping_add_signed(outward),
                );
            }
        }
    }

    /// Copies the cells that this field shares with `part` to their places in `values`.
    pub fn read(&self, plane: usize, part: &Region, values: &mut [f64]) {
        for (row, ours, theirs) in self.shared_rows(part) {
            values[theirs].copy_from_slice(&self.row(plane, row)[ours]);
        }
    }

    /// The reverse of [`Self::read`].
    pub fn write(&mut self, plane: usize, part: &Region, values: &[f64]) {
        for (row, ours, theirs) in self.shared_rows(part) {
            self.row_mut(plane, row)[ours].copy_from_slice(&values[theirs]);
        }
    }

    /// For each row shared with `part`: its index here, its shared columns here, and their
    /// place among the values of `part`.
    pub fn shared_rows<'a>(
        &self,
        part: &'a Region,
    ) -> impl Iterator<Item = (usize, Range<usize>, Range<usize>)> + use<'a> {
        let Region { columns, rows } = self.region.overlap(part);
        let ([west, south], count) = (self.origin(), columns.len());
        rows.filter(move |_| count > 0).map(move |row| {
            let (ours, theirs) = (columns.start - west, part.offset(columns.start, row));
            (row - south, ours..ours + count, theirs..theirs + count)
        })
    }

    /// Calls `visit` on each line of `part`, with the ghosts beyond any side of `grid` that it touches.
    pub fn visit(&mut self, grid: &Grid, part: &Region, visit: &mut impl FnMut(&mut [f64])) {
        let margins = |range: &Range<usize>, whole: usize, ghosts: usize| {
            [range.start == 0, range.end == whole]
                .map(|is_at_side| ghosts * usize::from(is_at_side))
        };
        let [west, east] = margins(&part.columns, grid.columns(), GHOSTS);
        let [south, north] = margins(&part.rows, grid.rows(), self.ghost_rows);
        let [column, row] = self.in_field([part.columns.start, part.rows.start]);
        let corner = self.distance([column - west as isize, row - south as isize]);
        let first = self.offset(0, [0, 0]).wrapping_add_signed(corner);
        for line in 0..(south + part.rows.len() + north) * self.planes {
            visit(
                &mut self.values[first + line * self.pitch..][..west + part.columns.len() + east],
            );
        }
    }

    /// Gives back the memory of the grid's rows from `row` on, which must not be used again, once
    /// that is worth a call to the system. Row 0 stays, since in 1D it holds all the cells.
    pub fn free_from(&mut self, row: usize) {
        if row > 0 {
            self.values.truncate(self.line_start(0, (row - self.region.rows.start) as isize));
            if (self.values.capacity() - self.values.len()) * size_of::<f64>() >= 2 * HUGE_PAGE {
                self.values.shrink_to_fit();
            }
        }
    }

    /// The length of the message that fills a neighbouring strip's ghosts with `planes` planes.
    pub fn halo_len(&self, planes: usize) -> usize {
        GHOSTS * planes * if self.is_2d() { self.pitch } else { 1 }
    }

    /// Copies some planes of the cells next to `side` into `halo`.
    pub fn pack(&self, side: Side, planes: Range<usize>, halo: &mut [f64]) {
        for (ours, theirs) in self.halo_pieces(side, 0, planes) {
            halo[theirs].copy_from_slice(&self.values[ours]);
        }
    }

    /// Fills the ghosts beyond `side` from what the neighbour there packed.
    pub fn unpack(&mut self, side: Side, planes: Range<usize>, halo: &[f64]) {
        for (ours, theirs) in self.halo_pieces(side, -(GHOSTS as isize), planes) {
            self.values[ours].copy_from_slice(&halo[theirs]);
        }
    }

    /// The contiguous pieces of the band that starts `depth` cells in from `side`: whole rows in
    /// 2D, the ends of the planes in 1D.
    fn halo_pieces(
        &self,
        side: Side,
        depth: isize,
        planes: Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, Range<usize>)> + use<> {
        let ends = [depth, depth + GHOSTS as isize - 1];
        let cell = self.cell_at(side, -(GHOSTS as isize), ends[usize::from(side.inward() < 0.0)]);
        let (first, stride, piece, pieces) = match side.axis() {
            0 => (self.offset(planes.start, [cell[0], 0]), self.pitch, GHOSTS, planes.len()),
            _ => {
                let (row, piece) = (self.planes * self.pitch, planes.len() * self.pitch);
                (self.offset(planes.start, cell), row, piece, GHOSTS)
            }
        };
        (0..pieces).map(move |k| {
            let start = first + k * stride;
            (start..start + piece, k * piece..(k + 1) * piece)
        })
    }

    /// How far a cell lies from the first in memory.
    fn distance(&self, [column, row]: Cell) -> isize {
        column + row * (self.planes * self.pitch) as isize
    }

    #[inline]
    fn line_start(&self, plane: usize, row: isize) -> usize {
        let row = self.ghost_rows.wrapping_add_signed(row);
        self.start + (row * self.planes + plane) * self.pitch
    }

    #[inline]
    fn offset(&self, plane: usize, [column, row]: Cell) -> usize {
        self.line_start(plane, row) + GHOSTS.wrapping_add_signed(column)
    }
}

/// A tile's row touches a page in every plane, and small pages soon outnumber what the processor
/// can keep the addresses of.
fn prefer_huge_pages(_values: &mut [f64]) {
    #[cfg(target_os = "linux")]
    {
        let skipped = _values.as_ptr().align_offset(HUGE_PAGE).min(_values.len());
        let pages = &mut _values[skipped..];
        let bytes = size_of_val(pages) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range is within `pages`, and the advice changes none of its contents.
            // If it is refused, nothing is lost but speed.
            unsafe { libc::madvise(pages.as_mut_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
}

impl Index<(usize, Cell)> for Field {
    type Output = f64;

    #[inline]
    fn index(&self, (plane, cell): (usize, Cell)) -> &f64 {
        &self.values[self.offset(plane, cell)]
    }
}

impl IndexMut<(usize, Cell)> for Field {
    #[inline]
    fn index_mut(&mut self, (plane, cell): (usize, Cell)) -> &mut f64 {
        let offset = self.offset(plane, cell);
        &mut self.values[offset]
    }
}
