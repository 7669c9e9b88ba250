//! When the forcing and the sides change, which the flow cannot foretell.

use crate::case::Case;

/// The times, spread evenly over the run, at which each field is looked at.
const SAMPLES: usize = 1 << 16;
/// Two steps miss a change if a field travels this far in them, in units of its range.
const MISSED: f64 = 0.9;
/// The step is then halved until no field travels farther than this in it.
const RESOLVED: f64 = 1.0 / 16.0;
const MOST_HALVINGS: i32 = 10;
/// The fields have settled once they have this little left to travel.
const SETTLED: f64 = 1e-3;
/// A range below this part of a field's size is rounding.
const ROUNDING: f64 = 1e-9;

pub struct Drive {
    spacing: f64,
    /// How far the fields have travelled by each sample, in units of their ranges. Empty if no
    /// field depends on time.
    travelled: Vec<f64>,
}

impl Drive {
    pub fn of(case: &Case) -> Self {
        let spacing = case.time.end / SAMPLES as f64;
        let (x, y) =
            case.grid.centre(case.grid.x.cells / 2, case.grid.y.map_or(0, |y| y.cells / 2));
        let mut travelled = vec![0.0; if case.timed.is_empty() { 0 } else { SAMPLES + 1 }];
        for field in &case.timed {
            // A field that does not separate is judged by the middle of the domain.
            let in_time = field.separate().map_or(field.clone(), |(in_time, _)| in_time);
            let values: Vec<f64> =
                (0..=SAMPLES).map(|k| in_time.at(x, y, k as f64 * spacing, 0.0)).collect();
            let [least, most] =
                [f64::min, f64::max].map(|extreme| values.iter().copied().fold(values[0], extreme));
            if most - least > ROUNDING * most.abs() {
                for (leg, pair) in travelled[1..].iter_mut().zip(values.windows(2)) {
                    *leg = f64::max(*leg, (pair[1] - pair[0]).abs() / (most - least));
                }
            }
        }
        for sample in 1..travelled.len() {
            travelled[sample] += travelled[sample - 1];
        }
        Self { spacing, travelled }
    }

    /// The longest step from `time`, where `longest` is all that the flow would allow. It is shorter
    /// only if that would miss a change, as it may on dry ground or in a fluid at rest.
    pub fn limit(&self, time: f64, longest: f64) -> f64 {
        if self.travel(time - longest, time + longest) < MISSED {
            return f64::INFINITY;
        }
        let halved = |times| longest / f64::from(1 << times);
        let resolves = |&dt: &f64| dt <= self.spacing || self.travel(time, time + dt) <= RESOLVED;
        (0..MOST_HALVINGS).map(halved).find(resolves).unwrap_or(halved(MOST_HALVINGS))
    }

    pub fn has_settled_by(&self, time: f64) -> bool {
        self.travel(time, f64::INFINITY) <= SETTLED
    }

    fn travel(&self, from: f64, to: f64) -> f64 {
        let Some(last) = self.travelled.len().checked_sub(1) else { return 0.0 };
        let at = |sample: f64| self.travelled[(sample as usize).min(last)];
        at((to / self.spacing).ceil()) - at((from / self.spacing).floor())
    }
}
