// SPDX-License-Identifier: MPL-2.0

//! FLAC. Loose files stay with the stock elements.
//!
//! A frame has no length. It ends where a header follows that has the next number.

use std::sync::Arc;

use bytes::Bytes;

use super::comments;
use crate::codecs::audio::AudioSpec;
use crate::codecs::audio::flac::{Decoder, FrameHeader};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, Original, Run, Runs, Sound};
use crate::source::Source;
use crate::time::{Length, Time};

pub static FORMAT: Format = Format {
    is_common: true,
    probe: Some(|probe| Claim::Certain.when(probe.has(0, SIGNATURE))),
    ..Format::new("FLAC", open)
};

const SIGNATURE: &[u8] = b"fLaC";
const STREAM_INFO_BYTES: usize = 34;
/// Encoders pack a block into less than its plain samples, but need not.
const FRAME_OVERHEAD: u64 = 4096;
const WINDOW: usize = 16 << 10;

#[derive(Clone, Copy)]
struct Frame {
    offset: u64,
    header: FrameHeader,
}

struct File {
    source: Source,
    size: u64,
    stream_info: Bytes,
    spec: AudioSpec,
    largest_block: u64,
}

impl File {
    fn largest_frame(&self) -> u64 {
        4 * self.largest_block * u64::from(self.spec.channels) + FRAME_OVERHEAD
    }

    /// The first header from `offset` on that `suits`, no further away than a frame is long.
    fn find(&self, offset: u64, suits: impl Fn(FrameHeader) -> bool) -> Result<Option<Frame>> {
        for start in (offset..self.size.min(offset + self.largest_frame())).step_by(WINDOW) {
            let bytes = self.source.read(start, WINDOW + FrameHeader::LONGEST)?;
            for at in memchr::memchr_iter(0xFF, &bytes).take_while(|&at| at < WINDOW) {
                if let Some(header) = FrameHeader::parse(&bytes[at..], self.largest_block)
                    && suits(header)
                {
                    return Ok(Some(Frame { offset: start + at as u64, header }));
                }
            }
        }
        Ok(None)
    }

    fn after(&self, frame: Frame) -> Result<Option<Frame>> {
        self.find(frame.offset + 1, |next| next.position == frame.header.end())
    }

    /// The last frame from `known` on that begins no later than `position`.
    fn locate(&self, mut known: Frame, position: u64) -> Result<Frame> {
        let mut beyond = self.size;
        while known.header.end() <= position && beyond.saturating_sub(known.offset) > self.largest_frame() {
            let middle = known.offset.midpoint(beyond);
            // Coded samples pass for a header now and then, but not for two in step.
            match self.find(middle, |_| true)? {
                Some(frame)
                    if (known.header.end()..=position).contains(&frame.header.position)
                        && self.after(frame)?.is_some() =>
                {
                    known = frame;
                }
                _ => beyond = middle,
            }
        }
        while known.header.end() <= position
            && let Some(next) = self.after(known)?
        {
            known = next;
        }
        Ok(known)
    }

    fn decoder(&self) -> Result<Decoder> {
        Decoder::new(&self.stream_info).map_err(|reason| self.source.malformed(format!("a FLAC header ({reason})"), 0))
    }

    /// Gives just the frames that the header counts.
    fn decode(&self, decoder: &mut Decoder, frame: Frame, next: Option<Frame>) -> Result<Vec<i16>> {
        let length = next.map_or(self.largest_frame(), |next| next.offset - frame.offset);
        let mut samples = Vec::new();
        if let Err(reason) = decoder.decode(&self.source.read(frame.offset, length as usize)?, &mut samples) {
            return Err(self.source.malformed(format!("a FLAC frame ({reason})"), frame.offset));
        }
        samples.resize(frame.header.frames as usize * self.spec.channels(), 0);
        Ok(samples)
    }
}

