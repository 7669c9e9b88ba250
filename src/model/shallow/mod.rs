//! Layered shallow water flow.
