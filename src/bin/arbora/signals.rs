//! The signals that stop a solve at its best point.

use arbora::Interrupter;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// Launchers such as `timeout` deliver one Ctrl-C twice, so a second one counts only after this long.
const ECHO: Duration = Duration::from_secs(1);
/// The exit code that shells give a process ended by Ctrl-C.
const ABANDONED: i32 = 130;

/// What the signals interrupt from now on. Until then they end the process, which has nothing to lose.
pub fn interrupter() -> Interrupter {
    static INTERRUPTER: OnceLock<Interrupter> = OnceLock::new();
    let shared = INTERRUPTER.get_or_init(|| {
        let interrupter = Interrupter::default();
        // Without a handler a signal still ends the process, so a failure here is no reason to stop.
        let _ = heed_keyboard(interrupter.clone());
        #[cfg(unix)]
        let _ = heed_scheduler(interrupter.clone());
        interrupter
    });
    shared.clone()
}

/// A second Ctrl-C ends the process.
fn heed_keyboard(interrupter: Interrupter) -> Result<(), ctrlc::Error> {
    let mut first = None;
    ctrlc::set_handler(move || {
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(ABANDONED);
        }
        interrupter.interrupt();
    })
}

/// A repeated signal means nothing more: the scheduler and the launcher each send one, and then SIGKILL.
/// SIGHUP is left alone, for `nohup`.
#[cfg(unix)]
fn heed_scheduler(interrupter: Interrupter) -> std::io::Result<()> {
    use signal_hook::consts::{SIGTERM, SIGUSR1, SIGXCPU};

    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGUSR1, SIGXCPU])?;
    std::thread::Builder::new()
        .spawn(move || signals.forever().for_each(|_| interrupter.interrupt()))
        .map(drop)
}
