// SPDX-License-Identifier: MPL-2.0

//! MP3 and MP2 files. Loose ones stay with the stock elements.

use super::stream;
use crate::codecs::audio::mpeg::{self, GRANULE_SAMPLES, Shape};
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Original, Probe, Run, Sound};
use crate::source::Source;

pub static FORMAT: Format = Format {
    is_common: true,
    probe: Some(|probe| Claim::Certain.when(first_frame(probe).is_some())),
    ..Format::new("MP3", open)
};

const FRAME_HEADER: usize = 4;
/// What every decoder puts out before the first sample that the encoder was given, beyond the encoder's own delay.
const DECODER_DELAY: u64 = 529;
/// Tags without a picture have less.
const LONGEST_TRAILER: u64 = 8 << 10;

/// Where the frames begin. Four bytes are weak evidence, so several like frames must follow each other.
pub fn first_frame(probe: &Probe) -> Option<u64> {
    const FRAMES: usize = 4;
    let start = if probe.has(0, b"ID3") { end_of_tag(probe)? } else { 0 };
    let header_at = |offset| match offset {
        0 => mpeg::parse_header(probe.head),
        _ => mpeg::parse_header(&probe.bytes(offset, FRAME_HEADER)?),
    };
    let (first, mut offset) = (header_at(start)?.0, start);
    for _ in 0..FRAMES {
        match header_at(offset) {
            Some((shape, length)) if shape == first => offset += length as u64,
            _ => return (probe.size == Some(offset)).then_some(start),
        }
    }
    Some(start)
}

fn end_of_tag(probe: &Probe) -> Option<u64> {
    const HEADER: u64 = 10;
    const HAS_FOOTER: u8 = 0x10;
    /// Some taggers leave their padding out of the size.
    const LONGEST_PADDING: u64 = 4096;
    let &[flags, ref size @ ..] = probe.head.get(5..HEADER as usize)? else { return None };
    let size = size.iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7F));
    let end = HEADER + size + if flags & HAS_FOOTER != 0 { HEADER } else { 0 };
    let after = probe.bytes(end, probe.size?.checked_sub(end)?.min(LONGEST_PADDING) as usize)?;
    Some(end + after.iter().position(|&byte| byte != 0)? as u64)
}

/// The frames to drop at the start and at the end. `None` unless `frame` is Xing's, which holds no sound.
fn read_xing(frame: &[u8], shape: Shape) -> Option<(u64, u64)> {
    let mut fields = Fields::big(frame);
    if !matches!(fields.skip(FRAME_HEADER + shape.side_information_bytes()).take(4), b"Xing" | b"Info") {
        return None;
    }
    let flags = fields.u32();
    for (bit, length) in [4, 4, 100, 4].into_iter().enumerate() {
        if flags >> bit & 1 != 0 {
            fields.skip(length);
        }
    }
    if !matches!(fields.take(4), b"LAME" | b"Lavf" | b"Lavc") {
        return Some((0, 0));
    }
    let gaps = u64::from(fields.skip(17).u24());
    let (delay, padding) = (gaps >> 12, gaps & 0xFFF);
    Some((delay + DECODER_DELAY, padding.saturating_sub(DECODER_DELAY)))
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    let size = source.collect()?;
    let no_frame = || source.malformed("no MPEG frame", 0);
    let mut start = Probe::of_source(source, first_frame)?.ok_or_else(no_frame)?;
    let (shape, length) = mpeg::parse_header(&source.read(start, FRAME_HEADER)?).ok_or_else(no_frame)?;
    let xing = read_xing(&source.read(start, length)?, shape);
    if xing.is_some() {
        start += length as u64;
    }
    let (delay, padding) = xing.unwrap_or_default();

    let (mut end, mut decoded) = (start, 0);
    while let Some((_, length)) =
        mpeg::parse_header(&source.read(end, FRAME_HEADER)?).filter(|(like, _)| *like == shape)
    {
        if end + length as u64 > size {
            source.warn(source.truncated("an MPEG frame", end));
            break;
        }
        end += length as u64;
        decoded += shape.granules() as u64 * GRANULE_SAMPLES;
    }
    if size.saturating_sub(end) > LONGEST_TRAILER {
        source.warn(source.malformed("no MPEG frame like the first", end));
    }
    log::debug!("MP3: {decoded} frames in bytes {start} to {end}, less {delay} and {padding}");
    let frames = decoded.saturating_sub(delay + padding);
    if frames == 0 {
        return Err(Error::empty("the sound has no samples"));
    }

    let spec = AudioSpec::new(shape.rate() as u32, shape.channels as u32, source.absolute(start))?;
    let blocks = Sound::from_run(Run::new(source, Coding::Mpeg(shape.variant), spec, start..end, Some(frames))?)?;
    let sound = stream::decoded_after(Some(delay), source, blocks, shape.variant)?.with_bitrate_of(end - start);
    let extension = if shape.variant == mpeg::Variant::Layer2 { "mp2" } else { "mp3" };
    Ok(Sound { original: Some(Original::new(extension, source.clone())), ..sound }.into())
}
