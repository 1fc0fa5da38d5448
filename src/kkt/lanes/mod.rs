//! The lanes kernel: a left-looking LDL' whose every step is worked out once for a class.
//!
//! A column holds the inverse of its pivot, then its entries of L times the pivot. Plain columns go first.

mod panel;
mod plan;

pub(super) use panel::Panel;

use crate::kkt::prefetch::{Ahead, Heading};
use crate::kkt::simd::Lanes;

/// A floored pivot is at least this fraction of the terms that formed it: anything less is rounding.
pub(super) const PIVOT_NOISE: f64 = 1e-15;

const CONTIGUOUS: u32 = u32::MAX;

/// Earlier columns that change a column in the same rows, so that it is read and written once for all.
struct Update {
    /// Where the changed entries start, from the start of the column.
    offset: u32,
    len: u32,
    /// Where their places are in `Schedule::places`, unless they are contiguous.
    places: u32,
    count: u32,
    /// Each source's pivot, and its entry in the row of the changed column.
    sources: [[u32; 2]; 4],
}

/// A column that is stored whole, or one of the Schur complement.
struct Column {
    step: u32,
    /// Its first place in the factor, or in the complement, and how many it has.
    start: u32,
    len: u32,
    updates_end: u32,
}

struct Plain {
    step: u32,
    /// Its entries below the diagonal, and how many of them are in the node's own rows.
    len: u16,
    own: u16,
}

/// A column that fills most of a wide, dense border, and so reaches it by way of the [`Panel`].
struct Wide {
    /// Where its pivot and its entries in the border are.
    pivot: usize,
    start: usize,
    rows: Vec<u32>,
}

pub(super) struct Schedule {
    plain: Vec<Plain>,
    /// Where the products of the plain columns' entries go: in the factor, and in the complement.
    plain_targets: [Vec<u32>; 2],
    /// The plain columns that reach the border, each with where its entries there start and how many they are.
    reaching: Vec<[u32; 3]>,
    columns: Vec<Column>,
    border: Vec<Column>,
    wide: Vec<Wide>,
    updates: Vec<Update>,
    places: Vec<u32>,
    /// The place in the front of each entry of the packed factor.
    front_rows: Vec<u32>,
}

/// A batch's factor: what its nodes store, and the plain columns' entries, which they share.
#[derive(Clone, Copy)]
pub(super) struct Packed<'a, const W: usize> {
    pub stored: &'a [Lanes<W>],
    pub shared: &'a [f64],
}

/// A batch's own numbers and those of its border, indexed as one.
pub(super) struct Front<'a, const W: usize> {
    pub own: &'a mut [Lanes<W>],
    pub border: &'a mut [Lanes<W>],
}

impl<const W: usize> Front<'_, W> {
    #[inline(always)]
    pub fn at(&mut self, row: u32) -> &mut Lanes<W> {
        let row = row as usize;
        if row < self.own.len() { &mut self.own[row] } else { &mut self.border[row - self.own.len()] }
    }
}

/// What to do with a pivot.
#[derive(Clone, Copy)]
pub(super) enum Pivots<'a> {
    /// Force on it the sign, and at least the size, of its floor.
    Floored(&'a [f64]),
    /// Take it as it comes, and count its sign.
    Counted,
}

/// How many pivots in each lane were negative, and how many zero or NaN.
pub(super) type Signs<const W: usize> = [Lanes<W>; 2];

impl Pivots<'_> {
    /// The inverse of a pivot that terms of total size `gross` formed.
    #[inline(always)]
    fn invert<const W: usize>(
        self,
        step: u32,
        pivot: Lanes<W>,
        gross: Lanes<W>,
        [negative, zero]: &mut Signs<W>,
    ) -> Lanes<W> {
        match self {
            Self::Floored(floors) => {
                let floor = floors[step as usize];
                *zero += pivot * 0.0;
                Lanes::splat(1f64.copysign(floor)) / pivot.abs().max(floor.abs()).max(gross * PIVOT_NOISE)
            }
            Self::Counted => {
                let vanished = pivot.map(|pivot| if pivot.abs() > 0.0 { 0.0 } else { 1.0 });
                *negative += pivot.map(|pivot| if pivot < 0.0 { 1.0 } else { 0.0 });
                *zero += vanished;
                (pivot + vanished).recip()
            }
        }
    }
}

