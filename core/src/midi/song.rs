// SPDX-License-Identifier: MPL-2.0

//! What all song formats are read into.

use std::ops::Range;

/// The upper half of a channel message's first byte.
pub mod status {
    pub const NOTE_OFF: u8 = 0x80;
    pub const NOTE_ON: u8 = 0x90;
    pub const KEY_PRESSURE: u8 = 0xA0;
    pub const CONTROLLER: u8 = 0xB0;
    pub const PROGRAM: u8 = 0xC0;
    pub const CHANNEL_PRESSURE: u8 = 0xD0;
    pub const BEND: u8 = 0xE0;
}

pub mod controller {
    pub const MODULATION: u8 = 1;
    pub const DATA_COARSE: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const PAN: u8 = 10;
    pub const EXPRESSION: u8 = 11;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const REVERB: u8 = 91;
    pub const PARAMETER_FINE: u8 = 100;
    pub const PARAMETER_COARSE: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// A message for one channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Voice {
    pub status: u8,
    pub channel: u8,
    /// The second is 0 where the message has only one.
    pub data: [u8; 2],
}

impl Voice {
    pub const DRUMS: u8 = 9;

    /// Real songs have data bytes above 127.
    pub fn new(status: u8, channel: u8, data: [u8; 2]) -> Self {
        Self { status: status & 0xF0, channel: channel & 15, data: data.map(|byte| byte.min(127)) }
    }

    pub fn data_length(status: u8) -> usize {
        if matches!(status & 0xF0, status::PROGRAM | status::CHANNEL_PRESSURE) { 1 } else { 2 }
    }

    pub fn starts_note(self) -> bool {
        self.status == status::NOTE_ON && self.data[1] > 0
    }

    pub fn ends_note(self) -> bool {
        self.status == status::NOTE_OFF || (self.status == status::NOTE_ON && self.data[1] == 0)
    }

    pub fn controller(self) -> Option<u8> {
        (self.status == status::CONTROLLER).then_some(self.data[0])
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    Voice(Voice),
    Exclusive {
        status: u8,
        data: Box<[u8]>,
    },
    /// In microseconds for a quarter note.
    Tempo(u32),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Event {
    pub tick: u64,
    pub message: Message,
}

impl Event {
    pub fn voice(&self) -> Option<Voice> {
        if let Message::Voice(voice) = self.message { Some(voice) } else { None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Song {
    /// The ticks of a quarter note.
    pub division: u16,
    /// The first one, as in [`Message::Tempo`].
    pub tempo: u32,
    /// In order, and none after `end`.
    pub events: Vec<Event>,
    pub end: u64,
    pub looped: Option<Range<u64>>,
}

impl Song {
    /// With this tempo, the division is the ticks of a second.
    pub const ONE_SECOND: u32 = 1_000_000;

    pub fn voices(&self) -> impl Iterator<Item = Voice> {
        self.events.iter().filter_map(Event::voice)
    }

    pub fn has_notes(&self) -> bool {
        self.voices().any(Voice::starts_note)
    }

    /// Converts ticks, which must not fall, to frames at `rate`.
    pub fn clock(&self, rate: u32) -> impl FnMut(u64) -> u64 {
        let mut events = self.events.iter().peekable();
        // Up to the last change of tempo, in microseconds times the division.
        let (mut since, mut elapsed, mut tempo) = (0, 0, u128::from(self.tempo));
        move |tick| {
            while let Some(event) = events.next_if(|event| event.tick <= tick) {
                if let Message::Tempo(next) = event.message {
                    elapsed += u128::from(event.tick - since) * tempo;
                    (since, tempo) = (event.tick, next.into());
                }
            }
            let time = elapsed + u128::from(tick - since) * tempo;
            let frames = time * u128::from(rate) / (u128::from(self.division) * u128::from(Self::ONE_SECOND));
            frames.try_into().unwrap_or(u64::MAX)
        }
    }
}
