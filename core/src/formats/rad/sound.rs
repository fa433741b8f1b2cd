// SPDX-License-Identifier: MPL-2.0

//! The sound tracks, piece by piece.

use std::ops::Range;

use super::frames::{Frame, Table};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, bink, smacker};
use crate::codecs::video::Damage;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::limits;
use crate::media::{Run, Runs, Sound, unless_damaged};
use crate::time::{Length, Time};

#[derive(Clone)]
pub enum Codec {
    Pcm(Pcm),
    Dpcm { is_16_bit: bool },
    Bink(bink::Decoder),
}

#[derive(Clone)]
pub struct Track {
    /// Among the pieces of a frame.
    pub index: usize,
    pub spec: AudioSpec,
    pub codec: Codec,
}

#[derive(Clone)]
struct Piece {
    data: Range<u64>,
    frames: u64,
}

impl Piece {
    fn bitrate(&self, spec: AudioSpec) -> Option<u32> {
        (8 * (self.data.end - self.data.start) * u64::from(spec.rate)).checked_div(self.frames)?.try_into().ok()
    }
}

impl Track {
    fn piece_in(&self, frame: &Frame, table: &Table) -> Result<Option<Piece>> {
        let Range { start, end } = frame.pieces.get(self.index).cloned().unwrap_or_default();
        let (data, bytes, width) = match &self.codec {
            Codec::Pcm(pcm) if start < end => (start..end, end - start, pcm.width()),
            _ if end - start < 4 => return Ok(None),
            codec => {
                let bytes = Fields::little(&table.read(&(start..start + 4))?).size();
                (start + 4..end, bytes, if let Codec::Dpcm { is_16_bit: false } = codec { 1 } else { 2 })
            }
        };
        let frames = bytes / (width * u64::from(self.spec.channels));
        if !matches!(self.codec, Codec::Pcm(_)) {
            limits::BLOCK_FRAMES.check(frames)?;
        }
        Ok(Some(Piece { data, frames }))
    }
}

/// Of the tracks that have any. In a stream that is only the first, since choosing another collects the input.
pub fn sounds(table: &Table, tracks: Vec<Track>) -> Result<Vec<Sound>> {
    let source = &table.source;
    let lengths = if source.is_streaming() { None } else { Some(measure(table, &tracks)?) };
    let mut sounds = Vec::new();
    for (place, track) in tracks.into_iter().enumerate() {
        let frames = lengths.as_ref().map(|lengths| lengths[place]);
        if (source.is_streaming() && !sounds.is_empty()) || frames == Some(0) {
            continue;
        }
        let (codec, spec, number) = (track.codec.clone(), track.spec, track.index + 1);
        let runs = Pieces { table: table.clone(), track, next_frame: 0, ahead: None, passed: None };
        // In a stream, only reading on tells whether it has a piece.
        let sound =
            runs.clone().peek().and_then(|first| first.ok_or_else(|| Error::empty("it has no pieces"))).map(|first| {
                let name = match &codec {
                    Codec::Pcm(pcm) => Coding::Pcm(*pcm).name(),
                    Codec::Dpcm { .. } => "Smacker DPCM",
                    Codec::Bink(decoder) => decoder.name(),
                };
                Sound { bitrate: first.bitrate(spec), end: Some(table.end()), ..Sound::new(runs, name, spec, frames) }
            });
        sounds.extend(unless_damaged(source, || format!("sound track {number}"), sound)?);
    }
    Ok(sounds)
}

/// The frames of each track, up to any damage, in one pass over the file.
fn measure(table: &Table, tracks: &[Track]) -> Result<Vec<u64>> {
    let (mut lengths, mut is_over) = (vec![0; tracks.len()], vec![false; tracks.len()]);
    for index in (0..table.count()).filter(|&index| tracks.iter().any(|track| table.may_have_piece(index, track.index)))
    {
        let frame = table.frame(index)?;
        for (place, track) in tracks.iter().enumerate() {
            if !is_over[place] {
                match table.source.end_at_damage(track.piece_in(&frame, table).map(Some))? {
                    Some(piece) => lengths[place] += piece.map_or(0, |piece| piece.frames),
                    None => is_over[place] = true,
                }
            }
        }
    }
    Ok(lengths)
}

#[derive(Clone)]
struct Pieces {
    table: Table,
    track: Track,
    next_frame: usize,
    /// Found, and not yet played.
    ahead: Option<Piece>,
    /// The last one that was skipped. Bink's next piece overlaps its end.
    passed: Option<Range<u64>>,
}

impl Pieces {
    fn peek(&mut self) -> Result<Option<Piece>> {
        while self.ahead.is_none() && self.next_frame < self.table.count() {
            if self.table.may_have_piece(self.next_frame, self.track.index) {
                self.ahead = self.track.piece_in(&self.table.frame(self.next_frame)?, &self.table)?;
            }
            self.next_frame += 1;
        }
        Ok(self.ahead.clone())
    }
}

impl Runs for Pieces {
    fn next(&mut self) -> Result<Option<Run>> {
        let Some(Piece { data, frames }) = self.peek()? else { return Ok(None) };
        self.ahead = None;
        let (source, spec) = (&self.table.source, self.track.spec);
        let (count, mut samples) = (frames as usize * spec.channels(), Vec::new());
        let decoded = match &mut self.track.codec {
            Codec::Pcm(pcm) => return Run::new(source, Coding::Pcm(*pcm), spec, data, Some(frames)).map(Some),
            Codec::Dpcm { .. } if frames == 0 => Ok(()),
            Codec::Dpcm { is_16_bit } => {
                smacker::decode(&self.table.read(&data)?, spec.channels(), *is_16_bit, frames as usize, &mut samples)
            }
            Codec::Bink(decoder) => {
                if let Some(passed) = self.passed.take() {
                    // Its damage is not heard.
                    let _ = decoder.decode(&self.table.read(&passed)?, 0, &mut Vec::new());
                }
                decoder.decode(&self.table.read(&data)?, count, &mut samples)
            }
        };
        let shortfall = (samples.len() < count).then_some(Damage("a piece of sound that is shorter than it says"));
        if let Some(damage) = decoded.err().or(shortfall) {
            source.warn(source.damaged(damage, data.start));
        }
        samples.resize(count, 0);
        Run::of_samples(spec, &samples).map(Some)
    }

    fn offset(&self) -> u64 {
        let pending = self.passed.as_ref().or(self.ahead.as_ref().map(|piece| &piece.data));
        pending.map_or(self.table.start_of(self.next_frame), |data| data.start)
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let (spec, source) = (self.track.spec, self.table.source.clone());
        let (most, mut skipped) = (within.map_or(u64::MAX, |within| within.count(spec.period())), 0);
        while skipped < most
            && let Some(piece) = source.end_at_damage(self.peek())?.filter(|piece| skipped + piece.frames <= most)
        {
            (self.ahead, skipped) = (None, skipped + piece.frames);
            if matches!(self.track.codec, Codec::Bink(_)) && !piece.data.is_empty() {
                self.passed = Some(piece.data);
            }
        }
        Ok(Length::new(skipped, spec.rate))
    }

    fn memory_size(&self) -> usize {
        if let Codec::Bink(decoder) = &self.track.codec { decoder.memory_size() } else { 0 }
    }
}
