// SPDX-License-Identifier: MPL-2.0

//! The pictures among a stream's blocks.

mod coded;
mod header;
mod painted;

pub use self::header::Codec;
use self::header::Header;
use super::block::{Block, Id};
use crate::codecs::video::picture::{Depth, Picture};
use crate::error::{Error, Result};
use crate::log;
use crate::media::{Probe, Track, Video, VideoFormat, VideoSpec};
use crate::source::Source;

const DEFAULT_FRAME_RATE: (u32, u32) = (15, 1);

pub fn has_usable_header(probe: &Probe, block: &Block) -> bool {
    // A video with an alpha plane has its header in the next block.
    let start = if &block.id == b"AVP6" { block.end } else { block.start };
    let Some(bytes) = probe.bytes(start, 8 + header::LENGTH) else { return false };
    Block::parse(&bytes[..8], start, |_| true).is_some_and(|block| Header::parse(&block, &bytes[8..], 0).is_ok())
}

/// `first` is the video's first block of pictures.
pub fn video(
    source: &Source,
    first: &Block,
    sound_header: Option<&Block>,
    pictures_per_second: Option<u32>,
) -> Result<Video> {
    let first = if &first.id == b"AVP6" { &Block::read(source, first.end)? } else { first };
    let header =
        Header::parse(first, &first.read_body(source, header::LENGTH, "a picture")?, source.absolute(first.start))?;
    log::debug!("{header:?}");
    let Header { codec, width, height, .. } = header;
    let from_sound = pictures_per_second.filter(|&rate| rate > 0).map(|rate| (rate, 1));
    let frame_rate = header.frame_rate.or(from_sound).unwrap_or(DEFAULT_FRAME_RATE);

    let sound_header = sound_header.map(|header| (header.id, header.start));
    let blocks = PictureBlocks { source: source.clone(), codec, sound_header, offset: first.start };
    let (count, end) = if source.is_streaming() { (None, None) } else { blocks.clone().measure()? };
    let coded = |format| {
        let spec = VideoSpec {
            codec: codec.name(),
            format,
            width,
            height,
            frame_rate,
            pixel_aspect: (1, 1),
            is_upside_down: false,
            has_limited_range: false,
            count,
        };
        Video::of_track(spec, Track::Coded(Box::new(coded::Frames::new(blocks.clone()))))
    };
    let painted = |depth| {
        let picture = Picture::new(width, height, depth, source.absolute(first.start))?;
        Video::new(codec.name(), painted::Painter::new(blocks.clone(), picture), frame_rate, count)
    };
    let mut video = match codec {
        Codec::Cmv | Codec::Tgv => painted(Depth::Indexed),
        Codec::Tgq | Codec::Tqi | Codec::Mad | Codec::Mdec => painted(Depth::Yuv420),
        Codec::Vp6 => coded(VideoFormat::Vp6),
        Codec::Mpeg2 => coded(VideoFormat::Mpeg2),
        Codec::BigEndianTgv => Err(Error::unsupported(codec.name())),
    }?;
    (video.spec.pixel_aspect, video.end) = (header.pixel_aspect, end);
    Ok(video)
}

/// The blocks of one video's codec.
#[derive(Clone)]
struct PictureBlocks {
    source: Source,
    codec: Codec,
    /// Its id and place. Another of the kind begins another video.
    sound_header: Option<(Id, u64)>,
    offset: u64,
}

impl PictureBlocks {
    fn next(&mut self) -> Result<Option<Block>> {
        while let Some(block) = Block::read_if_any(&self.source, self.offset)? {
            let codec = Codec::of(&block.id);
            let begins_another = self.sound_header.is_some_and(|(id, start)| id == block.id && start != block.start);
            if begins_another || codec.is_some_and(|codec| codec != self.codec) {
                break;
            }
            self.offset = block.end;
            if codec.is_some() {
                if self.source.size().is_some_and(|size| block.end > size) {
                    return Err(self.source.truncated("a picture", block.start));
                }
                return Ok(Some(block));
            }
        }
        Ok(None)
    }

    /// The number of whole pictures, and the byte after the last. Nothing but a walk tells.
    fn measure(mut self) -> Result<(Option<u64>, Option<u64>)> {
        let (source, mut count, mut end) = (self.source.clone(), 0, None);
        loop {
            let block = self.next();
            let block = if count == 0 { block? } else { source.end_at_damage(block)? };
            let Some(block) = block else { return Ok((Some(count), end)) };
            if is_frame(&block.id) {
                (count, end) = (count + 1, Some(block.end));
            }
        }
    }
}

/// As opposed to a header among the pictures.
fn is_frame(id: &Id) -> bool {
    !matches!(id, b"MVIh" | b"MVhd" | b"AVP6")
}
