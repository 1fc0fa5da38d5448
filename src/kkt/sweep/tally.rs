//! Sums and maxima over the tree, formed in an order that the tree fixes.

use crate::Communicator;

/// What a sweep gathers. [`tally!`] declares one with named fields.
pub(crate) trait Tally: Copy + Default + Send {
    fn merge(self, other: Self) -> Self;

    fn each_number(&mut self, visit: &mut dyn FnMut(&mut f64));

    /// The tally of all ranks, in one message.
    fn over_ranks(mut self, ranks: &Communicator) -> Self {
        let mut numbers = Vec::new();
        self.each_number(&mut |number| numbers.push(*number));
        if ranks.size() == 1 || numbers.is_empty() {
            return self;
        }
        ranks.all_gather(&numbers).into_iter().fold(Self::default(), |total, numbers| {
            let mut numbers = numbers.into_iter();
            self.each_number(&mut |number| *number = numbers.next().unwrap_or_default());
            total.merge(self)
        })
    }
}

impl Tally for () {
    fn merge(self, (): Self) {}

    fn each_number(&mut self, _: &mut dyn FnMut(&mut f64)) {}
}

impl<A: Tally, B: Tally> Tally for (A, B) {
    fn merge(self, other: Self) -> Self {
        (self.0.merge(other.0), self.1.merge(other.1))
    }

    fn each_number(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.0.each_number(visit);
        self.1.each_number(visit);
    }
}

impl<T: Tally, const N: usize> Tally for [T; N]
where
    Self: Default,
{
    fn merge(self, other: Self) -> Self {
        std::array::from_fn(|k| self[k].merge(other[k]))
    }

    fn each_number(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        self.iter_mut().for_each(|tally| tally.each_number(visit));
    }
}

/// Declares a [`Tally`] of sums, and of maxima of numbers that are not negative.
///
/// The same struct over `Lanes` holds one batch's share, which `add` takes in: the lanes in use, and the sums
/// times the nodes' weights.
macro_rules! tally {
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident {
            sums { $($(#[$sum_doc:meta])* $sum:ident,)* }
            maxima { $($(#[$max_doc:meta])* $max:ident,)* }
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default)]
        $vis struct $name<T = f64> {
            $($(#[$sum_doc])* pub $sum: T,)*
            $($(#[$max_doc])* pub $max: T,)*
        }

        impl $name {
            #[allow(dead_code, reason = "not every tally is gathered by batches")]
            #[inline(always)]
            pub fn add<const W: usize>(
                &mut self,
                batch: $crate::kkt::Batch,
                weights: $crate::kkt::Lanes<W>,
                share: $name<$crate::kkt::Lanes<W>>,
            ) {
                $(self.$sum += (share.$sum * weights).sum(batch.live);)*
                $(self.$max = share.$max.largest(batch.live).max(self.$max);)*
            }
        }

        impl $crate::kkt::Tally for $name {
            fn merge(self, other: Self) -> Self {
                Self { $($sum: self.$sum + other.$sum,)* $($max: self.$max.max(other.$max),)* }
            }

            fn each_number(&mut self, visit: &mut dyn FnMut(&mut f64)) {
                $(visit(&mut self.$sum);)*
                $(visit(&mut self.$max);)*
            }
        }
    };
}
pub(crate) use tally;
