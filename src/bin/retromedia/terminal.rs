// SPDX-License-Identifier: MPL-2.0

//! All that reaches the terminal goes through here, since names come from untrusted files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use gstretromedia::source::Cancellable;
use once_cell::sync::Lazy;
use signal_hook::consts::signal;
use signal_hook::flag;

/// The exit status after a signal.
pub const INTERRUPTED: u8 = 130;

/// Set by the user, and seen by every read.
pub static INTERRUPT: Lazy<Cancellable> = Lazy::new(Cancellable::default);

/// Lets work stop at its next step, and clean up after itself. A second signal ends it at once.
pub fn catch_interrupts() -> io::Result<()> {
    let signals = [
        signal::SIGINT,
        signal::SIGTERM,
        #[cfg(unix)]
        signal::SIGHUP,
    ];
    for signal in signals {
        flag::register_conditional_shutdown(signal, INTERRUPTED.into(), INTERRUPT.flag())?;
        flag::register(signal, INTERRUPT.flag())?;
    }
    Ok(())
}

static HAS_GIVEN_UP: AtomicBool = AtomicBool::new(false);

/// Stops all work as an interrupt does, for a cause that would fail all of it. True for the first caller.
pub fn give_up() -> bool {
    let is_first = !HAS_GIVEN_UP.swap(true, Relaxed);
    INTERRUPT.cancel();
    is_first
}

/// Whether work is to stop, for whatever cause.
pub fn is_stopping() -> bool {
    INTERRUPT.is_cancelled()
}

pub fn is_interrupted() -> bool {
    is_stopping() && !HAS_GIVEN_UP.load(Relaxed)
}

static OUTPUT_FAILURE: OnceLock<io::Error> = OnceLock::new();

/// Fails if something that was printed has been lost.
pub fn check_output() -> anyhow::Result<()> {
    match OUTPUT_FAILURE.get() {
        Some(error) => anyhow::bail!("Could not write to the standard output: {error}"),
        None => Ok(()),
    }
}

/// Control codes, and the marks that reverse the direction of text.
pub fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

pub fn printable(text: impl Display) -> String {
    let text = text.to_string();
    if text.contains(is_unsafe) { text.replace(is_unsafe, "\u{FFFD}") } else { text }
}

/// Lines for the standard output, written at once.
#[derive(Default)]
pub struct Lines(String);

impl Lines {
    pub fn add(&mut self, line: impl Display) {
        self.0 += &printable(line);
        self.0.push('\n');
    }

    pub fn print(self) {
        // A closed pipe, as after `| head`, is no failure.
        if let Err(error) = io::stdout().write_all(self.0.as_bytes())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            OUTPUT_FAILURE.get_or_init(|| error);
        }
    }

    /// For a person, on the standard error if a program reads the standard output.
    pub fn print_beside(self, json: bool) {
        if json {
            let _ = io::stderr().write_all(self.0.as_bytes());
        } else {
            self.print();
        }
    }
}

pub fn say(line: impl Display) {
    let mut lines = Lines::default();
    lines.add(line);
    lines.print();
}

pub fn complain(line: impl Display) {
    let _ = writeln!(io::stderr(), "retromedia: {}", printable(line));
}

pub fn warn(input: &Path, warning: &str) {
    complain(format_args!("{}: warning: {warning}", input.display()));
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
