// SPDX-License-Identifier: MPL-2.0

//! All that reaches the terminal goes through here, since names come from untrusted files.

use std::fmt::Display;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Lets work stop at its next step, and clean up after itself. A second signal ends it at once.
pub fn catch_interrupts() -> anyhow::Result<()> {
    Ok(ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    })?)
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Control codes, and the marks that reverse the direction of text.
pub fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn printable(text: impl Display) -> String {
    text.to_string().replace(is_unsafe, "\u{FFFD}")
}

pub fn say(line: impl Display) {
    // A closed pipe, as after `| head`, is no reason to panic.
    let _ = writeln!(std::io::stdout(), "{}", printable(line));
}

pub fn complain(line: impl Display) {
    let _ = writeln!(std::io::stderr(), "retromedia: {}", printable(line));
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
