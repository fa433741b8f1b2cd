// SPDX-License-Identifier: MPL-2.0

//! One SOL clip.

use super::table::Chooser;
use super::{ENTRY_HEAD, candidates, fits};
use crate::codecs::audio::dpcm::{DeltaTable, Dpcm};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Run, Runs, Sound, is_customary_rate};
use crate::source::Source;

pub const SIGNATURE: &[u8] = b"SOL\0";

const DPCM: u8 = 0x01;
const SIXTEEN_BITS: u8 = 0x04;
const STEREO: u8 = 0x10;

#[derive(Debug)]
pub struct Header {
    pub length: u64,
    /// The Quest for Glory 3 demo leaves it to the game's map.
    pub data_size: Option<u64>,
    rate: u16,
    flags: u8,
    /// What the first two bytes suggest, which is not reliable.
    likely_table: DeltaTable,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut fields = Fields::little(bytes);
        let [kind @ (0x0D | 0x8D), rest @ (7 | 11 | 12)] = fields.array() else { return None };
        let (signature, rate, flags) = (fields.take(4), fields.u16(), fields.u8());
        let data_size = (rest > 7).then(|| fields.size());
        let likely_table = if [kind, rest] == [0x0D, 12] { DeltaTable::New } else { DeltaTable::Old };
        (signature == SIGNATURE && rate > 0 && !fields.overran()).then_some(Self {
            length: u64::from(rest) + 2,
            data_size,
            rate,
            flags,
            likely_table,
        })
    }

    pub fn is_customary(&self) -> bool {
        self.flags < 2 * STEREO && is_customary_rate(self.rate.into())
    }
}

pub fn sound(source: &Source, header: &Header, start: u64, tables: &mut Chooser) -> Result<Sound> {
    log::debug!("{header:?} at byte {start}");
    let is_stereo = header.flags & STEREO != 0;
    let spec = AudioSpec::new(header.rate.into(), 1 + u32::from(is_stereo), source.absolute(start))?;
    let data = start + header.length;
    let end = header.data_size.map_or(Run::TO_END, |size| data + size);
    let coding = match (header.flags & DPCM != 0, header.flags & SIXTEEN_BITS != 0) {
        (false, sixteen_bits) => Coding::Pcm(Pcm::conventional(sixteen_bits)),
        (true, true) => Coding::Dpcm(Dpcm::Sol16),
        (true, false) => Coding::Dpcm(Dpcm::Sol8(tables.choose(source, data..end, is_stereo, header.likely_table)?)),
    };
    match header.data_size {
        Some(_) => Sound::from_run(Run::new(source, coding, spec, data..end, None)?),
        None => {
            let source = Run::playable_part(source, &coding)?;
            Sound::walking(
                &source,
                &mut Unsized { source: source.clone(), coding, spec, offset: data, ended: false },
                None,
            )
        }
    }
}

/// A clip that lasts until the next entry or the end of the file.
#[derive(Clone)]
struct Unsized {
    source: Source,
    coding: Coding,
    spec: AudioSpec,
    offset: u64,
    ended: bool,
}

impl Runs for Unsized {
    fn next(&mut self) -> Result<Option<Run>> {
        const PIECE: usize = 2048;
        if self.ended {
            return Ok(None);
        }
        let start = self.offset;
        let bytes = self.source.read(start, PIECE + ENTRY_HEAD)?;
        let entry = candidates(&bytes, start).find(|entry| fits(&self.source, entry)).map(|entry| entry.start);
        self.ended = entry.is_some() || bytes.len() <= PIECE;
        self.offset = entry.unwrap_or(start + bytes.len().min(PIECE) as u64);
        Run::new(&self.source, self.coding.clone(), self.spec, start..self.offset, None).map(Some)
    }

    fn offset(&self) -> u64 {
        self.offset
    }
}
