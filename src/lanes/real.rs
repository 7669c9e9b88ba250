//! A real number in each of several neighbouring cells.

use super::Simd;
use pulp::bytemuck;
use std::ops::{Add, AddAssign, BitAnd, BitOr, Div, Mul, Neg, Not, Sub, SubAssign};

/// One `f64` per lane, with the arithmetic of a single one.
#[derive(Clone, Copy)]
pub struct Real<S: Simd>(S, S::f64s);

/// One truth value per lane.
#[derive(Clone, Copy)]
pub struct Mask<S: Simd>(S, S::m64s);

/// A [`Real`], or an `f64` that stands for the same value in every lane.
pub trait Operand<S: Simd>: Copy {
    fn lanes(self, simd: S) -> S::f64s;
}

impl<S: Simd> Operand<S> for Real<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> S::f64s {
        self.1
    }
}

impl<S: Simd> Operand<S> for f64 {
    #[inline(always)]
    fn lanes(self, simd: S) -> S::f64s {
        simd.splat_f64s(self)
    }
}

macro_rules! arithmetic {
    ($($Trait:ident $name:ident = $method:ident),*) => {$(
        impl<S: Simd, T: Operand<S>> $Trait<T> for Real<S> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: T) -> Self {
                Self(self.0, self.0.$method(self.1, other.lanes(self.0)))
            }
        }

        impl<S: Simd> $Trait<Real<S>> for f64 {
            type Output = Real<S>;
            #[inline(always)]
            fn $name(self, other: Real<S>) -> Real<S> {
                Real(other.0, self.lanes(other.0)).$name(other)
            }
        }
    )*};
}
arithmetic!(Add add = add_f64s, Sub sub = sub_f64s, Mul mul = mul_f64s, Div div = div_f64s);

macro_rules! binary {
    ($Output:ident: $($name:ident = $method:ident),*) => {$(
        #[inline(always)]
        pub fn $name(self, other: impl Operand<S>) -> $Output<S> {
            $Output(self.0, self.0.$method(self.1, other.lanes(self.0)))
        }
    )*};
}

impl<S: Simd> Real<S> {
    pub const LANES: usize = S::F64_LANES;

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(simd, value.lanes(simd))
    }

    /// The first of `values`, one for each lane.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        Self(simd, S::as_simd_f64s(&values[..Self::LANES]).0[0])
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        S::as_mut_simd_f64s(&mut values[..Self::LANES]).0[0] = self.1;
    }

    /// `value` in as many lanes as this number has.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    binary!(Real: min = min_f64s, max = max_f64s, limit_size = limit_size, larger_size = larger_size);
    binary!(Real: shift_down = shift_down, shift_up = shift_up);
    binary!(Mask: above = greater_than_f64s, below = less_than_f64s, equals = equal_f64s);

    #[inline(always)]
    pub fn differs_from(self, other: impl Operand<S>) -> Mask<S> {
        !self.equals(other)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.size(self.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn mean(self, other: Self) -> Self {
        0.5 * (self + other)
    }

    /// `self * factor + addend`, rounded once. IEEE 754 specifies that, so the bits are the same on
    /// any processor.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S>, addend: impl Operand<S>) -> Self {
        Self(self.0, self.0.mul_add_f64s(self.1, factor.lanes(self.0), addend.lanes(self.0)))
    }

    /// The power -1/3 of a positive number x. A guess r made on its bits is within 4%. It is twice
    /// corrected by the series of `(1 - e)^(-1/3)`, with `e = 1 - x r^3`, each time to fourth order.
    #[inline(always)]
    pub fn inverse_cbrt(self) -> Self {
        let mut root = self;
        for bits in bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut root.1)) {
            let third = (*bits >> 32) * 0x5555_5555;
            *bits = 0x553e_f0ff_289d_d796_u64.wrapping_sub(third);
        }
        for _ in 0..2 {
            let e = (-self * root).mul_add(root.squared(), 1.0);
            let series = e.mul_add(14.0 / 81.0, 2.0 / 9.0).mul_add(e, 1.0 / 3.0);
            root = (root * e).mul_add(series, root);
        }
        root
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    #[inline(always)]
    pub fn largest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }

    #[inline(always)]
    pub fn is_finite(self) -> Mask<S> {
        self.abs().below(f64::INFINITY)
    }
}

