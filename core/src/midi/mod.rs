// SPDX-License-Identifier: MPL-2.0

//! MIDI songs: their messages, their Standard MIDI File, and playing them through a SoundFont.

pub(crate) mod file;
mod font;
pub(crate) mod instruments;
mod performance;
mod recorder;
mod song;
mod track;

pub use self::font::Font;
pub use self::instruments::Device;
pub(crate) use self::performance::{Performance, Score};
pub(crate) use self::recorder::Recorder;
pub(crate) use self::song::{Event, Message, Song, Voice, controller, status};
pub(crate) use self::track::{Stored, Track};
