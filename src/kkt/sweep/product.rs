//! Products along the tree: each node reads its ancestors' numbers and adds to theirs.

use super::{Borders, Order, Scratch, Tally, Tree, lock};
use crate::kkt::layout::{Batch, Inbox, Layout, Part, Parts, TreeVec};
use crate::kkt::prefetch::{Ahead, Heading};
use crate::kkt::simd::{Lanes, lanes, lanes_mut, with_width};
use std::cell::RefCell;

/// The vectors of a product.
pub(crate) struct Product<'a> {
    pub input: &'a TreeVec,
    /// A multiple of a second vector to add to the input.
    pub shift: Option<(f64, &'a TreeVec)>,
    pub output: &'a mut TreeVec,
    /// Numbers of each node that the visitor is to change.
    pub values: Option<&'a mut TreeVec>,
    /// Visit on the calling thread only.
    pub alone: bool,
}

/// One batch of a product. Fronts hold the node's own indices and then its border.
pub(crate) struct Visit<'a> {
    pub batch: Batch,
    pub input: &'a [f64],
    /// Zero at first.
    pub output: &'a mut [f64],
    /// Empty if the product has none.
    pub values: &'a mut [f64],
    pub scratch: &'a mut [Vec<f64>; 2],
}

impl Tree {
    /// Calls `visit` on each batch, and adds what it puts in its border, weighted, to the ancestors' output.
    /// `finish` sees a batch's output once its descendants have added theirs, and may change it.
    pub fn product<T: Tally>(
        &self,
        product: Product,
        visit: impl Fn(Visit, &mut T) + Sync,
        finish: impl Fn(Batch, &mut [f64], &mut T) + Sync,
    ) -> T {
        let Product { input, shift, output, values, alone } = product;
        let Borders { down, up } = &mut *lock(&self.borders);
        let sweeps = Multiplication {
            layout: &self.layout,
            input: (input, shift),
            output: output.split(),
            values: values.map(TreeVec::split),
            down: down.split(),
            up: up.split(),
        };
        let going_down = self.sweep(Order::Down { alone }, |part, tally: &mut T, scratch| {
            let tally = RefCell::new(tally);
            let finish = &mut |batch, own: &mut [f64]| finish(batch, own, &mut tally.borrow_mut());
            sweeps.multiply(part, &mut |batch| visit(batch, &mut tally.borrow_mut()), finish, scratch);
        });
        let going_up = self.sweep(Order::Up(&sweeps.up), |part, tally, _| {
            sweeps.collect(part, &mut |batch, own| finish(batch, own, tally));
        });
        self.total([0, 1].map(|k| going_down[k].merge(going_up[k])))
    }
}

/// One product. It does not depend on the tally, so that the kernels are compiled once.
struct Multiplication<'a> {
    layout: &'a Layout,
    input: Input<'a>,
    output: Parts<'a>,
    values: Option<Parts<'a>>,
    down: Parts<'a>,
    up: Parts<'a>,
}

type Finish<'a> = dyn FnMut(Batch, &mut [f64]) + 'a;

impl<'a> Multiplication<'a> {
    fn multiply(
        &self,
        part: usize,
        visit: &mut dyn FnMut(Visit),
        finish: &mut Finish,
        scratch: &mut Scratch,
    ) {
        let (layout, mut output) = (self.layout, self.output.write(part));
        let mut values = self.values.as_ref().map(|values| values.write(part));
        let (mut near, mut up) = (self.down.write(part), self.up.write(part));
        for run in layout.parts[part].clone() {
            let first = layout.batch(run, 0);
            let own_len = self.fetch_shifted(run, &mut near, scratch);
            let len = own_len + layout.classes[first.class].border.len() * first.width();
            let (front, sum) = (scratch.front.take(len), scratch.product.take(len));
            let handed_up = up.flat_mut(first);
            handed_up.fill(0.0);
            for batch in layout.run_batches(run).rev().filter(|batch| !layout.is_relay(batch.class)) {
                with_width!(batch, W => {
                    load::<W>(batch, self.input, front);
                    lanes_mut::<W>(sum).iter_mut().for_each(|sum| sum.set(Lanes::ZERO));
                    let values = values.as_mut().map(|values| values.flat_mut(batch)).unwrap_or_default();
                    visit(Visit { batch, input: front, output: sum, values, scratch: &mut scratch.spare });
                    let (own, border) = sum.split_at_mut(own_len);
                    add_weighted::<W>(border, layout.weights(batch), handed_up);
                    if layout.child_runs(batch).is_empty() {
                        finish(batch, own);
                    }
                    let output = lanes_mut::<W>(output.flat_mut(batch));
                    let ahead = Ahead::new(Heading::Down, [&*output]);
                    for (index, (place, &value)) in output.iter_mut().zip(lanes(own)).enumerate() {
                        ahead.fetch(index);
                        place.set(value);
                    }
                });
            }
        }
    }

