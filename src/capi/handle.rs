//! The life of a handle, and the guard that every call on it passes.

use super::codes::{ARBORA_ERROR_BUSY, ARBORA_ERROR_INTERNAL, ARBORA_OK, Call, Failure};
use super::pointers::{Buffer, offer, put, reference, text};
use super::session::{Session, Stage};
use crate::Interrupter;
use crate::par::floats;
use std::ffi::c_char;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

/// Options, one model, its analysis, its last result and the last error message.
pub struct Handle {
    session: Mutex<Session>,
    /// These two lie outside the session, so that they can be reached while a call holds it.
    message: Mutex<String>,
    interrupter: Interrupter,
}

impl Handle {
    fn run(&self, body: impl FnOnce(&mut Session) -> Call) -> Call {
        // No panic passes the lock, so it is never poisoned.
        let mut session = self.session.try_lock().map_err(|_| {
            Failure::new(
                ARBORA_ERROR_BUSY,
                "another call on this handle is running; only arbora_interrupt may join it",
            )
        })?;
        catch_unwind(AssertUnwindSafe(|| body(&mut session))).unwrap_or_else(|panic| {
            session.stage = Stage::Empty;
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            let cause = cause.unwrap_or("no cause given");
            Err(Failure::new(
                ARBORA_ERROR_INTERNAL,
                format_args!("a fault in Arbora dropped the model: {cause}"),
            ))
        })
    }
}

pub(super) fn code(call: Call) -> i32 {
    call.map_or_else(|failure| failure.code, |()| ARBORA_OK)
}

/// Runs the body of a call on a handle: alone, with no panic or floating-point trap escaping, and keeping the
/// message of a failure.
pub(super) unsafe fn with(solver: *mut Handle, body: impl FnOnce(&mut Session) -> Call) -> i32 {
    code(reference(solver, "solver").and_then(|handle| {
        floats::without_traps(|| handle.run(body)).inspect_err(|failure| {
            handle.message.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&failure.message);
        })
    }))
}

/// Gives the version of the library that is running. Each pointer may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_version(major: *mut i32, minor: *mut i32, patch: *mut i32) -> i32 {
    let parts = env!("CARGO_PKG_VERSION").split(['.', '-', '+']);
    for (place, part) in [major, minor, patch].into_iter().zip(parts) {
        offer(place, part.parse().unwrap_or(0));
    }
    ARBORA_OK
}

/// Sets `present` to 1 if this build has the capability, else to 0, as for a name that it does not know.
///
/// Every build has "threads", "nonlinear", "alm" and the formats "mps", "smps", "nl" and "snl". Some have
/// "mpi".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_capability(name: *const c_char, present: *mut i32) -> i32 {
    let has = |name| match name {
        "mpi" => cfg!(feature = "mpi"),
        _ => ["threads", "nonlinear", "alm", "mps", "smps", "nl", "snl"].contains(&name),
    };
    code(text(name, "name").and_then(|name| put(present, "present", has(name).into())))
}

/// Makes a handle with default options and no model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_create(solver: *mut *mut Handle) -> i32 {
    code(put(solver, "solver", std::ptr::null_mut()).and_then(|()| {
        let session = floats::without_traps(Session::default);
        let interrupter = session.listeners.interrupter.clone();
        let handle = Handle { session: session.into(), message: Mutex::default(), interrupter };
        put(solver, "solver", Box::into_raw(Box::new(handle)))
    }))
}

/// Frees a handle and ends its threads. NULL is allowed. A handle that is busy is not freed. Collective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_free(solver: *mut Handle) -> i32 {
    if solver.is_null() {
        return ARBORA_OK;
    }
    let emptied = with(solver, |session| {
        *session = Session::default();
        Ok(())
    });
    if emptied == ARBORA_OK {
        drop(Box::from_raw(solver));
    }
    emptied
}

/// Gives the message of the last call on this handle that failed, or empty text. It never changes the
/// message, and may be called at any time. For a NULL handle it says that the handle is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_get_message(
    solver: *mut Handle,
    capacity: i64,
    buffer: *mut c_char,
    length: *mut i64,
) -> i32 {
    let message = match reference(solver, "solver") {
        Ok(handle) => handle.message.lock().unwrap_or_else(PoisonError::into_inner).clone(),
        Err(failure) => failure.message,
    };
    code(Buffer(capacity, buffer, length).write(&message))
}

/// Makes the running solve, or else the next one, return its best point as ARBORA_STATUS_INTERRUPTED.
///
/// Any thread, callback or signal handler may call it. On one rank it ends the solve on all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn arbora_interrupt(solver: *mut Handle) -> i32 {
    code(reference(solver, "solver").map(|handle| handle.interrupter.interrupt()))
}

#[cfg(test)]
mod tests {
    use super::super::codes::ARBORA_MINIMIZE;
    use super::super::tree::arbora_begin_model;
    use super::*;

    #[test]
    fn a_panic_becomes_an_error_and_leaves_the_handle_usable() {
        let mut solver = std::ptr::null_mut();
        // SAFETY: every pointer is to a live local, or is the handle before it is freed.
        unsafe {
            assert_eq!(arbora_create(&mut solver), ARBORA_OK);
            assert_eq!(with(solver, |_| panic!("out of {}", 1 + 1)), ARBORA_ERROR_INTERNAL);
            assert!((*solver).message.lock().unwrap().ends_with("out of 2"));
            assert_eq!(arbora_begin_model(solver, ARBORA_MINIMIZE), ARBORA_OK);
            assert_eq!(arbora_free(solver), ARBORA_OK);
        }
    }
}
