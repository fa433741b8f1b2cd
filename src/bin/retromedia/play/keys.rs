// SPDX-License-Identifier: MPL-2.0

//! The keyboard, while playing on a terminal.

use std::io::{self, IsTerminal};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};

pub const HELP: &str =
    "Space: pause   Left, Right: 5 seconds   Down, Up: a minute   p, n: previous, next sound   q: quit";

pub enum Key {
    Pause,
    Seek { seconds: i64 },
    Next,
    Previous,
    Quit,
    Interrupt,
}

/// The terminal passes on each key at once, until this is dropped.
pub struct Keyboard(());

impl Keyboard {
    /// `None` unless a person is there.
    pub fn take_over() -> Option<Self> {
        let is_attended = io::stdin().is_terminal() && io::stdout().is_terminal();
        (is_attended && crossterm::terminal::enable_raw_mode().is_ok()).then(|| Self(()))
    }

    /// The next key that has been pressed, without waiting.
    pub fn next(&self) -> io::Result<Option<Key>> {
        while event::poll(Duration::ZERO)? {
            let Event::Key(key) = event::read()? else { continue };
            return Ok(Some(match key.code {
                _ if key.kind == KeyEventKind::Release => continue,
                KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => Key::Interrupt,
                KeyCode::Char(' ') => Key::Pause,
                KeyCode::Left => Key::Seek { seconds: -5 },
                KeyCode::Right => Key::Seek { seconds: 5 },
                KeyCode::Down => Key::Seek { seconds: -60 },
                KeyCode::Up => Key::Seek { seconds: 60 },
                KeyCode::Char('n' | 'N' | '>') => Key::Next,
                KeyCode::Char('p' | 'P' | '<') => Key::Previous,
                KeyCode::Char('q' | 'Q') | KeyCode::Esc => Key::Quit,
                _ => continue,
            }));
        }
        Ok(None)
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // If the terminal has gone, there is nothing to restore.
        let _ = crossterm::terminal::disable_raw_mode();
    }
}
