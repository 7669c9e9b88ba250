//! Radiation of several layers, mode by mode.
//!
//! Small changes `a = dh sqrt(rho / h)` and `b = du sqrt(rho h)` obey `a_t + b_x = 0` and
//! `b_t + M a_x = 0`, with a symmetric M. Each eigenvector of M is a vertical mode, and its
//! eigenvalue the square of the mode's celerity.

use super::Column;
use crate::physics::fluid::{Fluid, TINY};

/// Jacobi's method converges quadratically, and needs about six sweeps for twelve layers.
const MOST_SWEEPS: usize = 12;
/// An entry off the diagonal is left if it mixes its two modes by less than this.
const NEGLIGIBLE_ANGLE: f64 = 1e-10;

/// Adds to `inside` the incoming waves of the Riemann problem with `beyond`, linearised halfway
/// between them, and a surface wave of height `wave`.
pub fn radiate<const N: usize>(
    fluid: &Fluid,
    inside: &Column<N>,
    beyond: &Column<N>,
    wave: f64,
) -> Column<N> {
    if wave == 0.0 && inside.is_same(beyond) {
        return *inside;
    }
    let n = inside.layers();
    let [mut scale, mut u, mut a, mut b] = [[0.0; N]; 4];
    let mut face = *inside;
    for l in 0..n {
        let [h_in, h_out] = [inside.depth[l], beyond.depth[l]];
        // A dry layer has no velocity of its own.
        let u_in = if h_in > fluid.dry_depth { inside.velocity[l] } else { beyond.velocity[l] };
        let u_out = if h_out > fluid.dry_depth { beyond.velocity[l] } else { u_in };
        face.velocity[l] = u_in;
        scale[l] = (h_in.midpoint(h_out).max(TINY) / fluid.density[l]).sqrt();
        u[l] = (h_in * u_in + h_out * u_out) / (h_in + h_out).max(TINY);
        a[l] = (h_out - h_in) / scale[l];
        b[l] = (u_out - u_in) * scale[l] * fluid.density[l];
    }
    let (squares, modes) = vertical_modes(fluid, &scale, n);
    let surface = (0..n).max_by(|&i, &j| squares[i].total_cmp(&squares[j])).unwrap_or(0);

    for (m, w) in modes[..n].iter().enumerate() {
        let project = |term: &dyn Fn(usize) -> f64| (0..n).map(|l| w[l] * term(l)).sum::<f64>();
        // A mode drifts with the layers that it moves, and their shear slows it. For two layers
        // these are the speeds of Schijf and Schonfeld (1953).
        let drift = project(&|l| w[l] * u[l]);
        let c = (squares[m] - project(&|l| w[l] * (u[l] - drift).powi(2))).max(0.0).sqrt();
        let (a, b) = (project(&|l| a[l]), project(&|l| b[l] + (u[l] - drift) * a[l]));
        let (mut rise, mut push) = if drift > c {
            (a, b)
        } else if drift > -c {
            (0.5 * (a + b / c), 0.5 * (c * a + b))
        } else {
            continue;
        };
        if m == surface {
            let height = wave / project(&|l| scale[l]);
            (rise, push) = (rise + height, push + c * height);
        }
        for l in 0..n {
            face.depth[l] += w[l] * rise * scale[l];
            face.velocity[l] +=
                w[l] * (push - (u[l] - drift) * rise) / (scale[l] * fluid.density[l]);
        }
    }
    without_negative_depths(face)
}

/// `face`, with each mode's difference from the depths `inside` times `factor(celerity)`.
pub fn scale_rise<const N: usize>(
    fluid: &Fluid,
    inside: &Column<N>,
    face: &Column<N>,
    factor: impl Fn(f64) -> f64,
) -> Column<N> {
    let (n, mut scaled) = (inside.layers(), inside.with_velocity(face.velocity));
    if inside.depth[..n] == face.depth[..n] {
        return scaled;
    }
    let mut scale = [0.0; N];
    for (l, scale) in scale[..n].iter_mut().enumerate() {
        *scale = (inside.depth[l].midpoint(face.depth[l]).max(TINY) / fluid.density[l]).sqrt();
    }
    let (squares, modes) = vertical_modes(fluid, &scale, n);
    for (w, square) in modes[..n].iter().zip(squares) {
        let rise: f64 = (0..n).map(|l| w[l] * (face.depth[l] - inside.depth[l]) / scale[l]).sum();
        let rise = factor(square.max(0.0).sqrt()) * rise;
        (0..n).for_each(|l| scaled.depth[l] += w[l] * rise * scale[l]);
    }
    without_negative_depths(scaled)
}

/// A layer that would be thinner than nothing is dry, at the cost of the others: the surface stays.
pub fn without_negative_depths<const N: usize>(mut column: Column<N>) -> Column<N> {
    let layers = column.layers();
    let depths = &mut column.depth[..layers];
    if depths.iter().any(|&h| h < 0.0) {
        let wet: f64 = depths.iter().map(|h| h.max(0.0)).sum();
        let part = depths.iter().sum::<f64>().max(0.0) / wet.max(TINY);
        depths.iter_mut().for_each(|h| *h = part * h.max(0.0));
    }
    column
}

/// The eigenvalues and the unit eigenvectors of M, by Jacobi's rotations (Golub and Van Loan 2013,
/// section 8.5). `scale` is `sqrt(h / rho)`.
fn vertical_modes<const N: usize>(
    fluid: &Fluid,
    scale: &[f64; N],
    n: usize,
) -> ([f64; N], [[f64; N]; N]) {
    let [mut matrix, mut modes] = [[[0.0; N]; N]; 2];
    for l in 0..n {
        modes[l][l] = 1.0;
        for k in 0..n {
            matrix[l][k] = fluid.gravity * scale[l] * scale[k] * fluid.density[l.max(k)];
        }
    }
    for _ in 0..MOST_SWEEPS {
        let mut is_diagonal = true;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let (gap, coupling) = (matrix[q][q] - matrix[p][p], matrix[p][q]);
            if coupling.abs() <= NEGLIGIBLE_ANGLE * gap.abs() {
                continue;
            }
            is_diagonal = false;
            let cotangent = 0.5 * gap / coupling;
            let tangent = cotangent.signum() / (cotangent.abs() + (1.0 + cotangent.powi(2)).sqrt());
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            let turn = |x: f64, y: f64| (cosine * (x - tangent * y), cosine * (tangent * x + y));
            for k in 0..n {
                (matrix[p][k], matrix[q][k]) = turn(matrix[p][k], matrix[q][k]);
                (modes[p][k], modes[q][k]) = turn(modes[p][k], modes[q][k]);
            }
            for row in &mut matrix[..n] {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
        }
        if is_diagonal {
            break;
        }
    }
    (std::array::from_fn(|m| matrix[m][m]), modes)
}
