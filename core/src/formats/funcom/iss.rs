// SPDX-License-Identifier: MPL-2.0

//! Funcom ISS, from The Longest Journey.

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, ima};
use crate::error::Result;
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Context, Format, Media, PacketDecoder, Place, Probe, Reader, Run, Runs, Sound, text};
use crate::source::Source;
use crate::time::{Length, Time};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    decoders: &[&DECODER],
    ..Reader::new("issdemux", "Funcom ISS demuxer", "Plays the ISS sounds of The Longest Journey")
};

pub static DECODER: PacketDecoder =
    PacketDecoder::new("imaadpcmdec-iss", "Funcom IMA ADPCM", "audio/x-funcom-ima", Coding::is_ima);

static FORMAT: Format = Format {
    caps: Some("audio/x-funcom-iss"),
    extensions: &["iss", "isn"],
    signatures: &[(ADPCM_SIGNATURE, 0), (PCM_SIGNATURE, 0)],
    probe: Some(probe),
    confirm,
    ..Format::new("Funcom ISS", open)
};

const ADPCM_SIGNATURE: &[u8] = b"IMA_ADPCM_Sound ";
const PCM_SIGNATURE: &[u8] = b"Sound ";
const LONGEST_HEADER: usize = 512;

#[derive(Debug)]
struct Header {
    /// The block size and the data size; `None` for PCM.
    adpcm: Option<(u64, u64)>,
    name: String,
    count: u64,
    channels: u32,
    rate: u32,
    length: u64,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        fn number(fields: &mut Fields) -> Option<u32> {
            str::from_utf8(fields.until(b' ')).ok()?.parse().ok()
        }

        let mut fields = Fields::little(bytes);
        let block_size = if bytes.starts_with(ADPCM_SIGNATURE) {
            Some(number(fields.skip(ADPCM_SIGNATURE.len()))?)
        } else if fields.take(PCM_SIGNATURE.len()) == PCM_SIGNATURE {
            None
        } else {
            return None;
        };
        let name = text::dos(fields.until(b' '));
        let (count, stereo) = (number(&mut fields)?, number(&mut fields).filter(|&flag| flag <= 1)?);
        let (_unknown, divisor, _unused) = (number(&mut fields)?, number(&mut fields)?, number(&mut fields)?);
        let _version: f32 = str::from_utf8(fields.until(b' ')).ok()?.parse().ok()?;
        let adpcm = match block_size {
            Some(block_size) => Some((block_size.into(), number(&mut fields)?.into())),
            None => None,
        };
        let rate = 44100 / divisor.max(1);
        (!fields.overran()).then_some(Self {
            adpcm,
            name,
            count: count.into(),
            channels: stereo + 1,
            rate,
            length: fields.position() as u64,
        })
    }

    fn of_probe(probe: &Probe) -> Option<Self> {
        let with_long_name = || Self::parse(&probe.bytes(0, LONGEST_HEADER)?);
        Self::parse(probe.head).or_else(with_long_name)
    }
}

fn probe(probe: &Probe) -> Claim {
    if !probe.has(0, ADPCM_SIGNATURE) && !probe.has(0, PCM_SIGNATURE) {
        return Claim::No;
    }
    if Header::of_probe(probe).is_some() { Claim::Certain } else { Claim::Possible }
}

