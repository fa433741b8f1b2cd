// SPDX-License-Identifier: MPL-2.0

//! Autodesk FLI, FLC, FLX and CEL animations.

use super::records::{FRAME, OTHER_FRAME, PREFIX, Records, XCOM_SOUND};
use super::{cel, xcom};
use crate::codecs::video::flic;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Frames, Media, Probe, Reader, Video, VideoFormat};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT, &cel::FORMAT],
    video_comes_first: true,
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("flidec", "Autodesk FLIC decoder", "Plays Autodesk Animator FLI, FLC, FLX and CEL animations")
};

pub const CAPS: &str = "video/x-fli";

static FORMAT: Format = Format {
    caps: Some(CAPS),
    extensions: &["fli", "flc", "flx", "cel"],
    is_video: true,
    probe: Some(probe),
    ..Format::new("Autodesk FLIC", open)
};

const FLI: u16 = 0xAF11;
const FLC: u16 = 0xAF12;
const TRUE_COLOUR_FLC: u16 = 0xAF44;

const HEADER: u64 = 128;
const MAGIC_CARPET_HEADER: u64 = 12;

/// In the header's field for the program that made the file.
const CIVILIZATION_3: u32 = 0xF1F1_F2F2;
/// Of a file whose header says 0 x 0.
const DEFAULT_SIZE: (u16, u16) = (640, 480);
const JIFFIES_PER_SECOND: u32 = 70;
pub const DEFAULT_FRAME_RATE: (u32, u32) = (JIFFIES_PER_SECOND, 5);

#[derive(Debug)]
struct Header {
    length: u64,
    count: u64,
    /// The frames in each of a unit's directions, after which comes a ring frame of its own.
    direction_length: Option<u64>,
    width: u16,
    height: u16,
    depth: std::result::Result<Depth, u16>,
    frame_rate: (u32, u32),
    pixel_aspect: (u32, u32),
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut fields = Fields::little(bytes);
        let kind @ (FLI | FLC | TRUE_COLOUR_FLC) = fields.skip(4).u16() else { return None };
        let (count, width, height, bits) = (fields.u16().into(), fields.u16(), fields.u16(), fields.u16());
        let (width, height) = if (width, height) == (0, 0) { DEFAULT_SIZE } else { (width, height) };
        let (delay, creator) = (fields.skip(2).u32(), fields.skip(6).u32());
        let (aspect_width, aspect_height) = (fields.skip(8).u16(), fields.u16());
        let (directions, direction_length) = (u64::from(fields.skip(54).u16()), u64::from(fields.u16()));
        let plain = Self {
            length: HEADER,
            count,
            direction_length: None,
            width,
            height,
            depth: Ok(Depth::Indexed),
            frame_rate: DEFAULT_FRAME_RATE,
            pixel_aspect: (1, 1),
        };
        if delay as u16 == FRAME {
            return Some(Self { length: MAGIC_CARPET_HEADER, ..plain });
        }

        let depth = match (bits, kind) {
            (0 | 8, _) => Ok(Depth::Indexed),
            (16, TRUE_COLOUR_FLC) => Ok(Depth::Rgb565),
            // Autodesk's FLX says 16 and means 15.
            (15 | 16, _) => Ok(Depth::Rgb555),
            (24, _) => Ok(Depth::Bgr24),
            _ => Err(bits),
        };
        let frame_rate = if kind == FLI { (JIFFIES_PER_SECOND, delay & 0xFFFF) } else { (1000, delay) };
        let has_aspect = kind != FLI && aspect_width > 0 && aspect_height > 0;
        let has_directions = creator == CIVILIZATION_3 && directions * direction_length > 0;
        Some(Self {
            count: if has_directions { directions * direction_length } else { count },
            direction_length: has_directions.then_some(direction_length),
            depth,
            frame_rate: if frame_rate.1 == 0 { DEFAULT_FRAME_RATE } else { frame_rate },
            pixel_aspect: if has_aspect { (aspect_height.into(), aspect_width.into()) } else { (1, 1) },
            ..plain
        })
    }
}