impl<S: Simd> Neg for Real<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        // Unlike a flip of the sign bit, this is a negation that the compiler can fold.
        -0.0 - self
    }
}

impl<S: Simd> AddAssign for Real<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> SubAssign for Real<S> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl<S: Simd> Mask<S> {
    /// False in every lane.
    #[inline(always)]
    pub fn nowhere(simd: S) -> Self {
        Self(simd, bytemuck::Zeroable::zeroed())
    }

    #[inline(always)]
    pub fn select(self, if_true: impl Operand<S>, if_false: impl Operand<S>) -> Real<S> {
        let simd = self.0;
        Real(simd, simd.select_f64s(self.1, if_true.lanes(simd), if_false.lanes(simd)))
    }

    /// `value` where true, and zero elsewhere.
    #[inline(always)]
    pub fn keep(self, value: impl Operand<S>) -> Real<S> {
        Real(self.0, self.0.keep(self.1, value.lanes(self.0)))
    }

    /// Zero where true, and `value` elsewhere.
    #[inline(always)]
    pub fn clear(self, value: impl Operand<S>) -> Real<S> {
        (!self).keep(value)
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any(self.1)
    }

    #[inline(always)]
    pub fn all(self) -> bool {
        !(!self).any()
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0, self.0.and_m64s(self.1, other.1))
    }
}

impl<S: Simd> BitOr for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0, self.0.or_m64s(self.1, other.1))
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, self.0.not_m64s(self.1))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Level, with_simd};
    use super::*;

    fn inverse_cube_roots<S: Simd>(simd: S, depths: &[f64]) -> Vec<f64> {
        let mut roots = vec![0.0; depths.len()];
        for cell in (0..depths.len()).step_by(Real::<S>::LANES) {
            Real::load(simd, &depths[cell..]).inverse_cbrt().store(&mut roots[cell..]);
        }
        roots
    }

    fn assert_lanewise<S: Simd>(simd: S) {
        let values: Vec<f64> = (0..16).map(|k| f64::from(k * 7 % 11 - 5) / 3.0).collect();
        let lanes = Real::<S>::LANES;
        let [a, b] = [0, lanes].map(|start| Real::load(simd, &values[start..]));
        let check = |result: Real<S>, expected: &dyn Fn(usize) -> f64| {
            let mut found = vec![0.0; lanes];
            result.store(&mut found);
            assert_eq!(found, (0..lanes).map(expected).collect::<Vec<_>>());
        };
        let sizes = |k: usize| [values[k].abs(), values[lanes + k].abs()];
        check(a.shift_down(b), &|k| values[k + 1]);
        check(a.shift_up(b), &|k| values[k + lanes - 1]);
        check(a.limit_size(b), &|k| sizes(k)[0].min(sizes(k)[1]).copysign(values[k]));
        check(a.larger_size(b), &|k| sizes(k)[0].max(sizes(k)[1]));
    }

    #[test]
    fn shifts_and_sizes_are_the_same_at_every_level() {
        for level in Level::available() {
            with_simd!(level, |simd| assert_lanewise(simd));
        }
    }

    #[test]
    fn inverse_cube_roots_are_accurate_at_every_level() {
        let depths: Vec<f64> = (0..64).map(|k| 1e-12 * 1.77_f64.powi(k)).collect();
        for level in Level::available() {
            let roots = with_simd!(level, |simd| inverse_cube_roots(simd, &depths));
            for (depth, root) in depths.iter().zip(roots) {
                assert!((root * depth.cbrt() - 1.0).abs() < 1e-15, "{depth} at {level:?}");
            }
        }
    }
}
