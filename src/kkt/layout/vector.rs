//! Vectors over the whole tree, stored batch by batch with the lanes interleaved.

use super::{Batch, Layout};
use crate::Result;
use crate::kkt::buffer::{Aligned, Buffer};
use crate::kkt::simd::{Lanes, WIDE, lanes, lanes_mut};
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Where each batch's numbers lie, given how many a node of each class has.
pub(crate) struct Space {
    sizes: Vec<usize>,
    run_starts: Vec<usize>,
    part_starts: Vec<usize>,
}

impl Space {
    /// Within a part, children come before their parents, so that every sweep moves through memory one way.
    pub fn new(layout: &Layout, size: impl Fn(usize) -> usize) -> Arc<Self> {
        Self::build(layout, size, false, |_| true)
    }

    /// A space in which all batches of a run share one place. Here parents come first.
    pub(in crate::kkt) fn per_run(layout: &Layout, size: impl Fn(usize) -> usize) -> Arc<Self> {
        Self::build(layout, size, true, |_| true)
    }

    /// The same, with room only for the runs whose parents are in another part.
    pub(in crate::kkt) fn per_top_run(layout: &Layout, size: impl Fn(usize) -> usize) -> Arc<Self> {
        Self::build(layout, size, true, |run| layout.is_top(run))
    }

    /// One part, in memory of the caller's that holds anything.
    pub(in crate::kkt) fn part_in<'a>(&'a self, part: usize, room: &'a mut Aligned) -> Part<'a> {
        let start = self.part_starts[part];
        Part { space: self, start, values: room.take(self.part_starts[part + 1] - start) }
    }

    fn build(
        layout: &Layout,
        size: impl Fn(usize) -> usize,
        per_run: bool,
        has_room: impl Fn(usize) -> bool,
    ) -> Arc<Self> {
        let sizes: Vec<usize> = (0..layout.class_count).map(size).collect();
        let (mut run_starts, mut part_starts) = (vec![0; layout.runs.len()], vec![0]);
        let mut end = 0usize;
        for part in &layout.parts {
            for nth in 0..part.len() {
                let index = if per_run { part.start + nth } else { part.end - 1 - nth };
                if !has_room(index) {
                    continue;
                }
                let run = &layout.runs[index];
                end = end.next_multiple_of(run.width());
                run_starts[index] = end;
                end += sizes[run.class as usize] * run.width() * if per_run { 1 } else { run.batches.len() };
            }
            end = end.next_multiple_of(WIDE);
            part_starts.push(end);
        }
        Arc::new(Self { sizes, run_starts, part_starts })
    }

    pub fn len(&self) -> usize {
        self.part_starts.last().copied().unwrap_or(0)
    }

    #[inline(always)]
    fn range(&self, batch: Batch) -> Range<usize> {
        let len = self.sizes[batch.class] * batch.width();
        let start = self.run_starts[batch.run] + batch.place * len;
        start..start + len
    }
}

pub(crate) struct TreeVec {
    space: Arc<Space>,
    buffer: Buffer,
}

impl TreeVec {
    pub fn zeros(space: &Arc<Space>) -> Result<Self> {
        Ok(Self { space: space.clone(), buffer: Buffer::zeros(space.len())? })
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::zeros(&self.space)?;
        copy.copy_from(self);
        Ok(copy)
    }

