// SPDX-License-Identifier: MPL-2.0

//! Sounds in MPEG layer 2 or 3, or in EALayer3.
//!
//! A decoder cannot be copied. So a seek point keeps the last few frames instead, from which a new one reaches the same state.

use std::collections::VecDeque;
use std::sync::Arc;

use super::frames::{Frame, Frames};
use crate::codecs::audio::AudioSpec;
use crate::codecs::audio::mpeg::ea_layer3::{self, Rewriter};
use crate::codecs::audio::mpeg::{Decoder, GRANULE_SAMPLES, Shape, Variant};
use crate::error::Result;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;
use crate::time::{Length, Time};

/// The frames that a decoder's filters remember.
const FILTER_FRAMES: usize = 2;
/// Layer 3's reach into the frames before those, which have at most this much beside their main data.
const RESERVOIR: usize = 511;
const FRAME_OVERHEAD: usize = 38;
const MOST_KEPT_FRAMES: usize = 128;
/// For each byte of the first frame, which stays in memory, against the allowance for opening.
const KEPT_CHARGE: u64 = 16;

/// The runs of `blocks` only say where the frames are. Their counts leave out the delay of EA's encoder.
pub fn decoded(source: &Source, blocks: Sound, variant: Variant) -> Result<Sound> {
    decoded_after(None, source, blocks, variant)
}

/// As [`decoded`], with a `delay` that the file states.
pub fn decoded_after(delay: Option<u64>, source: &Source, blocks: Sound, variant: Variant) -> Result<Sound> {
    let mut frames = Frames::new(source, blocks.runs.clone(), variant, delay)?;
    let (shape, spec, first) = (frames.shape, blocks.spec, frames.next()?);
    source.charge(KEPT_CHARGE * first.as_ref().map_or(0, Frame::bytes) as u64)?;
    let frame_samples = shape.granules() as u64 * GRANULE_SAMPLES;
    let bitrate = first
        .as_ref()
        .and_then(|frame| (8 * frame.bytes() as u64 * u64::from(spec.rate) / frame_samples).try_into().ok());
    let position =
        Position { source: source.clone(), spec, frames, passed: VecDeque::new(), next: first.map(Arc::new) };
    Ok(Sound {
        codec: shape.variant.name(),
        bitrate,
        runs: Box::new(Stream { position, decoders: Vec::new() }),
        ..blocks
    })
}

/// With the length that is really there, for a sound that the file's end may cut.
pub fn counted(source: &Source, sound: Sound) -> Result<Sound> {
    match sound.runs.clone().skip(None)? {
        Length { frames: 0, .. } => Err(source.truncated("a sound's data", sound.runs.offset())),
        length => Ok(Sound { length: Some(length), ..sound }),
    }
}

#[derive(Clone)]
struct Position {
    source: Source,
    spec: AudioSpec,
    frames: Frames,
    passed: VecDeque<Arc<Frame>>,
    /// Read ahead, since EALayer3's data reaches back into the frame before it.
    next: Option<Arc<Frame>>,
}

impl Position {
    fn advance(&mut self) -> Result<Option<Arc<Frame>>> {
        let Some(frame) = self.next.take() else { return Ok(None) };
        self.next = self.source.end_at_damage(self.frames.next())?.map(Arc::new);
        self.passed.push_back(frame.clone());
        while self.passed.len() > MOST_KEPT_FRAMES || self.can_forget_oldest() {
            self.passed.pop_front();
        }
        Ok(Some(frame))
    }

    fn can_forget_oldest(&self) -> bool {
        let between = self.passed.iter().skip(1).rev().skip(FILTER_FRAMES);
        let has_reservoir =
            || between.map(|frame| frame.bytes().saturating_sub(FRAME_OVERHEAD)).sum::<usize>() >= RESERVOIR;
        self.passed.len() > FILTER_FRAMES && (self.frames.shape.variant != Variant::Layer3 || has_reservoir())
    }
}

/// Of one of a sound's streams.
struct StreamDecoder {
    shape: Shape,
    decoder: Decoder,
    /// It already holds the frame to decode.
    rewriter: Option<Rewriter>,
}

type Records<'a> = &'a [Vec<u8>];

