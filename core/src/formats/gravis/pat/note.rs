// SPDX-License-Identifier: MPL-2.0

//! Plays one note on a patch, with the GF1's linear interpolation.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::envelope::Envelope;
use super::wave::{BACKWARD, Lfo, PING_PONG, Wave};
use crate::codecs::audio::{AudioSpec, State};
use crate::error::Result;
use crate::limits::Limit;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;
use crate::time::{Length, Time};

const SPEC: AudioSpec = AudioSpec { rate: 44100, channels: 1, float: false };
/// The envelope and the wobbles are worked out once per this many frames.
const STEP_FRAMES: u64 = 16;
const STEPS_PER_RUN: u64 = 128;
/// The card had 1 MiB.
const WAVE_SAMPLES: Limit = Limit::new(16 << 20, "samples in a wave that is played as a note");
/// A wave played far below its root would otherwise take days to run out.
const LONGEST_TAIL: u64 = 600 * SPEC.rate as u64;

fn millihertz(note: f64) -> f64 {
    440_000.0 * ((note - 69.0) / 12.0).exp2()
}

/// The first wave whose range has the note, else the one with the nearest root.
fn choose(waves: &[Wave], note: u8) -> &Wave {
    let frequency = millihertz(note.into());
    // The stored bounds are a note's frequency, a little off or cut short.
    let covers =
        |wave: &&Wave| (f64::from(wave.frequencies.0)..=f64::from(wave.frequencies.1) + 1.0).contains(&frequency);
    let distance = |wave: &Wave| (f64::from(wave.root) / frequency).ln().abs();
    let nearest = || waves.iter().min_by(|one, other| distance(one).total_cmp(&distance(other)));
    waves.iter().find(covers).or_else(nearest).unwrap_or(&waves[0])
}

/// Samples of the wave per frame of output.
fn speed(wave: &Wave, note: u8) -> f64 {
    let (pivot, factor) = match (wave.scale_note, wave.scale_factor) {
        (0, 0) => (60.0, 1.0),
        (pivot, factor) => (pivot.into(), f64::from(factor) / 1024.0),
    };
    // Drums have a factor of 0 and play as they were recorded.
    let is_fixed = factor == 0.0 || wave.root == 0;
    let pitch =
        if is_fixed { 1.0 } else { millihertz(pivot + (f64::from(note) - pivot) * factor) / f64::from(wave.root) };
    (pitch * f64::from(wave.rate) / f64::from(SPEC.rate)).clamp(1e-6, 1e6)
}

/// `waves` must not be empty.
pub fn sound(source: &Source, waves: &[Wave], note: u8, held: Time) -> Result<Sound> {
    let wave = choose(waves, note);
    let mut run = wave.run(source)?;
    let codec = Sound::from_run(run.clone())?.codec;
    WAVE_SAMPLES.check(run.frames())?;
    let mut samples = Vec::new();
    run.take(u64::MAX)?.decode(&mut State::Fresh, &mut samples);

    let length = samples.len() as f64;
    let mut looped = wave
        .looped
        .as_ref()
        .map(|looped| looped.start..looped.end.min(length))
        .filter(|looped| looped.start < looped.end);
    if wave.has(BACKWARD) {
        samples.reverse();
        looped = looped.map(|looped| length - looped.end..length - looped.start);
    }
    let voice = Voice {
        samples: samples.into(),
        looped,
        ping_pong: wave.has(PING_PONG),
        speed: speed(wave, note),
        tremolo: wave.tremolo,
        vibrato: wave.vibrato,
        envelope: Envelope::new(wave),
        release_at: held.count(SPEC.period()),
        position: 0.0,
        frame: 0,
    };
    let frames = voice.clone().skip(None)?.frames;
    source.charge(frames)?;
    Ok(Sound::new(voice, codec, SPEC, Some(frames)))
}

impl Lfo {
    /// The sine and the swept depth at `frame`, in TiMidity's units; `None` if it is off.
    fn at(self, frame: u64) -> Option<(f64, f64)> {
        const UNITS_PER_SECOND: f64 = 38.0;
        (self.rate > 0 && self.depth > 0).then(|| {
            let seconds = frame as f64 / f64::from(SPEC.rate);
            let swept =
                if self.sweep == 0 { 1.0 } else { (seconds * UNITS_PER_SECOND / f64::from(self.sweep)).min(1.0) };
            ((TAU * seconds * f64::from(self.rate) / UNITS_PER_SECOND).sin(), swept * f64::from(self.depth))
        })
    }
}

