// SPDX-License-Identifier: MPL-2.0

//! Vibrato or tremolo.

const SINE: [u8; 32] = [
    0, 24, 49, 74, 97, 120, 141, 161, 180, 197, 212, 224, 235, 244, 250, 253, 255, 253, 250, 244, 235, 224, 212, 197,
    180, 161, 141, 120, 97, 74, 49, 24,
];

#[derive(Debug, Default, Clone, Copy)]
pub struct Oscillator {
    speed: u8,
    depth: u8,
    pub phase: u8,
    pub waveform: u8,
}

impl Oscillator {
    pub fn remember(&mut self, (speed, depth): (u8, u8)) {
        self.speed = if speed > 0 { speed } else { self.speed };
        self.depth = if depth > 0 { depth } else { self.depth };
    }

    pub fn restart(&mut self) {
        const KEEPS_PHASE: u8 = 4;
        if self.waveform & KEEPS_PHASE == 0 {
            self.phase = 0;
        }
    }

    /// `ramp_phase` is a parameter because ProTracker's tremolo mistakenly uses the vibrato's.
    pub fn step(&mut self, shift: u8, ramp_phase: u8) -> i16 {
        let place = self.phase & 31;
        let wave = match self.waveform & 3 {
            0 => SINE[usize::from(place)],
            1 if ramp_phase < 32 => 8 * place,
            1 => 255 - 8 * place,
            _ => 255,
        };
        let size = (i16::from(wave) * i16::from(self.depth)) >> shift;
        let offset = if self.phase < 32 { size } else { -size };
        self.phase = (self.phase + self.speed) & 63;
        offset
    }
}