impl StreamDecoder {
    fn try_decode(&mut self, frame: Records, next: Records, out: &mut Vec<i16>) -> std::result::Result<(), String> {
        if self.shape.variant != Variant::EaLayer3 {
            return self.decoder.decode(&frame[0], out);
        }
        let mut rewriter = match self.rewriter.take() {
            Some(rewriter) => rewriter,
            None => {
                let mut rewriter = Rewriter::new(self.shape);
                self.decoder.decode(&rewriter.add(frame).map_err(|error| error.to_string())?, &mut Vec::new())?;
                rewriter
            }
        };
        let standard = rewriter.add(next).map_err(|error| error.to_string())?;
        self.decoder.decode(&standard, out)?;
        self.rewriter = Some(rewriter);
        for (records, samples) in frame.iter().zip(out.chunks_exact_mut(GRANULE_SAMPLES as usize * self.shape.channels))
        {
            ea_layer3::apply_pcm(records, self.shape.channels, samples);
        }
        Ok(())
    }
}

struct Stream {
    position: Position,
    /// Made when they are first needed.
    decoders: Vec<StreamDecoder>,
}

impl Clone for Stream {
    fn clone(&self) -> Self {
        Self { position: self.position.clone(), decoders: Vec::new() }
    }
}

impl Stream {
    /// Interleaved. A bad frame is silent, and the reason comes with it.
    fn decode(&mut self, frame: &Frame, next: Option<&Frame>) -> (Vec<i16>, Option<String>) {
        let (shape, channels) = (self.position.frames.shape, self.position.spec.channels());
        let (mut samples, mut failure) = (vec![0; shape.granules() * GRANULE_SAMPLES as usize * channels], None);
        for (stream, decoder) in self.decoders.iter_mut().enumerate() {
            let (mut own, next) = (Vec::new(), next.map_or(&[][..], |next| &next.records[stream]));
            failure = failure.or(decoder.try_decode(&frame.records[stream], next, &mut own).err());
            for (all, own) in samples.chunks_exact_mut(channels).zip(own.chunks_exact(shape.channels)) {
                all[stream..][..own.len()].copy_from_slice(own);
            }
        }
        (samples, failure)
    }

    fn prime(&mut self) -> Result<()> {
        let Position { source, spec, frames, passed, next } = self.position.clone();
        for _ in 0..spec.channels() / frames.shape.channels {
            let decoder =
                Decoder::new(frames.shape.variant).map_err(|reason| source.malformed(reason, frames.offset()))?;
            self.decoders.push(StreamDecoder { shape: frames.shape, decoder, rewriter: None });
        }
        for (index, frame) in passed.iter().enumerate() {
            self.decode(frame, passed.get(index + 1).or(next.as_ref()).map(Arc::as_ref));
        }
        Ok(())
    }
}

impl Runs for Stream {
    fn next(&mut self) -> Result<Option<Run>> {
        if self.decoders.is_empty() {
            self.prime()?;
        }
        let Some(frame) = self.position.advance()? else { return Ok(None) };
        let (samples, failure) = self.decode(&frame, self.position.next.clone().as_deref());
        let Position { source, spec, .. } = &self.position;
        if let Some(reason) = failure {
            source.warn(source.malformed(format!("an MPEG frame ({reason})"), frame.offset));
        }
        let [dropped, played] = [frame.dropped, frame.played].map(|frames| frames as usize * spec.channels());
        Run::of_samples(*spec, &samples[dropped..][..played]).map(Some)
    }

    fn offset(&self) -> u64 {
        self.position.frames.offset()
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let spec = self.position.spec;
        let (most, mut skipped) = (within.map_or(u64::MAX, |within| within.count(spec.period())), 0);
        while let Some(frame) = self.position.next.clone().filter(|frame| skipped + frame.played <= most) {
            self.position.advance()?;
            self.decoders.clear();
            skipped += frame.played;
        }
        Ok(Length::new(skipped, spec.rate))
    }

    fn memory_size(&self) -> usize {
        size_of::<Self>()
            + self.position.passed.iter().chain(&self.position.next).map(|frame| frame.bytes()).sum::<usize>()
    }
}
