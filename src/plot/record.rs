//! What a run has recorded through time.

use super::{Run, Subject};
use crate::Result;
use crate::model::Label;

/// Gauges offer it beside what they have recorded.
const SPEED: &str = "speed";

/// A variable at a gauge, or a series of the whole domain.
pub struct Record {
    pub gauge: Option<String>,
    pub label: Label,
    pub layered: bool,
}

impl Record {
    /// The `variables` of a subject's gauges, gauge by gauge, or else of the series. Naming no
    /// gauge or no variable chooses them all.
    pub fn all(run: &Run, subject: &Subject, variables: &[String]) -> Result<Vec<Self>> {
        let results = &run.results;
        let Subject::Gauges(gauges) = subject else {
            let series = run.choose("series", variables, results.series(), |it| &it.label.name)?;
            let record = |it: &crate::model::Series| Self {
                gauge: None,
                label: it.label.clone(),
                layered: it.per_layer,
            };
            return Ok(series.into_iter().map(record).collect());
        };
        if results.gauges().is_empty() {
            return Err(run.error("it has no gauges: add a [[gauge]] to the case"));
        }
        let mut offered = results.gauge_variables().to_vec();
        let velocity =
            offered.iter().find(|label| label.name == "u").filter(|_| !variables.is_empty());
        offered.extend(velocity.map(|u| Label { name: SPEED.into(), ..u.clone() }));
        let labels = run.choose("gauge variable", variables, &offered, |it| &it.name)?;
        let mut records = Vec::new();
        for gauge in run.choose("gauge", gauges, results.gauges(), |it| &it.name)? {
            let record = |&label: &&Label| Self {
                gauge: Some(gauge.name.clone()),
                label: label.clone(),
                layered: true,
            };
            records.extend(labels.iter().map(record));
        }
        Ok(records)
    }

    pub fn times(&self, run: &Run) -> Result<Vec<f64>> {
        if self.gauge.is_some() { run.results.gauge_times() } else { run.results.series_times() }
    }

    /// Its values at those times in `run`, which need not be the one that it was listed from.
    pub fn read(&self, run: &Run, layer: usize) -> Result<Vec<f64>> {
        let (results, name) = (&run.results, &self.label.name);
        match &self.gauge {
            None => results.read_series(name, layer),
            Some(gauge) => {
                let index = run.position("gauge", gauge, results.gauges(), |it| &it.name)?;
                let read = |name| results.read_gauge(index, name, layer);
                if name != SPEED {
                    return read(name);
                }
                let u = read("u")?;
                let has_v = results.gauge_variables().iter().any(|label| label.name == "v");
                let v = if has_v { read("v")? } else { vec![0.0; u.len()] };
                Ok(u.into_iter().zip(v).map(|(u, v)| u.hypot(v)).collect())
            }
        }
    }
}
