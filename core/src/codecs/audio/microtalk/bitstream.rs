// SPDX-License-Identifier: MPL-2.0

//! The bits of a MicroTalk frame, turned into its parameters.

use serde::{Deserialize, Serialize};

use super::{FRAME_SAMPLES, ORDER};

pub const SUBFRAME_SAMPLES: usize = 108;
const PATCH_SIGNATURE: u32 = 0xEE;

/// The upper half of a table that is odd about entry 32.
const REFLECTIONS: [f32; 32] = [
    0.0, 0.051587, 0.103175, 0.154762, 0.206349, 0.257937, 0.309524, 0.361111, 0.412698, 0.464286, 0.515873, 0.56746,
    0.619048, 0.670635, 0.698611, 0.724405, 0.750198, 0.775992, 0.801786, 0.827579, 0.853373, 0.879167, 0.90496,
    0.930754, 0.951637, 0.958085, 0.964534, 0.970982, 0.977431, 0.983879, 0.990327, 0.996776,
];

fn reflection(index: u32) -> f32 {
    match index as usize {
        0 => 0.0,
        low @ 1..32 => -REFLECTIONS[32 - low],
        high => REFLECTIONS[high - 32],
    }
}

/// Least significant bit first; zeros past the end.
pub struct Bits<'a> {
    data: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8], position: usize) -> Self {
        Self { data, position }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// At most eight bits.
    fn read(&mut self, count: usize) -> u32 {
        let byte = |index: usize| self.data.get(index).map_or(0, |&byte| u32::from(byte));
        let window = byte(self.position / 8) | byte(self.position / 8 + 1) << 8;
        let value = window >> (self.position % 8) & ((1 << count) - 1);
        self.position += count;
        value
    }

    fn flag(&mut self) -> bool {
        self.read(1) == 1
    }

    /// Counts ones up to a zero, which is consumed, or up to `most`.
    fn ones(&mut self, most: u32) -> u32 {
        (0..most).take_while(|_| self.flag()).count() as u32
    }

    fn signed(&mut self, magnitude: u32) -> f32 {
        if self.flag() { magnitude as f32 } else { -(magnitude as f32) }
    }

    fn big_endian_word(&mut self) -> u16 {
        (self.read(8) << 8 | self.read(8)) as u16
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Header {
    half_band: bool,
    pulse_threshold: u32,
    first_gain: f32,
    gain_ratio: f32,
}

impl Header {
    fn read(bits: &mut Bits) -> Self {
        Self {
            half_band: bits.flag(),
            pulse_threshold: 32 - bits.read(4),
            first_gain: 8.0 * (bits.read(4) + 1) as f32,
            gain_ratio: 1.04 + bits.read(6) as f32 * 0.001,
        }
    }

    fn gain(self, index: u32) -> f32 {
        (0..index).fold(self.first_gain, |gain, _| gain * self.gain_ratio)
    }
}

pub struct Subframe {
    pub lag: usize,
    pub pitch_gain: f32,
    pub gain: f32,
    pub pulses: [f32; SUBFRAME_SAMPLES],
}

impl Subframe {
    fn read(bits: &mut Bits, header: Header, pulse_mode: bool) -> Self {
        let lag = bits.read(8) as usize;
        let pitch_gain = bits.read(4) as f32 / 15.0;
        let mut gain = header.gain(bits.read(6));
        let (phase, stride, interpolated) =
            if header.half_band { (bits.read(1) as usize, 2, !bits.flag()) } else { (0, 1, false) };

        let mut pulses = [0.0; SUBFRAME_SAMPLES];
        let coded = pulses[phase..].iter_mut().step_by(stride);
        if pulse_mode {
            read_pulses(bits, coded);
        } else {
            for value in coded {
                *value = if bits.flag() { bits.signed(2) } else { 0.0 };
            }
        }
        if interpolated {
            gain *= 0.5;
            interpolate(&mut pulses, 1 - phase);
        }
        Self { lag, pitch_gain, gain, pulses }
    }
}

/// Large values switch to a second code set, in which every long code is a bit shorter.
fn read_pulses<'a>(bits: &mut Bits, mut values: impl Iterator<Item = &'a mut f32>) {
    let mut after_large = false;
    while let Some(value) = values.next() {
        let ones = match (bits.flag(), after_large) {
            (false, _) => 0,
            (true, false) => 1 + bits.ones(7),
            (true, true) => 2 + bits.ones(6),
        };
        match ones {
            0 if bits.flag() => *value = if after_large { bits.signed(1) } else { -1.0 },
            0 => {}
            1 => *value = 1.0,
            2..=6 => *value = bits.signed(ones),
            7 => {
                let magnitude = 7 + bits.ones(u32::from(u16::MAX));
                *value = bits.signed(magnitude);
            }
            _ => {
                let further_zeros = 6 + bits.read(6) as usize;
                values.nth(further_zeros - 1);
            }
        }
        after_large = (2..=7).contains(&ones);
    }
}

fn interpolate(pulses: &mut [f32; SUBFRAME_SAMPLES], first: usize) {
    for index in (first..SUBFRAME_SAMPLES).step_by(2) {
        let at = |index: usize| pulses.get(index).copied().unwrap_or(0.0);
        let pair = |distance: usize| at(index.wrapping_sub(distance)) + at(index + distance);
        pulses[index] = pair(5) * 0.018_032_68 - pair(3) * 0.114_591_56 + pair(1) * 0.597_385_97;
    }
}

pub struct Frame {
    pub reflection: [f32; ORDER],
    pub subframes: [Subframe; 4],
    /// Samples that replace the output from `patch_offset` on.
    pub patch: Vec<i16>,
    pub patch_offset: usize,
}

impl Frame {
    /// Reads the stream's header too, if there has been none yet.
    pub fn read(bits: &mut Bits, header: &mut Option<Header>, revised: bool) -> Self {
        let patched = revised && bits.read(8) == PATCH_SIGNATURE;
        let header = *header.get_or_insert_with(|| Header::read(bits));
        let indices: [u32; ORDER] =
            std::array::from_fn(|index| if index < 4 { bits.read(6) } else { 16 + bits.read(5) });
        let subframes = std::array::from_fn(|_| Subframe::read(bits, header, indices[0] < header.pulse_threshold));
        if revised {
            bits.position = bits.position.next_multiple_of(8);
        }

        let (mut patch_offset, mut patch) = (0, Vec::new());
        if patched {
            patch_offset = usize::from(bits.big_endian_word());
            let count = usize::from(bits.big_endian_word());
            if patch_offset + count <= FRAME_SAMPLES {
                patch.extend((0..count).map(|_| bits.big_endian_word().cast_signed()));
            }
        }
        Self { reflection: indices.map(reflection), subframes, patch, patch_offset }
    }
}
