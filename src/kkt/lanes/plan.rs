//! Works out a class's schedule from the pattern of its factor.

use super::{CONTIGUOUS, Column, Plain, Schedule, Update, Wide};
use crate::kkt::symbolic::{Packing, Symbolic};

/// From this size a dense border's complement outgrows the nearest cache.
const WIDE_BORDER: usize = 40;

impl Schedule {
    pub fn new(symbolic: &Symbolic, packing: &Packing) -> Self {
        let mut front_rows = vec![0; symbolic.factor_len()];
        for (position, &row) in symbolic.rows[..front_rows.len()].iter().enumerate() {
            front_rows[packing.place(position)] = symbolic.order[row as usize];
        }
        let (plain, plain_targets, reaching, columns, border, wide, updates, places) = Default::default();
        let mut schedule =
            Self { plain, plain_targets, reaching, columns, border, wide, updates, places, front_rows };
        schedule.plan_plain(symbolic, packing);
        schedule.plan_updates(symbolic, packing);
        schedule
    }

    fn plan_plain(&mut self, symbolic: &Symbolic, packing: &Packing) {
        let mut start = 0;
        for (index, &step) in (0..).zip(&packing.plain) {
            let rows = &symbolic.column(step as usize)[1..];
            let own = rows.partition_point(|&row| (row as usize) < symbolic.pivots);
            for (first, &column) in rows.iter().enumerate() {
                let position =
                    |&row: &u32| symbolic.position([row, column].map(|step| symbolic.order[step as usize]));
                let places = rows[first..].iter().map(position).map(|position| packing.place(position));
                let (side, offset) = if first < own { (0, 0) } else { (1, symbolic.factor_len()) };
                self.plain_targets[side].extend(places.map(|place| (place - offset) as u32));
            }
            if own < rows.len() {
                self.reaching.push([index, (start + own) as u32, (rows.len() - own) as u32]);
            }
            self.plain.push(Plain { step, len: rows.len() as u16, own: own as u16 });
            start += rows.len();
        }
    }

    /// Whether the column goes to the panel, for which it must fill three quarters of the border.
    fn plan_wide(&mut self, symbolic: &Symbolic, packing: &Packing, step: usize) -> bool {
        let (size, column) = (symbolic.order.len() - symbolic.pivots, symbolic.column(step));
        let own = column.partition_point(|&row| (row as usize) < symbolic.pivots);
        let is_dense = symbolic.schur_len() == size * (size + 1) / 2;
        let is_wide = size >= WIDE_BORDER && is_dense && 4 * (column.len() - own) >= 3 * size;
        if is_wide {
            let pivot = packing.place(symbolic.starts[step]);
            let rows = column[own..].iter().map(|&row| row - symbolic.pivots as u32).collect();
            self.wide.push(Wide { pivot, start: pivot + own, rows });
        }
        is_wide
    }

    fn plan_updates(&mut self, symbolic: &Symbolic, packing: &Packing) {
        let Symbolic { starts, rows, .. } = symbolic;
        let size = symbolic.order.len();
        let mut is_plain = vec![false; size];
        packing.plain.iter().for_each(|&step| is_plain[step as usize] = true);
        let is_whole = |&step: &usize| !is_plain[step];
        // For each column, its sources: their length and a hash of their rows from there on, their start and entry.
        let mut sources = vec![Vec::new(); size];
        for step in (0..symbolic.pivots).filter(is_whole) {
            let reach = if self.plan_wide(symbolic, packing, step) { symbolic.pivots } else { size };
            let mut hash = 0u64;
            for position in (starts[step] + 1..starts[step + 1]).rev() {
                hash = (hash.rotate_left(23) ^ (u64::from(rows[position]) + 1))
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15);
                let [start, position, end] =
                    [starts[step], position, starts[step + 1]].map(|place| place as u32);
                let row = rows[position as usize] as usize;
                if row < reach {
                    sources[row].push((end - position, hash, start, position));
                }
            }
        }
        let mut place_of = vec![0; size];
        let tail = |&(len, _, _, position): &(u32, u64, u32, u32)| &rows[position as usize..][..len as usize];
        let packed = |position: u32| packing.place(position as usize) as u32;
        for step in (0..size).filter(is_whole) {
            symbolic.column(step).iter().zip(0..).for_each(|(&row, place)| place_of[row as usize] = place);
            sources[step].sort_unstable();
            for alike in sources[step].chunk_by(|a, b| a.1 == b.1 && tail(a) == tail(b)) {
                let (changed, len) = (tail(&alike[0]), alike[0].0);
                let offset = place_of[changed[0] as usize];
                let (offset, places) = if place_of[changed[changed.len() - 1] as usize] - offset + 1 == len {
                    (offset, CONTIGUOUS)
                } else {
                    self.places.extend(changed.iter().map(|&row| place_of[row as usize]));
                    (0, self.places.len() as u32 - len)
                };
                for some in alike.chunks(4) {
                    let sources = std::array::from_fn(|k| {
                        some.get(k).map_or([0; 2], |source| [source.2, source.3].map(packed))
                    });
                    self.updates.push(Update { offset, len, places, count: some.len() as u32, sources });
                }
            }
            let (list, start) = match starts[step].checked_sub(symbolic.factor_len()) {
                Some(start) => (&mut self.border, start),
                None => (&mut self.columns, packing.place(starts[step])),
            };
            let [step, start, len, updates_end] =
                [step, start, symbolic.column(step).len(), self.updates.len()].map(|n| n as u32);
            list.push(Column { step, start, len, updates_end });
        }
    }
}
