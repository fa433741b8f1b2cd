// SPDX-License-Identifier: MPL-2.0

//! The Amiga's analogue output stage, for one side.

use std::f64::consts::{PI, TAU};

use super::mixing::AmigaModel;

const A500_LOW_PASS: f64 = 4420.97;
const LED_CUTOFF: f64 = 3090.53;
const LED_Q: f64 = 0.660_225;

#[derive(Clone, Copy)]
struct OnePole {
    gain: f64,
    level: f64,
}

impl OnePole {
    fn new(cutoff: f64, rate: f64) -> Self {
        Self { gain: 1.0 - (-TAU * cutoff / rate).exp(), level: 0.0 }
    }

    fn low_pass(&mut self, input: f64) -> f64 {
        self.level += self.gain * (input - self.level);
        self.level
    }
}

#[derive(Clone, Copy)]
struct Biquad {
    feed: f64,
    back: [f64; 2],
    state: [f64; 2],
}

impl Biquad {
    fn new(cutoff: f64, quality: f64, rate: f64) -> Self {
        let warped = (PI * (cutoff / rate).min(0.45)).tan();
        let (square, damping) = (warped * warped, warped / quality);
        let norm = 1.0 / (1.0 + damping + square);
        Self {
            feed: square * norm,
            back: [2.0 * (square - 1.0) * norm, (1.0 - damping + square) * norm],
            state: [0.0; 2],
        }
    }

    fn low_pass(&mut self, input: f64) -> f64 {
        let fed = self.feed * input;
        let output = fed + self.state[0];
        self.state = [2.0 * fed - self.back[0] * output + self.state[1], fed - self.back[1] * output];
        output
    }
}

#[derive(Clone)]
pub struct Filters {
    low_pass: Option<OnePole>,
    /// Runs even while it is switched out, so that switching it in does not click.
    led: Option<Biquad>,
    high_pass: Option<OnePole>,
}

impl Filters {
    pub fn new(model: AmigaModel, uses_led: bool, rate: u32) -> Self {
        let rate = f64::from(rate);
        let high_pass = match model {
            AmigaModel::None => None,
            AmigaModel::A500 => Some(5.128),
            AmigaModel::A1200 => Some(5.319),
        };
        Self {
            low_pass: (model == AmigaModel::A500).then(|| OnePole::new(A500_LOW_PASS, rate)),
            led: uses_led.then(|| Biquad::new(LED_CUTOFF, LED_Q, rate)),
            high_pass: high_pass.map(|cutoff| OnePole::new(cutoff, rate)),
        }
    }

    /// After this long, what came before has decayed to less than an `f64` can hold.
    pub fn memory_in_seconds(&self) -> f64 {
        match self {
            Self { high_pass: Some(_), .. } => 1.5,
            Self { led: Some(_), .. } => 0.1,
            _ => 0.0,
        }
    }

    /// `led_share` gives, for each frame, how far the LED filter is switched in.
    pub fn apply(&mut self, samples: &mut [f32], led_share: impl Fn(usize) -> f32) {
        if self.memory_in_seconds() == 0.0 {
            return;
        }
        for (frame, sample) in samples.iter_mut().enumerate() {
            let mut value = f64::from(*sample);
            value = self.low_pass.as_mut().map_or(value, |filter| filter.low_pass(value));
            if let Some(led) = &mut self.led {
                value += (led.low_pass(value) - value) * f64::from(led_share(frame));
            }
            value -= self.high_pass.as_mut().map_or(0.0, |filter| filter.low_pass(value));
            *sample = value as f32;
        }
        // Silence becomes exact: denormals are slow, and a seek could not reproduce the tail.
        let poles = [&mut self.low_pass, &mut self.high_pass].into_iter().flatten().map(|pole| &mut pole.level);
        for state in poles.chain(self.led.iter_mut().flat_map(|led| &mut led.state)).filter(|state| state.abs() < 1e-12)
        {
            *state = 0.0;
        }
    }
}
