//! The threads of one solver. The calling thread is one of them, so it alone ever talks to MPI or the log.

use super::floats;
use crate::{Error, ErrorKind, Result};
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) struct Team {
    size: usize,
    helpers: Option<Mutex<Helpers>>,
}

impl Team {
    pub fn new(threads: usize) -> Result<Self> {
        let helpers = (threads > 1).then(|| Helpers::start(threads - 1).map(Mutex::new)).transpose();
        let refuse =
            |cause| Error::new(ErrorKind::Memory, format!("cannot start {threads} threads: {cause}"));
        Ok(Self { size: threads.max(1), helpers: helpers.map_err(refuse)? })
    }

    /// The calling thread, with no helper.
    pub fn alone() -> &'static Self {
        static ALONE: Team = Team { size: 1, helpers: None };
        &ALONE
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Calls `work` with a member's number and a task's, once for each task; if `alone`, only on this thread.
    pub fn run(&self, tasks: usize, alone: bool, work: &(dyn Fn(usize, usize) + Sync)) {
        let (next, host) = (AtomicUsize::new(0), floats::host());
        let take_tasks = &|member| {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            taken.take_while(|&task| task < tasks).for_each(|task| work(member, task));
        };
        let Some(pool) = (tasks > 1 && !alone).then(|| self.pool()).flatten() else { return take_tasks(0) };
        pool.in_place_scope(|scope| {
            for member in 1..self.size.min(tasks) {
                scope.spawn(move |_| {
                    floats::adopt(host);
                    take_tasks(member);
                });
            }
            take_tasks(0);
        });
    }

    /// Calls `work` once with each item.
    pub fn share<T: Send>(&self, items: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
        if self.size == 1 {
            return items.for_each(work);
        }
        let items = Vec::from_iter(items.map(|item| Mutex::new(Some(item))));
        self.run(items.len(), false, &|_, task| {
            let item = items[task].lock().unwrap_or_else(PoisonError::into_inner).take();
            item.into_iter().for_each(&work);
        });
    }

    /// The helpers, started anew in the child of a `fork`. Where that fails, the caller works alone.
    fn pool(&self) -> Option<Arc<ThreadPool>> {
        let mut helpers = self.helpers.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner);
        if helpers.were_left_behind() {
            *helpers = Helpers::start(self.size - 1).ok()?;
        }
        Some(helpers.pool.clone())
    }
}

struct Helpers {
    pool: Arc<ThreadPool>,
    process: u32,
}

impl Helpers {
    fn start(count: usize) -> std::result::Result<Self, ThreadPoolBuildError> {
        let builder = ThreadPoolBuilder::new().thread_name(|index| format!("arbora-{}", index + 1));
        Ok(Self { pool: builder.num_threads(count).build()?.into(), process: std::process::id() })
    }

    /// A `fork` copies the pool, but none of its threads.
    fn were_left_behind(&self) -> bool {
        self.process != std::process::id()
    }
}

impl Drop for Helpers {
    fn drop(&mut self) {
        // Ending the pool takes locks, which a thread that is gone may hold for ever.
        if self.were_left_behind() {
            std::mem::forget(self.pool.clone());
        }
    }
}
