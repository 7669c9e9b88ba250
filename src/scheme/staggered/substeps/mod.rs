//! Sub-steps for the surface waves, while the layers step at the speed of the flow (Hallberg 1997).
//!
//! During a step the total flux Q and the rise of the surface `eta` obey the linear equations
//! `dQ/dt = F - g H grad(eta)` and `d eta/dt = S - div(Q)`, with H, F and the sources S as at its
//! start. Let `chi` be `eta` integrated twice in time. Then
//!
//! ```text
//! chi'' = div(g H grad(chi)) + t (S - div(Q0)) - t^2 / 2 div(F)
//! ```
//!
//! is a wave equation in one unknown, which is all that the sub-steps solve. Filtered over them, `chi`
//! gives the mean flux of the step and the velocities at its end.

pub mod coefficients;
pub mod coupling;
pub mod leapfrog;
pub mod surface_mode;
