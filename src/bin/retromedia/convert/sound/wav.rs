// SPDX-License-Identifier: MPL-2.0

//! Writes WAV files, with the `smpl` chunk in which samplers and game tools look for a loop and a pitch.

use anyhow::{Result, bail};
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::media::{LoopMode, Sound};

use super::target::Encoder;
use crate::batch::output::Writer;
use crate::convert::tags::Tags;

/// Leaves room for the other chunks within a size of 32 bits.
const MOST_BYTES: u64 = u32::MAX as u64 - (1 << 20);
const MIDDLE_C: f64 = 60.0;

const PCM: u16 = 1;
const EXTENSIBLE: u16 = 0xFFFE;
const PCM_GUID: &[u8; 16] = b"\x01\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
/// No file of ours says where its channels go.
const NO_SPEAKERS: u32 = 0;

pub fn check_size(samples: u64) -> Result<()> {
    let bytes = samples.saturating_mul(2);
    if bytes > MOST_BYTES {
        bail!("A WAV file holds at most 4 GiB, and this sound has {bytes} bytes; --to flac holds it");
    }
    Ok(())
}

pub struct WavWriter<'a> {
    file: &'a mut dyn Writer,
    spec: AudioSpec,
    /// The chunks after the samples.
    trailer: Vec<u8>,
    /// How many samples the header says there are.
    announced: u64,
    written: u64,
}

impl<'a> WavWriter<'a> {
    pub fn new(sound: &Sound, tags: &Tags, file: &'a mut dyn Writer) -> Result<Self> {
        let mut writer = Self {
            file,
            spec: sound.spec,
            trailer: [info_chunk(tags), sampler_chunk(sound)?].concat(),
            announced: sound.length.unwrap_or_default().frames * u64::from(sound.spec.channels),
            written: 0,
        };
        writer.write_header()?;
        Ok(writer)
    }

    fn write_header(&mut self) -> Result<()> {
        let (format, data_size) = (format_chunk(self.spec), u32::try_from(2 * self.announced)?);
        let riff_size = u32::try_from(12 + format.len() + self.trailer.len())? + data_size;
        let header = [b"RIFF", &riff_size.to_le_bytes(), b"WAVE", &format[..], b"data", &data_size.to_le_bytes()];
        Ok(self.file.write_all(&header.concat())?)
    }
}

impl Encoder for WavWriter<'_> {
    fn write(&mut self, mut samples: Vec<i16>) -> Result<()> {
        self.written += samples.len() as u64;
        check_size(self.written)?;
        for sample in &mut samples {
            *sample = sample.to_le();
        }
        Ok(self.file.write_all(bytemuck::cast_slice(&samples))?)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.file.write_all(&self.trailer)?;
        if self.written != self.announced {
            self.announced = self.written;
            self.file.rewind()?;
            self.write_header()?;
        }
        Ok(())
    }
}

/// `body` must have an even length.
fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body].concat()
}

fn format_chunk(spec: AudioSpec) -> Vec<u8> {
    let (channels, bits) = (u16::from(spec.channels), 16_u16);
    let is_extensible = channels > 2;
    let mut body = Vec::new();
    body.extend(if is_extensible { EXTENSIBLE } else { PCM }.to_le_bytes());
    body.extend(channels.to_le_bytes());
    body.extend(spec.rate.to_le_bytes());
    body.extend((spec.rate * 2 * u32::from(channels)).to_le_bytes());
    body.extend((2 * channels).to_le_bytes());
    body.extend(bits.to_le_bytes());
    if is_extensible {
        let extension = [&bits.to_le_bytes()[..], &NO_SPEAKERS.to_le_bytes(), PCM_GUID].concat();
        body.extend((extension.len() as u16).to_le_bytes());
        body.extend(extension);
    }
    chunk(b"fmt ", &body)
}

fn info_chunk(tags: &Tags) -> Vec<u8> {
    let mut items = b"INFO".to_vec();
    for (id, text) in tags.named([b"INAM", b"IPRD", b"ITRK", b"ICMT"]) {
        let mut bytes = text.into_bytes();
        bytes.resize((bytes.len() + 1).next_multiple_of(2), 0);
        items.extend(chunk(id, &bytes));
    }
    chunk(b"LIST", &items)
}

/// Empty for a sound that has neither a loop nor a pitch.
fn sampler_chunk(sound: &Sound) -> Result<Vec<u8>> {
    let root_note = sound.instrument.and_then(|instrument| instrument.root_note);
    if sound.looped.is_none() && root_note.is_none() {
        return Ok(Vec::new());
    }
    // Many samplers ignore the fraction, which can only raise a note. So a flat root goes to the nearest note.
    let root = root_note.unwrap_or(MIDDLE_C).clamp(0.0, 127.0);
    let fraction = ((root - root.round()).max(0.0) * 2_f64.powi(32)) as u32;
    let loop_count = u32::from(sound.looped.is_some());
    let mut words = vec![0, 0, 1_000_000_000 / sound.spec.rate, root.round() as u32, fraction, 0, 0, loop_count, 0];
    if let Some(looped) = &sound.looped {
        let kind = match sound.instrument.map(|instrument| instrument.loop_mode) {
            Some(LoopMode::Forward) | None => 0,
            Some(LoopMode::PingPong) => 1,
            Some(LoopMode::Backward) => 2,
        };
        words.extend([0, kind, looped.start.frames.try_into()?, (looped.end.frames - 1).try_into()?, 0, 0]);
    }
    Ok(chunk(b"smpl", &words.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>()))
}
