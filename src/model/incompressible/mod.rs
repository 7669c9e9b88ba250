//! Viscous incompressible flow.
