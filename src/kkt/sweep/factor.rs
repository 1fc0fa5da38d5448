//! The factorisation of the tree: leaves first, each node handing its parent a Schur complement.

use super::tally::tally;
use super::template::{Matrix, Template};
use super::{Order, Scratch, SingleNode, Tree, lock};
use crate::Result;
use crate::kkt::fronts::{FrontsFactor, Inertia, Pivoting};
use crate::kkt::lanes::{PIVOT_NOISE, Packed, Signs};
use crate::kkt::layout::{Class, Inbox, Layout, Space, TreeVec};
use crate::kkt::simd::{Lanes, lanes_mut, with_width};
use crate::kkt::symbolic::Symbolic;
use crate::par::Team;
use std::sync::{Arc, Mutex};

/// Pivot thresholds, from the first that `increase_quality` turns to.
const THRESHOLDS: [f64; 3] = [1e-6, 1e-3, 0.1];

tally! {
    struct PivotCounts {
        sums { negative, zero, }
        maxima {}
    }
}

pub(crate) struct Factor {
    pub(super) lanes: TreeVec,
    /// For each part, the factors of its nodes that are factored one at a time, by batch and lane.
    pub(super) singles: Vec<Mutex<Vec<Vec<FrontsFactor>>>>,
    pub(super) templates: Vec<Template>,
    /// The Schur complements that leave their part. The others stay in a thread's scratch, laid out by `passing`.
    schur: TreeVec,
    passing: Arc<Space>,
    /// Leaves keep no factor, and compute it again in every solve.
    recompute_leaves: bool,
    /// How often `increase_quality` has been called.
    quality: usize,
}

fn spaces(layout: &Layout, recompute_leaves: bool) -> [Arc<Space>; 2] {
    let stored = |class: &Class| !(class.dense || (recompute_leaves && class.is_leaf));
    let class = |id: usize| &layout.classes[id];
    [
        Space::new(layout, |id| if stored(class(id)) { class(id).packing.stored } else { 0 }),
        Space::per_top_run(layout, |id| class(id).symbolic.schur_len()),
    ]
}

impl Factor {
    pub fn new(layout: &Layout, recompute_leaves: bool) -> Result<Self> {
        let [lanes, schur] = spaces(layout, recompute_leaves);
        Ok(Self {
            lanes: TreeVec::zeros(&lanes)?,
            singles: layout.parts.iter().map(|_| Mutex::default()).collect(),
            templates: layout.classes.iter().map(|_| Template::default()).collect(),
            schur: TreeVec::zeros(&schur)?,
            passing: Space::per_run(layout, |id| layout.classes[id].symbolic.schur_len()),
            recompute_leaves,
            quality: 0,
        })
    }

    /// About how many bytes `new` and a factorisation with fixed pivots take.
    pub fn bytes(layout: &Layout, recompute_leaves: bool) -> f64 {
        let dense = Space::new(layout, |id| {
            usize::from(layout.classes[id].dense) * layout.classes[id].symbolic.rows.len()
        });
        let [lanes, schur] = spaces(layout, recompute_leaves).map(|space| space.len());
        8.0 * (lanes + schur + 2 * dense.len()) as f64
    }

    /// About how many more bytes pivoting takes.
    pub fn pivoting_bytes(layout: &Layout) -> f64 {
        8.0 * Space::new(layout, |id| 3 * layout.classes[id].symbolic.factor_len() + 64).len() as f64
    }

    /// Makes later factorisations pivot, or pivot more strictly. False when there is nothing more to try.
    pub fn increase_quality(&mut self) -> bool {
        let can = self.quality < THRESHOLDS.len();
        self.quality += usize::from(can);
        can
    }

    pub fn is_pivoting(&self) -> bool {
        self.quality > 0
    }

    pub(super) fn takes_singly(&self, class: &Class) -> bool {
        class.size() > 0 && (class.dense || self.quality > 0)
    }

    pub(super) fn recomputes(&self, class: &Class) -> bool {
        self.recompute_leaves && class.is_leaf
    }

