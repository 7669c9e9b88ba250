//! The largest speeds in a row that has been stepped.

use super::transport::Transport;
use crate::engine::{At, Lines, Place, Window};
use crate::lanes::{Real, Record, Simd};
use crate::physics::fluid::{Fluid, TINY};
use crate::scheme::step::Step;
use crate::scheme::time_step::{FLOW_MARGIN, Rates};

/// With the new depths, and the velocities that moved them.
#[inline(always)]
pub fn of_row<S: Simd>(
    step: Step<S>,
    window: Window<S>,
    transport: &Transport,
    row: isize,
) -> Rates {
    match (step.fluid.layers, step.planes.substeps.is_some()) {
        (1, false) => find(step, window, transport, row, (1, false)),
        (2, true) => find(step, window, transport, row, (2, true)),
        any => find(step, window, transport, row, any),
    }
}

#[inline(always)]
fn find<S: Simd>(
    step: Step<S>,
    window: Window<S>,
    transport: &Transport,
    row: isize,
    (layers, may_split): (usize, bool),
) -> Rates {
    let (place, [per_dx, per_dy]) = (Place::inside(row), step.metric.row(row).per_length);
    let diagonal = (per_dx * per_dx + per_dy * per_dy).sqrt();
    let (depths, bed) = (step.depths(place, layers), step.bed(place));
    let old_top = transport.tops().line(place, layers - 1);
    let [u, v] = &transport.velocities.0;
    let u = [u.lines(place).range(0, layers), u.lines(place.ahead(0)).range(0, layers)];
    let v = [v.lines(place).range(0, layers), v.lines(place.ahead(1)).range(0, layers)];
    let mut largest: Rates<Real<S>> = Rates::from_fields(|_| step.span.splat(0.0));
    for at in step.span {
        let own = window.is_own(at);
        let (mut top, zero) = (bed.get(at), at.splat(0.0));
        let [mut total, mut along_x, mut along_y, mut kinetic] = [zero; 4];
        for l in 0..layers {
            let h = depths.slot(l).get(at);
            let u = u[0].slot(l).get(at).value.larger_size(u[1].slot(l).get(at).value);
            let v = v[0].slot(l).get(at).value.larger_size(v[1].slot(l).get(at).value);
            (total, along_x, along_y) =
                if l == 0 { (h, u, v) } else { (total + h, along_x.max(u), along_y.max(v)) };
            top += h;
            kinetic = kinetic.max(h * (u.squared() + v.squared()));
        }
        let celerity = (step.fluid.gravity * total).sqrt();
        let advection = per_dx * along_x + per_dy * along_y;
        largest.fast = largest.fast.max(own.keep(diagonal * celerity + advection));
        largest.speed = largest.speed.max(own.keep(along_x.max(along_y)));
        if may_split {
            let internal = internal_celerity(step.fluid, depths, at, total);
            let rise = (top - old_top.get(at)).abs() * step.dt.recip();
            largest.celerity = largest.celerity.max(own.keep(celerity));
            largest.slow =
                largest.slow.max(own.keep(diagonal * internal + FLOW_MARGIN * advection));
            largest.internal_celerity = largest.internal_celerity.max(own.keep(internal));
            largest.rise = largest.rise.max(own.keep(rise));
            largest.kinetic = largest.kinetic.max(own.keep(kinetic));
        }
    }
    let mut values = [0.0; Rates::FIELDS];
    Rates::for_fields(
        largest,
        #[inline(always)]
        |k, value| values[k] = value.largest(),
    );
    Rates::from_fields(|k| values[k])
}

/// A bound on the fastest internal wave. Under a rigid lid the squared celerities of all modes add up
/// to the sum over the interfaces of `g' z (H - z) / H`, with z the interface's height above the bed.
#[inline(always)]
fn internal_celerity<S: Simd>(fluid: &Fluid, depths: Lines, at: At<S>, total: Real<S>) -> Real<S> {
    let [mut height, mut sum] = [at.splat(0.0); 2];
    for l in 0..depths.slots() - 1 {
        height += depths.slot(l).get(at);
        sum += fluid.gravity * (1.0 - fluid.coupling(l, l + 1)).abs() * height * (total - height);
    }
    (sum.max(0.0) / total.max(TINY)).sqrt()
}
