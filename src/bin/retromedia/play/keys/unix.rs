// SPDX-License-Identifier: MPL-2.0

//! The keyboard of a Unix terminal, with job control.
//!
//! crossterm would block on half an escape sequence, spin once the terminal has gone, and take Ctrl-C and Ctrl-Z
//! away from the shell.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use signal_hook::SigId;
use signal_hook::consts::signal::SIGTSTP;
use signal_hook::low_level;

use super::{DOWN, Key, LEFT, RIGHT, UP};
use crate::signals;

const ESCAPE: u8 = 0x1B;

/// It touches the terminal only from the foreground, since a job in the background would be stopped for that.
pub struct Keyboard {
    /// The terminal's settings, once ours have replaced them.
    saved: Option<Termios>,
    wants_suspension: Arc<AtomicBool>,
    handler: Option<SigId>,
}

impl Keyboard {
    /// `None` unless a person is there.
    pub fn new() -> Option<Self> {
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            return None;
        }
        let wants_suspension = Arc::<AtomicBool>::default();
        let handler = (!signals::is_ignored(SIGTSTP))
            .then(|| signal_hook::flag::register(SIGTSTP, wants_suspension.clone()).ok())
            .flatten();
        Some(Self { saved: None, wants_suspension, handler })
    }

    pub fn is_in_foreground(&self) -> bool {
        termios::tcgetpgrp(io::stdin()) == Ok(rustix::process::getpgrp())
    }

    /// Whether Ctrl-Z has been pressed.
    pub fn wants_suspension(&self) -> bool {
        self.wants_suspension.load(Relaxed)
    }

    /// Returns when the job goes on.
    pub fn suspend(&mut self) {
        self.give_back();
        self.wants_suspension.store(false, Relaxed);
        // If it fails, playing just goes on.
        let _ = low_level::emulate_default_handler(SIGTSTP);
    }

    /// Those since the last call, without waiting. A terminal that has gone says to quit.
    pub fn pressed(&mut self) -> Vec<Key> {
        match self.read() {
            Ok(bytes) => parse(&bytes),
            Err(Errno::INTR | Errno::AGAIN) => Vec::new(),
            Err(_) => vec![Key::Quit],
        }
    }

    fn read(&mut self) -> Result<Vec<u8>, Errno> {
        let (terminal, mut bytes) = (io::stdin(), vec![0; 256]);
        let settings = termios::tcgetattr(&terminal)?;
        if !self.is_in_foreground() {
            return Ok(Vec::new());
        }
        // Also after a stop, when the shell has put its own back.
        if settings.local_modes.intersects(LocalModes::ICANON | LocalModes::ECHO) {
            self.take_over(settings)?;
        }
        if poll(&mut [PollFd::new(&terminal, PollFlags::IN)], Some(&Timespec::default()))? == 0 {
            return Ok(Vec::new());
        }
        let count = rustix::io::read(&terminal, &mut bytes[..])?;
        bytes.truncate(count);
        Ok(bytes)
    }

    /// Each key is to come at once and unechoed, and no read is to wait.
    fn take_over(&mut self, mut settings: Termios) -> Result<(), Errno> {
        self.saved.get_or_insert_with(|| settings.clone());
        settings.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
        settings.special_codes[SpecialCodeIndex::VMIN] = 0;
        settings.special_codes[SpecialCodeIndex::VTIME] = 0;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &settings)
    }

    fn give_back(&mut self) {
        if self.is_in_foreground()
            && let Some(saved) = self.saved.take()
        {
            // If the terminal has gone, there is nothing to restore.
            let _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &saved);
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        self.give_back();
        if let Some(handler) = self.handler {
            low_level::unregister(handler);
        }
    }
}

/// A terminal sends a key's sequence in one piece. Half of one, which is what Alt+[ gives, means nothing.
fn parse(mut bytes: &[u8]) -> Vec<Key> {
    let mut keys = Vec::new();
    loop {
        let (key, rest) = match bytes {
            [] => return keys,
            [ESCAPE] => (Some(Key::Quit), &[][..]),
            [ESCAPE, b'[' | b'O', sequence @ ..] => {
                let Some(last) = sequence.iter().position(|byte| (b'@'..=b'~').contains(byte)) else { return keys };
                (arrow(sequence[last]), &sequence[last + 1..])
            }
            [ESCAPE, _, rest @ ..] => (None, rest),
            [letter, rest @ ..] => (Key::of_letter(char::from(*letter)), rest),
        };
        keys.extend(key);
        bytes = rest;
    }
}

fn arrow(letter: u8) -> Option<Key> {
    match letter {
        b'A' => Some(UP),
        b'B' => Some(DOWN),
        b'C' => Some(RIGHT),
        b'D' => Some(LEFT),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequences_are_keys_only_when_they_are_whole() {
        assert_eq!(parse(b" \x1B[D\x1BOA\x1B[1;5Cx\x1B[15~n"), [Key::Pause, LEFT, UP, RIGHT, Key::Next]);
        assert_eq!((parse(b"\x1B["), parse(b"\x1Bq"), parse(b"\x1B")), (vec![], vec![], vec![Key::Quit]));
    }
}