impl Schedule {
    /// Turns the assembled pivot columns into their factor.
    #[inline(always)]
    pub fn factor<const W: usize>(
        &self,
        factor: &mut [Lanes<W>],
        mut shared: &[f64],
        pivots: Pivots,
    ) -> Signs<W> {
        let (mut signs, mut targets) = ([Lanes::ZERO; 2], &self.plain_targets[0][..]);
        for (index, plain) in self.plain.iter().enumerate() {
            let inverse = pivots.invert(plain.step, factor[index], Lanes::ZERO, &mut signs);
            factor[index].set(inverse);
            let entries;
            (entries, shared) = shared.split_at(plain.len.into());
            subtract_products(inverse, entries, plain.own.into(), &mut targets, factor);
        }
        let (mut first_update, ahead) = (0, Ahead::new(Heading::Up, [&*factor]));
        for column in &self.columns {
            (column.start..column.start + column.len).for_each(|place| ahead.fetch(place as usize));
            let (done, target) = factor.split_at_mut(column.start as usize);
            let gross =
                target[0].abs() + self.update(&mut first_update, column, done, target, Lanes::splat(1.0));
            target[0] = pivots.invert(column.step, target[0], gross, &mut signs);
        }
        [signs[0], signs[1].map(|count| if count.is_nan() { 1.0 } else { count })]
    }

    /// Adds `weight` times what the elimination does to the border, once the `panel` is flushed.
    #[inline(always)]
    pub fn complement<const W: usize>(
        &self,
        factor: Packed<W>,
        schur: &mut [Lanes<W>],
        weight: Lanes<W>,
        panel: &mut Panel,
    ) {
        for Wide { pivot, start, rows } in &self.wide {
            panel.push(
                self.border.len(),
                (rows, &factor.stored[*start..]),
                factor.stored[*pivot] * weight,
                schur,
            );
        }
        let mut targets = &self.plain_targets[1][..];
        for &[index, start, len] in &self.reaching {
            let entries = &factor.shared[start as usize..][..len as usize];
            subtract_products(
                factor.stored[index as usize] * weight,
                entries,
                entries.len(),
                &mut targets,
                schur,
            );
        }
        let mut first_update = self.columns.last().map_or(0, |column| column.updates_end);
        for column in &self.border {
            self.update(
                &mut first_update,
                column,
                factor.stored,
                &mut schur[column.start as usize..],
                weight,
            );
        }
    }

    /// Returns the sum of the sizes of the changes to the diagonal.
    #[inline(always)]
    fn update<const W: usize>(
        &self,
        first: &mut u32,
        column: &Column,
        done: &[Lanes<W>],
        target: &mut [Lanes<W>],
        weight: Lanes<W>,
    ) -> Lanes<W> {
        let mut gross = Lanes::ZERO;
        for update in
            &self.updates[std::mem::replace(first, column.updates_end) as usize..column.updates_end as usize]
        {
            gross += match update.count {
                1 => self.apply::<W, 1>(update, done, target, weight),
                2 => self.apply::<W, 2>(update, done, target, weight),
                3 => self.apply::<W, 3>(update, done, target, weight),
                _ => self.apply::<W, 4>(update, done, target, weight),
            };
        }
        gross
    }

