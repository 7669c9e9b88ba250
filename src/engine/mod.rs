//! Runs stages fast, whatever equations they hold: vectors, rings of rows, tiles, prefetching and skipping.

mod access;
mod active;
mod in_place;
mod pass;
mod prefetch;
mod quiescent;
mod ring;
mod seam;
mod span;
mod tile;

pub(crate) use crate::lanes::record;
pub use access::Access;
pub use active::{Active, End};
pub use in_place::InPlace;
pub use pass::{Pass, Stage, Window};
pub use prefetch::Prefetch;
pub use quiescent::{FixedPoint, Inland, Quiescent, Rules, Test};
pub use ring::{Line, Lines, Place, RowRing};
pub use span::{At, Span};
pub use tile::Tile;