fn open(source: &Source, _: &Context) -> Result<Media> {
    const LAST_BLOCK: u8 = 0x80;
    const COMMENTS: u8 = 4;
    let size = source.collect()?;
    let stream_info = source.read_exact(SIGNATURE.len() as u64 + 4, STREAM_INFO_BYTES, "the header")?;
    let mut fields = Fields::big(&stream_info);
    let largest_block = u64::from(fields.skip(2).u16());
    let packed = u64::from_be_bytes(fields.skip(6).array());
    let (rate, channels, stated_frames) = ((packed >> 44) as u32, (packed >> 41 & 7) as u32 + 1, packed % (1 << 36));
    let spec = AudioSpec::new(rate, channels, source.absolute(0))?;

    let (mut offset, mut looped, mut kind) = (SIGNATURE.len() as u64, None, 0);
    while kind & LAST_BLOCK == 0 {
        let header = source.read_exact(offset, 4, "a block header")?;
        let mut fields = Fields::big(&header);
        let length;
        (kind, length) = (fields.u8(), fields.u24());
        if kind & !LAST_BLOCK == COMMENTS {
            looped = comments::find_loop(&source.read(offset + 4, length as usize)?);
        }
        offset += 4 + u64::from(length);
    }

    let file = File { source: source.clone(), size, stream_info, spec, largest_block };
    let first = file.find(offset, |_| true)?.ok_or_else(|| source.truncated("the FLAC stream", offset))?;
    let last = file.locate(first, u64::MAX)?;
    let end = match file.decode(&mut file.decoder()?, last, None) {
        Ok(_) => last.header.end(),
        Err(error) if error.is_local() && last.offset > first.offset => last.header.position,
        Err(error) => return Err(error),
    };
    let frames = end - first.header.position;
    log::debug!("FLAC: {frames} frames, of {stated_frames} stated");
    if frames < stated_frames || end < last.header.end() {
        source.warn(source.truncated("the FLAC stream", last.offset));
    }
    let stream = Stream { file: Arc::new(file), frame: Some(first), end, decoder: None };
    let sound = Sound::new(stream, "FLAC", spec, Some(frames)).looping(looped).with_bitrate_of(size);
    Ok(Sound { end: Some(size), original: Some(Original::new("flac", source.clone())), ..sound }.into())
}

struct Stream {
    file: Arc<File>,
    frame: Option<Frame>,
    /// The position after the last whole frame.
    end: u64,
    /// Made when it is first needed. It keeps nothing from one frame to the next.
    decoder: Option<Box<Decoder>>,
}

impl Clone for Stream {
    fn clone(&self) -> Self {
        Self { file: self.file.clone(), frame: self.frame, end: self.end, decoder: None }
    }
}

impl Runs for Stream {
    fn next(&mut self) -> Result<Option<Run>> {
        let Some(frame) = self.frame.filter(|frame| frame.header.position < self.end) else { return Ok(None) };
        let file = &self.file;
        self.frame = file.after(frame)?;
        if self.frame.is_none() && frame.header.end() < self.end {
            file.source.warn(file.source.malformed("no next FLAC frame", frame.offset));
        }
        let mut decoder = self.decoder.take().map_or_else(|| file.decoder().map(Box::new), Ok)?;
        let mut samples = file.source.end_at_damage(file.decode(&mut decoder, frame, self.frame))?;
        // A bad frame is silence.
        samples.resize(frame.header.frames as usize * file.spec.channels(), 0);
        self.decoder = Some(decoder);
        Run::of_samples(file.spec, &samples).map(Some)
    }

    fn offset(&self) -> u64 {
        self.frame.map_or(self.file.size, |frame| frame.offset)
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let Some(frame) = self.frame else { return Ok(Length::default()) };
        let most = within.map_or(u64::MAX, |within| within.count(self.file.spec.period()));
        let reached = self.file.locate(frame, frame.header.position.saturating_add(most).min(self.end))?;
        self.frame = Some(reached);
        Ok(Length::new(reached.header.position - frame.header.position, self.file.spec.rate))
    }
}
