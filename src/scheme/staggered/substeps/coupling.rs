//! What the layers hand to the sub-steps, and what they take back.

use crate::engine::{At, Lines, Place};
use crate::lanes::{Real, Simd, vectorized};
use crate::physics::fluid::TINY;
use crate::physics::staggered::mass_flux::{FaceDepth, SPARE_PART, spare_depth};
use crate::scheme::staggered::acceleration::Acceleration;
use crate::scheme::staggered::face_depths::FaceDepths;
use crate::scheme::staggered::mass::MassFluxes;
use crate::scheme::step::Step;

/// The depth-weighted mean of the layers' accelerations in a finished row, before it is stored.
pub fn find_mean_acceleration<S: Simd>(step: Step<S>, layers: &Acceleration, place: Place) {
    let Some(planes) = step.planes.substeps else { return };
    vectorized!(step.span, {
        for axis in 0..planes.axes {
            let depths = layers.depths.depths[axis].lines(place);
            let old = step.velocities(place, axis, step.fluid.layers);
            let mean = step.state.line(place, planes.acceleration(axis));
            for at in step.span {
                let [mut depth, mut impulse] = [at.splat(0.0); 2];
                for layer in 0..step.fluid.layers {
                    let h = depths.slot(layer).get(at).mean();
                    let new = layers.velocity(step.planes, place, axis, layer).get(at);
                    depth += h;
                    // A closed face has no acceleration, whatever velocity a shore gave it.
                    impulse += new.equals(0.0).clear(h * (new - old.slot(layer).get(at)));
                }
                mean.set(at, impulse / (step.dt * depth).max(TINY));
            }
        }
    })
}

/// Makes the layers' fluxes add up to the mean flux of the sub-steps, so that they end with the same
/// surface. Each takes a share by its depth, as far as the cell that gives it has water to spare.
pub fn match_total_flux<S: Simd>(
    step: Step<S>,
    depths: &FaceDepths,
    mass: &MassFluxes,
    place: Place,
) {
    let Some(planes) = step.planes.substeps else { return };
    vectorized!(step.span, {
        for axis in 0..planes.axes {
            let (state, behind, layers) =
                (step.state.lines(place), place.behind(axis), step.fluid.layers);
            let (depths, fluxes) =
                (depths.depths[axis].lines(place), mass.fluxes[axis].lines(place));
            let held = [step.depths(behind, layers), step.depths(place, layers)];
            let staying = [mass.staying.lines(behind), mass.staying.lines(place)];
            let givers = Givers { depths, held, staying };
            let chi = step.state.sides(place, axis, planes.filtered()[0]);
            let (g_per_length, per_ratio) =
                (step.fluid.gravity * step.row.per_length[axis], step.ratio(axis).recip());
            for at in step.span {
                let by_waves = g_per_length * (chi[0].get(at) - chi[1].get(at));
                let mut missing = state.slot(planes.flux(axis)).get(at)
                    + state.slot(planes.depth(axis)).get(at) * by_waves;
                let [mut from_behind, mut from_ahead] = [at.splat(0.0); 2];
                for layer in 0..layers {
                    missing -= fluxes.slot(layer).get(at);
                    let (share, _) = givers.get(at, layer);
                    from_behind += share.from_behind;
                    from_ahead += share.from_ahead;
                }
                let total = missing.above(0.0).select(from_behind, from_ahead);
                let velocity = missing / total.max(step.fluid.dry_depth);
                for layer in 0..layers {
                    let (share, [behind, ahead]) = givers.get(at, layer);
                    let most = SPARE_PART * per_ratio;
                    let extra = share.flux(velocity).min(most * behind).max(-most * ahead);
                    fluxes.slot(layer).set(at, fluxes.slot(layer).get(at) + extra);
                }
            }
        }
    })
}

/// The two cells of a face, as they give water to [`match_total_flux`].
#[derive(Clone, Copy)]
struct Givers<'a> {
    depths: Lines<'a, FaceDepth>,
    held: [Lines<'a>; 2],
    staying: [Lines<'a>; 2],
}

impl Givers<'_> {
    /// A layer's share, and its spare depth in each cell. A film on a sill has a deep face and
    /// nothing to give. Were its share lost, the surface would end off that of the sub-steps, and the
    /// next step would amplify the difference by half their number.
    #[inline(always)]
    fn get<S: Simd>(self, at: At<S>, layer: usize) -> (FaceDepth<Real<S>>, [Real<S>; 2]) {
        let Self { depths, held, staying } = self;
        let behind = spare_depth(held[0].slot(layer).get(at), staying[0].slot(layer).get(at));
        let ahead = spare_depth(held[1].slot(layer).get(at), staying[1].slot(layer).get(at));
        let FaceDepth { from_behind, from_ahead } = depths.slot(layer).get(at);
        let (from_behind, from_ahead) = (from_behind.min(behind), from_ahead.min(ahead));
        (FaceDepth { from_behind, from_ahead }, [behind, ahead])
    }
}