    /// Adds what the children handed up to the output of the nodes that have any.
    fn collect(&self, part: usize, finish: &mut Finish) {
        let (layout, mut output, mut near) = (self.layout, self.output.write(part), self.up.write(part));
        for run in layout.parts[part].clone().rev() {
            let first = layout.batch(run, 0);
            if layout.classes[first.class].is_leaf {
                continue;
            }
            let (handed_up, near) = near.split_after(first);
            let inbox = Inbox { part, near, far: &self.up };
            for batch in layout.run_batches(run).filter(|&batch| !layout.child_runs(batch).is_empty()) {
                let own = output.flat_mut(batch);
                with_width!(batch, W => {
                    let (own, handed_up) = (lanes_mut(own), lanes_mut(handed_up));
                    layout.collect::<W>(batch, |class| &class.border_routes, &inbox, own, handed_up);
                });
                if !layout.is_relay(batch.class) {
                    finish(batch, own);
                }
            }
        }
    }

    /// Puts a run's border at the end of the scratch front, and returns where it starts.
    fn fetch_shifted(&self, run: usize, near: &mut Part<'a>, scratch: &mut Scratch) -> usize {
        let (first, (parent, _)) = (self.layout.batch(run, 0), self.layout.parent(run));
        let class = &self.layout.classes[first.class];
        let mut above = self.input.0.flat(parent);
        if let Some((step, shift)) = self.input.1 {
            let (shifted, shift) = (scratch.product.take(above.len()), shift.flat(parent));
            for &[_, from] in &class.border_routes.own {
                let places = from as usize * parent.width()..(from as usize + 1) * parent.width();
                places.for_each(|place| shifted[place] = above[place] + shift[place] * step);
            }
            above = shifted;
        }
        let own_len = class.size() * first.width();
        let border = &mut scratch.front.take(own_len + class.border.len() * first.width())[own_len..];
        with_width!(first, W => self.layout.fetch::<W>(run, above, (near, &self.down), border));
        own_len
    }
}

type Input<'a> = (&'a TreeVec, Option<(f64, &'a TreeVec)>);

#[inline(always)]
fn load<const W: usize>(batch: Batch, (input, shift): Input, front: &mut [f64]) {
    let (input, front) = (input.at::<W>(batch), lanes_mut::<W>(front));
    let changes = shift.map_or(input, |(_, shift)| shift.at(batch));
    let ahead = [input, changes].map(|array| Ahead::new(Heading::Down, [array]));
    for (index, ((place, &value), &change)) in front.iter_mut().zip(input).zip(changes).enumerate() {
        ahead[0].fetch(index);
        place.set(match shift {
            None => value,
            Some((step, _)) => {
                ahead[1].fetch(index);
                value + change * step
            }
        });
    }
}

#[inline(always)]
pub(super) fn add_weighted<const W: usize>(values: &[f64], weights: Lanes<W>, sums: &mut [f64]) {
    for (sum, &value) in lanes_mut::<W>(sums).iter_mut().zip(lanes::<W>(values)) {
        *sum += value * weights;
    }
}
