// SPDX-License-Identifier: MPL-2.0

//! Robot, the videos that Sierra's later games lay over a room.

mod cels;
mod sound;

use std::ops::Range;
use std::sync::Arc;

use super::palette::Palette;
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::log;
use crate::media::{Claim, Context, Format, Media, Probe, Reader, Video, VideoFormat, unless_damaged};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("robotdemux", "Sierra Robot demuxer", "Plays Sierra Robot videos")
};

static FORMAT: Format = Format {
    caps: Some("application/x-sierra-robot"),
    extensions: &["rbt"],
    signatures: &[(SIGNATURES[0], 0), (SIGNATURES[1], 0)],
    is_video: true,
    is_recent: true,
    probe: Some(probe),
    confirm,
    ..Format::new("Sierra Robot", open)
};

const SIGNATURES: [&[u8]; 2] = [b"\x16\0SOL\0", b"\x3D\0SOL\0"];
const HEADER: u64 = 60;
const CUES: u64 = 1536;
const SECTOR: u64 = 2048;

#[derive(Debug, Clone, Copy)]
struct Header {
    endian: Endian,
    version: u16,
    /// With its own header.
    sound_block: u64,
    count: usize,
    palette_size: u64,
    primer_size: u64,
    has_palette: bool,
    has_sound: bool,
    frame_rate: u16,
}

/// A picture, and then room for a block of sound.
struct Record {
    picture: Range<u64>,
    end: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Self {
        let endian = if bytes.get(6) == Some(&0) { Endian::Big } else { Endian::Little };
        let mut fields = Fields::new(bytes, endian);
        Self {
            endian,
            version: fields.skip(6).u16(),
            sound_block: fields.u16().into(),
            count: fields.skip(4).u16().into(),
            palette_size: fields.u16().into(),
            primer_size: fields.u16().into(),
            has_palette: fields.skip(4).u8() != 0,
            has_sound: fields.u8() != 0,
            frame_rate: fields.skip(2).u16(),
        }
    }

    fn tables_offset(&self) -> u64 {
        HEADER + self.primer_size + self.palette_size
    }

    fn tables_size(&self) -> usize {
        2 * self.count * if self.version == 6 { 4 } else { 2 }
    }

    fn records(&self, tables: &[u8]) -> Vec<Record> {
        let (pictures, records) = tables.split_at(tables.len() / 2);
        let [mut pictures, mut records] = [pictures, records].map(|table| Fields::new(table, self.endian));
        let size = |table: &mut Fields| if self.version == 6 { table.size() } else { table.u16().into() };
        let mut end = (self.tables_offset() + tables.len() as u64 + CUES).next_multiple_of(SECTOR);
        let next = |_| {
            let start = end;
            end += size(&mut records);
            Record { picture: start..end.min(start + size(&mut pictures)), end }
        };
        (0..self.count).map(next).collect()
    }
}

fn probe(probe: &Probe) -> Claim {
    let is_known = (4..=6).contains(&Header::parse(probe.head).version);
    if is_known { Claim::Certain } else { Claim::Recognised }
        .when(SIGNATURES.iter().any(|signature| probe.has(0, signature)))
}

fn confirm(probe: &Probe) -> bool {
    let header = Header::parse(probe.head);
    let last_end =
        || header.records(&probe.bytes(header.tables_offset(), header.tables_size())?).pop().map(|last| last.end);
    (1..=60).contains(&header.frame_rate) && last_end().is_some_and(|end| probe.holds(end))
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header = Header::parse(&source.read_exact(0, HEADER as usize, "the header")?);
    log::debug!("{header:?}");
    if !(4..=6).contains(&header.version) {
        return Err(Error::unsupported(format!("Robot version {}", header.version)));
    }
    if !(1..=1000).contains(&header.frame_rate) {
        return Err(source.malformed(format!("{} frames per second", header.frame_rate), 28));
    }
    // Only all cels together give the picture's size.
    let size = source.collect()?;
    let mut records =
        header.records(&source.read_exact(header.tables_offset(), header.tables_size(), "the frame table")?);
    let end = records.last().ok_or_else(|| Error::empty("the video has no frames"))?.end;
    records.retain(|record| record.end <= size);
    if records.is_empty() {
        return Err(source.truncated("the first frame", size));
    } else if end > size {
        source.warn(source.truncated("the frames", size));
    }
    let sound =
        header.has_sound.then(|| unless_damaged(source, || "the sound".into(), sound::read(source, &header, &records)));
    let media = Media::of_sounds(sound.transpose()?.flatten().into_iter().collect());
    media.with_video(source, video(source, header, records.into()).map(|video| Video { end: Some(end), ..video }))
}

fn video(source: &Source, header: Header, records: Arc<[Record]>) -> Result<Video> {
    let count = records.len() as u64;
    let mut painter = cels::Painter::new(source, header, records)?;
    if header.has_palette {
        let palette = source.read_exact(HEADER + header.primer_size, header.palette_size as usize, "the palette")?;
        Palette::parse(&palette, header.endian).give_to(&mut painter.picture);
    } else {
        source.warn("The video has no palette, so it is grey");
        painter.picture.set_grey();
    }
    // The canvas shows wherever the game would show its room.
    painter.picture.set_colours(cels::TRANSPARENT.into(), &[0; 3], 8);
    Video::new("Sierra Robot", painter, (header.frame_rate.into(), 1), count)
}
