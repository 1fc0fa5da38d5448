//! Zeroed arrays that start on a cache line.

use crate::{Error, ErrorKind, Result};
use bytemuck::{Pod, Zeroable};
use memmap2::MmapMut;

/// From this many bytes an array gets its own mapping: huge pages, and memory that returns when dropped.
const OWN_MAPPING: usize = 1 << 20;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f64; 8]);

/// A small array that can grow.
#[derive(Clone, Default)]
pub(crate) struct Aligned(Vec<CacheLine>);

impl Aligned {
    /// The first `len` numbers, holding whatever they held; new ones are zero.
    #[inline]
    pub fn take(&mut self, len: usize) -> &mut [f64] {
        if self.0.len() * 8 < len {
            self.0.resize(len.div_ceil(8), CacheLine::zeroed());
        }
        &mut bytemuck::cast_slice_mut(&mut self.0)[..len]
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }
}

/// An array of any size, whose allocation can fail without ending the process.
pub(super) enum Buffer {
    Heap(Aligned),
    Mapped(MmapMut),
}

impl Buffer {
    pub fn zeros(len: usize) -> Result<Self> {
        let bytes = 8 * len;
        if bytes < OWN_MAPPING {
            let mut small = Aligned::default();
            small.take(len);
            return Ok(Self::Heap(small));
        }
        let mapping = MmapMut::map_anon(bytes).map_err(|cause| {
            Error::new(ErrorKind::Memory, format!("cannot allocate {bytes} bytes: {cause}"))
        })?;
        // Only a hint: without huge pages the array works the same, a little slower.
        #[cfg(target_os = "linux")]
        let _ = mapping.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped(mapping))
    }

    #[inline(always)]
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Heap(small) => small.values(),
            Self::Mapped(mapping) => bytemuck::cast_slice(mapping),
        }
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Heap(small) => bytemuck::cast_slice_mut(&mut small.0),
            Self::Mapped(mapping) => bytemuck::cast_slice_mut(mapping),
        }
    }
}
