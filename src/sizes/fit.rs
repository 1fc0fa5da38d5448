//! Weighted least squares on the links, by conjugate gradients.

use super::doubt::{Limits, population};
use super::links::{Link, Links, OBJECTIVE, ONE, Source};
use crate::Communicator;
use std::ops::RangeInclusive;

/// A link that is off by more bits than this says less and less: it is the 1e9 that someone typed for "no bound",
/// or an entry that should have been 0.
const OUTLIER_BITS: f64 = 10.0;

/// The shares of their kind that lie below the terms, and the bounds, that are taken for typical. Stand-ins for "no
/// bound" can outnumber the amounts that are meant, but they are large, and mostly on columns.
const SMALL_TERMS: f64 = 0.1;
const TYPICAL_ROW_BOUND: f64 = 0.5;
const TYPICAL_COLUMN_BOUND: f64 = 0.25;

/// The shares of the firm amounts, and costs, that lie above the one around which the others are thought to lie.
const LARGE_AMOUNTS: f64 = 0.1;
const TYPICAL_COST: f64 = 0.5;

/// The share of their weight with which amounts only set the level of the matrix's fit.
const LEVELLING: f64 = 0.1;

/// What is left of the weight of a number that is in doubt: enough to size what nothing else does.
const DOUBTED: f64 = 1e-4;

/// The fit is done when no unknown would move by more bits on its own, or after so many steps.
const TOLERANCE: f64 = 1e-3;
const MOST_STEPS: usize = 500;

/// Sizes stay within so many bits of 1, so that a product of five is finite.
const MOST_BITS: f64 = 200.0;

impl Link {
    /// Bounds and costs count nearly like entries: else the sizes drift without limit along a chain of periods.
    /// A derivative at an arbitrary start says little.
    fn weight(&self) -> f64 {
        match self.source {
            Source::Entry | Source::RowBound | Source::Objective => 1.0,
            Source::ColumnBound => 0.3,
            Source::Derivative => 0.1,
            Source::Default => 1e-8,
        }
    }

    /// What the unknowns add to the misfit.
    #[inline]
    fn product(&self, unknowns: &[f64]) -> f64 {
        let [a, b] = self.factors.map(|factor| unknowns[factor as usize]);
        (a - unknowns[self.target as usize]) + (b - unknowns[ONE as usize])
    }

    /// Adds `value` times the derivative of that.
    #[inline]
    fn spread(&self, value: f64, sums: &mut [f64]) {
        sums[self.factors[0] as usize] += value;
        sums[self.target as usize] -= value;
        if self.factors[1] != ONE {
            sums[self.factors[1] as usize] += value;
            sums[ONE as usize] -= value;
        }
    }
}

pub(super) struct Fit<'a> {
    links: &'a Links,
    ranks: &'a Communicator,
    /// The binary logarithms of the sizes, but for a constant.
    unknowns: Vec<f64>,
    /// For each link, whether it is thought to play no part.
    is_doubted: Vec<bool>,
}

impl<'a> Fit<'a> {
    /// Fits all links, and then again without heeding those that stand out.
    pub fn robust(links: &'a Links, ranks: &'a Communicator, limits: Limits) -> Self {
        let is_doubted = vec![false; links.links.len()];
        let mut fit = Self { links, ranks, unknowns: vec![0.0; links.unknowns], is_doubted };
        if limits == Limits::Doubted {
            fit.doubt_outliers();
        }
        let mut weights = fit.weights();
        fit.solve(&weights);
        let amounts = fit
            .quantile(Source::RowBound, TYPICAL_ROW_BOUND)
            .or_else(|| fit.quantile(Source::ColumnBound, TYPICAL_COLUMN_BOUND));
        for (weight, link) in
            weights.iter_mut().zip(&links.links).filter(|pair| pair.1.source != Source::Default)
        {
            let is_amount = matches!(link.source, Source::RowBound | Source::ColumnBound);
            let usual = amounts.filter(|_| is_amount).unwrap_or(0.0);
            *weight /= 1.0 + ((fit.misfit(link) - usual) / OUTLIER_BITS).powi(8);
        }
        fit.solve(&weights);
        fit.level_by_largest_terms();
        fit
    }

    pub fn has_doubts(&self) -> bool {
        self.ranks.on_any([self.is_doubted.contains(&true)]) == [true]
    }

    fn weights(&self) -> Vec<f64> {
        let weight =
            |(link, &is_doubted): (&Link, &bool)| link.weight() * if is_doubted { DOUBTED } else { 1.0 };
        self.links.links.iter().zip(&self.is_doubted).map(weight).collect()
    }

    /// Fits the matrix, and doubts the ceilings that lie far above the other numbers of their kind, and the amounts
    /// that lie far below: a few cents say nothing of a fund's size.
    fn doubt_outliers(&mut self) {
        let links = &self.links.links;
        let weight = |link: &Link| match link.source {
            _ if link.is_ceiling => link.weight() * DOUBTED,
            Source::RowBound | Source::ColumnBound => link.weight() * LEVELLING,
            _ => link.weight(),
        };
        self.solve(&Vec::from_iter(links.iter().map(weight)));
        let amounts = self.population(&[Source::RowBound, Source::ColumnBound], LARGE_AMOUNTS);
        let costs = self.population(&[Source::Objective], TYPICAL_COST);
        let is_outlier = |link: &Link| match (link.source, link.is_ceiling) {
            (Source::Objective, true) => self.misfit(link) > *costs.end(),
            (_, true) => self.misfit(link) > *amounts.end(),
            (Source::RowBound | Source::ColumnBound, false) => self.misfit(link) < *amounts.start(),
            _ => false,
        };
        self.is_doubted = links.iter().map(is_outlier).collect();
    }