    /// Factors the matrix and returns its inertia.
    ///
    /// `floors` are for a matrix known to be quasidefinite: the least size of a positive and of a negative
    /// pivot. Rounding cannot then give a pivot the wrong sign, and only `Inertia::zero` means anything.
    pub fn factor(&mut self, tree: &Tree, matrix: Matrix, floors: Option<[f64; 2]>) -> Inertia {
        let layout = &tree.layout;
        for ((template, class), block) in self.templates.iter_mut().zip(&layout.classes).zip(matrix.blocks) {
            template.set(class, block, matrix.factors, floors);
        }
        let singly: Vec<bool> = layout.classes.iter().map(|class| self.takes_singly(class)).collect();
        let threshold = self.quality.checked_sub(1).map(|level| THRESHOLDS[level]);
        let (stored, schur) = (self.lanes.split(), self.schur.split());
        let tallies = tree.sweep(Order::Up(&schur), |part, tally: &mut PivotCounts, scratch| {
            let Scratch { factor, product, single, panel, complements, .. } = scratch;
            let (mut stored, mut singles) = (stored.write(part), lock(&self.singles[part]));
            let mut near = self.passing.part_in(part, complements);
            let team = if layout.is_alone(part) { &tree.team } else { Team::alone() };
            let first_batch = layout.batch(layout.parts[part].start, 0).index;
            for run in layout.parts[part].clone().rev() {
                let (handed_up, near) = near.split_after(layout.batch(run, 0));
                handed_up.fill(0.0);
                let inbox = Inbox { part, near, far: &schur };
                for batch in layout.run_batches(run) {
                    let (class, template) = (&layout.classes[batch.class], &self.templates[batch.class]);
                    let factor = match stored.flat_mut(batch) {
                        [] => factor.take(class.packing.stored * batch.width()),
                        stored => stored,
                    };
                    let diagonal = product.take(class.size() * batch.width());
                    with_width!(batch, W => {
                        let (factor, handed_up) = (lanes_mut::<W>(factor), lanes_mut::<W>(handed_up));
                        let weights = layout.weights::<W>(batch);
                        if !layout.is_relay(batch.class) {
                            template.assemble(class, batch, matrix, diagonal, factor);
                            template.assemble_border(class, batch, matrix, weights, handed_up);
                        }
                        layout.collect(batch, |class| &class.schur_routes, &inbox, factor, handed_up);
                        let [negative, zero] = if singly[batch.class] {
                            let place = batch.index - first_batch;
                            if singles.len() <= place {
                                singles.resize_with(place + 1, Vec::new);
                            }
                            singles[place].resize_with(batch.live, FrontsFactor::default);
                            factor_singly((class, template), factor, (threshold, team), (handed_up, weights), &mut singles[place], single)
                        } else {
                            let (schedule, shared) = (class.schedule(), template.shared(class));
                            let signs = schedule.factor(factor, shared, template.pivots());
                            schedule.complement(Packed { stored: factor, shared }, handed_up, weights, panel);
                            signs
                        };
                        tally.add(batch, Lanes::splat(1.0), PivotCounts { negative, zero });
                    });
                }
                let first = layout.batch(run, 0);
                panel.flush(layout.classes[first.class].border.len(), first.width(), handed_up);
                if layout.is_top(run) {
                    schur.write(part).flat_mut(first).copy_from_slice(handed_up);
                }
            }
        });
        let PivotCounts { negative, zero } = tree.total(tallies);
        Inertia { negative: negative as u64, zero: zero as u64 }
    }
}

fn factor_singly<const W: usize>(
    (class, Template { own: common, floors, .. }): (&Class, &Template),
    assembled: &[Lanes<W>],
    (threshold, team): (Option<f64>, &Team),
    (handed_up, weights): (&mut [Lanes<W>], Lanes<W>),
    factors: &mut [FrontsFactor],
    SingleNode { values, schur, raised, fronts }: &mut SingleNode,
) -> Signs<W> {
    let mut signs = [Lanes::ZERO; 2];
    for (lane, factor) in factors.iter_mut().enumerate() {
        values.clear();
        let places = (0..common.len()).map(|position| class.packing.place(position));
        values.extend(
            places.map(|place| assembled.get(place).map_or_else(|| common[place], |entry| entry.0[lane])),
        );
        schur.clear();
        schur.resize(handed_up.len(), 0.0);
        let pivoting = match threshold {
            Some(threshold) => Pivoting::Threshold(threshold),
            None if floors.is_empty() => Pivoting::Fixed { floors: None },
            None => Pivoting::Fixed { floors: Some(raise_floors(&class.symbolic, values, floors, raised)) },
        };
        let inertia = class.fronts().factor(values, schur, (pivoting, team), factor, fronts);
        handed_up.iter_mut().zip(&*schur).for_each(|(sum, entry)| sum.0[lane] += weights.0[lane] * entry);
        (signs[0].0[lane], signs[1].0[lane]) = (inertia.negative as f64, inertia.zero as f64);
    }
    signs
}

/// Raises each floor to the rounding in its pivot, judged by the terms that untouched columns add to it.
fn raise_floors<'a>(
    symbolic: &Symbolic,
    values: &[f64],
    floors: &[f64],
    raised: &'a mut Vec<f64>,
) -> &'a [f64] {
    // A negative zero marks a column that no earlier one has touched.
    raised.clear();
    raised.resize(symbolic.order.len(), -0.0);
    for (column, &floor) in floors.iter().enumerate() {
        let entries = &values[symbolic.starts[column]..symbolic.starts[column + 1]];
        let inverse =
            if raised[column].is_sign_negative() { 1.0 / entries[0].abs().max(floor.abs()) } else { 0.0 };
        let reached = if inverse > 0.0 { entries.len() } else { entries.len().min(2) };
        for (entry, &row) in entries[1..reached].iter().zip(&symbolic.column(column)[1..]) {
            raised[row as usize] += entry * entry * inverse;
        }
        raised[column] = (PIVOT_NOISE * (raised[column] + entries[0].abs())).max(floor.abs()).copysign(floor);
    }
    &raised[..floors.len()]
}