fn probe(probe: &Probe) -> Claim {
    let Some(header) = Header::parse(probe.head) else { return Claim::No };
    let first_record = probe.bytes(header.length + 4, 2).map(|bytes| Fields::little(&bytes).u16());
    let has_frames = matches!(first_record, Some(FRAME | OTHER_FRAME | PREFIX | XCOM_SOUND));
    if has_frames && header.depth.is_ok() && header.width > 0 && header.height > 0 {
        Claim::Certain
    } else {
        Claim::Possible
    }
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let header =
        Header::parse(&source.read(0, HEADER as usize)?).ok_or_else(|| source.malformed("no FLIC header", 4))?;
    log::debug!("{header:?}");
    source.read_exact(0, header.length as usize, "the header")?;
    let depth = header.depth.map_err(|bits| Error::unsupported(format!("{bits} bits per pixel")))?;
    let mut records = Records { source: source.clone(), offset: header.length };

    // An unfinished file has no count.
    if header.count == 0 {
        source.collect()?;
    }
    let count = if source.is_streaming() { header.count } else { count_frames(records.clone(), &header)? };
    if count == 0 {
        records.next_frame()?;
        return Err(Error::empty("the animation has no frames"));
    }

    let sound = xcom::find(source, records.clone())?;
    let frame_rate = sound.as_ref().and_then(|(_, frame_rate)| *frame_rate).unwrap_or(header.frame_rate);
    let animation = Animation {
        picture: Picture::new(header.width.into(), header.height.into(), depth, source.absolute(8))?,
        colour_256_bits: if header.length == MAGIC_CARPET_HEADER { 6 } else { 8 },
        first_frame: header.length,
        second_frame: header.length,
        painted: 0,
        count,
        direction_length: header.direction_length,
        records,
    };
    let codec = if depth == Depth::Indexed { "FLIC (8-bit)" } else { "FLIC (true colour)" };
    let mut video = Video::new(codec, animation, frame_rate, count)?;
    // The last direction's ring frame leads back only to that direction.
    (video.spec.pixel_aspect, video.has_second_pass) = (header.pixel_aspect, header.direction_length.is_none());
    Ok(Media { video: Some(video), ..Media::of_sounds(sound.into_iter().map(|(sound, _)| sound).collect()) })
}

/// Whether frame `index` begins a direction other than the first.
fn follows_ring(index: u64, direction_length: Option<u64>) -> bool {
    index > 0 && direction_length.is_some_and(|length| index.is_multiple_of(length))
}

/// How many of the header's frames are there.
fn count_frames(mut records: Records, header: &Header) -> Result<u64> {
    let (source, stated) = (records.source.clone(), header.count);
    let mut count = 0;
    while stated == 0 || count < stated {
        if follows_ring(count, header.direction_length) && source.end_at_damage(records.next_frame())?.is_none() {
            break;
        }
        if source.end_at_damage(records.next_frame())?.is_none() {
            break;
        }
        count += 1;
    }
    if count < stated {
        source.warn(source.truncated("the frames", source.size().unwrap_or(0)));
    }
    Ok(count)
}

#[derive(Clone)]
struct Animation {
    records: Records,
    picture: Picture,
    colour_256_bits: u32,
    first_frame: u64,
    second_frame: u64,
    painted: u64,
    count: u64,
    direction_length: Option<u64>,
}

impl Animation {
    fn paint_next(&mut self) -> Result<()> {
        let source = &self.records.source.clone();
        let frame = self.records.next_frame()?.ok_or_else(|| source.truncated("the frames", self.records.offset))?;
        let bytes = source.read(frame.start, (frame.end - frame.start) as usize)?;
        if frame.start + (bytes.len() as u64) + 1 < frame.end {
            return Err(source.truncated("a frame", frame.start));
        }
        flic::paint(&mut self.picture, &bytes, source.absolute(frame.start), self.colour_256_bits)
    }

    /// The ring frame turns the last picture back into the first. Without one, start over.
    fn begin_second_pass(&mut self) -> Result<()> {
        match self.paint_next() {
            Err(error) if error.is_local() => {
                self.picture.clear();
                self.records.offset = self.first_frame;
                self.paint_next()
            }
            result => result.map(|()| self.records.offset = self.second_frame),
        }
    }
}

impl Frames for Animation {
    fn advance(&mut self) -> Result<bool> {
        if self.painted == self.count {
            self.begin_second_pass()?
        } else {
            if follows_ring(self.painted, self.direction_length) {
                self.paint_next()?;
            }
            self.paint_next()?
        }
        if self.painted == 0 {
            self.second_frame = self.records.offset;
        }
        self.painted += 1;
        Ok(true)
    }

    fn picture(&self) -> &Picture {
        &self.picture
    }

    fn offset(&self) -> u64 {
        self.records.offset
    }

    fn memory_size(&self) -> usize {
        self.picture.memory_size()
    }
}
