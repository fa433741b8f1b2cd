// SPDX-License-Identifier: MPL-2.0

//! A stretch of sound in one coding, described without reading it.
//!
//! Formats only say where their runs are. Lengths and most seeks then need no sound data,
//! and a run of any size is decoded in small packets.

use std::ops::Range;

use bytes::Bytes;
use smallvec::{SmallVec, smallvec};

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, Packet, State};
use crate::error::{Error, Result};
use crate::limits;
use crate::source::{Source, padding};
use crate::time::Length;

pub type Planes = SmallVec<[Range<u64>; 2]>;

#[derive(Clone)]
pub struct Run {
    source: Source,
    planes: Planes,
    frames: u64,
    /// It simply lasts until the input ends.
    open_ended: bool,
    pub coding: Coding,
    pub spec: AudioSpec,
    /// The decoder's state at its beginning, if that is stored or known.
    pub start: Option<State>,
}

impl Run {
    /// As the end of a range of bytes: up to the end of the input.
    pub(crate) const TO_END: u64 = u64::MAX;

    /// Interleaved sound in `bytes`: all that they hold, or `frames` if fewer.
    pub fn new(
        source: &Source,
        coding: Coding,
        spec: AudioSpec,
        bytes: Range<u64>,
        frames: Option<u64>,
    ) -> Result<Self> {
        Self::from_planes(source, coding, spec, smallvec![bytes], frames)
    }

    /// As [`Run::new`], from one plane or from one per channel. Warns if the file ends too soon.
    pub(crate) fn from_planes(
        source: &Source,
        coding: Coding,
        spec: AudioSpec,
        mut planes: Planes,
        frames: Option<u64>,
    ) -> Result<Self> {
        // A header can put a channel's start beyond the end of its block.
        for plane in &mut planes {
            plane.start = plane.start.min(plane.end);
        }
        let open_ended = frames.is_none() && planes.iter().all(|plane| plane.end == Self::TO_END);
        let source = if open_ended { Self::playable_part(source, &coding)? } else { source.clone() };
        let size = source.size().unwrap_or(Self::TO_END);
        let mut run = Self { source, planes, frames: 0, open_ended, coding, spec, start: None };
        if run.interleaved() > run.coding.most_interleaved() {
            return Err(Error::unsupported(format!(
                "{} with {} interleaved channels",
                run.coding.name(),
                spec.channels
            )));
        }
        let wanted = frames.unwrap_or(u64::MAX).min(run.capacity(Self::TO_END));
        if !run.coding.is_divisible() {
            limits::BLOCK_FRAMES.check(wanted)?;
        }
        run.frames = wanted.min(run.capacity(size));
        if run.frames < wanted {
            run.warn_of_cut(size);
        }
        Ok(run)
    }

    /// What a sound without a length may play of `source`: all but padding that would be heard as a click.
    pub(crate) fn playable_part(source: &Source, coding: &Coding) -> Result<Source> {
        if coding.zeros_are_loud() { source.without_padding() } else { Ok(source.clone()) }
    }

    /// Sound that is already in memory, as little-endian bytes.
    pub(crate) fn synthesized(spec: AudioSpec, bytes: Vec<u8>) -> Result<Self> {
        let pcm = if spec.float { Pcm::FloatWords } else { Pcm::S16Le };
        Self::new(&Source::from_bytes(bytes), Coding::Pcm(pcm), spec, 0..Self::TO_END, None)
    }

    /// `offset` is where it counts as lying.
    pub fn silence(source: &Source, spec: AudioSpec, offset: u64, frames: u64) -> Result<Self> {
        Self::new(source, Coding::Silence, spec, offset..offset, Some(frames))
    }

    /// Sound that has just been decoded.
    pub(crate) fn of_samples(spec: AudioSpec, samples: &[i16]) -> Result<Self> {
        Self::synthesized(spec, samples.iter().flat_map(|sample| sample.to_le_bytes()).collect())
    }

    /// `bytes` in equal, consecutive shares.
    pub fn shares(bytes: Range<u64>, count: usize) -> Planes {
        let share = bytes.end.saturating_sub(bytes.start) / count as u64;
        Self::consecutive(bytes.start, share, count)
    }

    pub fn consecutive(start: u64, share: u64, count: usize) -> Planes {
        (0..count as u64).map(|index| start + index * share..start + (index + 1) * share).collect()
    }

    pub(crate) fn starting_from(self, state: State) -> Self {
        Self { start: Some(state), ..self }
    }

    pub(crate) fn at_most(self, frames: u64) -> Self {
        Self { frames: self.frames.min(frames), ..self }
    }

