//! Solves with the factors: one sweep up the tree and one down.

use super::factor::Factor;
use super::product::add_weighted;
use super::template::{Matrix, Template};
use super::{Borders, Order, Scratch, SingleNode, Tally, Tree, lock};
use crate::kkt::fronts::FrontsFactor;
use crate::kkt::lanes::{Front, Packed};
use crate::kkt::layout::{Batch, Class, Inbox, Layout, Part, Parts, TreeVec};
use crate::kkt::prefetch::Heading;
use crate::kkt::simd::{Lanes, lanes, lanes_mut, with_width};
use std::sync::RwLockWriteGuard;

type Before<'a> = dyn Fn(Batch, &mut [f64], &mut [f64]) + Sync + 'a;
type After<'a, T> = dyn Fn(Batch, &[f64], &mut [f64], &mut T) + Sync + 'a;

/// The work that goes with a solve, done on each batch while it is in cache.
pub(crate) struct Fused<'a, T> {
    /// A second vector, of which both steps may read and change the batch's numbers.
    pub companion: Option<&'a mut TreeVec>,
    /// Given the batch, turns what the solution vector holds into the right-hand side. Then comes the companion.
    pub before: &'a Before<'a>,
    /// Given the batch, sees its solution and the companion.
    pub after: &'a After<'a, T>,
}

impl Factor {
    /// Solves into `solution`. `matrix` must be what was factored.
    pub fn solve<T: Tally>(&self, tree: &Tree, matrix: Matrix, solution: &mut TreeVec, fused: Fused<T>) -> T {
        let Fused { companion, before, after } = fused;
        let Borders { down, up } = &mut *lock(&tree.borders);
        let sweeps = Substitution {
            factor: self,
            layout: &tree.layout,
            matrix,
            solution: solution.split(),
            companion: companion.map(TreeVec::split),
            down: down.split(),
            up: up.split(),
        };
        tree.sweep(Order::Up(&sweeps.up), |part, (), scratch| sweeps.forward(part, before, scratch));
        tree.total(tree.sweep(Order::Down { alone: false }, |part, tally, scratch| {
            sweeps.backward(part, &mut |batch, own, companion| after(batch, own, companion, tally), scratch);
        }))
    }
}

/// One solve. It does not depend on the tally, so that the kernels are compiled once.
struct Substitution<'a> {
    factor: &'a Factor,
    layout: &'a Layout,
    matrix: Matrix<'a>,
    solution: Parts<'a>,
    companion: Option<Parts<'a>>,
    down: Parts<'a>,
    up: Parts<'a>,
}

type Solved<'a> = dyn FnMut(Batch, &[f64], &mut [f64]) + 'a;