/// The header is text, so a log or a manual can hold one. More text follows it there.
fn confirm(probe: &Probe) -> bool {
    const LOOKED_AT: usize = 32;
    let Some(header) = Header::of_probe(probe) else { return false };
    let is_text = |data: &[u8]| data.iter().all(|&byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let has_size = header.adpcm.is_none_or(|(_, data_size)| data_size > 0);
    has_size && probe.bytes(header.length, LOOKED_AT).is_some_and(|data| !is_text(&data))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = Header::parse(&source.read(0, LONGEST_HEADER)?)
        .ok_or_else(|| source.malformed("an incomplete or unreadable text header", 0))?;
    log::debug!("{header:?}");
    let spec = AudioSpec::new(header.rate, header.channels, source.absolute(0))?;
    let sound = match header.adpcm {
        Some((block_size, data_size)) => adpcm(source, &header, spec, block_size, data_size)?,
        None => pcm(source, &header, spec, context.place)?,
    };
    let mut media = Media::from(sound);
    media.metadata.title = text::non_empty(header.name);
    Ok(media)
}

/// The game plays to the end of the file, so the count decides only where that end is in doubt.
fn pcm(source: &Source, header: &Header, spec: AudioSpec, place: Place) -> Result<Sound> {
    let frames = (place == Place::Found).then_some(header.count);
    let run = Run::new(source, Coding::Pcm(Pcm::S16Le), spec, header.length..Run::TO_END, frames)?;
    let sound = Sound::from_run(run.ending_before_padding([header.count, header.count / u64::from(spec.channels)]))?;
    Ok(Sound { length: sound.length.or(Some(Length::new(header.count, spec.rate))), ..sound })
}

fn adpcm(source: &Source, header: &Header, spec: AudioSpec, block_size: u64, data_size: u64) -> Result<Sound> {
    let channels = u64::from(spec.channels);
    if block_size <= 4 * channels {
        return Err(source.malformed(format!("block size {block_size}"), ADPCM_SIGNATURE.len() as u64));
    }
    let frames_in_block = |bytes: u64| bytes.saturating_sub(4 * channels) * 2 / channels;
    let frames_in = |bytes: u64| bytes / block_size * frames_in_block(block_size) + frames_in_block(bytes % block_size);
    let data_size = if data_size == 0 { source.collect()?.saturating_sub(header.length) } else { data_size };

    // The last block is padded. Whether a stereo count covers both channels is not known, so try both.
    let last_block = frames_in(data_size.saturating_sub(1) / block_size * block_size)..=frames_in(data_size);
    let counts = [header.count, header.count / channels];
    let frames = counts.into_iter().find(|count| *count > 0 && last_block.contains(count)).unwrap_or(*last_block.end());

    let present = source.size().map_or(frames, |size| frames.min(frames_in(size.saturating_sub(header.length))));
    if present < frames {
        source.warn(source.truncated("the sound data", source.size().unwrap_or(0)));
    }
    let blocks = Blocks {
        source: source.clone(),
        spec,
        block_size,
        block_frames: frames_in_block(block_size),
        offset: header.length,
        frames_left: present,
    };
    Ok(Sound { end: Some(header.length + data_size), ..Sound::trusting(blocks, Some(present))? })
}

#[derive(Clone)]
struct Blocks {
    source: Source,
    spec: AudioSpec,
    block_size: u64,
    block_frames: u64,
    offset: u64,
    frames_left: u64,
}

impl Runs for Blocks {
    fn next(&mut self) -> Result<Option<Run>> {
        if self.frames_left == 0 {
            return Ok(None);
        }
        let state = self.source.read_exact(self.offset, 4 * self.spec.channels(), "a block's state")?;
        let data = self.offset + state.len() as u64..self.offset + self.block_size;
        let frames = self.frames_left.min(self.block_frames);
        (self.offset, self.frames_left) = (data.end, self.frames_left - frames);

        let variant = if self.spec.channels == 1 { ima::Variant::LOW_FIRST } else { ima::Variant::HIGH_FIRST };
        let mut fields = Fields::little(&state);
        let state = (0..self.spec.channels).map(|_| [fields.i16().into(), fields.i16().into()]).collect();
        Ok(Some(Run::new(&self.source, Coding::Ima(variant), self.spec, data, Some(frames))?.starting_from(state)))
    }

    fn offset(&self) -> u64 {
        self.offset
    }

    fn skip(&mut self, within: Option<Time>) -> Result<Length> {
        let block = Length::new(self.block_frames, self.spec.rate);
        let count =
            within.map_or(u64::MAX, |within| within.count(block.time)).min(self.frames_left / self.block_frames);
        self.offset += count * self.block_size;
        self.frames_left -= count * self.block_frames;
        Ok(block * count)
    }
}
