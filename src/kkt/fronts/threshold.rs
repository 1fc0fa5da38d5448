//! Elimination in a front with threshold tests for 1x1 and 2x2 pivots (Duff and Reid, 1983).
//!
//! Updates wait until a panel of pivots is full, so a candidate's column is brought up to date on demand.

use super::dense::{Front, grow, subtract_multiple};
use super::{Inertia, PERTURBATION};
use crate::par::Team;

/// How many pivots update the rest of the front at once.
const PANEL: usize = 24;
/// A sum this much smaller than its terms holds nothing but rounding errors.
const NOISE: f64 = 16.0 * f64::EPSILON;
/// Updates this much larger than a variable's own came from other pivots, and put no noise in its column.
const NOISE_SPREAD: f64 = 1e8;
/// (1 + sqrt(17)) / 8, which bounds growth best (Bunch and Kaufman, 1977).
const BUNCH_KAUFMAN: f64 = 0.640_388_203_202_207_6;

pub(super) struct Rules<'a> {
    pub threshold: f64,
    /// Whether a parent front takes the variables that fail the test.
    pub may_delay: bool,
    /// A variable's diagonal entry in the original matrix.
    pub diagonal: &'a dyn Fn(usize) -> f64,
    pub team: &'a Team,
}

/// A variable whose up-to-date column lies in a spare column of the front's products.
#[derive(Clone, Copy)]
struct Candidate {
    place: usize,
    slot: usize,
    diagonal: f64,
    /// The largest size off the diagonal.
    largest: f64,
    /// The same among the variables that may be eliminated, and where it is.
    coupling: f64,
    partner: usize,
}

enum Choice {
    Single(Candidate),
    Pair(Candidate, Candidate),
}

struct Elimination<'a> {
    front: &'a mut Front,
    rules: &'a Rules<'a>,
    magnitudes: &'a mut [f64],
    inertia: &'a mut Inertia,
    summed: usize,
    /// Pivots taken, and those of them that have updated the rest of the front.
    done: usize,
    applied: usize,
}

/// Eliminates what it can of the first `summed` variables, moves those to the front and returns their number.
pub(super) fn eliminate(
    front: &mut Front,
    summed: usize,
    rules: &Rules,
    magnitudes: &mut [f64],
    inertia: &mut Inertia,
) -> usize {
    let room = (summed.min(PANEL) + 2) * front.order();
    grow(&mut front.products, room);
    let mut state = Elimination { front, rules, magnitudes, inertia, summed, done: 0, applied: 0 };
    let (mut next, mut failures) = (0, 0);
    while failures < summed - state.done {
        next = if next < summed { next.max(state.done) } else { state.done };
        failures += 1;
        if let Some(choice) = state.test(next) {
            state.take(choice);
            failures = 0;
        }
        next += 1;
    }
    while !rules.may_delay && state.done < summed {
        let choice = state.bunch_kaufman();
        state.take(choice);
    }
    state.apply();
    state.done
}

