//! Sources and sinks of water and its tracers: transport (32)-(34).

use super::{Coefficient, finite_at};
use crate::Result;
use crate::case;
use crate::input::Quantity;
use crate::scheme::fluid::TINY;
use crate::scheme::planes::Planes;
use crate::scheme::simd::{Place, Simd};
use crate::scheme::step::Step;

#[derive(Clone)]
pub struct Source {
    layer: usize,
    pub rate: Coefficient,
    /// Each tracer's concentration in the water that comes, and its value in this step.
    tracers: Vec<(Quantity, f64)>,
}

impl Source {
    pub fn new(source: &case::Source, planes: &mut Planes) -> Self {
        let tracers = source.tracers.iter().map(|tracer| (tracer.clone(), 0.0)).collect();
        Self { layer: source.layer, rate: Coefficient::new(&source.rate, true, planes), tracers }
    }

    pub fn set_time(&mut self, time: f64, dt: f64) -> Result<()> {
        for (tracer, value) in &mut self.tracers {
            *value = finite_at(tracer, [0.0; 3], time)?;
        }
        self.rate.set_time(time, dt)
    }

    /// Water comes in at rest. It leaves as it is, with its velocity and tracers, until none is left.
    #[inline(always)]
    pub fn pour<S: Simd>(&self, step: Step<S>, place: Place) {
        let (rate, walls) = (self.rate.on_row(step, place), step.walls(place, place));
        let (depth, velocity) = (step.depth(place, self.layer), step.motion(place, self.layer));
        let state = step.state.lines(place);
        for at in step.span {
            let mut added = step.dt * rate.get(at);
            if let Some([solid, _]) = walls.get(at) {
                added = solid.clear(added);
            }
            if !added.differs_from(0.0).any() {
                continue;
            }
            let h = depth.get(at) + added;
            let h = h.below(0.0).clear(h);
            let fresh = added.max(0.0) / h.max(TINY);
            let ([u, v], kept) =
                (velocity.get(at), h.above(step.fluid.dry_depth).keep(1.0 - fresh));
            depth.set(at, h);
            velocity.set(at, [kept * u, kept * v]);
            for (tracer, &(_, incoming)) in self.tracers.iter().enumerate() {
                let values = state.slot(step.planes.tracer(tracer, self.layer));
                values.set(at, values.get(at) + fresh * (incoming - values.get(at)));
            }
        }
    }
}

/// Sums up the sources for the terms in tau, if the scheme has such terms.
#[inline(always)]
pub fn record<S: Simd>(sources: &[Source], step: Step<S>, place: Place) {
    let Some(totals) = step.felt.sources else { return };
    for layer in 0..step.fluid.layers {
        let total = totals.line(place, layer);
        total.fill(step.span, 0.0);
        for source in sources.iter().filter(|source| source.layer == layer) {
            let rate = source.rate.on_row(step, place);
            for at in step.span {
                total.set(at, total.get(at) + rate.get(at));
            }
        }
    }
    let Some(dilution) = step.felt.dilution else { return };
    for (slot, (layer, plane)) in step.planes.all_tracers().enumerate() {
        let (total, values) = (dilution.line(place, slot), step.state.line(place, plane));
        total.fill(step.span, 0.0);
        for source in sources.iter().filter(|source| source.layer == layer) {
            let (rate, incoming) =
                (source.rate.on_row(step, place), source.tracers[slot / step.fluid.layers].1);
            for at in step.span {
                total.set(at, total.get(at) + rate.get(at).max(0.0) * (values.get(at) - incoming));
            }
        }
    }
}
