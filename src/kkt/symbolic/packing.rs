//! Which entries of a class's factor each node must store.
//!
//! A *plain* column is one that nothing updates and whose entries below the diagonal are the same in all
//! nodes: most columns of a linear program. A node stores only its pivot, and the class the rest.

use super::Symbolic;

/// Longer columns are faster when several update their targets together.
const LONGEST_PLAIN: usize = 32;

/// The factor rearranged: the plain pivots, the other columns whole, and then what is not stored.
#[derive(Default)]
pub(in crate::kkt) struct Packing {
    /// The plain columns by length, which lets the processor foresee where each ends.
    pub plain: Vec<u32>,
    /// Entries that a node stores.
    pub stored: usize,
    /// The new place of each entry; empty where nothing moves.
    places: Vec<u32>,
}

impl Packing {
    pub fn none(symbolic: &Symbolic) -> Self {
        Self { stored: symbolic.factor_len(), ..Self::default() }
    }

    /// `varying` are the positions at which nodes differ.
    pub fn new(symbolic: &Symbolic, varying: impl Iterator<Item = usize>) -> Self {
        let mut differs = vec![false; symbolic.rows.len()];
        varying.for_each(|position| differs[position] = true);
        let (mut is_plain, starts) = (vec![true; symbolic.order.len()], &symbolic.starts);
        for column in 0..symbolic.pivots {
            let below = starts[column] + 1..starts[column + 1];
            is_plain[column] &= below.len() <= LONGEST_PLAIN && !differs[below.clone()].contains(&true);
            symbolic.rows[below].iter().for_each(|&row| is_plain[row as usize] = false);
        }
        let (mut plain, other): (Vec<usize>, Vec<usize>) =
            (0..symbolic.pivots).partition(|&column| is_plain[column]);
        plain.sort_by_key(|&column| (symbolic.column(column).len(), symbolic.order[column]));
        let pivots = plain.iter().map(|&column| starts[column]);
        let stored = pivots.chain(other.iter().flat_map(|&column| starts[column]..starts[column + 1]));
        let shared = plain.iter().flat_map(|&column| starts[column] + 1..starts[column + 1]);
        let mut places = vec![0; symbolic.factor_len()];
        stored.clone().chain(shared).zip(0..).for_each(|(position, place)| places[position] = place);
        Self { stored: stored.count(), plain: plain.iter().map(|&column| column as u32).collect(), places }
    }

    /// Where the entry at a position of `Symbolic` is. The Schur complement does not move.
    #[inline(always)]
    pub fn place(&self, position: usize) -> usize {
        self.places.get(position).map_or(position, |&place| place as usize)
    }
}
