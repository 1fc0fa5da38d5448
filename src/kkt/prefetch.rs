//! Asks for a later batch's numbers while this one's are worked on.
//!
//! A sweep runs through memory in one direction, but switches between arrays too often for the
//! processor's own prefetching to keep up.

use super::simd::Lanes;

/// Bytes by which a request should lead at least, to cover the memory's delay.
const LEAD: usize = 2048;

/// Sweeps up the tree, and those in no order, move to higher addresses; sweeps down move to lower ones.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Heading {
    Up,
    Down,
}

/// For each of `N` arrays, where the numbers of a batch that comes soon start.
pub(crate) struct Ahead<const W: usize, const N: usize>([*const Lanes<W>; N]);

impl<const W: usize, const N: usize> Ahead<W, N> {
    /// Takes all of this batch's numbers in each array.
    #[inline(always)]
    pub fn new(heading: Heading, arrays: [&[Lanes<W>]; N]) -> Self {
        let mut starts = [std::ptr::null(); N];
        for (start, array) in starts.iter_mut().zip(arrays) {
            let bytes = size_of_val(array);
            // A batch too large for the cache is its own lead.
            let lead = if bytes < LEAD {
                3 * bytes
            } else if bytes < 128 * LEAD {
                bytes
            } else {
                LEAD
            } as isize;
            *start = array.as_ptr().wrapping_byte_offset(if heading == Heading::Up { lead } else { -lead });
        }
        Self(starts)
    }

    #[inline(always)]
    pub fn fetch(&self, index: usize) {
        if W > 1 {
            for start in self.0 {
                prefetch(start.wrapping_add(index).cast());
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn prefetch(address: *const i8) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 has the instruction, which is a hint and cannot fault at any address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address) }
}

#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_: *const i8) {}
