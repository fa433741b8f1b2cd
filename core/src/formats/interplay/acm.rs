// SPDX-License-Identifier: MPL-2.0

//! ACM sounds, and the WAVC that wraps them in Baldur's Gate.

use crate::codecs::audio::AudioSpec;
use crate::codecs::audio::acm::Decoder;
use crate::codecs::video::bits::LowWindow;
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::media::{Claim, Context, Format, Media, Place, Probe, Reader, Run, Runs, Sound};
use crate::source::Source;
use crate::{limits, log};

pub static READER: Reader = Reader {
    formats: &[&FORMAT],
    ..Reader::new("acmdemux", "Interplay ACM demuxer", "Plays the ACM sounds of Fallout and Baldur's Gate")
};

static FORMAT: Format = Format {
    caps: Some("audio/x-interplay-acm"),
    extensions: &["acm", "wavc", "tun"],
    probe: Some(probe),
    is_recent: true,
    ..Format::new("Interplay ACM", open)
};

const SIGNATURE: &[u8] = b"\x97\x28\x03\x01";
const HEADER: usize = 14;
const WAVC_HEADER: usize = 28;
const RUN_VALUES: usize = 4096;

#[derive(Debug)]
struct Header {
    is_wavc: bool,
    /// Of all channels together.
    values: u64,
    /// Often wrong.
    channels: u16,
    rate: u16,
    level: u32,
    rows: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let (mut fields, is_wavc) = (Fields::little(bytes), bytes.starts_with(b"WAVCV1.0"));
        let signature = fields.skip(if is_wavc { WAVC_HEADER } else { 0 }).take(4);
        let (values, channels, rate, shape) = (fields.size(), fields.u16(), fields.u16(), fields.u16());
        let header = Self { is_wavc, values, channels, rate, level: (shape & 15).into(), rows: (shape >> 4).into() };
        (signature == SIGNATURE).then_some(header)
    }

    fn is_sane(&self) -> bool {
        self.values > 0 && matches!(self.channels, 1 | 2) && self.rate >= 4000 && self.rows > 0
    }
}

fn probe(probe: &Probe) -> Claim {
    Header::parse(probe.head)
        .map_or(Claim::No, |header| if header.is_sane() { Claim::Certain } else { Claim::Possible })
}

/// The games never read the header's count. They play music as stereo, and all else as mono.
fn channels_by_path(context: &Context) -> Option<u32> {
    let whole = context
        .options
        .path
        .as_ref()
        .filter(|_| context.place == Place::File)
        .and_then(|path| path.canonicalize().ok());
    let path = whole.map_or(context.name.into(), |path| path.to_string_lossy().into_owned());
    let path = format!("/{}", path.to_lowercase().replace('\\', "/"));
    let rules = [("/sound/music/", 2), ("/sound/sfx/", 1), ("/sound/speech/", 1)];
    rules.into_iter().find(|(folders, _)| path.contains(folders)).map(|(_, channels)| channels)
}

/// In stereo either left and right are nearly equal, or a sample is more like its own channel's last than its neighbour.
fn channels_by_content(mut blocks: Blocks) -> Result<Option<u32>> {
    const LOOKED_AT: usize = 1 << 17;
    const FEWEST: usize = 2048;
    let mut samples = Vec::new();
    while samples.len() < LOOKED_AT && blocks.source.clone().end_at_damage(blocks.decode_more(&mut samples))? {}
    samples.truncate(LOOKED_AT);
    blocks.source.charge(8 * samples.len() as u64)?;
    let steps = |first: usize, every: usize, back: usize| -> u64 {
        (first..samples.len())
            .step_by(every)
            .map(|index| u64::from(samples[index].abs_diff(samples[index - back])))
            .sum()
    };
    let (within_pairs, between_pairs, own_channel) = (steps(1, 2, 1), steps(2, 2, 1), steps(2, 1, 2));
    let is_stereo = 5 * within_pairs < 4 * between_pairs || 5 * own_channel < 4 * (within_pairs + between_pairs);
    Ok((samples.len() >= FEWEST && within_pairs + between_pairs > 0).then_some(1 + u32::from(is_stereo)))
}