    /// The misfits that are not far from the firm numbers of the first source, or else from the least of all.
    fn population(&self, sources: &[Source], share_above: f64) -> RangeInclusive<f64> {
        let of_kind = || self.links.links.iter().filter(|link| sources.contains(&link.source));
        let firm = of_kind().filter(|link| link.source == sources[0] && !link.is_ceiling);
        let ceilings = of_kind().filter(|link| link.is_ceiling);
        let anchor = self
            .quantile_of(firm.map(|link| -self.misfit(link)), share_above)
            .map(|misfit| -misfit)
            .or_else(|| self.quantile_of(ceilings.map(|link| self.misfit(link)), 0.0));
        let all = self.ranks.all_gather(&Vec::from_iter(of_kind().map(|link| self.misfit(link)))).concat();
        anchor.map_or(f64::NEG_INFINITY..=f64::INFINITY, |anchor| population(anchor, all))
    }

    /// The fit makes a row's bound like its middling term, but it is the largest terms that meet it.
    fn level_by_largest_terms(&mut self) {
        let mut largest = vec![0.0f64; self.unknowns.len()];
        for link in self.of(Source::Entry) {
            largest[link.target as usize] = largest[link.target as usize].max(self.misfit(link));
        }
        self.ranks.max(&mut largest[..self.links.shared]);
        let excess = self.of(Source::RowBound).map(|link| largest[link.target as usize]);
        self.unknowns[ONE as usize] += self.quantile_of(excess, TYPICAL_ROW_BOUND).unwrap_or(0.0);
    }

    pub fn size(&self, unknown: u32) -> f64 {
        self.bits(unknown).clamp(-MOST_BITS, MOST_BITS).exp2()
    }

    /// The size of a small one of the objective's linear and quadratic terms, or 0. An optimum prefers those.
    pub fn objective_term(&self) -> f64 {
        self.quantile(Source::Objective, SMALL_TERMS)
            .map_or(0.0, |misfit| (misfit + self.bits(OBJECTIVE)).exp2())
    }

    fn bits(&self, unknown: u32) -> f64 {
        self.unknowns[unknown as usize] - self.unknowns[ONE as usize]
    }

    fn misfit(&self, link: &Link) -> f64 {
        link.bits + link.product(&self.unknowns)
    }

    /// The misfit below which this share of a source's links lie, on all ranks.
    fn quantile(&self, source: Source, share: f64) -> Option<f64> {
        self.quantile_of(self.of(source).map(|link| self.misfit(link)), share)
    }

    fn of(&self, source: Source) -> impl Iterator<Item = &Link> {
        let heeded = self.links.links.iter().zip(&self.is_doubted).filter(|(_, is_doubted)| !**is_doubted);
        heeded.map(|(link, _)| link).filter(move |link| link.source == source)
    }

    fn quantile_of(&self, values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
        let mut all = self.ranks.all_gather(&Vec::from_iter(values)).concat();
        let place = (share * all.len().checked_sub(1)? as f64) as usize;
        Some(*all.select_nth_unstable_by(place, f64::total_cmp).1)
    }

    /// Solves the normal equations from the present unknowns, preconditioned by their diagonal.
    fn solve(&mut self, weights: &[f64]) {
        let mut diagonal = vec![0.0; self.unknowns.len()];
        for (link, weight) in self.links.links.iter().zip(weights) {
            let ends = [link.factors[0], link.target, link.factors[1], ONE];
            let count = if link.factors[1] == ONE { 2 } else { 4 };
            ends[..count].iter().for_each(|&unknown| diagonal[unknown as usize] += weight);
        }
        self.ranks.sum(&mut diagonal[..self.links.shared]);
        let mut residual = self.transposed(weights, |link| -self.misfit(link));
        let (mut direction, mut last) = (vec![0.0; diagonal.len()], f64::INFINITY);
        for _ in 0..MOST_STEPS {
            let moves = residual.iter().zip(&diagonal).map(|(r, &d)| if d > 0.0 { r / d } else { 0.0 });
            let moves = Vec::from_iter(moves);
            let unsettled = moves.iter().any(|bits| bits.abs() > TOLERANCE);
            let [norm, unsettled] = self.total([self.dot(&residual, &moves), f64::from(unsettled)]);
            if unsettled == 0.0 {
                break;
            }
            direction.iter_mut().zip(moves).for_each(|(along, bits)| *along = bits + *along * norm / last);
            let image = self.transposed(weights, |link| link.product(&direction));
            let length = norm / self.total([self.dot(&direction, &image)])[0];
            if !length.is_normal() {
                break;
            }
            self.unknowns.iter_mut().zip(&direction).for_each(|(bits, along)| *bits += length * along);
            residual.iter_mut().zip(image).for_each(|(r, change)| *r -= length * change);
            last = norm;
        }
    }

    /// The weighted sum of each link's `value` times its derivative.
    fn transposed(&self, weights: &[f64], value: impl Fn(&Link) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; self.unknowns.len()];
        self.links
            .links
            .iter()
            .zip(weights)
            .for_each(|(link, weight)| link.spread(weight * value(link), &mut sums));
        self.ranks.sum(&mut sums[..self.links.shared]);
        sums
    }

    /// This rank's part of a dot product. Rank 0 counts the shared unknowns.
    fn dot(&self, left: &[f64], right: &[f64]) -> f64 {
        let first = if self.ranks.rank() == 0 { 0 } else { self.links.shared };
        left[first..].iter().zip(&right[first..]).map(|(a, b)| a * b).sum()
    }

    fn total<const N: usize>(&self, mut parts: [f64; N]) -> [f64; N] {
        self.ranks.sum(&mut parts);
        parts
    }
}
