// SPDX-License-Identifier: MPL-2.0

//! Smacker 2 and 4.

use std::sync::Arc;

use super::frames::{Layout, Table};
use super::sound::{Codec, Track};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, bink};
use crate::codecs::video::picture::{Depth, Picture};
use crate::codecs::video::smacker::{self, Palette, Trees};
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
    libav_caps: &["application/x-gst-av-smk"],
    properties: &[Property::Entry],
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("smkdemux", "Smacker demuxer", "Plays RAD Game Tools' Smacker videos")
};

static FORMAT: Format = Format {
    caps: Some("video/x-smacker"),
    extensions: &["smk", "sss"],
    signatures: &[(b"SMK2", 0), (b"SMK4", 0)],
    probe: Some(probe),
    confirm,
    is_recent: true,
    ..Format::new("Smacker", open)
};

const HEADER: usize = 104;
const HAS_RING_FRAME: u32 = 1;
const HALF_HEIGHT: u32 = 6;

#[derive(Debug)]
struct Header {
    version: u8,
    width: u32,
    height: u32,
    count: u64,
    period: i32,
    flags: u32,
    trees: u64,
    tracks: [u32; 7],
}

impl Header {
    fn parse(bytes: &[u8]) -> Self {
        let mut fields = Fields::little(bytes);
        Self {
            version: fields.skip(3).u8(),
            width: fields.u32(),
            height: fields.u32(),
            count: fields.size(),
            period: fields.i32(),
            flags: fields.u32(),
            trees: fields.skip(28).size(),
            tracks: std::array::from_fn(|track| fields.skip(if track == 0 { 16 } else { 0 }).u32()),
        }
    }

    /// The ring frame repeats the first picture, and is never shown.
    fn stored_frames(&self) -> u64 {
        self.count + u64::from(self.flags & HAS_RING_FRAME)
    }

    fn trees_offset(&self) -> u64 {
        HEADER as u64 + 5 * self.stored_frames()
    }

    /// Of each stored frame, and then the end of the last.
    fn starts(&self, table: &[u8]) -> Vec<u64> {
        let mut starts = vec![self.trees_offset() + self.trees];
        for size in table.chunks(4).take(self.stored_frames() as usize) {
            starts.push(starts[starts.len() - 1] + (Fields::little(size).size() & !3));
        }
        starts
    }

    fn frame_rate(&self) -> FrameRate {
        match self.period {
            0 => (10, 1),
            milliseconds @ 1.. => (1000, milliseconds.unsigned_abs()),
            negative => (100_000, negative.unsigned_abs()),
        }
    }
}

fn probe(probe: &Probe) -> Claim {
    match Header::parse(probe.head) {
        _ if !probe.has(0, b"SMK") => Claim::No,
        Header { version: b'2' | b'4', width: 1..=4096, height: 1..=4096, count: 1.., .. } => Claim::Certain,
        Header { version, .. } => Claim::Possible.when(version.is_ascii_digit()),
    }
}

fn confirm(probe: &Probe) -> bool {
    let header = Header::parse(probe.head);
    let is_sane =
        header.trees > 0 && header.period.unsigned_abs() <= 1_000_000 && header.count <= limits::FRAME_TABLE.most;
    let stored = header.stored_frames() as usize;
    let table = || probe.bytes(HEADER as u64, 5 * stored);
    // A program's table of small numbers passes all else.
    let has_sane_tracks = header.tracks.iter().all(|word| !(1..3000).contains(word));
    is_sane
        && has_sane_tracks
        && probe.holds(header.trees_offset() + header.trees)
        && table().is_some_and(|table| table[4 * stored] != 0 && probe.holds(header.starts(&table)[stored]))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = Header::parse(&source.read_exact(0, HEADER, "the header")?);
    log::debug!("{header:?}");
    if !matches!(header.version, b'2' | b'4') {
        return Err(Error::unsupported(format!("Smacker version {}", header.version.escape_ascii())));
    }
    let picture = Picture::new(header.width, header.height, Depth::Indexed, source.absolute(4));
    if header.count == 0 {
        return Err(Error::empty("the video has no frames"));
    }
    limits::FRAME_TABLE.check(header.count)?;
    limits::CODED_FRAME.check(header.trees)?;
    let stored = header.stored_frames() as usize;
    let entries = source.read_exact(HEADER as u64, 5 * stored, "the frame table")?;
    let trees = source.read_exact(header.trees_offset(), header.trees as usize, "the trees")?;
    let has_pictures = trees.first().is_some_and(|&first| !Trees::are_absent(first));
    if has_pictures && context.place == Place::Member {
        return Ok(Media::unopened_video());
    }
    let picture = picture?;

    let mut starts = header.starts(&entries);
    let end = starts[stored];
    starts.truncate(header.count as usize + 1);
    let table = Table::new(source, starts, end, Layout::Smacker { contents: entries.slice(4 * stored..) })?;
    let mut tracks = Vec::new();
    for (index, &word) in header.tracks.iter().enumerate() {
        let track = parse_track(index, word, source.absolute(72 + 4 * index as u64));
        tracks.extend(unless_damaged(source, || format!("sound track {}", index + 1), track)?);
    }
    let video = has_pictures.then(|| {
        let trees = Trees::parse(&trees, header.version == b'4')
            .map_err(|damage| source.damaged(damage, header.trees_offset()))?;
        let painter =
            Painter { table: table.clone(), trees: trees.into(), next: 0, palette: Box::new([[0; 3]; 256]), picture };
        let mut video = Video::new("Smacker video", painter, header.frame_rate(), table.count() as u64)?;
        if header.flags & HALF_HEIGHT != 0 {
            video.spec.pixel_aspect = (1, 2);
        }
        Ok(video)
    });
    super::assemble(&table, tracks, video)
}

fn parse_track(index: usize, word: u32, offset: u64) -> Result<Track> {
    let [is_dct, is_fourier, is_stereo, is_16_bit, is_present, is_packed] =
        [26, 27, 28, 29, 30, 31].map(|bit| word >> bit & 1 != 0);
    let rate = word & 0xFF_FFFF;
    if !is_present || rate == 0 {
        return Err(Error::empty("it is not used"));
    }
    let spec = AudioSpec::new(rate, 1 + u32::from(is_stereo), offset)?;
    let codec = if is_fourier || is_dct {
        Codec::Bink(bink::Decoder::new(spec, !is_fourier, false))
    } else if is_packed {
        Codec::Dpcm { is_16_bit }
    } else {
        Codec::Pcm(Pcm::conventional(is_16_bit))
    };
    Ok(Track { index, spec, codec })
}

/// No real video marks a key frame, and one would not renew the palette. So a seek paints all on its way.
#[derive(Clone)]
struct Painter {
    table: Table,
    trees: Arc<Trees>,
    next: usize,
    palette: Box<Palette>,
    picture: Picture,
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        if self.next == self.table.count() {
            return Ok(false);
        }
        let (frame, source) = (self.table.frame(self.next)?, &self.table.source);
        self.next += 1;
        if !frame.palette.is_empty() {
            if let Err(damage) = smacker::update_palette(&mut self.palette, &self.table.read(&frame.palette)?) {
                source.warn(source.damaged(damage, frame.palette.start));
            }
            self.picture.set_colours(0, self.palette.as_flattened(), 6);
        }
        if !frame.picture.is_empty()
            && let Err(damage) = self.trees.paint(&mut self.picture, &self.table.read(&frame.picture)?)
        {
            source.warn(source.damaged(damage, frame.picture.start));
        }
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.table.start_of(self.next)
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size() + size_of::<Palette>()
    }
}
