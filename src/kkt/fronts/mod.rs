//! A multifrontal partial LDL' factorisation of one node's sparse symmetric matrix (Duff and Reid, 1983).
//!
//! Of `[A B'; B C]` it factors `A` and adds `-B A^-1 B'` to the border block `C`.

mod assemble;
mod dense;
mod fixed;
mod substitute;
mod supernodes;
#[cfg(test)]
mod tests;
mod threshold;

use crate::par::Team;
use assemble::Stack;
use dense::Front;
use std::ops::Range;

/// What replaces a zero pivot, relative to the size of what cancelled in it where that is known.
const PERTURBATION: f64 = 1e-8;

/// Delays may multiply the entries that fronts hold by this much, beyond an allowance. Then no more are granted,
/// since a nearly singular matrix would else end as one dense front.
const DELAY_GROWTH: usize = 10;
const DELAY_ALLOWANCE: usize = 1 << 20;

/// How many pivots were negative, and how many zero or not a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inertia {
    pub negative: u64,
    pub zero: u64,
}

/// How pivots are chosen.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pivoting<'a> {
    /// In the analysed order. A pivot short of its signed floor takes the floor's sign and at least its size.
    Fixed { floors: Option<&'a [f64]> },
    /// 1x1 and 2x2 pivots that keep the entries of L below the inverse of this threshold, or else are delayed.
    Threshold(f64),
}

/// The symbolic analysis, which serves every matrix of one pattern.
#[derive(Clone, Debug)]
pub(crate) struct Fronts {
    pivots: usize,
    starts: Vec<usize>,
    rows: Vec<u32>,
    /// The columns that each front eliminates, delays apart.
    supernodes: Vec<Range<usize>>,
    /// How many numbers a factor holds when no pivot is delayed.
    stored_entries: usize,
}

/// The numbers of one factorisation, front after front.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrontsFactor {
    /// The pivots and the order of each front.
    sizes: Vec<[u32; 2]>,
    /// Each front's variables, pivots first.
    variables: Vec<u32>,
    /// Each pivot's column of L, below the diagonal.
    lower: Vec<f64>,
    /// For each pivot, the diagonal entry of the inverse of D and the one below it.
    inverse: Vec<[f64; 2]>,
}

/// Room to work in, which any analysis can use.
#[derive(Clone, Debug, Default)]
pub(crate) struct FrontsScratch {
    front: Front,
    stack: Stack,
    /// Each variable's place in the current front.
    places: Vec<u32>,
    /// For each variable, the sum of the sizes of the updates to its diagonal entry.
    magnitudes: Vec<f64>,
    vector: Vec<f64>,
}

impl Fronts {
    /// Takes the lower-triangular pattern of the filled factor by columns, postordered, rows ascending.
    /// The first `pivots` columns start with their diagonal; the rest are the border.
    pub(crate) fn analyse(pivots: usize, starts: &[usize], rows: &[u32]) -> Self {
        let (starts, rows) = (starts.to_vec(), rows.to_vec());
        let mut fronts = Self { pivots, starts, rows, supernodes: Vec::new(), stored_entries: 0 };
        fronts.find_supernodes();
        fronts
    }

    /// Factors `matrix`, the values of the pivot columns, and adds the update to `schur`, those of the border.
    pub(crate) fn factor(
        &self,
        matrix: &[f64],
        schur: &mut [f64],
        (pivoting, team): (Pivoting, &Team),
        factor: &mut FrontsFactor,
        scratch: &mut FrontsScratch,
    ) -> Inertia {
        let FrontsScratch { front, stack, places, magnitudes, .. } = scratch;
        let order = self.starts.len() - 1;
        let diagonal = |variable: usize| matrix[self.starts[variable]];
        let mut inertia = Inertia::default();
        factor.clear(self);
        places.resize(places.len().max(order), 0);
        if let Pivoting::Threshold(_) = pivoting {
            magnitudes.clear();
            magnitudes.resize(order, 0.0);
        }
        // A node with no border is alone of its kind, and can afford more.
        let mut room = DELAY_ALLOWANCE * if order == self.pivots { 200 } else { 1 };
        for columns in &self.supernodes {
            let parent = self.parent(columns.end - 1);
            let summed = self.assemble(columns, matrix, stack, places, front, team);
            let eliminated = match pivoting {
                Pivoting::Fixed { floors } => {
                    fixed::eliminate(
                        front,
                        summed,
                        floors.map(|all| &all[columns.clone()]),
                        team,
                        &mut inertia,
                    );
                    summed
                }
                Pivoting::Threshold(threshold) => {
                    let planned = columns.len() + self.below(columns.end - 1).len();
                    room = (room + DELAY_GROWTH * planned.pow(2)).saturating_sub(front.order().pow(2));
                    let may_delay = parent < self.pivots && room > 0;
                    let rules = threshold::Rules { threshold, may_delay, diagonal: &diagonal, team };
                    threshold::eliminate(front, summed, &rules, magnitudes, &mut inertia)
                }
            };
            factor.push(front, eliminated);
            if parent < self.pivots {
                stack.push(front, eliminated, summed - eliminated, parent);
            } else {
                self.add_to_border(front, eliminated, schur);
            }
        }
        inertia
    }

    fn column(&self, column: usize) -> &[u32] {
        &self.rows[self.starts[column]..self.starts[column + 1]]
    }

    /// The rows of a pivot column, without the diagonal.
    fn below(&self, column: usize) -> &[u32] {
        &self.column(column)[1..]
    }

    /// The parent in the elimination tree; a root's lies past all columns.
    fn parent(&self, column: usize) -> usize {
        self.below(column).first().map_or(usize::MAX, |&row| row as usize)
    }
}

impl FrontsFactor {
    fn clear(&mut self, fronts: &Fronts) {
        self.sizes.clear();
        self.variables.clear();
        self.lower.clear();
        self.inverse.clear();
        self.lower.reserve_exact(fronts.stored_entries - fronts.pivots);
        self.inverse.reserve_exact(fronts.pivots);
    }

    fn push(&mut self, front: &Front, eliminated: usize) {
        if eliminated > 0 {
            self.sizes.push([eliminated as u32, front.order() as u32]);
            self.variables.extend_from_slice(&front.variables);
            (0..eliminated).for_each(|pivot| self.lower.extend_from_slice(&front.column(pivot)[1..]));
            self.inverse.extend_from_slice(&front.inverse);
        }
    }
}
