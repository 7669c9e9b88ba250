//! The choice of instruction set, made when the program runs.

use crate::{Error, Result};
use pulp::Scalar128b;
#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};

/// An instruction set, and the proof that this processor has it.
pub trait Simd: pulp::Simd {
    /// Calls `work` in a function that is compiled with these instructions.
    fn enter<T>(self, work: impl FnOnce() -> T) -> T;

    fn any(self, mask: Self::m64s) -> bool;

    /// The lanes of a after its first, and then the first of b.
    fn shift_down(self, a: Self::f64s, b: Self::f64s) -> Self::f64s;

    /// The last lane of a, and then those of b before its last.
    fn shift_up(self, a: Self::f64s, b: Self::f64s) -> Self::f64s;

    /// `values` where `mask` is true, and zero elsewhere.
    #[inline(always)]
    fn keep(self, mask: Self::m64s, values: Self::f64s) -> Self::f64s {
        self.select_f64s(mask, values, self.splat_f64s(0.0))
    }

    #[inline(always)]
    fn size(self, a: Self::f64s) -> Self::f64s {
        self.and_f64s(a, self.splat_f64s(f64::from_bits(u64::MAX >> 1)))
    }

    /// `min(|a|, |b|)`, with the sign of a.
    #[inline(always)]
    fn limit_size(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        let size = self.min_f64s(self.size(a), self.size(b));
        self.or_f64s(size, self.and_f64s(a, self.splat_f64s(-0.0)))
    }

    /// `max(|a|, |b|)`.
    #[inline(always)]
    fn larger_size(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        self.max_f64s(self.size(a), self.size(b))
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for V4 {
    #[inline(always)]
    fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }

    #[inline(always)]
    fn any(self, mask: Self::m64s) -> bool {
        mask.0 != 0
    }

    #[inline(always)]
    fn shift_down(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512f._mm512_alignr_epi64::<1>(pulp::cast(b), pulp::cast(a)))
    }

    #[inline(always)]
    fn shift_up(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512f._mm512_alignr_epi64::<7>(pulp::cast(b), pulp::cast(a)))
    }

    #[inline(always)]
    fn limit_size(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512dq._mm512_range_pd::<0b0010>(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn larger_size(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512dq._mm512_range_pd::<0b1011>(pulp::cast(a), pulp::cast(b)))
    }
}

#[cfg(target_arch = "x86_64")]
impl Simd for V3 {
    #[inline(always)]
    fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }

    #[inline(always)]
    fn any(self, mask: Self::m64s) -> bool {
        self.avx._mm256_movemask_pd(pulp::cast(mask)) != 0
    }

    #[inline(always)]
    fn shift_down(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        let middle = self.avx._mm256_permute2f128_pd::<0x21>(pulp::cast(a), pulp::cast(b));
        pulp::cast(self.avx._mm256_shuffle_pd::<0b0101>(pulp::cast(a), middle))
    }

    #[inline(always)]
    fn shift_up(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        let middle = self.avx._mm256_permute2f128_pd::<0x21>(pulp::cast(a), pulp::cast(b));
        pulp::cast(self.avx._mm256_shuffle_pd::<0b0101>(middle, pulp::cast(b)))
    }

    /// The compiler would compare again, not knowing that a true lane has all its bits set.
    #[inline(always)]
    fn keep(self, mask: Self::m64s, values: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx._mm256_and_pd(pulp::cast(mask), pulp::cast(values)))
    }
}

/// Pairs of plain numbers, which the compiler maps to SSE2 or NEON.
impl Simd for Scalar128b {
    #[inline(never)]
    fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn any(self, mask: Self::m64s) -> bool {
        mask.0.is_set() | mask.1.is_set()
    }

    #[inline(always)]
    fn shift_down(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast([a.1, b.0])
    }

    #[inline(always)]
    fn shift_up(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        self.shift_down(a, b)
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512(V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
    Portable(Scalar128b),
}

impl Level {
    /// The widest level available, or the one that `SEICHE_SIMD` names.
    pub fn chosen() -> Result<Self> {
        let wanted = std::env::var_os("SEICHE_SIMD").unwrap_or_default();
        let levels = Self::available();
        let found = levels.iter().find(|level| wanted.is_empty() || wanted == level.name());
        found.copied().ok_or_else(|| {
            let names: Vec<_> = levels.iter().map(|level| level.name()).collect();
            Error::input(format!(
                "SEICHE_SIMD is {wanted:?}, but this processor has {}",
                names.join(", ")
            ))
        })
    }

    /// Widest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            V3::try_new().map(Self::Avx2),
            Some(Self::Portable(Scalar128b)),
        ];
        levels.into_iter().flatten().collect()
    }

    /// Calls `work`, with this level's instructions for the plain loops that are inlined into it.
    pub fn vectorize(self, work: impl FnOnce()) {
        super::with_simd!(self, |simd| simd.enter(work));
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            Self::Portable(_) => "portable",
        }
    }
}

/// Puts the calling function's frame on a cache line. Registers that are spilled there would
/// otherwise straddle lines and pages, at many times the cost.
#[inline(always)]
pub fn align_stack() {
    #[repr(align(64))]
    struct Aligned(u8);
    std::hint::black_box(&Aligned(std::hint::black_box(0)).0);
}

/// Evaluates an expression that is generic over `simd` for the given [`Level`].
macro_rules! with_simd {
    ($level:expr, |$simd:ident| $body:expr) => {
        match $level {
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::Level::Avx512($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::lanes::Level::Avx2($simd) => $body,
            $crate::lanes::Level::Portable($simd) => $body,
        }
    };
}
pub(crate) use with_simd;

/// Compiles `body`, and the kernels inlined into it, with the instructions of anything that has `simd()`.
macro_rules! vectorized {
    ($span:expr, $body:expr) => {
        $crate::lanes::Simd::enter(
            $span.simd(),
            #[inline(always)]
            || {
                $crate::lanes::align_stack();
                $body
            },
        )
    };
}
pub(crate) use vectorized;
