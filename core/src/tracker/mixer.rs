// SPDX-License-Identifier: MPL-2.0

//! Mixes the voices into stereo.
//!
//! Every ramp ends within its tick, so a tick can be passed in silence and leave the very state
//! that mixing it would have. Only the filters remember more, and they are warmed up after a skip.

use super::bus::{Bus, Gains, Ramp};
use super::filters::Filters;
use super::mixing::Mixing;
use super::module::MOST_VOLUME;
use super::resample::UNIT;
use super::sequencer::Sequencer;
use super::voice::Voice;
use crate::error::Result;
use crate::simd;
use crate::source::Cancellable;

/// Long enough not to click, and for a new note short enough to keep a drum's attack.
const RAMPS_PER_SECOND: u32 = 1000;
const ATTACKS_PER_SECOND: u32 = 3000;
/// Above this share of full scale, peaks are bent instead of clipped.
const KNEE: f32 = 0.85;
const CEILING: f32 = 0.999;
/// At the slowest tempo, a tick lasts less than this share of a second.
const LEAST_TICKS_PER_SECOND: u32 = 12;

/// The gain of all voices together.
const LOUDNESS: f32 = 2.0;

/// How a voice sounded at the end of the last tick.
#[derive(Default, Clone, Copy)]
struct Sounding {
    gains: Gains,
    step: u64,
}

#[derive(Clone)]
pub struct Mixer {
    sequencer: Sequencer,
    mixing: Mixing,
    /// Per step of volume and of resampled value.
    gain: f32,
    sounding: Vec<Sounding>,
    filters: [Filters; 2],
    edited_bytes: usize,
    bus: Bus,
}

impl Mixer {
    pub fn new(sequencer: Sequencer, mixing: Mixing) -> Self {
        let module = sequencer.module();
        let uses_led = module.uses(|cell| cell.extended(0).is_some_and(|switch| switch & 1 == 0));
        let filters = Filters::new(mixing.amiga_model, uses_led, mixing.spec.rate);
        let edits_samples = module.uses(|cell| cell.extended(0xF).is_some_and(|rate| rate > 0));
        // As in libopenmpt, so that a playlist stays level.
        let loudness = LOUDNESS / module.channels().clamp(2, 8) as f32;
        Self {
            gain: loudness / (128 * UNIT * i32::from(MOST_VOLUME)) as f32,
            sounding: vec![Sounding::default(); module.channels()],
            filters: [filters.clone(), filters],
            edited_bytes: if edits_samples {
                module.layout.samples.iter().map(|sample| sample.length).sum()
            } else {
                0
            },
            bus: Bus::default(),
            mixing,
            sequencer,
        }
    }

    /// Roughly the memory that a clone holds.
    pub(crate) fn memory_size(&self) -> usize {
        size_of::<Self>() + 2 * size_of::<Voice>() * self.sounding.len() + self.edited_bytes
    }

    /// Appends one tick as little-endian samples; false at the end of the tune.
    pub(crate) fn render(&mut self, out: &mut Vec<u8>) -> bool {
        if self.play_tick(true).is_none() {
            return false;
        }
        let [left, right] = &self.bus.sides;
        if self.mixing.spec.float {
            interleave(left, right, out, f32::to_le_bytes);
        } else {
            // Adding 1.5 * 2^23 leaves the rounded integer in the low bits, and vectorises where a cast does not.
            interleave(left, right, out, |sample| ((sample * 32768.0 + 12_582_912.0).to_bits() as u16).to_le_bytes());
        }
        true
    }

    /// Passes whole ticks, no more than `most` frames of them, and says how many frames.
    pub fn skip(&mut self, most: u64, cancellable: &Cancellable) -> Result<u64> {
        let rate = self.mixing.spec.rate;
        let longest_tick = u64::from(rate / LEAST_TICKS_PER_SECOND);
        let warm_up = (self.filters[0].memory_in_seconds() * f64::from(rate)) as u64;
        let mut frames = 0;
        while frames + longest_tick <= most
            && let Some(length) = self.play_tick(frames + 2 * longest_tick + warm_up > most && warm_up > 0)
        {
            // Hours of a song with many channels take seconds, even in silence.
            cancellable.check()?;
            frames += length as u64;
        }
        Ok(frames)
    }

