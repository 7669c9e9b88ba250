//! The mathematics of a step: kernels, boundaries and forcing. No MPI, threads or files.
//!
//! A [`Stepper`] walks a field in tiles. It streams each tile's rows through a few sheets of
//! scratch space, where a scheme's kernels advance them, and writes them back in place.

mod boundary;
mod busy;
mod calm;
mod characteristics;
mod diffusion;
mod felt;
mod fluid;
mod forcing;
mod hll;
mod muscl;
mod pace;
mod planes;
mod regularized;
mod simd;
mod step;
mod stepper;
mod tiles;
mod transport;
mod upwind;

pub use boundary::Borders;
pub use fluid::Fluid;
pub use forcing::Forcing;
pub use pace::{Pace, Peaks};
pub use planes::Planes;
pub use simd::Level;
pub use stepper::Stepper;

/// The name of the instruction set that the kernels use: "avx512", "avx2" or "portable".
pub fn simd_level() -> crate::Result<&'static str> {
    Level::chosen().map(Level::name)
}