impl Elimination<'_> {
    /// A stable pivot among the variable at `place` and the one most strongly coupled to it.
    fn test(&mut self, place: usize) -> Option<Choice> {
        let threshold = self.rules.threshold.clamp(f64::MIN_POSITIVE, 0.5);
        let stands_alone =
            |one: &Candidate| threshold * one.largest / one.diagonal.abs() <= 1.0 || one.largest == 0.0;
        let first = self.candidate(place, 0);
        if stands_alone(&first) {
            return Some(Choice::Single(first));
        }
        let second = (first.coupling > 0.0).then(|| self.candidate(first.partner, 1))?;
        if stands_alone(&second) {
            return Some(Choice::Single(second));
        }
        // The inverse of the pair, times the largest entries beside it, bounds the two columns of L.
        let (a, b, c) = (first.diagonal, first.coupling, second.diagonal);
        let determinant = (a * c - b * b).abs();
        let (left, right) = (self.largest_beside(first, second), self.largest_beside(second, first));
        let growth = (c.abs() * left + b * right).max(b * left + a.abs() * right);
        (determinant > 0.25 * b * b && threshold * growth <= determinant)
            .then_some(Choice::Pair(first, second))
    }

    /// The pivot that is best for the remaining variables alone, whatever it does to the border.
    fn bunch_kaufman(&mut self) -> Choice {
        let first = self.candidate(self.done, 0);
        if first.diagonal.abs() >= BUNCH_KAUFMAN * first.coupling {
            return Choice::Single(first);
        }
        let second = self.candidate(first.partner, 1);
        if first.diagonal.abs() * second.coupling > BUNCH_KAUFMAN * first.coupling * first.coupling {
            Choice::Single(first)
        } else if second.diagonal.abs() >= BUNCH_KAUFMAN * second.coupling {
            Choice::Single(second)
        } else {
            Choice::Pair(first, second)
        }
    }

    /// Writes the up-to-date column of a variable into the first or second spare column.
    fn candidate(&mut self, place: usize, spare: usize) -> Candidate {
        let (order, done, slot) = (self.front.order(), self.done, self.done - self.applied + spare);
        let Front { values, products, variables, .. } = &mut *self.front;
        let (waiting, column) = products[..(slot + 1) * order].split_at_mut(slot * order);
        (done..place).for_each(|row| column[row] = values[row * order + place]);
        column[place..].copy_from_slice(&values[place * order..][place..order]);
        for (pivot, product) in (self.applied..done).zip(waiting.chunks_exact(order)) {
            subtract_multiple(&mut column[done..], product[place], &values[pivot * order..][done..order]);
        }
        let magnitude = |row: usize| self.magnitudes[variables[row] as usize];
        let mut diagonal = std::mem::take(&mut column[place]);
        if diagonal.is_nan() || diagonal.abs() <= NOISE * magnitude(place) {
            // Dependent rows leave noise beside the diagonal too, which must not pass for a 2x2 pivot.
            diagonal = 0.0;
            for (row, entry) in column.iter_mut().enumerate().skip(done) {
                let other = magnitude(row).min(NOISE_SPREAD * magnitude(place));
                if entry.abs() <= NOISE * (magnitude(place) * other).sqrt() {
                    *entry = 0.0;
                }
            }
        }
        let coupling = largest(&column[done..self.summed]);
        let partner = (done..self.summed).find(|&row| column[row].abs() == coupling).unwrap_or(place);
        Candidate {
            place,
            slot,
            diagonal,
            largest: coupling.max(largest(&column[self.summed..])),
            coupling,
            partner,
        }
    }

    fn largest_beside(&self, own: Candidate, other: Candidate) -> f64 {
        let column = &self.front.products[own.slot * self.front.order()..][..self.front.order()];
        largest(&column[self.done..other.place]).max(largest(&column[other.place + 1..]))
    }

    fn take(&mut self, choice: Choice) {
        match choice {
            Choice::Single(pivot) => self.take_single(pivot),
            Choice::Pair(first, second) => self.take_pair(first, second),
        }
        if self.done - self.applied >= PANEL {
            self.apply();
        }
    }

    fn take_single(&mut self, candidate: Candidate) {
        let (order, done, slot) = (self.front.order(), self.done, self.done - self.applied);
        if candidate.slot != slot {
            self.front
                .products
                .copy_within(candidate.slot * order..(candidate.slot + 1) * order, slot * order);
        }
        self.exchange(done, candidate.place);
        let inverse = 1.0 / self.count(candidate);
        let Front { values, products, variables, .. } = &mut *self.front;
        let (lower, product) = (&mut values[done * order..][..order], &products[slot * order..][..order]);
        for row in done + 1..order {
            lower[row] = product[row] * inverse;
            self.magnitudes[variables[row] as usize] += (lower[row] * product[row]).abs();
        }
        self.front.inverse.push([inverse, 0.0]);
        self.done += 1;
    }

    /// Counts the 1x1 pivot that is next, and returns the value to use for it.
    fn count(&mut self, pivot: Candidate) -> f64 {
        if pivot.diagonal != 0.0 {
            self.inertia.negative += u64::from(pivot.diagonal < 0.0);
            return pivot.diagonal;
        }
        self.inertia.zero += 1;
        let variable = self.front.variables[self.done] as usize;
        let size = self.magnitudes[variable].max(pivot.largest);
        let sign = if (self.rules.diagonal)(variable) > 0.0 { 1.0 } else { -1.0 };
        sign * PERTURBATION * if size > 0.0 { size } else { 1.0 }
    }

    fn take_pair(&mut self, first: Candidate, second: Candidate) {
        let (order, done) = (self.front.order(), self.done);
        self.exchange(done, first.place);
        self.exchange(done + 1, if second.place == done { first.place } else { second.place });
        let Front { values, products, variables, .. } = &mut *self.front;
        let (left, right) = products[first.slot * order..][..2 * order].split_at(order);
        let (lower_left, lower_right) = values[done * order..][..2 * order].split_at_mut(order);
        // Dividing by the coupling first keeps the determinant in range.
        let coupling = left[done + 1];
        let (a, c) = (first.diagonal / coupling, second.diagonal / coupling);
        let scale = 1.0 / (coupling * (a * c - 1.0));
        let inverse = [c * scale, -scale, a * scale];
        self.inertia.negative += if a * c < 1.0 { 1 } else { 2 * u64::from(first.diagonal < 0.0) };
        lower_left[done + 1] = 0.0;
        for row in done + 2..order {
            lower_left[row] = inverse[0] * left[row] + inverse[1] * right[row];
            lower_right[row] = inverse[1] * left[row] + inverse[2] * right[row];
            self.magnitudes[variables[row] as usize] +=
                (lower_left[row] * left[row]).abs() + (lower_right[row] * right[row]).abs();
        }
        self.front.inverse.extend([[inverse[0], inverse[1]], [inverse[2], 0.0]]);
        self.done += 2;
    }

    fn exchange(&mut self, first: usize, second: usize) {
        if first != second {
            let order = self.front.order();
            self.front.exchange(first, second);
            let in_use = self.front.products.chunks_exact_mut(order).take(self.done - self.applied + 2);
            in_use.for_each(|product| product.swap(first, second));
        }
    }

    fn apply(&mut self) {
        self.front.update(self.applied..self.done, self.done..self.front.order(), self.rules.team);
        self.applied = self.done;
    }
}

/// The largest size, NaN ignored.
fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| if value.abs() > most { value.abs() } else { most })
}
