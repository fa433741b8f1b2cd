// SPDX-License-Identifier: MPL-2.0

//! Westwood VQA videos.

mod chunk;
mod pictures;
mod sound;

use self::chunk::Chunks;
use self::pictures::Pictures;
use super::{IMA_DECODER, WS_DECODER};
use crate::codecs::video::picture::Picture;
use crate::codecs::video::vqa::{BLOCK_WIDTH, Pointers};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Reader, Video, VideoFormat};
use crate::source::Source;

pub(crate) static READER: Reader = Reader {
    formats: &[&FORMAT],
    libav_caps: &["application/x-gst-av-wsvqa", "application/x-wsvqa"],
    video_formats: &[VideoFormat::Bgrx],
    decoders: &[&IMA_DECODER, &WS_DECODER],
    ..Reader::new("wwvqademux", "Westwood VQA demuxer", "Plays Westwood Studios VQA videos")
};

pub(crate) static FORMAT: Format = Format {
    caps: Some("application/x-westwood-vqa"),
    extensions: &["vqa"],
    signatures: &[(b"WVQA", 8)],
    is_video: true,
    probe: Some(|probe| Claim::Certain.when(probe.has(0, b"FORM") && probe.has(8, b"WVQA"))),
    ..Format::new("Westwood VQA", open)
};

const FIRST_CHUNK: u64 = 12;
const HEADER: usize = 42;
const DEFAULT_FRAME_RATE: u8 = 15;

#[derive(Debug, Clone, Copy)]
struct Header {
    version: u16,
    announces_sound: bool,
    count: u64,
    width: u16,
    height: u16,
    block_height: usize,
    frame_rate: u8,
    /// How many pieces a codebook comes in.
    codebook_parts: u8,
    pointers: Pointers,
    rate: u16,
    channels: u8,
    bits: u8,
}

impl Header {
    fn read(source: &Source, chunks: &mut Chunks) -> Result<Self> {
        let chunk = chunks
            .next()?
            .filter(|chunk| &chunk.id == b"VQHD")
            .ok_or_else(|| source.malformed("no VQHD header", FIRST_CHUNK))?;
        let bytes = source.read_exact(chunk.body.start, HEADER, "the header")?;
        let mut fields = Fields::little(&bytes);
        let (version, flags, count, width, height) =
            (fields.u16(), fields.u16(), fields.u16().into(), fields.u16(), fields.u16());
        let [block_width, block_height, frame_rate, codebook_parts] = fields.array();
        let (colours, rate, channels, bits) = (fields.u16(), fields.skip(8).u16(), fields.u8(), fields.u8());

        if !(1..=3).contains(&version) {
            return Err(Error::unsupported(format!("VQA version {version}")));
        }
        if usize::from(block_width) != BLOCK_WIDTH || !matches!(block_height, 2 | 4) {
            return Err(Error::unsupported(format!("blocks of {block_width}x{block_height} pixels")));
        }
        // Blade Runner is version 2 and 15-bit.
        let pointers = match (colours, version) {
            (_, 1) => Pointers::Words,
            (0, _) => Pointers::Commands,
            _ => Pointers::Planes,
        };
        let frame_rate = if frame_rate == 0 { DEFAULT_FRAME_RATE } else { frame_rate };
        let (rate, channels, bits) =
            if version == 1 || rate == 0 { (22050, 1, 8) } else { (rate, channels.max(1), bits) };
        let (announces_sound, block_height) = (flags & 1 != 0, block_height.into());
        Ok(Self {
            version,
            announces_sound,
            count,
            width,
            height,
            block_height,
            frame_rate,
            codebook_parts,
            pointers,
            rate,
            channels,
            bits,
        })
    }
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let mut chunks = Chunks::new(source, FIRST_CHUNK);
    let header = Header::read(source, &mut chunks)?;
    log::debug!("{header:?}");
    let picture =
        Picture::new(header.width.into(), header.height.into(), header.pointers.depth(), source.absolute(FIRST_CHUNK))?;
    if header.count == 0 {
        source.collect()?;
    }
    let count = if source.is_streaming() { header.count } else { count_frames(source, chunks.clone(), header.count)? };

    let sound = sound::find(source, &header, chunks.clone())?;
    let codec = if header.pointers == Pointers::Commands { "Westwood VQA (15-bit)" } else { "Westwood VQA (8-bit)" };
    let video = Video::new(codec, Pictures::new(header, chunks, picture), (header.frame_rate.into(), 1), count)?;
    Ok(Media { video: Some(video), ..Media::of_sounds(sound.into_iter().collect()) })
}

/// How many of the `stated` frames are there in full.
fn count_frames(source: &Source, mut chunks: Chunks, stated: u64) -> Result<u64> {
    let (mut count, size) = (0, source.size().unwrap_or(0));
    while (stated == 0 || count < stated)
        && let Some(chunk) = source.end_at_damage(chunks.next())?
    {
        count += u64::from(chunk.ends_frame() && chunk.body.end <= size);
    }
    match source.truncated("the frames", size) {
        cut if count == 0 && stated > 0 => return Err(cut),
        cut if count < stated => source.warn(cut),
        _ => {}
    }
    Ok(count)
}
