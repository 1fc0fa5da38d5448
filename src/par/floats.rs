//! The floating-point environment of a thread: traps, rounding and flags.
//!
//! The solver computes with infinities and NaNs, on which a host built with `-ffpe-trap` would die. So a call
//! through the C API runs in the default environment, and the host's own code in the host's.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;

/// C's `fenv_t`, with room to spare: the largest, on x86-64, has 32 bytes.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub(crate) struct Environment([u64; 8]);

const FE_TONEAREST: c_int = 0;

unsafe extern "C" {
    // SAFETY: it writes a `fenv_t`, for which an `Environment` has room.
    safe fn feholdexcept(previous: &mut Environment) -> c_int;
    safe fn fesetround(mode: c_int) -> c_int;
    fn fesetenv(environment: &Environment) -> c_int;
}

thread_local! {
    /// The environment of the host that this thread is working for.
    static HOST: Cell<Option<Environment>> = const { Cell::new(None) };
}

impl Environment {
    /// Masks every trap and rounds to nearest, and returns what held before.
    fn suspend() -> Self {
        let mut previous = Self::default();
        feholdexcept(&mut previous);
        fesetround(FE_TONEAREST);
        previous
    }

    fn resume(&self) {
        // SAFETY: only an environment that the C library has filled is resumed.
        unsafe { fesetenv(self) };
    }
}

/// Runs the library's `work` for the host that called, and leaves the host's environment as it was.
pub(crate) fn without_traps<T>(work: impl FnOnce() -> T) -> T {
    let outer = HOST.replace(Some(Environment::suspend()));
    let result = apart(work);
    HOST.replace(outer).inspect(Environment::resume);
    result
}

/// Runs the host's `callback` in the host's environment.
pub(crate) fn as_host<T>(callback: impl FnOnce() -> T) -> T {
    let Some(host) = HOST.get() else { return callback() };
    host.resume();
    let result = apart(callback);
    HOST.set(Some(Environment::suspend()));
    result
}

/// The host that this thread works for, to hand to a helper's [`adopt`].
pub(super) fn host() -> Option<Environment> {
    HOST.get()
}

/// Makes a helper work for `host`. It has no traps itself, as it inherits the environment that started it.
pub(super) fn adopt(host: Option<Environment>) {
    HOST.set(host);
}

/// The compiler knows nothing of the environment, and would move inlined arithmetic across a change of it.
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}
