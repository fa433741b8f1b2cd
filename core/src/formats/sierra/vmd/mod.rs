// SPDX-License-Identifier: MPL-2.0

//! VMD, the videos of Sierra and Coktel Vision. Some have only sound.

mod pictures;
mod sound;
mod table;

use self::pictures::Painter;
use self::sound::Slicing;
use self::table::Table;
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Place, Probe, Reader, Video, VideoFormat, is_customary_rate};
use crate::source::Source;

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    libav_caps: &["application/x-gst-av-vmd", "application/x-vmd"],
    video_formats: &[VideoFormat::Bgrx],
    ..Reader::new("vmddemux", "Sierra VMD demuxer", "Plays Sierra VMD videos")
};

static FORMAT: Format = Format {
    caps: Some("application/x-sierra-vmd"),
    extensions: &["vmd"],
    // The header's length, and the values that its next field usually has.
    signatures: &[(b"\x2E\x03\0\0", 0), (b"\x2E\x03\x01\0", 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Sierra VMD", open)
};

const HEADER: usize = 816;
const SILENT_FRAME_RATE: (u32, u32) = (12, 1);

#[derive(Debug)]
struct Header {
    version: u16,
    blocks: u64,
    /// Where the picture sits on the game's screen.
    corner: (i16, i16),
    width: u16,
    height: u16,
    parts_per_block: u64,
    first_block: u64,
    outside_codec: [u8; 4],
    rate: u16,
    slice_length: i16,
    sound_buffers: u16,
    sound_flags: u16,
    table: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Self {
        let mut fields = Fields::little(bytes);
        Self {
            version: fields.skip(4).u16(),
            blocks: fields.u16().into(),
            corner: (fields.i16(), fields.i16()),
            width: fields.u16(),
            height: fields.u16(),
            parts_per_block: fields.skip(2).u16().into(),
            first_block: fields.size(),
            outside_codec: fields.array(),
            rate: fields.skip(776).u16(),
            slice_length: fields.i16(),
            sound_buffers: fields.u16(),
            sound_flags: fields.u16(),
            table: fields.size(),
        }
    }

    fn has_pictures(&self) -> bool {
        self.width > 0 && self.height > 0
    }

    fn check_codec(&self) -> Result<()> {
        const OUTSIDE_CODEC: u16 = 0x02;
        const TRUE_COLOUR: u16 = 0x04;
        const OWN_CODEC: u16 = 0x08;
        let refused = match self.version {
            _ if !self.has_pictures() => return Ok(()),
            _ if self.outside_codec.starts_with(b"iv3") => "VMD with Indeo 3 video".into(),
            version if version & (OUTSIDE_CODEC | OWN_CODEC) == OUTSIDE_CODEC => {
                format!("VMD with the picture codec \"{}\"", self.outside_codec.escape_ascii())
            }
            version if version & TRUE_COLOUR != 0 => "true-colour VMD".into(),
            _ => return Ok(()),
        };
        Err(Error::unsupported(refused))
    }
}

/// There is no signature.
fn probe(probe: &Probe) -> Claim {
    match usize::from(probe.fields().u16()) + 2 {
        HEADER => {}
        52 | 54 => return Claim::Possible,
        _ => return Claim::No,
    }
    let Some(header) = probe.bytes(0, HEADER).map(|bytes| Header::parse(&bytes)) else { return Claim::Possible };
    let has_content = (header.has_pictures() || header.rate > 0) && header.width.max(header.height) <= 4096;
    let is_ordered = (HEADER as u64..=header.table).contains(&header.first_block)
        && probe.size.is_none_or(|size| header.table < size);
    let is_sound = header.blocks * header.parts_per_block > 0 && (header.rate == 0 || header.slice_length != 0);
    match header.check_codec() {
        _ if !(has_content && is_ordered && is_sound) => Claim::Possible,
        Ok(()) => Claim::Certain,
        Err(_) => Claim::Recognised,
    }
}

/// The table begins with the place of the first block.
fn confirm(probe: &Probe) -> bool {
    let Some(header) = probe.bytes(0, HEADER).map(|bytes| Header::parse(&bytes)) else { return false };
    let first_block = probe.bytes(header.table + 2, 4).map(|bytes| Fields::little(&bytes).size());
    first_block == Some(header.first_block) && (header.rate == 0 || is_customary_rate(header.rate.into()))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    if Fields::little(&source.read(0, 2)?).u16() < 64 {
        return Err(Error::unsupported("the later Coktel VMD without a palette (true colour)"));
    }
    let bytes = source.read_exact(0, HEADER, "the header")?;
    let header = Header::parse(&bytes);
    log::debug!("{header:?}");
    header.check_codec()?;
    if header.has_pictures() && context.place == Place::Member {
        return Ok(Media::unopened_video());
    }

    let slicing = Slicing::new(source, &header)?;
    let table = Table::read(source, &header, slicing.as_ref())?;
    let sound = slicing.as_ref().map_or(Ok(None), |slicing| sound::find(source, slicing, &table))?;
    if !header.has_pictures() {
        return Ok(sound.ok_or_else(|| Error::empty("the file has neither video nor sound"))?.into());
    }
    let video = Picture::new(header.width.into(), header.height.into(), Depth::Indexed, source.absolute(12)).and_then(
        |mut picture| {
            picture.set_colours(0, &bytes[28..][..768], 6);
            let (frame_rate, count, end) =
                (slicing.map_or(SILENT_FRAME_RATE, |slicing| slicing.frame_rate), table.blocks(), table.end);
            let video = Painter::new(source, table, picture, header.corner);
            Ok(Video { end: Some(end), ..Video::new("Sierra VMD video", video, frame_rate, count)? })
        },
    );
    Media::of_sounds(sound.into_iter().collect()).with_video(source, video)
}
