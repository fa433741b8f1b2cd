// SPDX-License-Identifier: MPL-2.0

//! Bink 1.

use std::sync::Arc;

use super::frames::{Layout, Table};
use super::sound::{Codec, Track};
use crate::codecs::audio::{AudioSpec, bink};
use crate::codecs::video::bink::Variant;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{
    Claim, Context, Format, FrameRate, Frames, Media, Place, Probe, Property, Reader, Video, VideoFormat,
    unless_damaged,
};
use crate::source::Source;
use crate::{limits, log};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    properties: &[Property::Entry],
    video_formats: &[VideoFormat::I420],
    ..Reader::new("binkdemux", "Bink demuxer", "Plays RAD Game Tools' Bink 1 videos")
};

static FORMAT: Format = Format {
    caps: Some("video/x-bink"),
    extensions: &["bik", "bbb", "bk2"],
    signatures: &[(b"BIKb", 0), (b"BIKf", 0), (b"BIKg", 0), (b"BIKh", 0), (b"BIKi", 0), (b"BIKk", 0)],
    probe: Some(probe),
    confirm,
    is_recent: true,
    ..Format::new("Bink", open)
};

const HEADER: usize = 44;
const MOST_TRACKS: u64 = 256;
const GREY: u32 = 1 << 17;
const ALPHA: u32 = 1 << 20;
/// These lengthen the header.
const UNKNOWN_FLAGS: u32 = 1 << 2 | 1 << 16;
const STEREO: u16 = 0x2000;
const DCT: u16 = 0x1000;
/// Music has black pictures no larger than this, only to carry the index.
const LARGEST_DUMMY: u32 = 4;

#[derive(Debug)]
struct Header {
    revision: u8,
    length: u64,
    count: u64,
    largest_frame: u64,
    count_again: u64,
    width: u32,
    height: u32,
    frame_rate: FrameRate,
    flags: u32,
    tracks: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Self {
        let mut fields = Fields::little(bytes);
        Self {
            revision: fields.skip(3).u8(),
            length: fields.size() + 8,
            count: fields.size(),
            largest_frame: fields.size(),
            count_again: fields.size(),
            width: fields.u32(),
            height: fields.u32(),
            frame_rate: (fields.u32(), fields.u32()),
            flags: fields.u32(),
            tracks: fields.size(),
        }
    }

    fn check(&self, source_start: u64) -> Result<()> {
        if !b"bfghik".contains(&self.revision) {
            return Err(Error::unsupported(format!("Bink of revision {}", self.revision.escape_ascii())));
        }
        if self.count == 0 {
            return Err(Error::empty("the video has no frames"));
        }
        if self.frame_rate.0 == 0 || self.frame_rate.1 == 0 {
            let (frames, seconds) = self.frame_rate;
            return Err(Error::malformed(format!("a frame rate of {frames}/{seconds}"), source_start + 28));
        }
        if self.tracks > MOST_TRACKS {
            return Err(Error::malformed(format!("{} sound tracks", self.tracks), source_start + 40));
        }
        Ok(())
    }

    fn tracks_offset(&self) -> u64 {
        HEADER as u64 + if self.revision == b'k' { 4 } else { 0 }
    }

    fn index_offset(&self) -> u64 {
        self.tracks_offset() + 12 * self.tracks
    }
}

fn probe(probe: &Probe) -> Claim {
    let header = Header::parse(probe.head);
    let has_signature = (probe.has(0, b"BIK") || probe.has(0, b"KB2")) && header.revision.is_ascii_lowercase();
    if !has_signature {
        return Claim::No;
    }
    let has_size = [header.width, header.height].iter().all(|side| (1..=4096).contains(side));
    if probe.has(0, b"BIK") && has_size && header.check(0).is_ok() { Claim::Certain } else { Claim::Possible }
}

