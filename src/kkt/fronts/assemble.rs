//! Moves numbers into and out of fronts.

use super::{Front, Fronts};
use crate::par::Team;
use std::ops::Range;

/// What factored fronts left for parents that are yet to come, each a packed lower triangle.
#[derive(Clone, Debug, Default)]
pub(super) struct Stack {
    updates: Vec<Update>,
    variables: Vec<u32>,
    values: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
struct Update {
    parent: usize,
    /// How many of its first variables are delayed pivots.
    delayed: usize,
    first_variable: usize,
    first_value: usize,
}

impl Stack {
    pub(super) fn push(&mut self, front: &Front, eliminated: usize, delayed: usize, parent: usize) {
        let (first_variable, first_value) = (self.variables.len(), self.values.len());
        debug_assert!(self.updates.last().is_none_or(|top| top.parent >= parent), "not a postorder");
        self.updates.push(Update { parent, delayed, first_variable, first_value });
        self.variables.extend_from_slice(&front.variables[eliminated..]);
        (eliminated..front.order()).for_each(|column| self.values.extend_from_slice(front.column(column)));
    }

    fn pop_into(&mut self, front: &mut Front, places: &[u32], team: &Team) {
        let Some(update) = self.updates.pop() else { return };
        let targets = &mut self.variables[update.first_variable..];
        targets.iter_mut().for_each(|variable| *variable = places[*variable as usize]);
        let (targets, values, order) = (&*targets, &self.values[update.first_value..], front.order());
        front.each_strip(targets.len(), team, |first_column, strip| {
            let [from, to] = [first_column, first_column + strip.len() / order]
                .map(|column| targets.partition_point(|&target| (target as usize) < column));
            let mut values = &values[from * (2 * targets.len() + 1 - from) / 2..];
            for first in from..to {
                let (rows, start) = (&targets[first..], targets[first] as usize);
                let (source, target) = (&values[..rows.len()], &mut strip[(start - first_column) * order..]);
                values = &values[rows.len()..];
                if rows[rows.len() - 1] as usize - start + 1 == rows.len() {
                    target[start..].iter_mut().zip(source).for_each(|(sum, value)| *sum += value);
                } else {
                    rows.iter().zip(source).for_each(|(&row, value)| target[row as usize] += value);
                }
            }
        });
        self.variables.truncate(update.first_variable);
        self.values.truncate(update.first_value);
    }
}

impl Fronts {
    /// Sums the matrix's `columns` and their children's updates into `front`. Returns how many variables
    /// may be eliminated. Delayed ones come first, so that every child's order is kept.
    pub(super) fn assemble(
        &self,
        columns: &Range<usize>,
        matrix: &[f64],
        stack: &mut Stack,
        places: &mut [u32],
        front: &mut Front,
        team: &Team,
    ) -> usize {
        front.variables.clear();
        let mut children = 0;
        for child in stack.updates.iter().rev().take_while(|update| update.parent < columns.end) {
            front.variables.extend_from_slice(&stack.variables[child.first_variable..][..child.delayed]);
            children += 1;
        }
        front.variables.extend(columns.start as u32..columns.end as u32);
        let summed = front.order();
        front.variables.extend_from_slice(self.below(columns.end - 1));
        front.set_to_zero(team);
        (0..).zip(&front.variables).for_each(|(place, &variable)| places[variable as usize] = place);
        for column in columns.clone() {
            let start = places[column] as usize;
            let target = front.column_mut(start);
            for (&row, &value) in self.column(column).iter().zip(&matrix[self.starts[column]..]) {
                target[places[row as usize] as usize - start] = value;
            }
        }
        (0..children).for_each(|_| stack.pop_into(front, places, team));
        summed
    }

    /// Adds what is left of a front whose parent is the border.
    pub(super) fn add_to_border(&self, front: &Front, eliminated: usize, schur: &mut [f64]) {
        for place in eliminated..front.order() {
            let column = front.variables[place] as usize;
            let (rows, target) =
                (self.column(column), &mut schur[self.starts[column] - self.starts[self.pivots]..]);
            let mut next = 0;
            for (&row, value) in front.variables[place..].iter().zip(front.column(place)) {
                if rows[next] != row {
                    next += rows[next..].partition_point(|&other| other < row);
                    debug_assert_eq!(rows[next], row, "the border's pattern lacks fill");
                }
                target[next] += value;
                next += 1;
            }
        }
    }
}
