//! What lets a kernel be written once, in ordinary arithmetic, for every instruction set.
//!
//! Kernels use only operations that IEEE 754 rounds the same way everywhere: no fused
//! multiply-add and no hardware estimates. A kernel and all that it calls is `#[inline(always)]`,
//! so that it is compiled inside a [`vectorized!`] call, where the wide instructions are enabled.

mod level;
mod real;
mod sheet;
mod upcoming;

pub use level::{Level, Simd, align_stack};
pub(crate) use level::{vectorized, with_simd};
pub use real::{At, Mask, Real, Span};
pub(crate) use sheet::record;
pub use sheet::{LINE, Line, Lines, Place, Record, Sheet};
pub use upcoming::Upcoming;
