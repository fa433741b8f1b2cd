// SPDX-License-Identifier: MPL-2.0

//! Signals ask the work to stop. Once it has cleaned up, the command dies of the signal, as a shell expects.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};
use std::time::Instant;

use once_cell::sync::Lazy;
use retromedia_core::source::Cancellable;
use signal_hook::consts::signal;
use signal_hook::low_level;

/// Set by a signal or by [`give_up`], and seen by every read.
pub static STOP: Lazy<Cancellable> = Lazy::new(Cancellable::default);

static FIRST_SIGNAL: AtomicI32 = AtomicI32::new(0);
static HAS_GIVEN_UP: AtomicBool = AtomicBool::new(false);

/// `timeout` sends its signal twice in a row. One that comes this much later is somebody's impatience.
const PATIENCE_MILLISECONDS: u64 = 1000;

pub fn catch() -> io::Result<()> {
    static FIRST_AT: AtomicU64 = AtomicU64::new(u64::MAX);
    let signals = [
        signal::SIGINT,
        signal::SIGTERM,
        #[cfg(unix)]
        signal::SIGHUP,
    ];
    let started = Instant::now();
    for number in signals.into_iter().filter(|&number| !is_ignored(number)) {
        let stop = STOP.clone();
        let handler = move || {
            let now = started.elapsed().as_millis() as u64;
            if now.saturating_sub(FIRST_AT.fetch_min(now, Relaxed)) > PATIENCE_MILLISECONDS {
                die_of(number);
            }
            // Only the first counts.
            let _ = FIRST_SIGNAL.compare_exchange(0, number, Relaxed, Relaxed);
            stop.cancel();
        };
        // SAFETY: the handler only reads the clock, uses atomics and raises a signal, all of which a handler may.
        #[allow(unsafe_code)]
        unsafe { low_level::register(number, handler) }?;
    }
    Ok(())
}

/// As under `nohup`, or in the background of a script.
#[cfg(unix)]
#[allow(unsafe_code)]
pub fn is_ignored(number: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills in the present one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(number, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn is_ignored(_: c_int) -> bool {
    false
}

/// For Ctrl-C where it comes as a key.
#[cfg(windows)]
pub fn interrupt() {
    FIRST_SIGNAL.store(signal::SIGINT, Relaxed);
    STOP.cancel();
}

/// Stops all work as a signal does, for a cause that would fail all of it. True for the first caller.
pub fn give_up() -> bool {
    let is_first = !HAS_GIVEN_UP.swap(true, Relaxed);
    STOP.cancel();
    is_first
}

/// Whether work is to stop, for whatever cause.
pub fn is_stopping() -> bool {
    STOP.is_cancelled()
}

pub fn is_interrupted() -> bool {
    FIRST_SIGNAL.load(Relaxed) != 0
}

/// Only if a program dies of Ctrl-C does a shell leave the loop that runs it.
pub fn die_if_interrupted() {
    if is_interrupted() {
        die_of(FIRST_SIGNAL.load(Relaxed));
    }
}

fn die_of(number: c_int) -> ! {
    if cfg!(unix) {
        // If that fails, the status is the one that a shell would report.
        let _ = low_level::emulate_default_handler(number);
    }
    low_level::exit(128 + number)
}
