// SPDX-License-Identifier: MPL-2.0

//! WAV, which games keep among their own formats. Loose files stay with wavparse.

use std::ops::Range;

use super::blocks;
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding, wav_adpcm};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Format, Original, Run, Sound};
use crate::source::Source;

pub(crate) static FORMAT: Format = Format {
    signatures: &[(b"WAVE", 8)],
    is_common: true,
    probe: Some(|probe| Claim::Certain.when(size(probe.head).is_some())),
    confirm: |probe| size(probe.head) > Some(BLANK_SIZE),
    writer_like: |file, _| {
        let (encoding, spec) = format_of(file).ok()?;
        super::wav_writer::new(encoding, spec)
    },
    ..Format::new("WAV", |source, _| Ok(sound(source, 0)?.into()))
};

pub(crate) const HEADER: usize = 12;
/// Of the usual headers, before a program has filled in their sizes.
const BLANK_SIZE: u64 = 44;
/// With all the coefficients that Microsoft ADPCM can use.
const LONGEST_FORMAT: u64 = 22 + 4 * 256;

/// The size of the whole file, if `head` begins one.
pub fn size(head: &[u8]) -> Option<u64> {
    let mut fields = Fields::little(head);
    let (outer, size, inner) = (fields.take(4), fields.size(), fields.take(4));
    (outer == b"RIFF" && inner == b"WAVE").then_some(size + 8)
}

pub enum Encoding {
    Pcm(Pcm),
    Adpcm { variant: wav_adpcm::Variant, block_size: u64 },
}

/// Reads a Windows `WAVEFORMAT`, which is at `offset`.
pub(crate) fn read_format(bytes: &[u8], offset: u64) -> Result<(Encoding, AudioSpec)> {
    const EXTENSIBLE: u16 = 0xFFFE;
    let mut fields = Fields::little(bytes);
    let (tag, channels, rate) = (fields.u16(), fields.u16(), fields.u32());
    let (block_size, bits) = (u64::from(fields.skip(4).u16()), fields.u16());
    log::debug!("WAVEFORMAT: codec {tag:#06X}, {channels} channels, {rate} Hz, {bits} bits, blocks of {block_size}");
    let encoding = match (if tag == EXTENSIBLE { fields.skip(8).u16() } else { tag }, bits) {
        (1, 8 | 16) => Encoding::Pcm(Pcm::conventional(bits == 16)),
        (1, 24) => Encoding::Pcm(Pcm::S24Le),
        (1, 32) => Encoding::Pcm(Pcm::S32Le),
        (3, 32) => Encoding::Pcm(Pcm::F32Le),
        (6, _) => Encoding::Pcm(Pcm::ALaw),
        (7, _) => Encoding::Pcm(Pcm::MuLaw),
        (2, 4) if tag != EXTENSIBLE && channels <= 2 => {
            Encoding::Adpcm { variant: read_weights(fields, offset)?, block_size }
        }
        (0x11, 4) => Encoding::Adpcm { variant: wav_adpcm::Variant::Ima, block_size },
        (1 | 3, _) => return Err(Error::unsupported(format!("{bits}-bit PCM"))),
        (2, _) => return Err(Error::unsupported(format!("Microsoft ADPCM of {bits} bits and {channels} channels"))),
        (0x11, _) => return Err(Error::unsupported(format!("{bits}-bit IMA ADPCM"))),
        (0x55, _) => return Err(Error::unsupported("MP3 in a WAV")),
        (other, _) => return Err(Error::unsupported(format!("WAV codec {other:#06X}"))),
    };
    Ok((encoding, AudioSpec::new(rate, channels.into(), offset)?))
}

/// Of a whole WAV file.
pub(crate) fn format_of(file: &Source) -> Result<(Encoding, AudioSpec)> {
    let chunk = find_chunk(file, 0, b"fmt ")?.ok_or_else(|| file.malformed("a WAV file without a format", 0))?;
    read_format(&file.read(chunk.start, (chunk.end - chunk.start).min(LONGEST_FORMAT) as usize)?, chunk.start)
}

