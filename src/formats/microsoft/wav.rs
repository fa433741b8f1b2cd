// SPDX-License-Identifier: MPL-2.0

//! Plain WAV, which games keep among their own formats. Loose files stay with wavparse.

use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::log;
use crate::media::{Claim, Format, Run, Sound};
use crate::source::Source;

pub static FORMAT: Format = Format {
    signatures: &[(b"WAVE", 8)],
    probe: Some(|probe| Claim::Certain.when(size(probe.head).is_some())),
    confirm: |probe| size(probe.head) > Some(BLANK_SIZE),
    ..Format::new("WAV", |source, _| Ok(sound(source, 0)?.into()))
};

pub const HEADER: usize = 12;
/// Of the usual headers, before a program has filled in their sizes.
const BLANK_SIZE: u64 = 44;

/// The size of the whole file, if `head` begins one.
pub fn size(head: &[u8]) -> Option<u64> {
    let mut fields = Fields::little(head);
    let (outer, size, inner) = (fields.take(4), fields.size(), fields.take(4));
    (outer == b"RIFF" && inner == b"WAVE").then_some(size + 8)
}

/// The coding, rate and channels in a Windows `WAVEFORMAT`, which is at `offset`.
pub fn read_format(bytes: &[u8], offset: u64) -> Result<(Coding, AudioSpec)> {
    const EXTENSIBLE: u16 = 0xFFFE;
    let mut fields = Fields::little(bytes);
    let (tag, channels, rate, bits) = (fields.u16(), fields.u16(), fields.u32(), fields.skip(6).u16());
    log::debug!("WAVEFORMAT: codec {tag:#06X}, {channels} channels, {rate} Hz, {bits} bits");
    let pcm = match (if tag == EXTENSIBLE { fields.skip(8).u16() } else { tag }, bits) {
        (1, 8 | 16) => Pcm::conventional(bits == 16),
        (6, _) => Pcm::ALaw,
        (7, _) => Pcm::MuLaw,
        (1, _) => return Err(Error::unsupported(format!("{bits}-bit PCM"))),
        (2, _) => return Err(Error::unsupported("Microsoft ADPCM in a WAV")),
        (0x11, _) => return Err(Error::unsupported("IMA ADPCM in a WAV")),
        (other, _) => return Err(Error::unsupported(format!("WAV codec {other:#06X}"))),
    };
    Ok((Coding::Pcm(pcm), AudioSpec::new(rate, channels.into(), offset)?))
}

/// Whether the fields of a `WAVEFORMAT` for PCM agree with each other.
pub fn is_consistent(format: &[u8]) -> bool {
    let mut fields = Fields::little(format);
    let (channels, rate, byte_rate) = (u64::from(fields.skip(2).u16()), fields.size(), fields.size());
    let (frame_bytes, bits) = (u64::from(fields.u16()), u64::from(fields.u16()));
    8 * frame_bytes == channels * bits && byte_rate == rate * frame_bytes
}

pub fn sound(source: &Source, start: u64) -> Result<Sound> {
    let mut format = None;
    let mut offset = start + HEADER as u64;
    loop {
        let header = source.read_exact(offset, 8, "a WAV file's chunks")?;
        let (body, length) = (offset + 8, Fields::little(&header[4..]).size());
        match (&header[..4], &format) {
            (b"fmt ", _) => {
                format = Some(read_format(
                    &source.read_exact(body, length.min(40) as usize, "a WAV format")?,
                    source.absolute(body),
                )?)
            }
            (b"data", Some((coding, spec))) => {
                return Sound::from_run(Run::new(source, coding.clone(), *spec, body..body + length, None)?);
            }
            (id, _) if id == b"data" || !id.iter().all(|byte| (b' '..=b'~').contains(byte)) => {
                return Err(source.malformed(format!("unexpected WAV chunk \"{}\"", id.escape_ascii()), offset));
            }
            _ => {}
        }
        offset = body + length.next_multiple_of(2);
    }
}
