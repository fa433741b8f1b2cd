// SPDX-License-Identifier: MPL-2.0

//! SEQ, the silent videos of King's Quest VI and Gabriel Knight.

use std::ops::Range;

use super::palette::Palette;
use crate::codecs::video::picture::{Depth, Picture};
use crate::codecs::video::seq::{self, HEIGHT, Rectangle, WIDTH};
use crate::error::Result;
use crate::fields::{Endian, Fields};
use crate::media::{Claim, Context, Format, FrameRate, Frames, Media, Probe, Reader, Video, VideoFormat, VideoSpec};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("seqdemux", "Sierra SEQ demuxer", "Plays Sierra SEQ videos")
};

static FORMAT: Format = Format {
    caps: Some("application/x-sierra-seq"),
    extensions: &["seq"],
    is_video: true,
    is_recent: true,
    probe: Some(probe),
    ..Format::new("Sierra SEQ", open)
};

const HEADER: u64 = 6;
const FRAME_HEADER: usize = 28;
/// Our choice: the games' scripts give a frame 7 to 10 sixtieths of a second.
const FRAME_RATE: FrameRate = (15, 2);

struct Frame {
    rectangle: Rectangle,
    /// How much of the data is commands. `None` if it is a whole picture.
    commands: Option<usize>,
    stated_size: u64,
    data: Range<u64>,
}

impl Frame {
    fn parse(bytes: &[u8]) -> Self {
        let mut fields = Fields::little(bytes);
        let [width, height, left, top] = [(); 4].map(|()| usize::from(fields.u16()));
        let (is_coded, stated_size) = (fields.skip(1).u8() != 0, u64::from(fields.skip(2).u16()));
        let (commands, start) = (usize::from(fields.skip(2).u16()), fields.skip(6).size());
        let size = if is_coded { stated_size } else { (width * height) as u64 };
        let rectangle = Rectangle { width, height, left, top };
        Self { rectangle, commands: is_coded.then_some(commands), stated_size, data: start..start + size }
    }

    fn read(source: &Source, offset: u64) -> Result<Self> {
        let frame = Self::parse(&source.read_exact(offset, FRAME_HEADER, "a frame's header")?);
        if !frame.rectangle.fits()
            || frame.data.start < offset + FRAME_HEADER as u64
            || frame.commands > Some(frame.stated_size as usize)
        {
            return Err(source.malformed("a frame whose header makes no sense", offset));
        }
        if source.size().is_some_and(|size| size < frame.data.end) {
            return Err(source.truncated("a frame", offset));
        }
        Ok(frame)
    }
}

fn probe(probe: &Probe) -> Claim {
    let mut fields = probe.fields();
    let (1.., palette_size @ 40..=2048) = (fields.u16(), fields.u32() as usize) else { return Claim::No };
    let Some(bytes) = probe.bytes(HEADER, palette_size + FRAME_HEADER) else { return Claim::No };
    let (first, after_header) = (Frame::parse(&bytes[palette_size..]), HEADER + bytes.len() as u64);
    let has_its_size = match first.commands {
        Some(commands) => (1..=first.stated_size).contains(&(commands as u64)),
        None => first.stated_size == first.data.end - first.data.start,
    };
    Claim::Likely.when(
        Palette::parse(&bytes[..palette_size], Endian::Little).is_flawless()
            && first.rectangle.fits()
            && !first.rectangle.is_empty()
            && (after_header..=after_header + 4096).contains(&first.data.start)
            && has_its_size,
    )
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header = source.read_exact(0, HEADER as usize, "the header")?;
    let mut fields = Fields::little(&header);
    let (mut count, palette_size) = (u64::from(fields.u16()), fields.size());
    let mut picture = Picture::new(WIDTH as u32, HEIGHT as u32, Depth::Indexed, 0)?;
    Palette::parse(&source.read_exact(HEADER, palette_size as usize, "the palette")?, Endian::Little)
        .give_to(&mut picture);
    let first = HEADER + palette_size;
    if !source.is_streaming() {
        let (mut offset, mut whole) = (Frame::read(source, first)?.data.end, 1);
        while whole < count
            && let Some(frame) = source.end_at_damage(Frame::read(source, offset).map(Some))?
        {
            (offset, whole) = (frame.data.end, whole + 1);
        }
        count = whole;
    }
    let mut video =
        Video::new("Sierra SEQ", Painter { source: source.clone(), offset: first, picture }, FRAME_RATE, count)?;
    video.spec.pixel_aspect = VideoSpec::VGA_PIXEL;
    Media::default().with_video(source, Ok(video))
}

#[derive(Clone)]
struct Painter {
    source: Source,
    offset: u64,
    picture: Picture,
}

impl Frames for Painter {
    fn advance(&mut self) -> Result<bool> {
        let Frame { rectangle, commands, data, .. } = Frame::read(&self.source, self.offset)?;
        let bytes = self.source.read_exact(data.start, (data.end - data.start) as usize, "a frame")?;
        if !rectangle.is_empty() {
            let pixels = &bytes[commands.unwrap_or(0)..];
            seq::paint(self.picture.pixels_mut(), rectangle, commands.map(|size| &bytes[..size]), pixels)
                .map_err(|damage| self.source.damaged(damage, data.start))?;
        }
        self.offset = data.end;
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.offset
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
