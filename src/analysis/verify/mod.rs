//! Cases against their reference values.