fn confirm(probe: &Probe) -> bool {
    let header = Header::parse(probe.head);
    let first_frame = probe.bytes(header.index_offset(), 4).map(|entry| Fields::little(&entry).size() & !1);
    probe.holds(header.length)
        && header.count == header.count_again
        && header.largest_frame < header.length
        && first_frame == Some(header.index_offset() + 4 * (header.count + 1))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let bytes = source.read_exact(0, HEADER, "the header")?;
    if bytes.starts_with(b"KB2") {
        return Err(Error::unsupported("Bink 2, which RAD's own Video Tools play"));
    }
    let header = Header::parse(&bytes);
    log::debug!("{header:?}");
    header.check(source.absolute(0))?;
    if header.flags & UNKNOWN_FLAGS != 0 {
        return Err(Error::unsupported(format!("Bink with the flags {:#X}", header.flags & UNKNOWN_FLAGS)));
    }
    let has_pictures = header.tracks == 0 || header.width.max(header.height) > LARGEST_DUMMY;
    if has_pictures && context.place == Place::Member {
        return Ok(Media::unopened_video());
    }
    let picture = Picture::new(header.width, header.height, Depth::Yuv420, source.absolute(20))?;

    limits::FRAME_TABLE.check(header.count)?;
    let tracks = read_tracks(source, &header)?;
    let index = source.read_exact(header.index_offset(), 4 * header.count as usize, "the index")?;
    let index: Vec<_> = index.chunks(4).map(|entry| Fields::little(entry).size()).collect();
    let starts = index.iter().map(|entry| entry & !1).chain([header.length]).collect();
    let table = Table::new(source, starts, header.length, Layout::Bink { tracks: header.tracks as usize })?;
    let video = has_pictures.then(|| video(&header, table.clone(), &index, picture));
    super::assemble(&table, tracks, video)
}

fn read_tracks(source: &Source, header: &Header) -> Result<Vec<Track>> {
    let offset = header.tracks_offset() + 4 * header.tracks;
    let descriptions = source.read_exact(offset, 4 * header.tracks as usize, "the sound tracks")?;
    let mut tracks = Vec::new();
    for (index, mut fields) in descriptions.chunks(4).map(Fields::little).enumerate() {
        let (rate, flags) = (fields.u16(), fields.u16());
        if rate > 0 {
            let spec = AudioSpec::new(rate.into(), if flags & STEREO != 0 { 2 } else { 1 }, source.absolute(offset));
            let Some(spec) = unless_damaged(source, || format!("sound track {}", index + 1), spec)? else { continue };
            let codec = Codec::Bink(bink::Decoder::new(spec, flags & DCT != 0, header.revision == b'b'));
            tracks.push(Track { index, spec, codec });
        }
    }
    Ok(tracks)
}

fn video(header: &Header, table: Table, index: &[u64], mut picture: Picture) -> Result<Video> {
    let Header { revision, flags, frame_rate, .. } = *header;
    let variant = Variant { revision, has_alpha: flags & ALPHA != 0, is_grey: flags & GREY != 0 };
    variant.prepare(&mut picture);
    // The marks of revision b are not known to be true.
    let key_frames = (0..table.count()).filter(|&frame| index[frame] & 1 != 0 && revision != b'b').collect();
    let count = table.count() as u64;
    let painter = Painter { table, variant, key_frames, next: 0, picture, scratch: Scratch::default() };
    let mut video = Video::new("Bink video", painter, frame_rate, count)?;
    video.spec.has_limited_range = revision != b'k';
    video.spec.pixel_aspect = match flags >> 28 {
        1 | 2 => (1, 2),
        3 => (2, 1),
        _ => (1, 1),
    };
    Ok(video)
}

/// Memory that a snapshot does without.
#[derive(Default)]
struct Scratch(Vec<u8>);

impl Clone for Scratch {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone)]
struct Painter {
    table: Table,
    variant: Variant,
    key_frames: Arc<[usize]>,
    next: usize,
    picture: Picture,
    scratch: Scratch,
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        if self.next == self.table.count() {
            return Ok(false);
        }
        let (part, source) = (self.table.frame(self.next)?.picture, &self.table.source);
        if let Err(damage) =
            self.variant.paint(&mut self.picture, &mut self.scratch.0, &self.table.read(&part)?, self.next == 0)
        {
            source.warn(source.damaged(damage, part.start));
        }
        self.next += 1;
        Ok(true)
    }

    fn skip(&mut self, within: u64) -> Result<u64> {
        let reachable = self.key_frames.partition_point(|&frame| frame.saturating_sub(self.next) as u64 <= within);
        let skipped = self.key_frames[..reachable].last().map_or(0, |frame| frame.saturating_sub(self.next));
        self.next += skipped;
        Ok(skipped as u64)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.table.start_of(self.next)
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
