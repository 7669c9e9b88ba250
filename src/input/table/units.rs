//! The units that headings name.

/// Spellings of a unit, and its size in SI units.
type Units = &'static [(&'static [&'static str], f64)];

pub const TIMES: Units = &[
    (&["s", "sec", "secs", "second", "seconds", "-"], 1.0),
    (&["ms"], 0.001),
    (&["min", "mins", "minute", "minutes"], 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86400.0),
];
pub const LENGTHS: Units = &[
    (&["m", "metres", "meters", "-"], 1.0),
    (&["km"], 1000.0),
    (&["cm"], 0.01),
    (&["mm"], 0.001),
    (&["ft", "feet"], 0.3048),
];
pub const SPEEDS: Units = &[
    (&["cm/s"], 0.01),
    (&["km/h"], 1.0 / 3.6),
    (&["mm/h"], 0.001 / 3600.0),
    (&["kn", "kt", "knots"], 1852.0 / 3600.0),
];

pub fn size_of(unit: &str, units: Units) -> Option<f64> {
    units.iter().find(|(spellings, _)| spellings.contains(&unit)).map(|unit| unit.1)
}
