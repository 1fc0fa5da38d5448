//! Passes over the tree, part by part, on all threads and ranks.

mod factor;
mod product;
mod solve;
mod tally;
mod template;

pub(crate) use factor::Factor;
pub(crate) use product::{Product, Visit};
pub(crate) use solve::Fused;
pub(crate) use tally::{Tally, tally};
pub(crate) use template::Matrix;

use crate::Communicator;
use crate::kkt::buffer::Aligned;
use crate::kkt::fronts::FrontsScratch;
use crate::kkt::lanes::Panel;
use crate::kkt::layout::{Layout, Parts, Space, TreeVec};
use crate::par::Team;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// One thread's working memory.
#[derive(Default)]
struct Scratch {
    front: Aligned,
    product: Aligned,
    factor: Aligned,
    complements: Aligned,
    panel: Panel,
    single: SingleNode,
    /// For the visitor of a product.
    spare: [Vec<f64>; 2],
}

/// Working memory for the kernels that take one node at a time.
#[derive(Default)]
struct SingleNode {
    pub values: Vec<f64>,
    pub schur: Vec<f64>,
    pub raised: Vec<f64>,
    pub fronts: FrontsScratch,
}

/// Room for each run's border: the ancestors' numbers going down, and additions to them going up.
struct Borders {
    down: TreeVec,
    up: TreeVec,
}

/// A laid-out tree and those who work on it.
pub(crate) struct Tree {
    pub layout: Layout,
    pub ranks: Communicator,
    team: Team,
    scratch: Vec<Mutex<Scratch>>,
    borders: Mutex<Borders>,
}

#[derive(Clone, Copy)]
enum Order<'a, 'b> {
    Any,
    /// Parents first; if `alone`, on the calling thread only.
    Down {
        alone: bool,
    },
    /// Children first. What the relays hand up in this vector is summed over the ranks.
    Up(&'a Parts<'b>),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tree {
    pub fn new(layout: Layout, ranks: Communicator) -> crate::Result<Self> {
        let space = Space::per_run(&layout, |class| layout.classes[class].border.len());
        let borders = Mutex::new(Borders { down: TreeVec::zeros(&space)?, up: TreeVec::zeros(&space)? });
        Ok(Self { layout, ranks, team: Team::new(1)?, scratch: vec![Mutex::default()], borders })
    }

    pub fn set_threads(&mut self, threads: usize) -> crate::Result<()> {
        let has_fronts = self.layout.classes.iter().any(|class| class.dense);
        let threads = if has_fronts { threads } else { threads.min(self.layout.part_count()) };
        if threads != self.team.size() {
            self.team = Team::new(threads)?;
            self.scratch.resize_with(threads, Mutex::default);
        }
        Ok(())
    }

    /// Calls `work` on every part, in no order, and returns the tally of all ranks.
    pub fn each<T: Tally>(&self, work: impl Fn(usize, &mut T) + Sync) -> T {
        self.total(self.sweep(Order::Any, |part, tally, _| work(part, tally)))
    }

    /// Returns the tallies of this rank's own parts and of the shared part.
    fn sweep<T: Tally>(&self, order: Order, work: impl Fn(usize, &mut T, &mut Scratch) + Sync) -> [T; 2] {
        let tallies: Vec<Mutex<T>> = self.layout.parts.iter().map(|_| Mutex::default()).collect();
        self.visit(order, &|part, scratch| {
            let mut tally = T::default();
            work(part, &mut tally, scratch);
            *lock(&tallies[part]) = tally;
        });
        let (own, shared) = tallies.split_at(tallies.len() - usize::from(self.layout.is_distributed()));
        [own, shared].map(|parts| parts.iter().map(|tally| *lock(tally)).fold(T::default(), T::merge))
    }

    fn total<T: Tally>(&self, [own, shared]: [T; 2]) -> T {
        // Rank 0 speaks for the shared part, so that ranks which round it differently still decide alike.
        if self.ranks.rank() == 0 { own.merge(shared) } else { own }.over_ranks(&self.ranks)
    }

    fn visit(&self, order: Order, work: &(dyn Fn(usize, &mut Scratch) + Sync)) {
        // Going down starts where going up ended, with what is still in cache.
        let run = |parts: &Range<usize>, backwards: bool, alone: bool| {
            self.team.run(parts.len(), alone, &|member, task| {
                let part = if backwards { parts.end - 1 - task } else { parts.start + task };
                work(part, &mut lock(&self.scratch[member]));
            });
        };
        let waves = &self.layout.waves;
        match order {
            Order::Any => run(&(0..self.layout.part_count()), false, false),
            Order::Down { alone } => waves.iter().rev().for_each(|wave| run(wave, true, alone)),
            Order::Up(handed_up) => {
                for (index, wave) in waves.iter().enumerate() {
                    run(wave, false, false);
                    if self.layout.is_distributed() && index + 2 == waves.len() {
                        self.ranks.sum(handed_up.write(wave.start).all_mut());
                    }
                }
            }
        }
    }
}