impl Substitution<'_> {
    fn border_len(&self, batch: Batch) -> usize {
        self.layout.classes[batch.class].border.len() * batch.width()
    }

    fn forward(&self, part: usize, before: &Before, scratch: &mut Scratch) {
        let (layout, singles) = (self.layout, lock(&self.factor.singles[part]));
        let (mut solution, mut companion) =
            (self.solution.write(part), self.companion.as_ref().map(|all| all.write(part)));
        let mut near = self.up.write(part);
        for run in layout.parts[part].clone().rev() {
            let (handed_up, near) = near.split_after(layout.batch(run, 0));
            handed_up.fill(0.0);
            let inbox = Inbox { part, near, far: &self.up };
            for batch in layout.run_batches(run) {
                let (own, border_len) = (solution.flat_mut(batch), self.border_len(batch));
                if !layout.is_relay(batch.class) {
                    before(batch, own, numbers_of(&mut companion, batch));
                }
                if !layout.child_runs(batch).is_empty() {
                    with_width!(batch, W => {
                        let (own, handed_up) = (lanes_mut(own), lanes_mut(handed_up));
                        layout.collect::<W>(batch, |class| &class.border_routes, &inbox, own, handed_up);
                    });
                }
                with_width!(batch, W => {
                    lanes_mut::<W>(scratch.front.take(border_len)).iter_mut().for_each(|sum| sum.set(Lanes::ZERO));
                    self.substitute::<W>(Heading::Up, (part, batch), own, &singles, scratch);
                    add_weighted::<W>(scratch.front.take(border_len), layout.weights(batch), handed_up);
                });
            }
        }
    }

    fn backward(&self, part: usize, solved: &mut Solved, scratch: &mut Scratch) {
        let (layout, singles) = (self.layout, lock(&self.factor.singles[part]));
        let (mut solution, mut companion) =
            (self.solution.write(part), self.companion.as_ref().map(|all| all.write(part)));
        let mut near = self.down.write(part);
        for run in layout.parts[part].clone() {
            let (first, (parent, parent_part)) = (layout.batch(run, 0), layout.parent(run));
            let far = (parent_part != part).then(|| self.solution.read(parent_part));
            let above = far.as_ref().map_or_else(|| solution.flat(parent), |far| far.flat(parent));
            let border = scratch.front.take(self.border_len(first));
            with_width!(first, W => layout.fetch::<W>(run, above, (&mut near, &self.down), border));
            for batch in layout.run_batches(run).rev().filter(|batch| !layout.is_relay(batch.class)) {
                let own = solution.flat_mut(batch);
                with_width!(batch, W => self.substitute::<W>(Heading::Down, (part, batch), own, &singles, scratch));
                solved(batch, own, numbers_of(&mut companion, batch));
            }
        }
    }

    /// Applies one batch's factor to its `own` numbers and to its border, which is the scratch front.
    #[inline(always)]
    fn substitute<const W: usize>(
        &self,
        heading: Heading,
        (part, batch): (usize, Batch),
        own: &mut [f64],
        singles: &[Vec<FrontsFactor>],
        scratch: &mut Scratch,
    ) {
        let (factor, layout) = (self.factor, self.layout);
        let (class, template) = (&layout.classes[batch.class], &factor.templates[batch.class]);
        let front =
            Front::<W> { own: lanes_mut(own), border: lanes_mut(scratch.front.take(class.border.len() * W)) };
        if factor.takes_singly(class) {
            let first_batch = layout.batch(layout.parts[part].start, 0).index;
            substitute_singly(
                heading,
                class,
                &singles[batch.index - first_batch],
                front,
                &mut scratch.single,
            );
        } else if class.size() > 0 {
            let (schedule, shared) = (class.schedule(), template.shared(class));
            let stored = if factor.recomputes(class) {
                let fresh = scratch.factor.take(class.packing.stored * W);
                let diagonal = scratch.product.take(class.size() * W);
                refactor((class, template), batch, self.matrix, diagonal, fresh);
                lanes(fresh)
            } else {
                factor.lanes.at(batch)
            };
            match heading {
                Heading::Up => schedule.forward(Packed { stored, shared }, front),
                Heading::Down => schedule.backward(Packed { stored, shared }, front),
            }
        }
    }
}

#[inline(always)]
fn numbers_of<'a>(part: &'a mut Option<RwLockWriteGuard<Part>>, batch: Batch) -> &'a mut [f64] {
    part.as_mut().map(|part| part.flat_mut(batch)).unwrap_or_default()
}

/// Computes again a leaf's factor that was not kept.
#[inline(never)]
fn refactor(
    (class, template): (&Class, &Template),
    batch: Batch,
    matrix: Matrix,
    diagonal: &mut [f64],
    factor: &mut [f64],
) {
    with_width!(batch, W => {
        let factor = lanes_mut::<W>(factor);
        template.assemble(class, batch, matrix, diagonal, factor);
        class.schedule().factor(factor, template.shared(class), template.pivots());
    });
}

#[inline(never)]
fn substitute_singly<const W: usize>(
    heading: Heading,
    class: &Class,
    factors: &[FrontsFactor],
    mut front: Front<W>,
    SingleNode { values, fronts, .. }: &mut SingleNode,
) {
    let order = &class.symbolic.order;
    for (lane, factor) in factors.iter().enumerate() {
        values.clear();
        values.extend(order.iter().map(|&row| front.at(row).0[lane]));
        match heading {
            Heading::Up => class.fronts().forward(factor, values, fronts),
            Heading::Down => class.fronts().backward(factor, values, fronts),
        }
        order.iter().zip(&*values).for_each(|(&row, &value)| front.at(row).0[lane] = value);
    }
}
