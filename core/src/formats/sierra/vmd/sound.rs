// SPDX-License-Identifier: MPL-2.0

//! The sound, in slices that each last one block.

use std::ops::Range;

use super::Header;
use super::table::{Content, Part, Table};
use crate::codecs::audio::dpcm::Dpcm;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::error::Result;
use crate::fields::Fields;
use crate::media::{Run, Runs, Sound};
use crate::source::Source;

const IMA: u16 = 0x0010;
const STEREO: u16 = 0x0200;
/// The slice's length then counts both channels.
const SHARED_STEREO: u16 = 0x8000;
/// Before an opening part's slices: a bit for each of the first that is silent, and not stored.
const MASK: u64 = 4;

#[derive(Clone)]
pub struct Slicing {
    coding: Coding,
    spec: AudioSpec,
    /// In a slice, of all channels. In Lighthouse's running DPCM it may be odd.
    samples: u64,
    stored_bytes: u64,
    opening_slices: u64,
    pub frame_rate: (u32, u32),
}

impl Slicing {
    /// `None` for a silent video.
    pub fn new(source: &Source, header: &Header) -> Result<Option<Self>> {
        let (length, flags) = (u64::from(header.slice_length.unsigned_abs()), header.sound_flags);
        if header.rate == 0 {
            return Ok(None);
        }
        let channels = 1 + u64::from(flags & (STEREO | SHARED_STEREO) != 0);
        let is_shared = flags & SHARED_STEREO != 0;
        let (coding, samples, stored_bytes) = match header.slice_length {
            1.. if is_shared => (Coding::Dpcm(Dpcm::Sol16), length, length),
            1.. => (Coding::Pcm(Pcm::U8), channels * length, channels * length),
            _ if flags & IMA != 0 => (
                Coding::Ima(ima::Variant::HIGH_FIRST),
                channels * length,
                3 * channels + (channels * length).div_ceil(2),
            ),
            _ if is_shared => (Coding::BlockDpcm(Dpcm::Sol16), length - length % 2, length + 2),
            _ => (Coding::BlockDpcm(Dpcm::Sol16), channels * length, channels * (length + 1)),
        };
        if samples < channels {
            return Err(source.malformed(format!("sound slices of length {length}"), 806));
        }
        let spec = AudioSpec::new(header.rate.into(), channels as u32, source.absolute(804))?;
        let (opening_slices, frame_rate) =
            (header.sound_buffers.saturating_sub(1).into(), (spec.rate * channels as u32, samples as u32));
        Ok(Some(Self { coding, spec, samples, stored_bytes, opening_slices, frame_rate }))
    }

    /// Lighthouse has lost the upper half of the `stated` size.
    pub fn opening_size(&self, source: &Source, offset: u64, stated: u64) -> Result<u64> {
        let mask = read_mask(source, offset)?;
        let silent = (0..self.opening_slices.min(32)).filter(|slice| mask >> slice & 1 != 0).count() as u64;
        let size = MASK + (self.opening_slices - silent) * self.stored_bytes;
        Ok(if size > stated && (size - stated).is_multiple_of(1 << 16) { size } else { stated })
    }

    fn slices_in(&self, part: &Part) -> u64 {
        match part.content {
            Content::Slice | Content::Silence => 1,
            Content::Opening => self.opening_slices,
            _ => 0,
        }
    }
}

fn read_mask(source: &Source, offset: u64) -> Result<u32> {
    Ok(Fields::little(&source.read(offset, MASK as usize)?).u32())
}

pub fn find(source: &Source, slicing: &Slicing, table: &Table) -> Result<Option<Sound>> {
    // Silent parts after this only fill the blocks that remain, as the sound is stored ahead.
    let last = table.parts.iter().rposition(|part| matches!(part.content, Content::Slice | Content::Opening));
    let parts = 0..last.map_or(0, |last| last + 1);
    let count: u64 = table.parts[parts.clone()].iter().map(|part| slicing.slices_in(part)).sum();
    let (spec, frames) = (slicing.spec, count * slicing.samples / u64::from(slicing.spec.channels));
    let bitrate = (8 * slicing.stored_bytes * u64::from(slicing.frame_rate.0) / slicing.samples).try_into().ok();
    let slices = Slices {
        source: source.clone(),
        slicing: slicing.clone(),
        table: table.clone(),
        parts,
        left: 0,
        silent: 0,
        bytes: 0..0,
        carried: None,
    };
    Ok((frames > 0).then(|| Sound {
        bitrate,
        end: Some(table.end),
        ..Sound::new(slices, slicing.coding.name(), spec, Some(frames))
    }))
}