fn read_weights(mut fields: Fields, offset: u64) -> Result<wav_adpcm::Variant> {
    // A block chooses with one byte.
    let count = fields.skip(4).u16().min(256);
    let weights = (0..count).map(|_| [fields.i16(), fields.i16()]).collect();
    if count == 0 || fields.overran() {
        return Err(Error::malformed("Microsoft ADPCM without its coefficients", offset));
    }
    Ok(wav_adpcm::Variant::Microsoft(weights))
}

pub(crate) fn sound_of(source: &Source, encoding: Encoding, spec: AudioSpec, data: Range<u64>) -> Result<Sound> {
    match encoding {
        Encoding::Pcm(pcm) => Sound::from_run(Run::new(source, Coding::Pcm(pcm), spec, data, None)?),
        Encoding::Adpcm { variant, block_size } => blocks::sound(source, variant, spec, block_size, data),
    }
}

/// Whether the fields of a `WAVEFORMAT` for PCM agree with each other.
pub(crate) fn is_consistent(format: &[u8]) -> bool {
    let mut fields = Fields::little(format);
    let (channels, rate, byte_rate) = (u64::from(fields.skip(2).u16()), fields.size(), fields.size());
    let (frame_bytes, bits) = (u64::from(fields.u16()), u64::from(fields.u16()));
    8 * frame_bytes == channels * bits && byte_rate == rate * frame_bytes
}

/// The body of the first chunk with `id`, in the WAV at `start`.
pub fn find_chunk(source: &Source, start: u64, id: &[u8; 4]) -> Result<Option<Range<u64>>> {
    const MOST_CHUNKS: usize = 1024;
    let end = start + size(&source.read(start, HEADER)?).unwrap_or(0);
    let mut offset = start + HEADER as u64;
    for _ in 0..MOST_CHUNKS {
        let header = source.read(offset, 8)?;
        if header.len() < 8 || offset >= end {
            break;
        }
        let (body, length) = (offset + 8, Fields::little(&header[4..]).size());
        if header.starts_with(id) {
            return Ok(Some(body..body + length));
        }
        offset = body + length.next_multiple_of(2);
    }
    Ok(None)
}

/// The first loop of the sampler's chunk, in frames.
pub fn find_loop(source: &Source, start: u64) -> Result<Option<Range<u64>>> {
    const UP_TO_FIRST_LOOP: u64 = 52;
    let Some(chunk) = find_chunk(source, start, b"smpl")? else { return Ok(None) };
    let bytes = source.read(chunk.start, (chunk.end - chunk.start).min(UP_TO_FIRST_LOOP) as usize)?;
    let mut fields = Fields::little(&bytes);
    let (count, first, last) = (fields.skip(28).u32(), fields.skip(12).size(), fields.size());
    Ok((count > 0 && !fields.overran()).then(|| first..last + 1))
}

/// `None` unless the stated size is there and takes in the samples, as another player needs it.
fn whole_file(source: &Source, start: u64, samples_end: u64) -> Result<Option<Source>> {
    let stated = size(&source.read(start, HEADER)?).unwrap_or(0);
    let is_whole = samples_end <= start + stated && source.size() >= Some(start + stated);
    Ok(is_whole.then(|| source.window(start, stated)))
}

pub fn sound(source: &Source, start: u64) -> Result<Sound> {
    let mut format = None;
    let mut offset = start + HEADER as u64;
    loop {
        let header = source.read_exact(offset, 8, "a WAV file's chunks")?;
        let (body, length) = (offset + 8, Fields::little(&header[4..]).size());
        let id = &header[..4];
        if id == b"fmt " {
            let bytes = source.read_exact(body, length.min(LONGEST_FORMAT) as usize, "a WAV format")?;
            format = Some(read_format(&bytes, source.absolute(body))?);
        } else if id == b"data"
            && let Some((encoding, spec)) = format
        {
            let original = whole_file(source, start, body + length)?.map(|file| Original::new("wav", file));
            let sound = sound_of(source, encoding, spec, body..body + length)?;
            // In a stream, a loop that follows the samples would hold them up.
            let looped = if source.is_streaming() { None } else { find_loop(source, start)? };
            return Ok(Sound { original, ..sound }.looping(looped));
        } else if id == b"data" || !id.iter().all(|byte| (b' '..=b'~').contains(byte)) {
            return Err(source.malformed(format!("unexpected WAV chunk \"{}\"", id.escape_ascii()), offset));
        }
        offset = body + length.next_multiple_of(2);
    }
}
