// SPDX-License-Identifier: MPL-2.0

//! The GF1's six-stage volume envelope, which moves once per frame at 44100 Hz.

use super::wave::{CLAMPED_RELEASE, ENVELOPE, SUSTAINS, Wave};

const FIRST_RELEASE_STAGE: usize = 3;
const LAST_STAGE: usize = 5;
/// 78 dB below full.
const INAUDIBLE: f32 = 48.0;

#[derive(Clone)]
pub struct Envelope {
    rates: [u8; 6],
    levels: [u8; 6],
    sustains: bool,
    release_stage: usize,
    is_held: bool,
    stage: usize,
    /// 0 to 255, logarithmic.
    level: f32,
}

impl Envelope {
    pub fn new(wave: &Wave) -> Self {
        let release_stage = if wave.has(CLAMPED_RELEASE) { LAST_STAGE } else { FIRST_RELEASE_STAGE };
        // A wave without an envelope is at full volume until its release ends the loop.
        let (rates, levels, sustains, level) = match wave.has(ENVELOPE) {
            true => (wave.envelope_rates, wave.envelope_levels, wave.has(SUSTAINS), 0.0),
            false => ([0; 6], [u8::MAX; 6], true, 255.0),
        };
        Self { rates, levels, sustains, release_stage, is_held: true, stage: 0, level }
    }

    pub fn release(&mut self) {
        if std::mem::take(&mut self.is_held) && (self.sustains || self.release_stage == LAST_STAGE) {
            self.stage = self.stage.max(self.release_stage);
        }
    }

    pub fn is_finished(&self) -> bool {
        self.stage > LAST_STAGE
    }

    pub fn has_died_away(&self) -> bool {
        self.is_finished() && self.level < INAUDIBLE
    }

    pub fn gain(&self) -> f32 {
        ((self.level - 255.0) / 16.0).exp2()
    }

    pub fn advance(&mut self, mut frames: f32) {
        while let Some((&rate, &target)) = self.rates.get(self.stage).zip(self.levels.get(self.stage)) {
            if self.stage == FIRST_RELEASE_STAGE && self.sustains && self.is_held {
                return;
            }
            // An increment of 0 would never arrive; some eawpats files have it.
            let rate = if rate & 63 == 0 { 0x3F } else { rate };
            let speed = f32::from(rate & 63) / f32::from(16_u16 << (3 * (rate >> 6)));
            // A release stage that points upward, as in the Gravis piano, is skipped.
            let distance = f32::from(target) - self.level;
            let distance = if self.stage >= FIRST_RELEASE_STAGE { distance.min(0.0) } else { distance };
            if distance.abs() > speed * frames {
                self.level += (speed * frames).copysign(distance);
                return;
            }
            self.level += distance;
            frames -= distance.abs() / speed;
            self.stage += 1;
        }
    }
}
