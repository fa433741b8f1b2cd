// SPDX-License-Identifier: MPL-2.0

//! One wave of a patch.

use std::ops::Range;

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Instrument, LoopMode, Run, Sound, text};
use crate::source::Source;

pub const HEADER: usize = 96;

const SIXTEEN_BITS: u8 = 0x01;
const UNSIGNED: u8 = 0x02;
const LOOPS: u8 = 0x04;
pub const PING_PONG: u8 = 0x08;
pub const BACKWARD: u8 = 0x10;
pub const SUSTAINS: u8 = 0x20;
pub const ENVELOPE: u8 = 0x40;
pub const CLAMPED_RELEASE: u8 = 0x80;

/// Tremolo or vibrato.
#[derive(Debug, Clone, Copy)]
pub struct Lfo {
    pub sweep: u8,
    pub rate: u8,
    pub depth: u8,
}

#[derive(Debug, Clone)]
pub struct Wave {
    name: String,
    pub data: Range<u64>,
    pcm: Pcm,
    pub rate: u16,
    /// In samples, with their fractions.
    pub looped: Option<Range<f64>>,
    /// Frequencies are in millihertz.
    pub frequencies: (u32, u32),
    pub root: u32,
    pub envelope_rates: [u8; 6],
    pub envelope_levels: [u8; 6],
    pub tremolo: Lfo,
    pub vibrato: Lfo,
    modes: u8,
    pub scale_note: i16,
    pub scale_factor: u16,
}

impl Wave {
    /// Reads the header that precedes the data at `offset`.
    pub fn parse(header: &[u8], offset: u64) -> Self {
        let mut fields = Fields::little(header);
        let (name, fractions) = (text::dos(fields.take(7)), fields.u8());
        let (size, loop_start, loop_end) = (fields.size(), fields.size(), fields.size());
        let (rate, frequencies, root) = (fields.u16(), (fields.u32(), fields.u32()), fields.u32());
        let (envelope_rates, envelope_levels) = (fields.skip(3).array(), fields.array());
        let [tremolo, vibrato] =
            [fields.array(), fields.array()].map(|[sweep, rate, depth]| Lfo { sweep, rate, depth });
        let (modes, scale_note, scale_factor) = (fields.u8(), fields.i16(), fields.u16());

        let pcm = match (modes & SIXTEEN_BITS != 0, modes & UNSIGNED != 0) {
            (false, false) => Pcm::S8,
            (false, true) => Pcm::U8,
            (true, false) => Pcm::S16Le,
            (true, true) => Pcm::U16Le,
        };
        let position = |bytes: u64, sixteenths: u8| (bytes / pcm.width()) as f64 + f64::from(sixteenths) / 16.0;
        let looped =
            (modes & LOOPS != 0).then(|| position(loop_start, fractions & 15)..position(loop_end, fractions >> 4));
        let data = offset..offset + size;
        Self {
            name,
            data,
            pcm,
            rate,
            looped,
            frequencies,
            root,
            envelope_rates,
            envelope_levels,
            tremolo,
            vibrato,
            modes,
            scale_note,
            scale_factor,
        }
    }

    /// Its root is a MIDI note, and its range is in order.
    pub fn is_sane(&self) -> bool {
        const MIDI_FREQUENCIES: Range<u32> = 8000..13_000_000;
        let (lowest, highest) = self.frequencies;
        MIDI_FREQUENCIES.contains(&self.root)
            && lowest <= highest
            && highest >= MIDI_FREQUENCIES.start
            && !self.data.is_empty()
    }

    pub fn has(&self, mode: u8) -> bool {
        self.modes & mode != 0
    }

    pub fn run(&self, source: &Source) -> Result<Run> {
        let spec = AudioSpec::new(self.rate.into(), 1, source.absolute(self.data.start - HEADER as u64))?;
        Run::new(source, Coding::Pcm(self.pcm), spec, self.data.clone(), None)
    }

    pub fn sound(&self, source: &Source) -> Result<Sound> {
        let looped = self.looped.as_ref().map(|looped| looped.start as u64..looped.end as u64);
        let sound = Sound::from_run(self.run(source)?)?.named(text::non_empty(self.name.clone())).looping(looped);
        Ok(Sound { instrument: Some(self.instrument()), ..sound })
    }

    fn instrument(&self) -> Instrument {
        // Note 69 is 440 Hz.
        let root_note = (self.root > 0).then(|| 69.0 + 12.0 * (f64::from(self.root) / 440_000.0).log2());
        let loop_mode = if self.has(PING_PONG) {
            LoopMode::PingPong
        } else if self.has(BACKWARD) {
            LoopMode::Backward
        } else {
            LoopMode::Forward
        };
        Instrument { root_note, loop_mode }
    }
}
