//! A dense front, and the update by eliminated columns that is nearly all of the work.

use crate::par::Team;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use std::ops::Range;

/// Below this many multiplications plain loops beat a call of the matrix product.
const SMALL_PRODUCT: usize = 600;
/// From this many a product takes longer than waking the other threads.
const SHARED_PRODUCT: usize = 3_000_000;
/// The same for a pass over so many columns, which is cut into strips of the second size.
const SHARED_COLUMNS: usize = 400;
const STRIP: usize = 32;

/// A symmetric matrix by columns, of which only the lower triangle has meaning.
#[derive(Clone, Debug, Default)]
pub(super) struct Front {
    pub variables: Vec<u32>,
    pub values: Vec<f64>,
    /// The inverse of D so far, as in the factor.
    pub inverse: Vec<[f64; 2]>,
    /// Columns of L D that wait to be applied, each as long as the front.
    pub products: Vec<f64>,
}

impl Front {
    pub(super) fn order(&self) -> usize {
        self.variables.len()
    }

    pub(super) fn set_to_zero(&mut self, team: &Team) {
        let order = self.order();
        self.inverse.clear();
        grow(&mut self.values, order * order);
        // The upper triangle passes through the products too, where stale subnormal numbers would be slow.
        self.each_strip(order, team, |_, strip| strip.fill(0.0));
    }

    /// Calls `work` with strips of whole columns, and the first of each: on all threads, if it touches so many
    /// `columns` that this pays.
    #[inline]
    pub(super) fn each_strip(
        &mut self,
        columns: usize,
        team: &Team,
        work: impl Fn(usize, &mut [f64]) + Sync,
    ) {
        let order = self.order();
        let values = &mut self.values[..order * order];
        if columns < SHARED_COLUMNS || team.size() == 1 {
            return work(0, values);
        }
        team.share((0..).step_by(STRIP).zip(values.chunks_mut(STRIP * order)), |(first, strip)| {
            work(first, strip)
        });
    }

    /// A column from its diagonal down.
    #[inline]
    pub(super) fn column(&self, column: usize) -> &[f64] {
        &self.values[column * (self.order() + 1)..(column + 1) * self.order()]
    }

    #[inline]
    pub(super) fn column_mut(&mut self, column: usize) -> &mut [f64] {
        let order = self.order();
        &mut self.values[column * (order + 1)..(column + 1) * order]
    }

    /// Subtracts from the `targets` columns the `pivots` columns of L times the transpose of `products`.
    pub(super) fn update(&mut self, pivots: Range<usize>, targets: Range<usize>, team: &Team) {
        let order = self.order();
        let (done, rest) = self.values.split_at_mut(targets.start * order);
        let lower = &done[pivots.start * order..pivots.end * order];
        let products = &self.products[..lower.len()];
        let work = pivots.len() * targets.len() * (order - targets.start);
        if work < SMALL_PRODUCT {
            for (column, target) in targets.zip(rest.chunks_exact_mut(order)) {
                for (lower, product) in lower.chunks_exact(order).zip(products.chunks_exact(order)) {
                    subtract_multiple(&mut target[column..], product[column], &lower[column..]);
                }
            }
            return;
        }
        let lower = MatRef::from_column_major_slice(lower, order, pivots.len());
        let products = MatRef::from_column_major_slice(products, order, pivots.len());
        // Narrow strips waste little on the upper triangle; wide ones reuse more of what is loaded.
        let strip = ((order - targets.start) / 64).clamp(3, 32) * 8;
        // The strips do not depend on the threads, so neither does the rounding.
        let strips = targets.clone().step_by(strip).zip(rest.chunks_mut(strip * order));
        let team = if work < SHARED_PRODUCT { Team::alone() } else { team };
        team.share(strips, |(first, target)| {
            let (height, width) = (order - first, strip.min(targets.end - first));
            let target = MatMut::from_column_major_slice_mut(&mut target[..order * width], order, width);
            let (left, right) = (lower.subrows(first, height), products.subrows(first, width).transpose());
            matmul(target.subrows_mut(first, height), Accum::Add, left, right, -1.0, Par::Seq);
        });
    }

    /// Exchanges two variables, `first` before `second`, in the columns of L too.
    pub(super) fn exchange(&mut self, first: usize, second: usize) {
        let (order, values) = (self.order(), &mut self.values);
        let at = |row: usize, column: usize| column * order + row;
        self.variables.swap(first, second);
        values.swap(at(first, first), at(second, second));
        (0..first).for_each(|column| values.swap(at(first, column), at(second, column)));
        (first + 1..second).for_each(|between| values.swap(at(between, first), at(second, between)));
        (second + 1..order).for_each(|row| values.swap(at(row, first), at(row, second)));
    }
}

pub(super) fn grow(values: &mut Vec<f64>, length: usize) {
    if values.len() < length {
        values.resize(length, 0.0);
    }
}

#[inline]
pub(super) fn subtract_multiple(target: &mut [f64], multiple: f64, source: &[f64]) {
    if multiple != 0.0 {
        target.iter_mut().zip(source).for_each(|(target, source)| *target -= multiple * source);
    }
}
