//! The indices of all classes in one numbering.

use super::form::Class;
use crate::Communicator;

pub(super) struct Numbering<'a> {
    classes: &'a [Class],
    starts: Vec<usize>,
    /// How many of the first indices belong to classes that every rank holds.
    shared: usize,
    ranks: &'a Communicator,
}

impl<'a> Numbering<'a> {
    pub fn new(classes: &'a [Class], ranks: &'a Communicator) -> Self {
        let mut starts = vec![0];
        classes.iter().enumerate().for_each(|(id, class)| starts.push(starts[id] + class.size));
        let shared = starts[classes.iter().take_while(|class| class.members.shared).count()];
        Self { classes, starts, shared, ranks }
    }

    /// Of a place in the front of a class.
    pub fn index(&self, id: usize, place: u32) -> usize {
        match (place as usize).checked_sub(self.classes[id].size).map(|k| self.classes[id].outside[k]) {
            Some(slot) => self.starts[slot.class as usize] + slot.index as usize,
            None => self.starts[id] + place as usize,
        }
    }

    pub fn len(&self) -> usize {
        self.starts[self.classes.len()]
    }

    pub fn is_row(&self) -> Vec<bool> {
        self.classes.iter().flat_map(|class| (0..class.size).map(|index| index >= class.columns)).collect()
    }

    /// Makes all ranks agree on the largest value of each shared index.
    pub fn share_largest(&self, values: &mut [f64]) {
        self.ranks.max(&mut values[..self.shared]);
    }

    /// Sums the values of each shared index over all ranks.
    pub fn share_sum(&self, values: &mut [f64]) {
        self.ranks.sum(&mut values[..self.shared]);
    }

    /// Over all ranks.
    pub fn largest(&self, mut value: f64) -> f64 {
        self.ranks.max(std::slice::from_mut(&mut value));
        value
    }
}
