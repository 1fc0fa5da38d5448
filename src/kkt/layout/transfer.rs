//! Passes numbers between a run and its parent batch.

use super::analysis::{Class, Routes};
use super::vector::{Part, Parts};
use super::{Batch, Layout, Run};
use crate::kkt::simd::{Lanes, WIDE, lanes, lanes_mut};

impl Run {
    /// Whether each node sits in its parent's lane.
    #[inline(always)]
    fn is_aligned(&self, parent: Batch) -> bool {
        usize::from(self.live) == parent.live
            && (0..self.live).all(|lane| self.lanes[usize::from(lane)] == lane)
    }

    #[inline(always)]
    fn add_to_parent<const W: usize>(
        &self,
        parent: Batch,
        routes: &[[u32; 2]],
        source: &[f64],
        target: &mut [Lanes<W>],
        factor: Lanes<W>,
    ) {
        let (width, live) = (self.width(), usize::from(self.live));
        if self.is_aligned(parent) {
            let source = lanes::<W>(source);
            for &[from, to] in routes {
                target[to as usize] += source[from as usize] * factor;
            }
        } else if width == WIDE && self.lanes == [self.lanes[0]; WIDE] {
            let lane = usize::from(self.lanes[0]);
            for &[from, to] in routes {
                let sum = lanes::<WIDE>(source)[from as usize].sum(live);
                target[to as usize].0[lane] += sum * factor.0[lane];
            }
        } else {
            for &[from, to] in routes {
                let target = &mut target[to as usize].0;
                for (value, &lane) in source[from as usize * width..][..live].iter().zip(&self.lanes) {
                    target[usize::from(lane) % W] += value * factor.0[usize::from(lane) % W];
                }
            }
        }
    }

    #[inline(always)]
    fn take_from_parent<const W: usize>(
        &self,
        parent: Batch,
        routes: &[[u32; 2]],
        source: &[f64],
        target: &mut [Lanes<W>],
    ) {
        if self.is_aligned(parent) {
            let source = lanes::<W>(source);
            routes.iter().for_each(|&[to, from]| target[to as usize] = source[from as usize]);
        } else {
            for &[to, from] in routes {
                let source = &source[from as usize * parent.width()..];
                target[to as usize] =
                    Lanes(std::array::from_fn(|lane| source[usize::from(self.lanes[lane])]));
            }
        }
    }
}

/// What the runs hand up, as a batch that is being worked on sees it.
pub(in crate::kkt) struct Inbox<'a, 'b> {
    pub part: usize,
    /// The later runs of the same part.
    pub near: Part<'a>,
    pub far: &'a Parts<'b>,
}

impl Layout {
    /// Adds what a batch's children hand up: to its `own` numbers with its weight divided out, and to the
    /// `border` that its run hands up in turn as it is.
    #[inline(always)]
    pub(in crate::kkt) fn collect<const W: usize>(
        &self,
        batch: Batch,
        routes: fn(&Class) -> &Routes,
        inbox: &Inbox,
        own: &mut [Lanes<W>],
        border: &mut [Lanes<W>],
    ) {
        for &child in self.child_runs(batch) {
            let (run, child) = (&self.runs[child as usize], self.batch(child as usize, 0));
            let far = (run.part as usize != inbox.part).then(|| inbox.far.read(run.part as usize));
            let source = far.as_ref().map_or_else(|| inbox.near.flat(child), |far| far.flat(child));
            let routes = routes(&self.classes[child.class]);
            run.add_to_parent(batch, &routes.own, source, own, self.weights(batch).recip());
            run.add_to_parent(batch, &routes.border, source, border, Lanes::splat(1.0));
        }
    }

    /// A run's parent batch and the part that holds it. The root is its own parent.
    #[inline(always)]
    pub(in crate::kkt) fn parent(&self, run: usize) -> (Batch, usize) {
        let Run { parent_run, parent_place, .. } = self.runs[run];
        (self.batch(parent_run as usize, parent_place as usize), self.runs[parent_run as usize].part as usize)
    }

    /// Fills a run's `border` from its parent's `own` numbers and the parent's border, and keeps it in
    /// `near` for the run's children.
    #[inline(always)]
    pub(in crate::kkt) fn fetch<const W: usize>(
        &self,
        run: usize,
        own: &[f64],
        (near, far): (&mut Part, &Parts),
        border: &mut [f64],
    ) {
        let ((parent, parent_part), first) = (self.parent(run), self.batch(run, 0));
        let (run, class) = (&self.runs[run], &self.classes[first.class]);
        let far = (parent_part != run.part as usize).then(|| far.read(parent_part));
        let parent_run = self.batch(parent.run, 0);
        let above = far.as_ref().map_or_else(|| near.flat(parent_run), |far| far.flat(parent_run));
        run.take_from_parent::<W>(parent, &class.border_routes.own, own, lanes_mut(border));
        run.take_from_parent::<W>(parent, &class.border_routes.border, above, lanes_mut(border));
        if !class.is_leaf {
            near.flat_mut(first).copy_from_slice(border);
        }
    }
}
