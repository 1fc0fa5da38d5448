//! Solving, and listening to a solve.

use super::codes::{Call, choose, status_code};
use super::handle::{Handle, code, with};
use super::pointers::{UserData, offer, put, reference, text};
use super::session::{Answer, Loaded, Session};
use crate::par::floats;
use crate::{Interrupter, Progress, Status};
use std::ffi::{c_char, c_void};
use std::ops::ControlFlow;

/// The state of a solve after an iteration. It lives only during the progress callback.
pub struct Snapshot(Progress);

/// Takes one line of the log: `length` bytes and a NUL, with no line break.
pub type LogCallback = Option<unsafe extern "C" fn(data: *mut c_void, length: i64, line: *const c_char)>;

/// Is told of each iteration; see arbora_get_progress. Return 0 to go on, or anything else to interrupt.
pub type ProgressCallback = Option<unsafe extern "C" fn(data: *mut c_void, progress: *const Snapshot) -> i32>;

#[derive(Clone, Copy)]
pub(super) struct Log(unsafe extern "C" fn(*mut c_void, i64, *const c_char), UserData);

impl Log {
    pub fn send(self, line: &str) {
        let terminated = [line.as_bytes(), &[0]].concat();
        // SAFETY: the line outlives the call.
        floats::as_host(|| unsafe { (self.0)(self.1.get(), line.len() as i64, terminated.as_ptr().cast()) });
    }
}

#[derive(Clone, Copy)]
struct Monitor(unsafe extern "C" fn(*mut c_void, *const Snapshot) -> i32, UserData);

impl Monitor {
    fn interrupts(self, progress: &Progress) -> bool {
        // SAFETY: the snapshot outlives the call.
        floats::as_host(|| unsafe { (self.0)(self.1.get(), &Snapshot(*progress)) != 0 })
    }
}

#[derive(Default)]
pub(super) struct Listeners {
    pub log: Option<Log>,
    monitor: Option<Monitor>,
    pub interrupter: Interrupter,
}

impl Listeners {
    pub fn attach(&self, solver: &mut crate::Solver) {
        let Self { log, monitor, .. } = *self;
        solver.set_interrupter(self.interrupter.clone());
        solver.set_log(move |line| log.into_iter().for_each(|log| log.send(line)));
        solver.set_progress(move |progress| match monitor {
            Some(monitor) if monitor.interrupts(progress) => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        });
    }
}

impl Session {
    /// Readies the solver with the handle's options and listeners, once every rank has passed `check`.
    pub fn prepare<T>(&mut self, check: impl FnOnce(&Loaded) -> Call<T>) -> Call<(&mut Loaded, T)> {
        let checked = self.stage.loaded().and_then(|loaded| check(loaded));
        let checked = self.agree(checked)?;
        let loaded = self.stage.loaded()?;
        *loaded.solver.options_mut() = self.options.clone();
        self.listeners.attach(&mut loaded.solver);
        Ok((loaded, checked))
    }
}

/// Sends the log to `callback`, on the calling thread and on rank 0 only. NULL, the default, logs nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_set_log(
    solver: *mut Handle,
    callback: LogCallback,
    data: *mut c_void,
) -> i32 {
    with(solver, |session| {
        session.listeners.log = callback.map(|callback| Log(callback, UserData::new(data)));
        Ok(())
    })
}

/// Has `callback` called after each iteration, on the calling thread. NULL removes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_set_progress(
    solver: *mut Handle,
    callback: ProgressCallback,
    data: *mut c_void,
) -> i32 {
    with(solver, |session| {
        session.listeners.monitor = callback.map(|callback| Monitor(callback, UserData::new(data)));
        Ok(())
    })
}

/// Gives "iteration", "objective", "primal_residual", "dual_residual", "gap" or "seconds" so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_progress(
    progress: *const Snapshot,
    name: *const c_char,
    value: *mut f64,
) -> i32 {
    code(reference(progress, "progress").and_then(|Snapshot(progress)| {
        let figures = [
            ("iteration", progress.iteration as f64),
            ("objective", progress.objective),
            ("primal_residual", progress.primal_residual),
            ("dual_residual", progress.dual_residual),
            ("gap", progress.gap),
            ("seconds", progress.seconds),
        ];
        put(value, "value", *choose(&figures, "figure", text(name, "name")?)?)
    }))
}

/// Solves the model. Collective.
///
/// A solve that ran returns ARBORA_OK whatever it found; `status`, unless NULL, gets an ARBORA_STATUS_
/// constant. Its results stay until the next solve or model. After a change of numbers the next solve
/// reuses the analysis and, unless the option "warm_start" is off, starts warm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_solve(solver: *mut Handle, status: *mut i32) -> i32 {
    with(solver, |session| {
        let ranks = session.ranks.clone();
        let (loaded, ()) = session.prepare(|_| Ok(()))?;
        loaded.answer = None;
        let solution = loaded.solver.solve()?;
        loaded.reported = loaded.figures.evaluate(&solution, &ranks)?;
        let ended = solution.report().status;
        let fund = loaded.fund.as_ref().filter(|_| matches!(ended, Status::Optimal | Status::AlmostOptimal));
        let plan = fund.map(|fund| fund.plan(loaded.solver.model(), &solution).map(Box::new)).transpose()?;
        loaded.answer = Some(Answer::Solved(Box::new(solution), plan));
        offer(status, status_code(ended));
        Ok(())
    })
}
