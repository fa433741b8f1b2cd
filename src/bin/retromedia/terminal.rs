// SPDX-License-Identifier: MPL-2.0

//! All that reaches the terminal goes through here, since names come from untrusted files.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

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
