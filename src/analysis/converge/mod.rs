//! Grid convergence studies: a case on a ladder of grids, and what their differences say.

mod compare;
mod norms;
mod order;
mod study;
mod sweep;
mod transfer;

pub use compare::{Ladder, Reference, Row, name_in_layer};
pub use study::{Member, Study};
pub use sweep::Sweep;
