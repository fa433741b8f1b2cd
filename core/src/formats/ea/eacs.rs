// SPDX-License-Identifier: MPL-2.0

//! The headers of the older family: EACS, and the stream headers that stand in for it.

use super::header::{Header, IMA, signed_pcm};
use crate::codecs::audio::pcm::Pcm;
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};
use crate::limits;

pub const SIGNATURE: &[u8] = b"EACS";
pub const LENGTH: usize = 32;

/// Saturn files are big-endian, which only the rate gives away.
fn order_of_rate(rate: &[u8]) -> Endian {
    let plausible = |endian| (1..=limits::SAMPLE_RATE.most).contains(&Fields::new(rate, endian).size());
    if !plausible(Endian::Little) && plausible(Endian::Big) { Endian::Big } else { Endian::Little }
}

fn coding(codec: u32, sixteen_bits: bool, endian: Endian) -> Result<Coding> {
    match codec {
        0 => Ok(signed_pcm(sixteen_bits, endian)),
        1 => Ok(Coding::Pcm(Pcm::MuLaw)),
        2 => Ok(IMA),
        other => Err(Error::unsupported(format!("EACS codec {other}"))),
    }
}

/// Whether the body of a `1SNh` block begins with this header. Some early videos have zeros for its signature.
pub fn begins_block(body: &[u8]) -> bool {
    body.starts_with(SIGNATURE) || (body.starts_with(&[0; 4]) && playstation_spare_bytes(body).is_none())
}

pub fn read(bytes: &[u8], offset: u64) -> Result<Header> {
    if bytes.len() >= LENGTH && !bytes.starts_with(SIGNATURE) {
        return Err(Error::malformed("no EACS header", offset));
    }
    read_ignoring_signature(bytes, offset)
}

pub fn read_ignoring_signature(bytes: &[u8], offset: u64) -> Result<Header> {
    let body = bytes.get(SIGNATURE.len()..LENGTH).ok_or(Error::Truncated { what: "an EACS header", offset })?;
    let endian = order_of_rate(body);
    let mut fields = Fields::new(body, endian);
    let rate = fields.u32();
    let [width, channels, codec, _kind] = fields.array();
    let frames = u64::try_from(fields.i32()).ok();
    let loop_start = u64::try_from(fields.i32()).unwrap_or(0);
    let loop_length = u64::try_from(fields.i32()).unwrap_or(0);
    let data_offset = fields.size();

    if frames == Some(0) && (rate == 0 || channels == 0) {
        return Err(Error::empty("the header is a dummy"));
    }
    if codec == 0 && !matches!(width, 1 | 2) {
        return Err(Error::malformed(format!("{width} bytes per sample"), offset));
    }
    Ok(Header {
        frames,
        looped: (loop_length > 0).then(|| loop_start..loop_start + loop_length),
        data_offsets: vec![data_offset],
        ..Header::new(coding(codec.into(), width == 2, endian)?, AudioSpec::new(rate, channels.into(), offset)?, endian)
    })
}

/// The header of some TGV videos, such as Privateer 2's.
pub fn read_sead(body: &[u8], offset: u64) -> Result<Header> {
    let endian = order_of_rate(body);
    let mut fields = Fields::new(body, endian);
    let (rate, channels, codec) = (fields.u32(), fields.u32(), fields.u32());
    Ok(Header::new(coding(codec, true, endian)?, AudioSpec::new(rate, channels, offset)?, endian))
}

/// Only its size tells a PlayStation header, and whether it has a spare word first.
fn playstation_spare_bytes(body: &[u8]) -> Option<usize> {
    match body.len() {
        0x24 => Some(0),
        0x28 => Some(4),
        _ => None,
    }
}

/// A `1SNh` block without EACS, and how many spare bytes lead each of its data blocks.
pub fn read_playstation(body: &[u8], offset: u64) -> Result<(Header, u64)> {
    let spare = playstation_spare_bytes(body)
        .ok_or_else(|| Error::malformed(format!("a 1SNh header of {} bytes without EACS", body.len()), offset))?;
    let mut fields = Fields::little(&body[spare..]);
    let rate = fields.u32();
    let channels = fields.skip(0x14).u8();
    Ok((Header::new(Coding::PsAdpcm, AudioSpec::new(rate, channels.into(), offset)?, Endian::Little), spare as u64))
}
