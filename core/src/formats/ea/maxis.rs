// SPDX-License-Identifier: MPL-2.0

//! Maxis's XA and UTK: EA's codecs behind the format record of a WAV.

use super::CAPS;
use super::header::Header;
use super::single;
use crate::codecs::audio::{AudioSpec, Coding, ea_xa};
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::formats::microsoft::wav;
use crate::media::{Claim, Context, Format, Media, Probe, Run, Runs, Sound};
use crate::source::Source;

pub static XA: Format = Format {
    caps: Some(CAPS),
    extensions: &["xa"],
    probe: Some(|probe| Claim::Certain.when(probe.has(0, b"XA") && matches!(channels(probe, XA_FORMAT), Some(1 | 2)))),
    ..Format::new("Maxis XA", open_xa)
};

pub static UTK: Format = Format {
    caps: Some(CAPS),
    extensions: &["utk"],
    signatures: &[(b"UTM0", 0)],
    probe: Some(|probe| {
        if channels(probe, UTK_FORMAT) == Some(1) { Claim::Certain } else { Claim::Possible }
            .when(probe.has(0, b"UTM0"))
    }),
    ..Format::new("Maxis UTK", open_utk)
};

const XA_FORMAT: usize = 8;
const XA_DATA: u64 = 0x18;
const UTK_FORMAT: usize = 12;
const UTK_DATA: u64 = 0x20;
const XA_CODING: Coding = Coding::EaXa { revised: false };

/// If the record at `offset` describes 16-bit PCM, as it always does.
fn channels(probe: &Probe, offset: usize) -> Option<u16> {
    let format = probe.head.get(offset..offset + 16)?;
    (format.starts_with(&[1, 0]) && format.ends_with(&[16, 0]) && wav::is_consistent(format))
        .then(|| Fields::little(&format[2..]).u16())
}

fn read_header(source: &Source, format: usize, coding: Coding, data: u64) -> Result<Header> {
    let bytes = source.read_exact(0, data as usize, "the header")?;
    let (_, spec) = wav::read_format(&bytes[format..], source.absolute(format as u64))?;
    let frames = Fields::little(&bytes).skip(4).size() / 2 / u64::from(spec.channels);
    Ok(Header { frames: Some(frames), data_offsets: vec![data], ..Header::new(coding, spec, Endian::Little) })
}

fn open_utk(source: &Source, _: &Context) -> Result<Media> {
    match read_header(source, UTK_FORMAT, Coding::MicroTalk { revised: false }, UTK_DATA)? {
        header if header.spec.channels == 1 => Ok(single::sound(source, &header)?.into()),
        header => Err(Error::unsupported(format!("UTK with {} channels", header.spec.channels))),
    }
}

fn open_xa(source: &Source, _: &Context) -> Result<Media> {
    let header = read_header(source, XA_FORMAT, XA_CODING, XA_DATA)?;
    if header.spec.channels == 1 {
        return Ok(single::sound(source, &header)?.into());
    }
    let stated = header.frames.unwrap_or(0);
    let present = match source.size().map(|size| size.saturating_sub(XA_DATA)) {
        Some(bytes) if frames_in(bytes) < stated => frames_in(bytes / 2 * 2),
        _ => stated,
    };
    if present < stated {
        source.warn(source.truncated("the sound data", source.size().unwrap_or(0)));
    }
    let stereo = Woven { source: source.clone(), spec: header.spec, offset: XA_DATA, frames_left: present };
    Ok(Sound::trusting(stereo, Some(present))?.into())
}

/// SimCity 3000 stops before the last right sample of an odd count.
fn frames_in(stereo_bytes: u64) -> u64 {
    XA_CODING.frames_in(stereo_bytes / 2, 1).unwrap_or(0) + stereo_bytes % 2
}

/// Two mono streams, byte by byte.
#[derive(Clone)]
struct Woven {
    source: Source,
    spec: AudioSpec,
    offset: u64,
    frames_left: u64,
}

impl Runs for Woven {
    fn next(&mut self) -> Result<Option<Run>> {
        const CODED_FRAMES: usize = 36;
        if self.frames_left == 0 {
            return Ok(None);
        }
        let wanted = self.frames_left.min((CODED_FRAMES * ea_xa::FRAME_SAMPLES) as u64);
        let bytes = self.source.read(self.offset, 2 * XA_CODING.most_bytes_for(wanted, 1) as usize)?;
        let is_complete = frames_in(bytes.len() as u64) >= wanted;
        if !is_complete {
            self.source.warn(self.source.truncated("the sound data", self.offset + bytes.len() as u64));
        }
        // Only a whole file's last byte may be left out.
        let frames = if is_complete { wanted } else { frames_in(bytes.len() as u64 / 2 * 2) };
        (self.offset, self.frames_left) =
            (self.offset + bytes.len() as u64, if is_complete { self.frames_left - wanted } else { 0 });

        let side = |first: usize| (0..bytes.len().div_ceil(2)).map(move |index| 2 * index + first);
        let planes: Vec<_> = side(0).chain(side(1)).map(|index| bytes.get(index).copied().unwrap_or(0xFF)).collect();
        let shares = Run::shares(0..planes.len() as u64, 2);
        Run::from_planes(&Source::from_bytes(planes), XA_CODING, self.spec, shares, Some(frames)).map(Some)
    }

    fn offset(&self) -> u64 {
        self.offset
    }
}
