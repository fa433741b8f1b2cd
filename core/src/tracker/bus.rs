// SPDX-License-Identifier: MPL-2.0

//! Adds resampled voices into the left and right sides of one tick.

use super::mixing::Mixing;
use super::resample;
use super::voice::{Playhead, SampleData};
use crate::simd;

pub type Gains = [f32; 2];

pub struct Ramp {
    pub from: Gains,
    pub to: Gains,
    pub frames: usize,
}

/// Working memory, which a seek point has no use for.
#[derive(Default)]
pub struct Bus {
    window: Vec<i16>,
    voice: Vec<f32>,
    pub sides: [Vec<f32>; 2],
}

impl Clone for Bus {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Bus {
    pub fn add(
        &mut self,
        mixing: &Mixing,
        data: &SampleData,
        playhead: &Playhead,
        step: u64,
        frames: usize,
        ramp: Ramp,
    ) {
        if playhead.is_silent() || (ramp.from, ramp.to) == ([0.0; 2], [0.0; 2]) {
            return;
        }
        playhead.look_ahead(data, step * frames as u64, &mut self.window);
        self.voice.resize(frames, 0.0);
        resample::resample(mixing.interpolation, &self.window, playhead.fraction.into(), step, &mut self.voice);

        simd::widest(
            #[inline(always)]
            || self.add_voice(&ramp),
        );
    }

    #[inline(always)]
    fn add_voice(&mut self, ramp: &Ramp) {
        for ((side, from), to) in self.sides.iter_mut().zip(ramp.from).zip(ramp.to) {
            let ramped = if from == to { 0 } else { ramp.frames.min(self.voice.len()) };
            let slope = (to - from) / ramp.frames as f32;
            for (frame, (sum, value)) in side.iter_mut().zip(&self.voice[..ramped]).enumerate() {
                *sum += value * (from + slope * (frame as i32 + 1) as f32);
            }
            for (sum, value) in side[ramped..].iter_mut().zip(&self.voice[ramped..]) {
                *sum += value * to;
            }
        }
    }
}
