//! The true sizes of cells and faces, which on a sphere change from row to row.
//!
//! A spherical grid keeps the x and y of the equirectangular projection, in which cells of equal
//! degrees are equal. A unit of y is a metre, and one of x is `cos(latitude) / cos(latitude at y = 0)`.

use super::{Axis, Field, GHOSTS, Grid, Side};

/// The Earth's mean radius, in metres.
pub const EARTH_RADIUS: f64 = 6_371_008.8;

/// The longitude and the latitude of x = y = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere(pub [f64; 2]);

impl Sphere {
    /// In radians.
    fn latitude(self, y: f64) -> f64 {
        self.0[1].to_radians() + y / EARTH_RADIUS
    }

    /// The length in metres of a unit of x.
    pub fn scale(self, y: f64) -> f64 {
        libm::cos(self.latitude(y)) / libm::cos(self.latitude(0.0))
    }

    /// The longitude and the latitude of a point.
    pub fn degrees(self, [x, y]: [f64; 2]) -> [f64; 2] {
        let parallel = EARTH_RADIUS * libm::cos(self.latitude(0.0));
        [self.0[0] + (x / parallel).to_degrees(), self.0[1] + (y / EARTH_RADIUS).to_degrees()]
    }
}

/// What a scheme needs to know of a row of cells, and of the faces on its south.
#[derive(Clone, Copy)]
pub struct RowMetric {
    /// 1 / dx, and 1 / dy or in 1D zero.
    pub per_length: [f64; 2],
    /// The lengths of a cell's south and north faces, over its dx.
    pub widths: [f64; 2],
    /// One over the length of a south face.
    pub per_face_length: f64,
    /// `tan(latitude) / R` on the south faces: how sharply their parallel turns.
    pub curvature: f64,
}

impl Grid {
    /// dx: a cell's area over its dy.
    pub fn cell_width(&self, row: usize) -> f64 {
        let Some((sphere, y)) = self.sphere.zip(self.y) else { return self.x.spacing() };
        // sin(north) - sin(south) = 2 cos(middle) sin(half the difference)
        let half = 0.5 * y.spacing() / EARTH_RADIUS;
        self.x.spacing() * sphere.scale(y.centre(row)) * libm::sin(half) / half
    }

    pub fn cell_area(&self, row: usize) -> f64 {
        self.cell_width(row) * self.y.map_or(1.0, |y| y.spacing())
    }

    /// Of the face that `axis` crosses behind a cell in `row`. A 1D domain is one metre wide.
    pub fn face_length(&self, axis: usize, row: usize) -> f64 {
        match (axis, self.sphere.zip(self.y)) {
            (0, _) => self.y.map_or(1.0, |y| y.spacing()),
            (_, Some((sphere, y))) => self.x.spacing() * sphere.scale(y.face(row)),
            (_, None) => self.x.spacing(),
        }
    }

    /// Of each face on a side.
    pub fn side_face_length(&self, side: Side) -> f64 {
        self.face_length(side.axis(), if side == Side::North { self.rows() } else { 0 })
    }

    /// 1 / dx, and 1 / dy or in 1D zero. A ghost row is like the nearest row of the grid, since it
    /// might lie beyond a pole.
    pub fn per_length_in(&self, row: isize) -> [f64; 2] {
        let width = self.cell_width((row.max(0) as usize).min(self.rows() - 1));
        [width.recip(), self.y.map_or(0.0, |y| y.spacing().recip())]
    }

    /// Those of the narrowest cells.
    pub fn per_length(&self) -> [f64; 2] {
        let [south, north] = [0, self.rows() as isize].map(|row| self.per_length_in(row));
        [south[0].max(north[0]), south[1]]
    }

    fn metric(&self, row: isize) -> RowMetric {
        let face = |row: isize| row.clamp(0, self.rows() as isize) as usize;
        let width = self.cell_width(face(row).min(self.rows() - 1));
        let lengths = [row, row + 1].map(|row| self.face_length(1, face(row)));
        let curvature = |(sphere, y): (Sphere, Axis)| {
            libm::tan(sphere.latitude(y.face(face(row)))) / EARTH_RADIUS
        };
        RowMetric {
            per_length: self.per_length_in(row),
            widths: lengths.map(|length| length / width),
            per_face_length: lengths[0].recip(),
            curvature: self.sphere.zip(self.y).map_or(0.0, curvature),
        }
    }

    /// A point as people name it: in degrees on a sphere, and else as it is.
    pub fn shown_point(&self, point: [f64; 2]) -> [f64; 2] {
        self.sphere.map_or(point, |sphere| sphere.degrees(point))
    }

    /// The same cells along the axes of [`Self::shown_point`].
    pub fn shown(&self) -> Self {
        let Some((sphere, y)) = self.sphere.zip(self.y) else { return *self };
        let [start, end] = [[self.x.start, y.start], [self.x.end, y.end]]
            .map(|corner| sphere.degrees(corner).map(|degrees| (degrees * 1e10).round() / 1e10));
        let axis = |k: usize, cells| Axis { start: start[k], end: end[k], cells };
        Self::flat(axis(0, self.x.cells), Some(axis(1, y.cells)))
    }

    /// The names and units of the axes of [`Self::shown_point`].
    pub fn shown_axes(&self) -> [[&'static str; 2]; 2] {
        match self.sphere {
            Some(_) => [["longitude", "°E"], ["latitude", "°N"]],
            None => [["x", "m"], ["y", "m"]],
        }
    }
}

/// The [`RowMetric`] of each row of a field, and of its ghosts.
pub struct Metric(Vec<RowMetric>);

impl Metric {
    pub fn new(grid: &Grid, field: &Field) -> Self {
        let rows = if grid.sphere.is_some() { field.size()[1] + 2 * GHOSTS } else { 1 };
        let first = field.origin()[1] as isize - GHOSTS as isize;
        Self((first..).take(rows).map(|row| grid.metric(row)).collect())
    }

    /// Whether all rows are alike.
    pub fn is_uniform(&self) -> bool {
        self.0.len() == 1
    }

    /// Counted from the field's first row.
    #[inline(always)]
    pub fn row(&self, row: isize) -> &RowMetric {
        &self.0[((row + GHOSTS as isize) as usize).min(self.0.len() - 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_of_a_zone_add_up_to_its_area() {
        let (sphere, degree) = (Sphere([10.0, 20.0]), EARTH_RADIUS.to_radians());
        let equator = 360.0 * degree * 20_f64.to_radians().cos();
        let x = Axis { start: 0.0, end: equator, cells: 7 };
        let y = Axis { start: -20.0 * degree, end: 10.0 * degree, cells: 3 };
        let grid = Grid { x, y: Some(y), sphere: Some(sphere) };
        // From the equator to 30 degrees lies a quarter of the sphere.
        let area: f64 = (0..3).map(|row| 7.0 * grid.cell_area(row)).sum();
        assert!((area / (std::f64::consts::PI * EARTH_RADIUS.powi(2)) - 1.0).abs() < 1e-14);
        assert!((7.0 * grid.face_length(1, 0) / (360.0 * degree) - 1.0).abs() < 1e-14);
        assert_eq!(grid.shown().y, Some(Axis { start: 0.0, end: 30.0, cells: 3 }));
    }
}
