//! What a picture is asked to show. Whatever is left out is chosen to suit the run.

use super::draw::{Interval, Panel};
use super::field::Field;
use super::{Measured, Run, Section};
use crate::{Error, Result};

#[derive(Clone, Default)]
pub enum Subject {
    #[default]
    Frames,
    /// By name, or all of them.
    Gauges(Vec<String>),
    Series,
}

/// How the velocity is drawn over a map.
#[derive(Clone, Copy)]
pub enum Motion {
    Streamlines,
    Arrows,
}

#[derive(Clone, Default)]
pub struct Request {
    pub subject: Subject,
    pub variables: Vec<String>,
    /// Counted from 1.
    pub layers: Vec<usize>,
    pub times: Vec<f64>,
    pub section: Option<Section>,
    pub motion: Option<Motion>,
    pub measured: Option<Measured>,
    pub x_range: Option<Interval>,
    pub y_range: Option<Interval>,
    /// Of the values, for each variable in turn.
    pub ranges: Vec<Interval>,
    pub title: Option<String>,
}

impl Request {
    pub(super) fn shows_maps(&self, runs: &[Run]) -> bool {
        matches!(self.subject, Subject::Frames) && runs[0].grid().is_2d() && self.section.is_none()
    }

    /// Refuses what these runs cannot show, so that no option is ignored in silence.
    pub(super) fn check(&self, runs: &[Run]) -> Result<()> {
        let first = &runs[0];
        let kind = |run: &Run| (run.grid().is_2d(), run.layers());
        if let Some(other) = runs.iter().find(|run| kind(run) != kind(first)) {
            let cause = format!("it differs from {} in its dimensions or layers", first.name);
            return Err(other.error(cause));
        }
        if let Some(layer) = self.layers.iter().find(|&&layer| layer > first.layers()) {
            return Err(first.error(format!("no layer {layer}: the top one is {}", first.layers())));
        }
        let maps = self.shows_maps(runs);
        let misfits = [
            (self.section.is_some() && !first.grid().is_2d(), "--section needs a 2D run"),
            (
                self.section.is_some() && !matches!(self.subject, Subject::Frames),
                "--section is for frames",
            ),
            (self.motion.is_some() && !maps, "--streamlines and --arrows need a map of a 2D run"),
            (self.y_range.is_some() && !maps, "--y-range is for maps; --range limits a curve"),
            (self.measured.is_some() && maps, "--measured needs --gauges, --series or --section"),
            (first.exact.is_some() && maps, "--exact needs --section in 2D"),
        ];
        misfits.iter().find(|misfit| misfit.0).map_or(Ok(()), |misfit| Err(Error::input(misfit.1)))
    }

    /// The variables that were asked for, or else the `usual` ones.
    pub(super) fn fields(&self, run: &Run, usual: Vec<String>) -> Result<Vec<Field>> {
        let names = if self.variables.is_empty() { &usual } else { &self.variables };
        if names.is_empty() {
            return Err(run.error("choose what to draw with --variable"));
        }
        names.iter().map(|name| Field::named(run, name)).collect()
    }

    /// The layers to show of a quantity, counted from 0.
    pub(super) fn layers_of(&self, run: &Run, layered: bool) -> Vec<usize> {
        match &self.layers[..] {
            _ if !layered => vec![0],
            [] => (0..run.layers()).collect(),
            chosen => chosen.iter().map(|layer| layer - 1).collect(),
        }
    }

    /// Gives `panel` the range that was asked for its variable, if any.
    pub(super) fn limited(&self, variable: usize, mut panel: Panel) -> Panel {
        if let Some(&range) = self.ranges.get(variable) {
            panel.limit(range);
        }
        panel
    }
}
