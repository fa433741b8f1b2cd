// SPDX-License-Identifier: MPL-2.0

//! The tracks and samples of an MPF, which lie behind the graph that the game steers through.

use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::limits;
use crate::source::Source;

const SAMPLE: u64 = 8;

/// What a file of version 5 begins with. Zeros fit any.
pub type Checksum = [u8; 4];

pub struct Track {
    /// One for each bank, or that of the streams.
    pub checksums: Vec<Checksum>,
    /// Before version 5, only the MUS tells.
    pub has_banks: Option<bool>,
    /// A stream's offset in units, or a bank's number and a slot.
    pub samples: Vec<u32>,
}

pub struct Table {
    pub version: u8,
    pub tracks: Vec<Track>,
}

/// The byte order and the version, if it is an MPF.
pub fn identify(header: &[u8]) -> Option<(Endian, u8, u8)> {
    match *header {
        [b'P', b'F', b'D', b'x', version @ 3..=5, subversion, ..] => Some((Endian::Big, version, subversion)),
        [b'x', b'D', b'F', b'P', version @ 3..=5, subversion, ..] => Some((Endian::Little, version, subversion)),
        _ => None,
    }
}

struct File<'a> {
    source: &'a Source,
    endian: Endian,
}

impl File<'_> {
    fn number(&self, offset: u64, bytes: usize) -> Result<u64> {
        let stored = self.source.read_exact(offset, bytes, "the MPF's tables")?;
        let mut fields = Fields::new(&stored, self.endian);
        Ok(match bytes {
            1 => fields.u8().into(),
            2 => fields.u16().into(),
            _ => fields.size(),
        })
    }

    /// A bit field of `count` bits, which each byte order packs from its own end.
    fn first_bits(&self, offset: u64, count: u32) -> Result<u64> {
        let byte = self.number(offset, 1)?;
        Ok(if self.endian == Endian::Big { byte >> (8 - count) } else { byte % (1 << count) })
    }

    fn samples(&self, start: u64, end: u64) -> Result<Vec<u32>> {
        let count = end.saturating_sub(start) / SAMPLE;
        limits::SOUNDS.check(count)?;
        let bytes = self.source.read_exact(start, (count * SAMPLE) as usize, "the MPF's samples")?;
        Ok(bytes.chunks(SAMPLE as usize).map(|sample| Fields::new(sample, self.endian).u32()).collect())
    }

    /// Nothing leads to the word that has its place but a step over the last node, and in version 4 over the last event.
    fn find_track_table(
        &self,
        version: (u8, u8),
        [tracks, sections, events, routers, variables]: [u64; 5],
    ) -> Result<u64> {
        let nodes = if version.0 == 3 { 0x24 } else { 0x20 };
        let node = 4 * self.number(nodes + 2 * self.number(0x12, 2)? - 2, 2)?;
        let branches = match (version, self.endian) {
            ((3, 1 | 2), _) => self.number(node + 11, 1)?,
            ((3, _), _) => self.first_bits(node + 5, 5)?,
            (_, Endian::Little) => self.number(node + 5, 1)? >> 4,
            (_, Endian::Big) => self.number(node + 5, 2)? >> 7 & 15,
        };
        let pointer = if version.0 == 3 {
            node + 12 + 4 * branches + (events * tracks * sections).next_multiple_of(4) + 4 * variables
        } else {
            let event = 4 * self.number(node + 16 + 4 * branches + 2 * events - 2, 2)?;
            event + 16 + 16 * self.first_bits(event + 14, 6)?
        };
        Ok(4 * self.number(pointer + 4 * routers, 4)?)
    }

    fn early_tracks(&self, version: (u8, u8), counts: [u64; 5]) -> Result<Vec<Track>> {
        let (table, count) = (self.find_track_table(version, counts)?, counts[0]);
        let start = |track: u64| match version {
            (3, 1 | 2) if track == count => self.source.collect(),
            _ => Ok(4 * self.number(table + 4 * track, 4)?),
        };
        let track = |track| {
            Ok(Track {
                checksums: Vec::new(),
                has_banks: None,
                samples: self.samples(start(track)?, start(track + 1)?)?,
            })
        };
        (0..count).map(track).collect()
    }

    fn late_tracks(&self, count: u64) -> Result<Vec<Track>> {
        let (table, samples, mut end) = (self.number(0x2C, 4)?, self.number(0x34, 4)?, self.number(0x38, 4)?);
        let mut tracks = Vec::new();
        for track in (0..count).rev() {
            let record = 4 * self.number(table + 4 * track, 4)?;
            let (first, banks) = (self.number(record, 4)?, self.number(record + 4, 2)?.min(256));
            let start = if first == 0 && track > 0 { end } else { samples + SAMPLE * first };
            let places: Vec<_> = if banks == 0 { vec![8] } else { (0..banks).map(|bank| 0x14 + 16 * bank).collect() };
            let checksum = |place: u64| Ok(Fields::big(&self.source.read(record + place, 4)?).array());
            let checksums = places.into_iter().map(checksum).collect::<Result<_>>()?;
            tracks.insert(0, Track { checksums, has_banks: Some(banks > 0), samples: self.samples(start, end)? });
            end = start;
        }
        Ok(tracks)
    }
}

pub fn read(source: &Source) -> Result<Table> {
    source.collect()?;
    let header = source.read_exact(0, 0x14, "the MPF's header")?;
    let (endian, version, subversion) = identify(&header).ok_or_else(|| source.malformed("no MPF header", 0))?;
    let (file, counts) = (File { source, endian }, Fields::big(&header).skip(0x0D).array().map(u64::from));
    let tracks = match (version, subversion) {
        (3, 1 | 2 | 4) | (4, _) => file.early_tracks((version, subversion), counts)?,
        (5, ..=3) => file.late_tracks(counts[0])?,
        _ => return Err(Error::unsupported(format!("MPF version {version}.{subversion}"))),
    };
    Ok(Table { version, tracks })
}