    /// Ends after the first of `counts` that leaves no more of the file than the padding of a CD sector.
    pub(crate) fn ending_before_padding(self, counts: [u64; 2]) -> Self {
        let counts = counts.into_iter().filter(|count| (1..=self.frames).contains(count));
        let mut shorter = counts.map(|count| self.clone().at_most(count));
        match self.source.size() {
            Some(size) => shorter.find(|run| padding::ends_at(size, run.end())).unwrap_or(self),
            None => Self { source: self.source.pipe_ending_at(shorter.map(|run| run.end()).collect()), ..self },
        }
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// `None` while it depends on where a pipe will end.
    pub(crate) fn known_length(&self) -> Option<Length> {
        (!self.open_ended || self.source.size().is_some()).then(|| Length::new(self.frames, self.spec.rate))
    }

    pub fn planes(&self) -> &Planes {
        &self.planes
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The first byte that is still to be read.
    pub fn offset(&self) -> u64 {
        self.planes.iter().map(|plane| plane.start).min().unwrap_or(0)
    }

    /// The byte after its data.
    pub fn end(&self) -> u64 {
        let used = self.coding.bytes_for(self.frames, self.interleaved()).unwrap_or(u64::MAX);
        self.planes.iter().map(|plane| plane.end.min(plane.start.saturating_add(used))).max().unwrap_or(0)
    }

    /// Bits per second, where the coding or the run's size tells.
    pub fn bitrate(&self) -> Option<u32> {
        let whole = || Some((self.planes.first().map(|plane| plane.end - plane.start)?, self.frames));
        let (bytes, frames) = self.coding.densest_unit(self.interleaved()).or_else(whole)?;
        let bits = bytes.checked_mul(8 * self.planes.len() as u64 * u64::from(self.spec.rate))?;
        bits.checked_div(frames)?.try_into().ok().filter(|&rate| rate > 0)
    }

    /// How many channels share a plane.
    fn interleaved(&self) -> usize {
        self.spec.channels() / self.planes.len().max(1)
    }

    /// The most frames that the planes could hold if the input ended at `size`.
    fn capacity(&self, size: u64) -> u64 {
        let of_plane = |plane: &Range<u64>| {
            let bytes = plane.end.min(size).saturating_sub(plane.start);
            let is_lost = !self.coding.is_divisible() && (plane.end > size || bytes == 0);
            if is_lost { 0 } else { self.coding.most_frames_in(bytes, self.interleaved()) }
        };
        self.planes.iter().map(of_plane).min().unwrap_or(0)
    }

    fn warn_of_cut(&self, offset: u64) {
        if !self.open_ended {
            self.source.warn(self.source.truncated("the sound data", offset));
        }
    }

    /// The fewest frames that [`Run::take`] can give.
    pub(crate) fn least_packet(&self) -> u64 {
        if self.coding.is_divisible() { self.coding.granule().min(self.frames) } else { self.frames }
    }

    /// The frames in a packet of about `most`.
    fn packet_frames(&self, most: u64) -> u64 {
        if most >= self.frames { self.frames } else { (most - most % self.coding.granule()).max(self.least_packet()) }
    }

    /// Drops about `most` frames of a stateless coding unread, and says how many.
    pub fn skip(&mut self, most: u64) -> u64 {
        let frames = self.packet_frames(most);
        let bytes = self.coding.bytes_for(frames, self.interleaved()).unwrap_or(0);
        for plane in &mut self.planes {
            plane.start = plane.start.saturating_add(bytes);
        }
        self.frames -= frames;
        frames
    }

    /// Reads the next packet, of about `most` frames. It is empty if the input has ended.
    pub fn take(&mut self, most: u64) -> Result<Packet> {
        let wanted = self.packet_frames(most);
        let mut frames = wanted;
        let mut planes = SmallVec::<[Bytes; 2]>::new();
        for plane in &self.planes {
            let (bytes, present) = self.read_plane(plane, wanted)?;
            if present < wanted {
                self.warn_of_cut(plane.start + bytes.len() as u64);
            }
            frames = frames.min(present);
            planes.push(bytes);
        }
        for (plane, bytes) in self.planes.iter_mut().zip(&planes) {
            plane.start += bytes.len() as u64;
        }
        self.frames = if frames < wanted { 0 } else { self.frames - frames };
        Ok(Packet {
            coding: self.coding.clone(),
            spec: self.spec,
            frames: frames as usize,
            planes,
            start: self.start.take(),
        })
    }

    /// The bytes of `frames`, and how many of those frames are present.
    fn read_plane(&self, plane: &Range<u64>, frames: u64) -> Result<(Bytes, u64)> {
        let length = self.coding.most_bytes_for(frames, self.interleaved()).min(plane.end.saturating_sub(plane.start));
        let bytes = self.source.read(plane.start, length as usize)?;
        if !self.coding.is_divisible() {
            let present = if (bytes.len() as u64) < length { 0 } else { frames };
            return Ok((bytes, present));
        }
        let (present, used) = self.coding.measure(&bytes, frames, self.interleaved());
        Ok((bytes.slice(..used), present))
    }
}
