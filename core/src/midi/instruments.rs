// SPDX-License-Identifier: MPL-2.0

//! Turns a song for another synthesizer into one for General MIDI.

use smallvec::SmallVec;

use super::controller::{
    ALL_NOTES_OFF, DATA_COARSE, DATA_FINE, EXPRESSION, MODULATION, PAN, PARAMETER_COARSE, PARAMETER_FINE, RESET,
    SUSTAIN, VOLUME,
};
use super::{Event, Message, Song, Voice, status};

/// What a song was written for, where its file does not say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Device {
    GeneralMidi,
    Mt32,
}

/// The nearest General MIDI program for each of the MT-32's own.
#[rustfmt::skip]
pub const MT32_PROGRAMS: [u8; 128] = [
    0, 1, 0, 4, 5, 4, 5, 3, 16, 17, 18, 18, 19, 19, 20, 21,
    6, 6, 6, 7, 7, 7, 8, 8, 62, 63, 62, 63, 38, 39, 38, 39,
    88, 89, 52, 98, 97, 99, 89, 85, 102, 96, 68, 87, 86, 103, 88, 80,
    48, 48, 49, 45, 40, 40, 42, 42, 43, 46, 46, 24, 25, 26, 27, 104,
    32, 33, 34, 39, 36, 37, 35, 35, 73, 73, 72, 72, 74, 75, 64, 65,
    66, 67, 71, 71, 68, 69, 70, 22, 56, 56, 57, 57, 60, 60, 58, 61,
    61, 11, 11, 15, 88, 9, 14, 13, 12, 107, 111, 77, 78, 78, 76, 121,
    47, 117, 118, 115, 118, 116, 118, 119, 115, 112, 55, 124, 123, 8, 98, 75,
];
/// What it has on its first channels when it is switched on.
const MT32_FIRST_PROGRAMS: [u8; 9] = [0, 68, 48, 95, 78, 41, 3, 110, 122];

#[derive(Clone, Copy)]
pub struct Instrument {
    /// `None` is silent.
    pub program: Option<u8>,
    pub key_shift: i8,
    /// In semitones.
    pub bend_range: u8,
    pub volume_offset: i8,
    pub velocities: Option<[u8; 128]>,
}

impl Instrument {
    pub fn plain(program: Option<u8>) -> Self {
        Self { program, key_shift: 0, bend_range: 12, volume_offset: 0, velocities: None }
    }

    fn key(&self, stored: u8) -> u8 {
        match i16::from(stored) + i16::from(self.key_shift) {
            key @ ..0 => key.rem_euclid(12) as u8,
            key @ 128.. => (127 - (127 - key).rem_euclid(12)) as u8,
            key => key as u8,
        }
    }
}

pub struct Map {
    /// By stored program.
    pub instruments: Vec<Instrument>,
    /// By stored key. `None` is silent.
    pub drums: [Option<u8>; 128],
    pub drum_volume_offset: i8,
    device: Device,
}

impl Map {
    pub fn of(device: Device) -> Self {
        let program = |stored: u8| if device == Device::Mt32 { MT32_PROGRAMS[usize::from(stored)] } else { stored };
        Self {
            instruments: (0..128).map(|stored| Instrument::plain(Some(program(stored)))).collect(),
            drums: std::array::from_fn(|key| Some(key as u8)),
            drum_volume_offset: 0,
            device,
        }
    }

    pub fn apply(&self, song: &mut Song) {
        let mut channels: Vec<_> = (0..16).map(|number| Channel::new(self, number)).collect();
        let mut events = Vec::with_capacity(song.events.len());
        for channel in channels.iter_mut().filter(|channel| channel.number != Voice::DRUMS) {
            if song.voices().any(|voice| voice.channel == channel.number && voice.starts_note()) {
                let first = MT32_FIRST_PROGRAMS.get(usize::from(channel.number)).filter(|_| self.is_mt32());
                events.extend(at(0, channel.select(first.copied().unwrap_or(0))));
            }
        }
        for event in std::mem::take(&mut song.events) {
            match event.message {
                Message::Voice(voice) => events.extend(at(event.tick, channels[usize::from(voice.channel)].map(voice))),
                Message::Exclusive { .. } if self.is_mt32() => {}
                _ => events.push(event),
            }
        }
        song.events = events;
    }

