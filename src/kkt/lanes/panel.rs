//! The Schur complement on a wide, dense border, as a matrix product.
//!
//! Such a complement does not fit the cache, so columns wait in a panel, across the batches of a run, and then
//! pass over it together.

use crate::kkt::buffer::Aligned;
use crate::kkt::simd::{Lanes, WIDE, lanes, lanes_mut, vectorised};

/// Rows and columns of the product that are held in registers.
const TILE: usize = 4;
/// Columns that wait: enough to make the pass cheap, and few enough to stay in cache.
const DEPTH: usize = 24;

#[derive(Default)]
pub(in crate::kkt) struct Panel {
    /// Tile by tile of rows, the tile's entries of each column.
    entries: Aligned,
    /// What each column's outer product is multiplied by.
    scales: Aligned,
    waiting: usize,
}

impl Panel {
    /// Subtracts from the packed lower triangle `schur`, by the next `flush`, `scale` times the outer product of a
    /// column, which has `entries` in the `rows` of a border of this `size`.
    #[inline(always)]
    pub fn push<const W: usize>(
        &mut self,
        size: usize,
        (rows, entries): (&[u32], &[Lanes<W>]),
        scale: Lanes<W>,
        schur: &mut [Lanes<W>],
    ) {
        let all = lanes_mut::<W>(self.entries.take(size.next_multiple_of(TILE) * DEPTH * W));
        let place = |row: usize| (row / TILE * DEPTH + self.waiting) * TILE + row % TILE;
        let first_gap = if rows.len() < size { 0 } else { size };
        (first_gap..size.next_multiple_of(TILE)).for_each(|row| all[place(row)].set(Lanes::ZERO));
        rows.iter().zip(entries).for_each(|(&row, &entry)| all[place(row as usize)].set(entry));
        lanes_mut(self.scales.take(DEPTH * W))[self.waiting] = scale;
        self.waiting += 1;
        if self.waiting == DEPTH {
            self.flush(size, W, bytemuck::cast_slice_mut(schur));
        }
    }

    #[inline(never)]
    pub fn flush(&mut self, size: usize, width: usize, schur: &mut [f64]) {
        match (self.waiting, width) {
            (0, _) => {}
            (_, WIDE) => vectorised(
                #[inline(always)]
                || self.subtract::<WIDE>(size, lanes_mut(schur)),
            ),
            _ => self.subtract::<1>(size, lanes_mut(schur)),
        }
        self.waiting = 0;
    }

    #[inline(always)]
    fn subtract<const W: usize>(&self, size: usize, schur: &mut [Lanes<W>]) {
        let (all, _) = lanes::<W>(self.entries.values()).as_chunks::<TILE>();
        let tile = |first_row: usize| &all[first_row / TILE * DEPTH..][..self.waiting];
        let mut scaled = [[Lanes::<W>::ZERO; TILE]; DEPTH];
        for left in (0..size).step_by(TILE) {
            for ((scaled, entries), &scale) in
                scaled.iter_mut().zip(tile(left)).zip(lanes(self.scales.values()))
            {
                (0..TILE).for_each(|j| scaled[j].set(entries[j] * scale));
            }
            for top in (left..size).step_by(TILE) {
                let sums = product(tile(top), &scaled);
                for (column, sums) in (left..size).zip(&sums) {
                    let start = column * size - column * (column + 1) / 2;
                    for (row, &sum) in (top..size).zip(sums).filter(|(row, _)| *row >= column) {
                        schur[start + row] -= sum;
                    }
                }
            }
        }
    }
}

/// By columns, the sum of the outer products.
#[inline(always)]
fn product<const W: usize>(
    left: &[[Lanes<W>; TILE]],
    right: &[[Lanes<W>; TILE]],
) -> [[Lanes<W>; TILE]; TILE] {
    let mut sums = [[Lanes::ZERO; TILE]; TILE];
    for (left, right) in left.iter().zip(right) {
        for j in 0..TILE {
            for i in 0..TILE {
                sums[j][i] += left[i] * right[j];
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees_with_the_outer_products<const W: usize>(size: usize, columns: usize) {
        let triangle = Vec::from_iter((0..size).flat_map(|j| (j..size).map(move |i| [i, j])));
        let (mut panel, mut schur) = (Panel::default(), vec![Lanes::<W>::ZERO; triangle.len()]);
        let mut expected = schur.clone();
        for column in 0..columns {
            // Small whole numbers leave no rounding. Two columns in three have gaps.
            let has = |row: usize| column % 3 == 0 || !(row + column).is_multiple_of(5);
            let number =
                |row: usize| Lanes(std::array::from_fn(|lane| ((row * 7 + column * 3 + lane) % 11) as f64));
            let rows = Vec::from_iter((0..size as u32).filter(|&row| has(row as usize)));
            let entries = Vec::from_iter(rows.iter().map(|&row| number(row as usize)));
            panel.push(size, (&rows, &entries), number(size), &mut schur);
            for (sum, &[i, j]) in expected.iter_mut().zip(&triangle).filter(|(_, [i, j])| has(*i) && has(*j))
            {
                *sum -= number(i) * number(j) * number(size);
            }
        }
        panel.flush(size, W, bytemuck::cast_slice_mut(&mut schur));
        assert!(
            schur.iter().zip(&expected).all(|(found, expected)| found.0 == expected.0),
            "{size}, {columns}"
        );
    }

    #[test]
    fn full_and_partial_panels_of_any_size_give_the_complement() {
        for (size, columns) in [(1, 1), (2 * TILE, DEPTH), (3 * TILE + 1, 2 * DEPTH + 5), (TILE + 3, 4)] {
            agrees_with_the_outer_products::<1>(size, columns);
            agrees_with_the_outer_products::<WIDE>(size, columns);
        }
    }
}
