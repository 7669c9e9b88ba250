//! Pictures of results: profiles, maps, series and animations.

pub mod draw;
mod field;
mod flow;
mod history;
mod initial;
mod maps;
mod measured;
mod profiles;
mod record;
mod reduce;
mod request;
mod run;
mod section;

pub use field::Field;
pub use initial::initial_state;
pub use measured::Measured;
pub use record::Record;
pub use reduce::pieces;
pub use request::{Motion, Request, Subject};
pub use run::{Exact, Run, Snapshot};
pub use section::Section;

use crate::{Error, Result};
use draw::{Figure, Picture};

/// A run with more frames than this is animated at even steps through them.
const MOST_ANIMATED: usize = 150;

/// Draws what `request` asks of `runs`, of which there is at least one.
pub fn save(runs: &[Run], request: &Request, picture: &Picture) -> Result<()> {
    if !picture.is_animated() {
        return picture.save(&figure(runs, request, picture)?);
    }
    if !matches!(request.subject, Subject::Frames) {
        return Err(Error::input("gauges and series make a still picture: use .png or .svg"));
    }
    let all = runs[0].results.times();
    let count = all.len().min(MOST_ANIMATED);
    let evenly = (0..count).map(|k| all[k * (all.len() - 1) / (count - 1).max(1)]).collect();
    let times = if request.times.is_empty() { evenly } else { request.times.clone() };
    let at = |time| figure(runs, &Request { times: vec![time], ..request.clone() }, picture);
    // Axes and colours must stand still, so a first pass finds ranges that suit every frame.
    let mut ranges = Vec::new();
    for &time in &times {
        let mut panels = at(time)?.panels;
        ranges.resize(panels.len(), draw::Interval::EMPTY);
        ranges.iter_mut().zip(&mut panels).for_each(|(all, it)| *all = all.union(*it.values()));
    }
    picture.animate(times.iter().map(|&time| {
        let mut figure = at(time)?;
        figure.panels.iter_mut().zip(&ranges).for_each(|(panel, all)| *panel.values() = *all);
        Ok(figure)
    }))
}

/// The still figure that `request` asks of `runs`, in the detail that `picture` can show.
pub fn figure(runs: &[Run], request: &Request, picture: &Picture) -> Result<Figure> {
    request.check(runs)?;
    let mut figure = match &request.subject {
        Subject::Gauges(_) | Subject::Series => history::figure(runs, request)?,
        Subject::Frames => {
            let snapshots = Snapshot::all(runs, &request.times)?;
            if request.shows_maps(runs) {
                maps::figure(&snapshots, request, picture.pixels_across())?
            } else {
                profiles::figure(&snapshots, request)?
            }
        }
    };
    if let Some(measured) = &request.measured {
        measured.overlay(&mut figure)?;
    }
    figure.title = request.title.clone().unwrap_or_else(|| runs[0].results.title().into());
    Ok(figure)
}

/// Joins the parts that are not empty.
pub fn listed(parts: &[&str]) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// How many columns suit this many charts.
fn chart_columns(panels: usize) -> usize {
    if panels <= 3 { 1 } else { 2 }
}