    fn is_mt32(&self) -> bool {
        self.device == Device::Mt32
    }
}

type Voices = SmallVec<[Voice; 5]>;

fn at(tick: u64, voices: Voices) -> impl Iterator<Item = Event> {
    voices.into_iter().map(move |voice| Event { tick, message: Message::Voice(voice) })
}

/// Where the note-ons of one stored key have gone, and how many of them are still to end.
#[derive(Clone, Copy, Default)]
struct Sounding {
    key: u8,
    count: u32,
}

struct Channel<'a> {
    map: &'a Map,
    number: u8,
    instrument: &'a Instrument,
    bend_range: Option<u8>,
    sounding: [Sounding; 128],
}

impl<'a> Channel<'a> {
    fn new(map: &'a Map, number: u8) -> Self {
        Self { map, number, instrument: &map.instruments[0], bend_range: None, sounding: [Sounding::default(); 128] }
    }

    fn select(&mut self, stored: u8) -> Voices {
        self.instrument = &self.map.instruments[usize::from(stored)];
        let Instrument { program: Some(program), bend_range, .. } = *self.instrument else { return Voices::new() };
        let mut voices = Voices::from_slice(&[Voice::new(status::PROGRAM, self.number, [program, 0])]);
        if self.bend_range.replace(bend_range) != Some(bend_range) {
            let settings = [[PARAMETER_COARSE, 0], [PARAMETER_FINE, 0], [DATA_COARSE, bend_range], [DATA_FINE, 0]];
            voices.extend(settings.map(|data| Voice::new(status::CONTROLLER, self.number, data)));
        }
        voices
    }

    fn map(&mut self, voice: Voice) -> Voices {
        let ([first, second], is_drums) = (voice.data, self.number == Voice::DRUMS);
        let data = match (voice.status, first) {
            _ if voice.starts_note() => self.start_note(first, second),
            _ if voice.ends_note() => self.end_note(first).map(|key| [key, second]),
            (status::PROGRAM, _) if !is_drums => return self.select(first),
            (status::CONTROLLER, VOLUME) => {
                let offset = if is_drums { self.map.drum_volume_offset } else { self.instrument.volume_offset };
                Some([VOLUME, second.saturating_add_signed(offset)])
            }
            _ if !self.map.is_mt32() => Some(voice.data),
            // Its sides are reversed.
            (status::CONTROLLER, PAN) => Some([PAN, 127 - second]),
            (status::CONTROLLER, MODULATION | EXPRESSION | SUSTAIN | RESET | ALL_NOTES_OFF) | (status::BEND, _) => {
                Some(voice.data)
            }
            _ => None,
        };
        data.map(|data| Voice::new(voice.status, self.number, data)).into_iter().collect()
    }

    fn start_note(&mut self, stored: u8, velocity: u8) -> Option<[u8; 2]> {
        let [key, velocity] = if self.number == Voice::DRUMS {
            [self.map.drums[usize::from(stored)]?, velocity]
        } else {
            self.instrument.program?;
            let table = self.instrument.velocities.as_ref();
            [self.instrument.key(stored), table.map_or(velocity, |table| table[usize::from(velocity)])]
        };
        let sounding = &mut self.sounding[usize::from(stored)];
        *sounding = Sounding { key, count: sounding.count + 1 };
        Some([key, velocity])
    }

    fn end_note(&mut self, stored: u8) -> Option<u8> {
        let sounding = &mut self.sounding[usize::from(stored)];
        sounding.count = sounding.count.checked_sub(1)?;
        Some(sounding.key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shifted_key_comes_back_by_octaves() {
        let key = |stored, key_shift| Instrument { key_shift, ..Instrument::plain(None) }.key(stored);
        assert_eq!([key(60, 5), key(3, -5), key(0, -24), key(127, 1), key(120, 19)], [65, 10, 0, 116, 127]);
    }
}
