//! The time loop and its schedule.
