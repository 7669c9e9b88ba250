//! Exact solutions.
