// SPDX-License-Identifier: MPL-2.0

//! The fixed `PATl` headers of about 1997.

use super::header::{Header, IMA, signed_pcm};
use crate::codecs::audio::{AudioSpec, Coding};
use crate::error::{Error, Result};
use crate::fields::{Endian, Fields};

pub const SIGNATURE: &[u8] = b"PATl";
/// Where the format record usually is.
pub const USUAL_RECORD: usize = 56;

/// Enough for a header whose record is far from its usual place.
pub const LONGEST: usize = 1024;

/// Reads the header that starts with [`SIGNATURE`].
pub fn read(bytes: &[u8], offset: u64) -> Result<Header> {
    const LINK: usize = 0x0C;
    const SETTINGS: usize = 0x28;
    let distance = Fields::little(bytes).skip(LINK).u32() as usize;
    read_record(Fields::little(bytes).skip(LINK + SETTINGS).skip(distance).rest(), offset)
}

pub fn read_record(bytes: &[u8], offset: u64) -> Result<Header> {
    let mut fields = Fields::little(bytes);
    let spare = match fields.take(4) {
        b"TMpl" => 0,
        b"TMxl" => 4,
        other => {
            return Err(Error::malformed(format!("format record \"{}\"", other.escape_ascii()), offset));
        }
    };
    let [_version, bits, channels, codec] = fields.array();
    let rate = fields.skip(2).u16();
    let frames = fields.skip(spare).size();
    let (loop_start, loop_last) = (u64::try_from(fields.i32()), u64::try_from(fields.i32()));
    let data_offset = fields.size();

    let (coding, planar) = match codec {
        0 => (signed_pcm(bits != 8, Endian::Little), true),
        2 => (IMA, false),
        6 => (Coding::PsAdpcm, true),
        other => return Err(Error::unsupported(format!("PATl codec {other}"))),
    };
    Ok(Header {
        planar,
        frames: Some(frames),
        looped: loop_start.ok().zip(loop_last.ok().filter(|&last| last > 0)).map(|(start, last)| start..last + 1),
        data_offsets: vec![data_offset],
        ..Header::new(coding, AudioSpec::new(rate.into(), channels.into(), offset)?, Endian::Little)
    })
}