    fn play_tick(&mut self, is_heard: bool) -> Option<usize> {
        let led_was_on = self.sequencer.led_is_on;
        let frames = self.sequencer.next_tick()?.frames;
        let Mixing { spec, stereo_separation, .. } = self.mixing;
        let (tuning, bytes_per_frame) =
            (self.sequencer.module().tuning(), self.sequencer.module().clock() / f64::from(spec.rate));
        let [ramp, attack] =
            [RAMPS_PER_SECOND, ATTACKS_PER_SECOND].map(|count| ((spec.rate / count) as usize).clamp(1, frames.max(1)));
        if is_heard {
            for side in &mut self.bus.sides {
                side.clear();
                side.resize(frames, 0.0);
            }
        }

        let (voices, data) = self.sequencer.voices();
        for (voice, sounding) in voices.zip(&mut self.sounding) {
            let Some(playhead) = &mut voice.playhead else { continue };
            let right = (0.5 + voice.pan * stereo_separation as f32 / 100.0).clamp(0.0, 1.0);
            let now = Sounding {
                gains: [1.0 - right, right].map(|share| share * f32::from(voice.volume) * self.gain),
                step: (voice.detune * bytes_per_frame / f64::from(tuning.audible(voice.period)) * 2_f64.powi(32))
                    as u64,
            };
            let before = std::mem::replace(sounding, now);
            if is_heard {
                let mut add =
                    |playhead, step, length, ramp| self.bus.add(&self.mixing, data, playhead, step, length, ramp);
                if let Some(interrupted) = &voice.interrupted {
                    add(
                        interrupted,
                        before.step,
                        ramp.min(frames),
                        Ramp { from: before.gains, to: [0.0; 2], frames: ramp },
                    );
                }
                let (from, ramp) = if voice.is_triggered { ([0.0; 2], attack) } else { (before.gains, ramp) };
                add(playhead, now.step, frames, Ramp { from, to: now.gains, frames: ramp });
            }
            playhead.advance(data, now.step * frames as u64);
        }

        if is_heard {
            self.finish_tick(led_was_on, ramp);
        }
        Some(frames)
    }

    fn finish_tick(&mut self, led_was_on: bool, ramp: usize) {
        let [from, to] = [led_was_on, self.sequencer.led_is_on].map(|is_on| f32::from(u8::from(is_on)));
        for (side, filters) in self.bus.sides.iter_mut().zip(&mut self.filters) {
            filters.apply(side, |frame| from + (to - from) * (frame as f32 / ramp as f32).min(1.0));
            if has_loud_peak(side) {
                for sample in side.iter_mut() {
                    *sample = bend(*sample);
                }
            }
            if self.sequencer.is_finished() {
                for (left, sample) in side.iter_mut().rev().take(ramp).enumerate() {
                    *sample *= left as f32 / ramp as f32;
                }
            }
        }
    }
}

fn has_loud_peak(samples: &[f32]) -> bool {
    // The bits of a size sort as it does, and a maximum of integers vectorises.
    simd::widest(
        #[inline(always)]
        || samples.iter().fold(0, |peak, sample| sample.abs().to_bits().max(peak)) > KNEE.to_bits(),
    )
}

/// Leaves quiet samples alone, and brings loud ones smoothly towards the ceiling.
fn bend(sample: f32) -> f32 {
    let excess = (sample.abs() - KNEE).max(0.0);
    (sample.abs().min(KNEE) + excess / (1.0 + excess / (CEILING - KNEE))).copysign(sample)
}

fn interleave<const N: usize>(left: &[f32], right: &[f32], out: &mut Vec<u8>, encode: impl Fn(f32) -> [u8; N]) {
    let before = out.len();
    out.resize(before + 2 * N * left.len(), 0);
    let frames = out[before..].as_chunks_mut::<N>().0.as_chunks_mut::<2>().0;
    simd::widest(
        #[inline(always)]
        || {
            for ((frame, &left), &right) in frames.iter_mut().zip(left).zip(right) {
                *frame = [encode(left), encode(right)];
            }
        },
    );
}
