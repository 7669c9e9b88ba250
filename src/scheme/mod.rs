//! The mathematics of a step: kernels, boundaries and forcing.
