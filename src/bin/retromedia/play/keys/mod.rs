// SPDX-License-Identifier: MPL-2.0

//! The keyboard, while playing on a terminal.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod keyboard;

pub use self::keyboard::Keyboard;

pub const HELP: &str = "Space: pause   Left, Right: 5 seconds   Down, Up: a minute   p, n: previous, next   q: quit";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Key {
    Pause,
    Seek { seconds: i64 },
    Next,
    Previous,
    Quit,
}

const LEFT: Key = Key::Seek { seconds: -5 };
const RIGHT: Key = Key::Seek { seconds: 5 };
const DOWN: Key = Key::Seek { seconds: -60 };
const UP: Key = Key::Seek { seconds: 60 };

impl Key {
    fn of_letter(letter: char) -> Option<Self> {
        match letter {
            ' ' => Some(Self::Pause),
            'n' | 'N' | '>' => Some(Self::Next),
            'p' | 'P' | '<' => Some(Self::Previous),
            'q' | 'Q' => Some(Self::Quit),
            _ => None,
        }
    }
}
