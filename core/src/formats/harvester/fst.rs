// SPDX-License-Identifier: MPL-2.0

//! Harvester's FST videos.

use bytes::Bytes;

use super::cmp;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::codecs::video::fst;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{
    Claim, Context, Format, FrameJoiner, Frames, Media, Probe, Reader, Run, Runs, Sound, Video, VideoFormat,
};
use crate::source::Source;
use crate::{limits, log};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    video_formats: &[VideoFormat::Bgrx],
    decoders: &[&cmp::DECODER],
    ..Reader::new("fstdemux", "Harvester FST demuxer", "Plays the videos of Harvester")
};

static FORMAT: Format = Format {
    caps: Some("application/x-harvester-fst"),
    extensions: &["fst"],
    signatures: &[(SIGNATURE, 0)],
    is_video: true,
    probe: Some(probe),
    confirm,
    ..Format::new("Harvester FST", open)
};

const SIGNATURE: &[u8] = b"2TSF";
const HEADER: usize = 32;
const ENTRY: usize = 6;

fn probe(probe: &Probe) -> Claim {
    let plausible_side = |offset| (1..=0xFFFF).contains(&probe.fields().skip(offset).u32());
    if plausible_side(4) && plausible_side(8) { Claim::Certain } else { Claim::Possible }.when(probe.has(0, SIGNATURE))
}

/// A video has a known kind of sound or none, and a first picture.
fn confirm(probe: &Probe) -> bool {
    let mut fields = probe.fields();
    let (rate, bits, first_picture) = (fields.skip(0x18).u32(), fields.u16(), fields.skip(2).u32());
    (rate == 0 || matches!(bits, 8 | 16)) && first_picture > 0
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header = source.read_exact(0, HEADER, "the header")?;
    let mut fields = Fields::little(&header);
    let (width, height) = (fields.skip(4).u32(), fields.u32());
    let (count, frame_rate, rate, bits) = (fields.skip(4).size(), fields.u32(), fields.u32(), fields.u16());
    log::debug!("FST header: {count} frames of {width}x{height} at {frame_rate} per second, {rate} Hz, {bits} bits");
    let picture = Picture::new(width, height, Depth::Indexed, source.absolute(4))?;
    if !(1..=1000).contains(&frame_rate) {
        return Err(source.malformed(format!("{frame_rate} frames per second"), 0x14));
    }
    limits::FRAME_TABLE.check(count)?;
    let entries = source.read_exact(HEADER as u64, count as usize * ENTRY, "the frame table")?;
    let table = Table { source: source.clone(), offset: (HEADER + entries.len()) as u64, entries };

    let size = source.size().unwrap_or(u64::MAX);
    let present = table.clone().take_while(|[_, picture_end, _]| *picture_end <= size).count() as u64;
    if present < count {
        let cut = source.truncated("the frames", size);
        if present == 0 {
            return Err(cut);
        }
        source.warn(cut);
    }
    let sound = match rate {
        0 => None,
        _ => sound(&table, AudioSpec::new(rate, 1, source.absolute(0x18))?, Pcm::conventional(bits != 8))?,
    };
    let video = Video::new("Harvester FST video", Painter { table, picture }, (frame_rate, 1), present)?;
    Ok(Media { video: Some(video), ..Media::of_sounds(sound.into_iter().collect()) })
}

fn sound(table: &Table, spec: AudioSpec, pcm: Pcm) -> Result<Option<Sound>> {
    // The first frame has several frames' worth as a preload, and as many at the end are surplus.
    let sizes: Vec<_> = table.clone().map(|[_, start, end]| end - start).collect();
    let surplus = match sizes[..] {
        [first, usual @ (1..), ..] if first.is_multiple_of(usual) => Some((first / usual).saturating_sub(1) as usize)
            .filter(|&surplus| surplus < sizes.len() && sizes.iter().rev().take(surplus).all(|&size| size == usual)),
        _ => None,
    };
    let table = Table { entries: table.entries.slice(..(sizes.len() - surplus.unwrap_or(0)) * ENTRY), ..table.clone() };

    let file_size = table.source.size().unwrap_or(u64::MAX);
    let bytes: u64 = table.clone().map(|[_, start, end]| end.min(file_size).saturating_sub(start)).sum();
    let end = table.offset + table.clone().map(|[start, _, end]| end - start).sum::<u64>();
    if end > file_size {
        table.source.warn(table.source.truncated("the sound data", file_size));
    }
    match Sound::trusting(Soundtrack { table, spec, pcm, joiner: FrameJoiner::default() }, Some(bytes / pcm.width())) {
        Err(Error::Empty(_)) => Ok(None),
        sound => Ok(Some(Sound { end: Some(end), ..sound? })),
    }
}

/// Yields where each frame's picture starts, where its sound starts, and where that ends.
#[derive(Clone)]
struct Table {
    source: Source,
    entries: Bytes,
    offset: u64,
}

impl Iterator for Table {
    type Item = [u64; 3];

    fn next(&mut self) -> Option<Self::Item> {
        let entry = (self.entries.len() >= ENTRY).then(|| self.entries.split_to(ENTRY))?;
        let mut fields = Fields::little(&entry);
        let (start, sound) = (self.offset, self.offset + fields.size());
        self.offset = sound + u64::from(fields.u16());
        Some([start, sound, self.offset])
    }
}

#[derive(Clone)]
struct Soundtrack {
    table: Table,
    spec: AudioSpec,
    pcm: Pcm,
    joiner: FrameJoiner,
}

impl Runs for Soundtrack {
    fn next(&mut self) -> Result<Option<Run>> {
        if let Some(run) = self.joiner.pending.take() {
            return Ok(Some(run));
        }
        let piece = self.table.next().map(|[_, start, end]| start..end);
        piece.map(|piece| self.joiner.add(&self.table.source, Coding::Pcm(self.pcm), self.spec, piece)).transpose()
    }

    fn offset(&self) -> u64 {
        self.joiner.offset(self.table.offset)
    }
}

#[derive(Clone)]
struct Painter {
    table: Table,
    picture: Picture,
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        let Some([start, end, _]) = self.table.next() else { return Ok(false) };
        limits::CODED_FRAME.check(end - start)?;
        fst::paint(&mut self.picture, &self.table.source.read_exact(start, (end - start) as usize, "a frame")?);
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.table.offset
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
