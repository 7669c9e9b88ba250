//! Expressions, rasters and tables: each becomes a value at x, y and t.
