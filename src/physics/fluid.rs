//! The layers, and the pressure by which they feel each other.

use crate::lanes::{Mask, Real, Simd};

/// Kernels keep a column on the stack, in arrays of this length.
pub const MAX_LAYERS: usize = 12;

/// Keeps a divisor away from zero, and is too small to matter otherwise. Its square is still a
/// normal number.
pub const TINY: f64 = 1e-150;

/// A cell that all but empties in a step is left with the difference of large fluxes of momentum,
/// which is therefore spread over no less than this part of its former depth. A smooth flow does not
/// come near it: the depth changes by O(dt) in a step.
pub const LEAST_INERTIA: f64 = 0.25;

/// The constants of the equations.
#[derive(Clone)]
pub struct Fluid {
    pub gravity: f64,
    /// A layer no thicker than this has no velocity.
    pub dry_depth: f64,
    pub layers: usize,
    pub density: [f64; MAX_LAYERS],
    /// A bound on the speed of internal waves, as a part of that of surface waves:
    /// `sqrt(1 - rho_top / rho_bottom)`.
    pub internal_celerity: f64,
    coupling: [[f64; MAX_LAYERS]; MAX_LAYERS],
}

impl Fluid {
    /// `densities` start with the lowest layer's.
    pub fn new(gravity: f64, dry_depth: f64, densities: &[f64]) -> Self {
        let layers = densities.len();
        let density: [f64; MAX_LAYERS] = std::array::from_fn(|l| densities[l.min(layers - 1)]);
        Self {
            gravity,
            dry_depth,
            layers,
            density,
            internal_celerity: (1.0 - density[layers - 1] / density[0]).max(0.0).sqrt(),
            coupling: std::array::from_fn(|l| {
                std::array::from_fn(|k| density[k.max(l)] / density[l])
            }),
        }
    }

    /// `K[l][k]` in the head that drives layer l: `p_l = b + sum_k K[l][k] h_k`.
    #[inline(always)]
    pub fn coupling(&self, l: usize, k: usize) -> f64 {
        self.coupling[l][k]
    }

    /// How a layer that went from depth `old` to `new` answers an impulse.
    #[inline(always)]
    pub fn inertia<S: Simd>(&self, old: Real<S>, new: Real<S>) -> Inertia<S> {
        Inertia { wet: new.above(self.dry_depth), per_depth: 1.0 / new.max(LEAST_INERTIA * old) }
    }
}

#[derive(Clone, Copy)]
pub struct Inertia<S: Simd> {
    wet: Mask<S>,
    per_depth: Real<S>,
}

impl<S: Simd> Inertia<S> {
    /// `impulse` is the gain of momentum, less the gain of depth times `u`.
    #[inline(always)]
    pub fn accelerate(self, u: Real<S>, impulse: Real<S>) -> Real<S> {
        self.wet.keep(impulse.mul_add(self.per_depth, u))
    }
}

/// The weight of the layers above, as a depth of the current one, while going down a column.
/// It is linear, so it serves slopes and jumps as well as values.
#[derive(Clone, Copy)]
pub struct Overburden<S: Simd>(Option<Real<S>>);

impl<S: Simd> Overburden<S> {
    pub const AT_SURFACE: Self = Self(None);

    /// The head `p_l` of layer l, given its top and depth. Moves on to the layer below.
    #[inline(always)]
    pub fn head(&mut self, fluid: &Fluid, l: usize, top: Real<S>, depth: Real<S>) -> Real<S> {
        let (head, weight) = match self.0 {
            Some(above) => (top + above, depth + above),
            None => (top, depth),
        };
        self.0 = Some(fluid.coupling(l.saturating_sub(1), l) * weight);
        head
    }
}

/// As a kernel's const count of layers: any that the fluid has.
pub const ANY_LAYERS: usize = 0;

#[inline(always)]
pub fn layer_count<const N: usize>(fluid: &Fluid) -> usize {
    if N == ANY_LAYERS { fluid.layers.min(MAX_LAYERS) } else { N }
}
