//! Writes a batch's entries of the matrix where its factor will be.

use crate::kkt::block::{Block, Role, Values};
use crate::kkt::lanes::Pivots;
use crate::kkt::layout::{Batch, Class, Routes, TreeVec};
use crate::kkt::prefetch::{Ahead, Heading};
use crate::kkt::simd::{Lanes, lanes};

/// Fills in a batch's addition to the diagonal.
pub(crate) type Diagonal<'a> = &'a (dyn Fn(Batch, &mut [f64]) + Sync);

/// The numbers to factor.
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a> {
    pub blocks: &'a [Block],
    /// What each group is multiplied by.
    pub factors: &'a [f64],
    pub values: &'a TreeVec,
    pub diagonal: Diagonal<'a>,
}

/// The part of a class's matrix that all its nodes share, laid out like its factor.
#[derive(Default)]
pub(super) struct Template {
    pub own: Vec<f64>,
    /// Where each pivot is in the factor, and its place in the front.
    diagonal: Vec<[u32; 2]>,
    border: Vec<(u32, f64)>,
    /// The signed least size of each pivot; empty when pivots are taken as they come.
    pub floors: Vec<f64>,
}

impl Template {
    pub fn set(&mut self, class: &Class, block: &Block, factors: &[f64], floors: Option<[f64; 2]>) {
        self.own.clear();
        self.own.resize(class.symbolic.factor_len(), 0.0);
        self.border.clear();
        for ((group, routes), factor) in block.groups.iter().zip(&class.groups).zip(factors) {
            if let Values::Common(values) = &group.values {
                routes
                    .own
                    .iter()
                    .for_each(|&[from, to]| self.own[to as usize] += factor * values[from as usize]);
                self.border
                    .extend(routes.border.iter().map(|&[from, to]| (to, factor * values[from as usize])));
            }
        }
        if self.diagonal.is_empty() {
            let pivots = class.symbolic.starts.iter().zip(&class.symbolic.order[..class.size()]);
            self.diagonal.extend(pivots.map(|(&start, &index)| [class.packing.place(start) as u32, index]));
        }
        self.floors.clear();
        if let Some([positive, negative]) = floors {
            let roles = class.symbolic.order[..class.size()].iter().map(|&index| block.roles[index as usize]);
            self.floors.extend(roles.map(|role| if role == Role::Negative { -negative } else { positive }));
        }
    }

    /// The entries that no node stores.
    pub fn shared(&self, class: &Class) -> &[f64] {
        &self.own[class.packing.stored..]
    }

    pub fn pivots(&self) -> Pivots<'_> {
        if self.floors.is_empty() { Pivots::Counted } else { Pivots::Floored(&self.floors) }
    }

    /// Writes a batch's own columns of the matrix.
    #[inline(always)]
    pub fn assemble<const W: usize>(
        &self,
        class: &Class,
        batch: Batch,
        matrix: Matrix,
        diagonal: &mut [f64],
        factor: &mut [Lanes<W>],
    ) {
        for (entry, &common) in factor.iter_mut().zip(&self.own) {
            entry.set(common.into());
        }
        (matrix.diagonal)(batch, diagonal);
        let diagonal = lanes::<W>(diagonal);
        for &[place, index] in &self.diagonal {
            factor[place as usize] += diagonal[index as usize];
        }
        add_varying(class, batch, matrix, |routes| &routes.own, Lanes::splat(1.0), factor);
    }

    /// Adds a batch's entries among its ancestors' indices.
    #[inline(always)]
    pub fn assemble_border<const W: usize>(
        &self,
        class: &Class,
        batch: Batch,
        matrix: Matrix,
        weights: Lanes<W>,
        schur: &mut [Lanes<W>],
    ) {
        for &(to, common) in &self.border {
            schur[to as usize] += weights * common;
        }
        add_varying(class, batch, matrix, |routes| &routes.border, weights, schur);
    }
}

#[inline(always)]
fn add_varying<const W: usize>(
    class: &Class,
    batch: Batch,
    matrix: Matrix,
    side: impl Fn(&Routes) -> &[[u32; 2]],
    weights: Lanes<W>,
    target: &mut [Lanes<W>],
) {
    let values = matrix.values.at::<W>(batch);
    let ahead = Ahead::new(Heading::Up, [values]);
    for ((group, routes), &factor) in
        matrix.blocks[batch.class].groups.iter().zip(&class.groups).zip(matrix.factors)
    {
        if let (Values::Varying(start), true) = (&group.values, factor != 0.0) {
            let factor = weights * factor;
            for &[from, to] in side(routes) {
                ahead.fetch(start + from as usize);
                target[to as usize] += values[start + from as usize] * factor;
            }
        }
    }
}
