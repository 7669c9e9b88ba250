//! Exact solutions, convergence studies and verification.

pub mod converge;
pub mod exact;
pub mod verify;