    /// Gives a large vector's memory back until it is written again. Its numbers may be lost.
    pub fn discard(&mut self) {
        if let Buffer::Mapped(_) = self.buffer
            && let Ok(fresh) = Buffer::zeros(self.space.len())
        {
            self.buffer = fresh;
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.buffer.values_mut().copy_from_slice(other.buffer.values());
    }

    #[inline(always)]
    pub fn flat(&self, batch: Batch) -> &[f64] {
        &self.buffer.values()[self.space.range(batch)]
    }

    #[inline(always)]
    pub fn at<const W: usize>(&self, batch: Batch) -> &[Lanes<W>] {
        lanes(self.flat(batch))
    }

    /// Lets each thread of a sweep write the part that it works on.
    pub fn split(&mut self) -> Parts<'_> {
        let mut rest = self.buffer.values_mut();
        let space = &*self.space;
        let parts = space.part_starts.windows(2).map(|ends| {
            let (values, after) = std::mem::take(&mut rest).split_at_mut(ends[1] - ends[0]);
            rest = after;
            RwLock::new(Part { space, start: ends[0], values })
        });
        Parts(parts.collect())
    }
}

/// A vector's parts. The order of a sweep means that no lock is ever waited for.
pub(crate) struct Parts<'a>(Vec<RwLock<Part<'a>>>);

impl<'a> Parts<'a> {
    pub fn write(&self, part: usize) -> RwLockWriteGuard<'_, Part<'a>> {
        self.0[part].write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn read(&self, part: usize) -> RwLockReadGuard<'_, Part<'a>> {
        self.0[part].read().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The numbers of one part of a vector.
pub(crate) struct Part<'a> {
    space: &'a Space,
    start: usize,
    values: &'a mut [f64],
}

impl Part<'_> {
    #[inline(always)]
    fn range(&self, batch: Batch) -> Range<usize> {
        let range = self.space.range(batch);
        range.start - self.start..range.end - self.start
    }

    #[inline(always)]
    pub fn flat(&self, batch: Batch) -> &[f64] {
        &self.values[self.range(batch)]
    }

    #[inline(always)]
    pub fn flat_mut(&mut self, batch: Batch) -> &mut [f64] {
        let range = self.range(batch);
        &mut self.values[range]
    }

    pub(in crate::kkt) fn all_mut(&mut self) -> &mut [f64] {
        self.values
    }

    /// A batch's numbers, and the rest of the part after them.
    #[inline(always)]
    pub(in crate::kkt) fn split_after(&mut self, batch: Batch) -> (&mut [f64], Part<'_>) {
        let range = self.range(batch);
        let (before, values) = self.values.split_at_mut(range.end);
        (&mut before[range.start..], Part { space: self.space, start: self.start + range.end, values })
    }
}

/// Data that is stored once for a class where all its nodes agree, and node by node elsewhere.
pub(crate) struct Field {
    /// For each class that agrees: its numbers for a narrow batch and for a wide one.
    common: Vec<Option<(Vec<f64>, Aligned)>>,
    pub varying: TreeVec,
}

impl Field {
    /// `describe` gives a class's common numbers, or how many each of its nodes has.
    pub fn new(
        layout: &Layout,
        describe: impl Fn(usize) -> std::result::Result<Vec<f64>, usize>,
    ) -> Result<Self> {
        let described: Vec<_> = (0..layout.class_count).map(describe).collect();
        let space = Space::new(layout, |class| described[class].as_ref().err().copied().unwrap_or(0));
        let common = described.into_iter().enumerate().map(|(class, numbers)| {
            let (numbers, mut wide) = (numbers.ok()?, Aligned::default());
            if layout.has_wide[class] {
                let places = lanes_mut::<WIDE>(wide.take(WIDE * numbers.len()));
                places.iter_mut().zip(&numbers).for_each(|(place, &number)| *place = number.into());
            }
            Some((numbers, wide))
        });
        Ok(Self { common: common.collect(), varying: TreeVec::zeros(&space)? })
    }

    #[inline(always)]
    pub fn flat(&self, batch: Batch) -> &[f64] {
        match &self.common[batch.class] {
            Some((_, wide)) if batch.wide => wide.values(),
            Some((narrow, _)) => narrow,
            None => self.varying.flat(batch),
        }
    }

    #[inline(always)]
    pub fn at<const W: usize>(&self, batch: Batch) -> &[Lanes<W>] {
        lanes(self.flat(batch))
    }
}
