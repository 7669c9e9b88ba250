//! What the faces need of each cell.

use super::{Regularized, ring_index};
use crate::engine::Place;
use crate::lanes::{Real, Simd, record};
use crate::physics::regularized::shore::Extent;
use crate::physics::regularized::{cell, smoothing_time};
use crate::scheme::step::{Step, mirrored};

record! {
    Smoothing {
        tau,
        /// The elevation of the layer's top.
        top,
        /// `b + sum_k K_lk h_k`, whose gradient drives the layer.
        head,
    }
}

impl<const D: usize> Regularized<D> {
    #[inline(always)]
    pub(super) fn find_smoothing<S: Simd>(&mut self, step: Step<S>, layers: usize, place: Place) {
        let bed = step.stream(place, step.planes.bed_slot());
        let depths = step.depths(place, layers);
        for layer in 0..layers {
            let alpha_l = self.settings.alpha[layer] * self.length;
            let (u, v) = (step.velocity(place, 0, layer), step.velocity(place, D - 1, layer));
            let (depth, cells) = (depths.slot(layer), self.smoothing.line(place, layer));
            let floor = if layer > 0 { Some(self.smoothing.line(place, layer - 1)) } else { None };
            let [mut depth_range, mut bed_range] =
                [[step.span.splat(f64::MAX), step.span.splat(f64::MIN)]; 2];
            for at in step.span {
                let h = depth.get(at);
                let b = if step.planes.bed.is_some() { bed.get(at) } else { at.splat(0.0) };
                (depth_range, bed_range) = (widened(depth_range, h), widened(bed_range, b));
                let speed = u.get(at).abs().max(v.get(at).abs());
                let tau = smoothing_time(step.fluid, alpha_l, h, speed);
                let top = h + if let Some(floor) = floor { floor.get(at).top } else { b };
                let mut head = top;
                for above in layer + 1..layers {
                    head += step.fluid.coupling(layer, above) * depths.slot(above).get(at);
                }
                cells.set(at, Smoothing { tau, top, head });
            }
            if let Some(air) = step.planes.air.as_ref().filter(|_| layer + 1 < layers) {
                let pressure = step.state.line(place, air.plane);
                for at in step.span {
                    let cell = cells.get(at);
                    let head = cell.head + air.remainder(layer) * pressure.get(at);
                    cells.set(at, Smoothing { head, ..cell });
                }
            }
            self.extents[ring_index(place)][layer] = Extent {
                depth: [depth_range[0].least(), depth_range[1].largest()],
                bed: [bed_range[0].least(), bed_range[1].largest()],
            };
        }
    }

    #[inline(always)]
    pub(super) fn find_across<S: Simd>(
        &self,
        step: Step<S>,
        place: Place,
        axis: usize,
        layer: usize,
    ) {
        let along = 1 - axis;
        let depth = step.state.stencil(place, along, step.planes.depth(layer));
        let normal = step.state.stencil(place, along, step.planes.velocity(axis, layer));
        let tangential = step.state.stencil(place, along, step.planes.velocity(along, layer));
        let cells = self.smoothing.stencil(place, along, layer);
        let walls = step.walls(place.behind(along), place.ahead(along));
        let across = self.across[axis].line(place, layer);
        let weight = 0.25 * step.row.per_length[along];
        for at in step.span {
            let (walls, cells) = (walls.get(at), at.each(cells));
            let h = mirrored(at.each(depth), walls, 1.0);
            let u = mirrored(at.each(normal), walls, 1.0);
            let v = mirrored(at.each(tangential), walls, -1.0);
            let head = mirrored([cells[0].head, cells[1].head, cells[2].head], walls, 1.0);
            across.set(at, cell::differences(weight, [h, u, v, head]));
        }
    }
}

/// Unlike `min` and `max`, this is sure to pass over a NaN.
#[inline(always)]
fn widened<S: Simd>([least, greatest]: [Real<S>; 2], value: Real<S>) -> [Real<S>; 2] {
    [value.below(least).select(value, least), value.above(greatest).select(value, greatest)]
}
