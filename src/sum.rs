//! Sums without rounding, which therefore do not depend on the order of their terms.

/// Bits of the sum that each limb stands for. The other 32 absorb carries.
const LIMB_BITS: usize = 32;
/// Every finite `f64` is a whole multiple of 2 to this power.
const LEAST_EXPONENT: i32 = -1074;
/// This limb is not zero if any term was not finite.
const NOT_FINITE: usize = ExactSum::LIMBS - 1;
/// This limb holds the sign once carries have been passed up.
const TOP: usize = NOT_FINITE - 1;

/// A fixed-point accumulator that spans the whole range of `f64`.
#[derive(Clone, Debug)]
pub struct ExactSum {
    limbs: [i64; Self::LIMBS],
    terms_since_carry: u32,
}

impl Default for ExactSum {
    fn default() -> Self {
        Self::from_limbs([0; Self::LIMBS])
    }
}

impl ExactSum {
    /// The length of [`Self::limbs`].
    pub const LIMBS: usize = 69;

    pub fn add(&mut self, term: f64) {
        let (head, mantissa) = split(term);
        self.add_mantissas(head, mantissa);
    }

    /// Adds one or more terms that have the same `head`: see [`split`].
    fn add_mantissas(&mut self, head: u64, mantissas: u64) {
        let (sign, exponent) = (1 - 2 * (head >> 11) as i64, head as usize & 0x7ff);
        if exponent == 0x7ff {
            self.limbs[NOT_FINITE] += 1;
            return;
        }
        let shift = exponent.saturating_sub(1);
        let wide = u128::from(mantissas) << (shift % LIMB_BITS);
        for part in 0..3 {
            let digit = (wide >> (part * LIMB_BITS)) as u32;
            self.limbs[shift / LIMB_BITS + part] += sign * i64::from(digit);
        }
        self.terms_since_carry += 1;
        if self.terms_since_carry == 1 << 30 {
            *self = Self::from_limbs(self.limbs);
        }
    }

    /// Adds all the terms of `other`.
    pub fn merge(&mut self, other: &Self) {
        let (ours, theirs) = (self.limbs(), other.limbs());
        *self = Self::from_limbs(std::array::from_fn(|k| ours[k] + theirs[k]));
    }

    /// The sum as integers. Those of up to 2^31 sums may be added element by element.
    pub fn limbs(&self) -> [i64; Self::LIMBS] {
        Self::from_limbs(self.limbs).limbs
    }

    pub fn from_limbs(mut limbs: [i64; Self::LIMBS]) -> Self {
        for k in 0..TOP {
            limbs[k + 1] += limbs[k] >> LIMB_BITS;
            limbs[k] &= (1 << LIMB_BITS) - 1;
        }
        Self { limbs, terms_since_carry: 0 }
    }

    /// The sum to within one unit in the last place; NaN if any term was not finite.
    pub fn value(&self) -> f64 {
        let limbs = self.limbs();
        if limbs[NOT_FINITE] != 0 {
            return f64::NAN;
        }
        if limbs[TOP] < 0 {
            return -Self::from_limbs(limbs.map(|limb| -limb)).value();
        }
        let lowest = limbs.iter().rposition(|&limb| limb != 0).unwrap_or(0).saturating_sub(2);
        let leading = limbs[lowest..lowest + 3].iter().rev();
        let digits = leading.fold(0_u128, |digits, &limb| digits << LIMB_BITS | limb as u128);
        libm::scalbn(digits as f64, (lowest * LIMB_BITS) as i32 + LEAST_EXPONENT)
    }
}

/// A number's sign and exponent, and its mantissa of 53 bits.
fn split(term: f64) -> (u64, u64) {
    let (head, fraction) = (term.to_bits() >> 52, term.to_bits() & ((1 << 52) - 1));
    (head, fraction | u64::from(head & 0x7ff > 0) << 52)
}

/// Neighbouring cells mostly share a sign and an exponent, and then their mantissas simply add.
impl Extend<f64> for ExactSum {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, terms: I) {
        let (mut shared, mut mantissas) = (0, 0_u64);
        for (head, mantissa) in terms.into_iter().map(split) {
            if head != shared || mantissas >> 63 > 0 {
                self.add_mantissas(shared, mantissas);
                (shared, mantissas) = (head, 0);
            }
            mantissas += mantissa;
        }
        self.add_mantissas(shared, mantissas);
    }
}

impl FromIterator<f64> for ExactSum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        sum.extend(terms);
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    #[test]
    fn nothing_is_lost_to_cancellation() {
        let sum: ExactSum = [1e308, -0.1, 5e-324, -1e308, -5e-324].into_iter().collect();
        assert_eq!(sum.value(), -0.1);
        assert!([1.0, f64::INFINITY].into_iter().collect::<ExactSum>().value().is_nan());
    }

    #[test]
    fn long_runs_of_full_mantissas_do_not_overflow() {
        let term = 2.0_f64.next_down();
        let sum: ExactSum = std::iter::repeat_n(term, 1 << 14).collect();
        assert_eq!(sum.value(), term * 16384.0);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]
        #[test]
        fn any_partition_gives_the_integer_sum(
            whole in prop::collection::vec(-1_i64 << 46..1 << 46, 2..60),
            exponent in -1074..900,
        ) {
            let term = |n: &i64| libm::scalbn(*n as f64, exponent);
            let (front, back) = whole.split_at(whole.len() / 2);
            let mut sum: ExactSum = back.iter().map(term).collect();
            sum.merge(&front.iter().map(term).collect());
            prop_assert_eq!(sum.value(), term(&whole.iter().sum()));
        }
    }
}