#[derive(Clone)]
struct Slices {
    source: Source,
    slicing: Slicing,
    table: Table,
    parts: Range<usize>,
    /// Of the current part: how many slices are left, a bit for each of the next that is silent, and the others' bytes.
    left: u64,
    silent: u32,
    bytes: Range<u64>,
    /// Half a frame of running DPCM.
    carried: Option<u8>,
}

impl Slices {
    fn next_part(&mut self) -> Result<bool> {
        let Some(part) = self.parts.next().map(|index| &self.table.parts[index]) else { return Ok(false) };
        let end = part.bytes.end.min(self.source.size().unwrap_or(0));
        (self.left, self.bytes) = (self.slicing.slices_in(part), part.bytes.start..end);
        self.silent = u32::from(part.content == Content::Silence);
        if part.content == Content::Opening {
            (self.silent, self.bytes.start) = (read_mask(&self.source, part.bytes.start)?, part.bytes.start + MASK);
        }
        Ok(true)
    }

    fn silence(&self, slices: u64) -> Result<Run> {
        Run::silence(
            &self.source,
            self.slicing.spec,
            0,
            slices * self.slicing.samples / u64::from(self.slicing.spec.channels),
        )
    }

    /// The channels go on alternating from one slice to the next.
    fn running(&mut self, codes: &[u8]) -> Result<Run> {
        let mut codes = [self.carried.take().as_slice(), codes].concat();
        if codes.len() % 2 == 1 {
            self.carried = codes.pop();
        }
        Run::new(&Source::from_bytes(codes), self.slicing.coding.clone(), self.slicing.spec, 0..Run::TO_END, None)
    }

    fn stored(&mut self, bytes: Range<u64>) -> Result<Run> {
        let Slicing { coding, spec, samples, .. } = self.slicing.clone();
        let (frames, channels) = (Some(samples / u64::from(spec.channels)), spec.channels());
        match coding {
            Coding::Dpcm(_) => self.running(&self.source.read(bytes.start, samples as usize)?),
            Coding::Ima(_) => {
                let header = self.source.read_exact(bytes.start, 3 * channels, "a slice of sound")?;
                let mut predictors = Fields::little(&header);
                let state = header[2 * channels..].iter().map(|&index| [predictors.i16().into(), index.min(88).into()]);
                Ok(Run::new(&self.source, coding, spec, bytes.start + header.len() as u64..bytes.end, frames)?
                    .starting_from(state.collect()))
            }
            _ => Run::new(&self.source, coding, spec, bytes, frames),
        }
    }
}

impl Runs for Slices {
    fn next(&mut self) -> Result<Option<Run>> {
        while self.left == 0 {
            if !self.next_part()? {
                return Ok(None);
            }
        }
        let (is_silent, slice) = (self.silent & 1 != 0, self.bytes.start..self.bytes.start + self.slicing.stored_bytes);
        (self.left, self.silent) = (self.left - 1, self.silent >> 1);
        let run = match self.slicing.coding {
            // Codes of zero hold the level.
            Coding::Dpcm(_) if is_silent => self.running(&vec![0; self.slicing.samples as usize]),
            _ if is_silent => self.silence(1),
            _ if slice.end > self.bytes.end => {
                self.source.warn(self.source.malformed("a part with too few bytes for its sound", slice.start));
                let missing = 1 + std::mem::take(&mut self.left);
                self.silence(missing)
            }
            _ => {
                self.bytes.start = slice.end;
                self.stored(slice)
            }
        };
        run.map(Some)
    }

    /// The whole file is kept.
    fn offset(&self) -> u64 {
        0
    }
}