fn open(source: &Source, context: &Context) -> Result<Media> {
    let header = Header::parse(&source.read(0, WAVC_HEADER + HEADER)?).filter(Header::is_sane);
    let header = header.ok_or_else(|| source.malformed("an ACM header without samples, channels, rate or rows", 0))?;
    log::debug!("{header:?}");
    limits::ACM_BLOCK.check((header.rows << header.level) as u64)?;
    let start = (HEADER + if header.is_wavc { WAVC_HEADER } else { 0 }) as u64;
    let mut blocks = Blocks {
        source: source.clone(),
        decoder: Decoder::new(header.level, header.rows),
        bit: 8 * start,
        values_left: header.values,
        spec: AudioSpec::new(header.rate.into(), 1, source.absolute(start))?,
        odd_sample: None,
    };
    let channels = match channels_by_path(context) {
        _ if header.is_wavc => None,
        None if header.values % 2 == 1 => Some(1),
        None => channels_by_content(blocks.clone())?,
        by_path => by_path,
    };
    let spec = AudioSpec::new(header.rate.into(), channels.unwrap_or(header.channels.into()), source.absolute(start))?;
    blocks.spec = spec;
    // Only decoding shows that a file is cut. A player learns it soon enough, but a listing would not.
    let is_listed = context.options.lists_leftovers && context.place == Place::File;
    let values = if is_listed { blocks.clone().count()? } else { header.values };
    let frames = Some(values / u64::from(spec.channels)).filter(|&frames| frames > 0);
    let sound = Sound::new(
        blocks,
        "Interplay ACM",
        spec,
        Some(frames.ok_or_else(|| Error::empty("the sound has no samples"))?),
    );
    Ok(sound.with_bitrate_of(source.size().unwrap_or(0)).into())
}

#[derive(Clone)]
struct Blocks {
    source: Source,
    decoder: Decoder,
    /// Where the next block begins.
    bit: u64,
    values_left: u64,
    spec: AudioSpec,
    /// The left half of a frame that a block has cut.
    odd_sample: Option<i16>,
}

impl Blocks {
    fn count(mut self) -> Result<u64> {
        let (source, claimed, mut samples) = (self.source.clone(), self.values_left, Vec::new());
        while source.end_at_damage(self.decode_more(&mut samples))? {
            source.charge(samples.len() as u64)?;
            samples.clear();
        }
        Ok(claimed - self.values_left)
    }

    /// Appends the samples of a few blocks. False at the end.
    fn decode_more(&mut self, samples: &mut Vec<i16>) -> Result<bool> {
        let size = self.decoder.block_values();
        let count = (self.values_left.min(RUN_VALUES as u64) as usize).div_ceil(size);
        if count == 0 {
            return Ok(false);
        }
        let offset = self.bit / 8;
        let bytes = self.source.read(offset, 1 + count * self.decoder.most_block_bytes())?;
        let (mut bits, mut values) = (LowWindow::new(&bytes), Vec::with_capacity(count * size));
        bits.unsigned((self.bit % 8) as u32);
        for done in 0..count {
            let block = self
                .decoder
                .read_block(&mut bits, &mut values)
                .map_err(|damage| self.source.damaged(damage, self.bit / 8));
            // Most real files end inside their last block, whose missing bits are zeros.
            let is_cut = bits.check().is_err() && (values.len() as u64) < self.values_left;
            match if is_cut { Err(self.source.truncated("the sound data", self.bit / 8)) } else { block } {
                Ok(()) => self.bit = 8 * offset + bits.position() as u64,
                Err(damage) if done == 0 => return Err(damage),
                // The next call meets it again.
                Err(_) => {
                    values.truncate(done * size);
                    break;
                }
            }
        }
        let heard = self.values_left.min(values.len() as u64);
        let end = samples.len() + heard as usize;
        self.decoder.transform(&values, samples);
        samples.truncate(end);
        self.values_left -= heard;
        Ok(true)
    }
}

impl Runs for Blocks {
    fn next(&mut self) -> Result<Option<Run>> {
        let mut samples: Vec<_> = self.odd_sample.take().into_iter().collect();
        if !self.decode_more(&mut samples)? {
            return Ok(None);
        }
        if !samples.len().is_multiple_of(self.spec.channels()) {
            self.odd_sample = samples.pop();
        }
        Run::of_samples(self.spec, &samples).map(Some)
    }

    fn offset(&self) -> u64 {
        self.bit / 8
    }

    fn memory_size(&self) -> usize {
        self.decoder.memory_size() + 2 * RUN_VALUES.max(self.decoder.block_values())
    }
}