    #[inline(always)]
    fn apply<const W: usize, const N: usize>(
        &self,
        update: &Update,
        done: &[Lanes<W>],
        target: &mut [Lanes<W>],
        weight: Lanes<W>,
    ) -> Lanes<W> {
        let (len, mut gross) = (update.len as usize, Lanes::ZERO);
        let (mut tails, mut multipliers) = ([done; N], [weight; N]);
        for k in 0..N {
            let [pivot, entry] = update.sources[k];
            tails[k] = &done[entry as usize..][..len];
            multipliers[k] = tails[k][0] * done[pivot as usize] * weight;
            gross += (tails[k][0] * multipliers[k]).abs();
        }
        macro_rules! change {
            ($i:expr) => {{
                let mut sum = tails[0][$i] * multipliers[0];
                for k in 1..N {
                    sum += tails[k][$i] * multipliers[k];
                }
                sum
            }};
        }
        if update.places == CONTIGUOUS {
            for (i, entry) in target[update.offset as usize..][..len].iter_mut().enumerate() {
                *entry -= change!(i);
            }
        } else {
            for (i, &place) in self.places[update.places as usize..][..len].iter().enumerate() {
                target[place as usize] -= change!(i);
            }
        }
        gross
    }

    #[inline(always)]
    pub fn forward<const W: usize>(&self, Packed { stored, mut shared }: Packed<W>, mut front: Front<W>) {
        let (rows, mut shared_rows) = self.front_rows.split_at(stored.len());
        let ahead = Ahead::new(Heading::Up, [stored]);
        for (index, ((plain, &inverse), &row)) in self.plain.iter().zip(stored).zip(rows).enumerate() {
            ahead.fetch(index);
            let (value, entries, rows);
            value = front.own[row as usize] * inverse;
            ((entries, shared), (rows, shared_rows)) =
                (shared.split_at(plain.len.into()), shared_rows.split_at(plain.len.into()));
            for (&entry, &row) in entries.iter().zip(rows) {
                *front.at(row) -= value * entry;
            }
        }
        for column in &self.columns {
            let (start, end) = (column.start as usize, (column.start + column.len) as usize);
            let (entries, rows) = (&stored[start..end], &rows[start..end]);
            ahead.fetch(start);
            let value = front.own[rows[0] as usize] * entries[0];
            for k in 1..entries.len() {
                ahead.fetch(start + k);
                *front.at(rows[k]) -= entries[k] * value;
            }
        }
    }

    #[inline(always)]
    pub fn backward<const W: usize>(&self, Packed { stored, mut shared }: Packed<W>, mut front: Front<W>) {
        let (rows, mut shared_rows) = self.front_rows.split_at(stored.len());
        let (ahead, own_ahead) =
            (Ahead::new(Heading::Down, [stored]), Ahead::new(Heading::Down, [&*front.own]));
        for column in self.columns.iter().rev() {
            let (start, end) = (column.start as usize, (column.start + column.len) as usize);
            let (entries, rows) = (&stored[start..end], &rows[start..end]);
            let mut value = front.own[rows[0] as usize];
            // The first rows were solved last, so they are waited for last.
            for k in (1..entries.len()).rev() {
                ahead.fetch(start + k);
                value -= entries[k] * *front.at(rows[k]);
            }
            ahead.fetch(start);
            own_ahead.fetch(rows[0] as usize);
            front.own[rows[0] as usize] = value * entries[0];
        }
        for (index, ((plain, &inverse), &row)) in self.plain.iter().zip(stored).zip(rows).enumerate().rev() {
            ahead.fetch(index);
            own_ahead.fetch(row as usize);
            let (mut value, start, entries, rows);
            (value, start) = (front.own[row as usize], shared.len() - usize::from(plain.len));
            ((shared, entries), (shared_rows, rows)) = (shared.split_at(start), shared_rows.split_at(start));
            for (&entry, &row) in entries.iter().zip(rows) {
                value -= *front.at(row) * entry;
            }
            front.own[row as usize] = value * inverse;
        }
    }
}

/// Subtracts the first `columns` columns of the lower triangle of `scale` times the entries' outer product.
#[inline(always)]
fn subtract_products<const W: usize>(
    scale: Lanes<W>,
    entries: &[f64],
    columns: usize,
    places: &mut &[u32],
    target: &mut [Lanes<W>],
) {
    for column in 0..columns {
        let (multiplier, here);
        (multiplier, (here, *places)) = (scale * entries[column], places.split_at(entries.len() - column));
        for (&place, &entry) in here.iter().zip(&entries[column..]) {
            target[place as usize] -= multiplier * entry;
        }
    }
}
