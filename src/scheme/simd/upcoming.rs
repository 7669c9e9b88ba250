//! Asking early for the memory that will be needed next.

use super::{At, Simd};

/// Where the next row of a tile lies in its field. Such rows are too short and too far apart for the
/// processor to foresee them.
///
/// It waits for memory if asked for a whole row at once. So a kernel with much arithmetic asks for a
/// plane a vector at a time, as it updates that plane.
#[derive(Clone, Copy)]
pub struct Upcoming {
    first: *const f64,
    pitch: usize,
}

impl Upcoming {
    /// The row starts `ahead` values after `values`, and has `pitch` values from plane to plane.
    #[inline(always)]
    pub fn new(values: &[f64], ahead: usize, pitch: usize) -> Self {
        Self { first: values.as_ptr().wrapping_add(ahead), pitch }
    }

    /// Changes nothing but the speed.
    #[inline(always)]
    pub fn fetch<S: Simd>(self, at: At<S>, plane: usize) {
        self.fetch_cell(at.cell(), plane);
    }

    #[inline(always)]
    pub fn fetch_cell(self, cell: usize, plane: usize) {
        let _address = self.first.wrapping_add(plane * self.pitch).wrapping_add(cell);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE is part of x86-64, and any address may be prefetched.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
        }
    }
}