#[derive(Clone)]
struct Voice {
    samples: Arc<[i16]>,
    /// Dropped when the envelope ends, so that the wave plays out.
    looped: Option<Range<f64>>,
    ping_pong: bool,
    speed: f64,
    tremolo: Lfo,
    vibrato: Lfo,
    envelope: Envelope,
    release_at: u64,
    /// A ping-pong loop's way back counts as lying beyond its end.
    position: f64,
    frame: u64,
}

impl Voice {
    fn is_over(&self) -> bool {
        let ran_out = self.looped.is_none() && self.position >= self.samples.len() as f64;
        ran_out || self.envelope.has_died_away() || self.frame > self.release_at + LONGEST_TAIL
    }

    fn gain(&self) -> f32 {
        self.envelope.gain()
            * self.tremolo.at(self.frame).map_or(1.0, |(sine, depth)| 1.0 - (1.0 + sine) * depth / 1024.0) as f32
    }

    /// Brings `position` back into the first round of the loop.
    fn fold(&self, position: f64) -> f64 {
        match &self.looped {
            Some(Range { start, end }) if position >= *end => {
                start + (position - start) % ((end - start) * if self.ping_pong { 2.0 } else { 1.0 })
            }
            _ => position,
        }
    }

    /// Where in the wave a folded position is.
    fn reflect(&self, position: f64) -> f64 {
        self.looped.as_ref().map_or(position, |looped| position.min(2.0 * looped.end - position))
    }

    fn sample_at(&self, position: f64) -> f32 {
        let position = self.reflect(self.fold(position));
        let at = |index: usize| match (self.samples.get(index), &self.looped) {
            (Some(&sample), _) => sample,
            // The loop ends with the data.
            (None, Some(looped)) => {
                self.samples[(if self.ping_pong { index } else { looped.start as usize }).min(self.samples.len() - 1)]
            }
            (None, None) => 0,
        };
        let (here, next) = (f32::from(at(position as usize)), f32::from(at(position as usize + 1)));
        here + (next - here) * position.fract() as f32
    }

    fn step(&mut self, out: Option<&mut Vec<u8>>) {
        if self.frame >= self.release_at {
            self.envelope.release();
        }
        let speed =
            self.speed * self.vibrato.at(self.frame).map_or(1.0, |(sine, depth)| (sine * depth / 64.0 / 12.0).exp2());
        let first_gain = out.is_some().then(|| self.gain());
        self.envelope.advance(STEP_FRAMES as f32);
        self.frame += STEP_FRAMES;

        if let Some((out, first_gain)) = out.zip(first_gain) {
            let slope = (self.gain() - first_gain) / STEP_FRAMES as f32;
            for frame in 0..STEP_FRAMES {
                let value = self.sample_at(self.position + speed * frame as f64) * (first_gain + slope * frame as f32);
                out.extend((value.round() as i16).to_le_bytes());
            }
        }
        self.position = self.fold(self.position + speed * STEP_FRAMES as f64);
        if self.envelope.is_finished() {
            (self.position, self.looped) = (self.reflect(self.position), None);
        }
    }

    /// Goes on for up to `steps`, and gives the frames that they took.
    fn play(&mut self, steps: u64, mut out: Option<&mut Vec<u8>>) -> u64 {
        let start = self.frame;
        for _ in 0..steps {
            if self.is_over() {
                break;
            }
            self.step(out.as_deref_mut());
        }
        self.frame - start
    }
}

impl Runs for Voice {
    fn next(&mut self) -> Result<Option<Run>> {
        let mut bytes = Vec::new();
        (self.play(STEPS_PER_RUN, Some(&mut bytes)) > 0).then(|| Run::synthesized(SPEC, bytes)).transpose()
    }

    fn offset(&self) -> u64 {
        0
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let steps = within.map_or(u64::MAX, |within| within.count(SPEC.period()) / STEP_FRAMES);
        Ok(Length::new(self.play(steps, None), SPEC.rate))
    }
}
