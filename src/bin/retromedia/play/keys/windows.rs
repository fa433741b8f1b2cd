// SPDX-License-Identifier: MPL-2.0

//! The keyboard of a Windows console.

use std::io::{self, IsTerminal};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};

use super::{DOWN, Key, LEFT, RIGHT, UP};
use crate::signals;

/// The console passes on each key at once, until this is dropped.
pub struct Keyboard(());

impl Keyboard {
    /// `None` unless a person is there.
    pub fn new() -> Option<Self> {
        let is_attended = io::stdin().is_terminal() && io::stdout().is_terminal();
        (is_attended && crossterm::terminal::enable_raw_mode().is_ok()).then(|| Self(()))
    }

    pub fn is_in_foreground(&self) -> bool {
        true
    }

    pub fn wants_suspension(&self) -> bool {
        false
    }

    pub fn suspend(&mut self) {}

    /// Those since the last call, without waiting.
    pub fn pressed(&mut self) -> Vec<Key> {
        let mut keys = Vec::new();
        while event::poll(Duration::ZERO).unwrap_or(false) {
            let key = match event::read() {
                Ok(Event::Key(key)) if key.kind != KeyEventKind::Release => key,
                Ok(_) => continue,
                Err(_) => return vec![Key::Quit],
            };
            match key.code {
                KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => signals::interrupt(),
                KeyCode::Char(letter) => keys.extend(Key::of_letter(letter)),
                KeyCode::Left => keys.push(LEFT),
                KeyCode::Right => keys.push(RIGHT),
                KeyCode::Down => keys.push(DOWN),
                KeyCode::Up => keys.push(UP),
                KeyCode::Esc => keys.push(Key::Quit),
                _ => {}
            }
        }
        keys
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // If the console has gone, there is nothing to restore.
        let _ = crossterm::terminal::disable_raw_mode();
    }
}
