// SPDX-License-Identifier: MPL-2.0

//! What a video's first block of pictures says of all of them.

use crate::error::{Error, Result};
use crate::fields::Fields;
use crate::formats::ea::block::{Block, Id};
use crate::limits;

/// Enough for each codec's fields.
pub const LENGTH: usize = 24;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Cmv,
    Tgv,
    /// Nobody has described its layout.
    BigEndianTgv,
    Tgq,
    Tqi,
    Mad,
    Mdec,
    Vp6,
    Mpeg2,
}

impl Codec {
    pub fn of(id: &Id) -> Option<Self> {
        Some(match id {
            b"MVIh" | b"MVIf" => Self::Cmv,
            b"kVGT" | b"fVGT" => Self::Tgv,
            b"TGVk" | b"TGVf" => Self::BigEndianTgv,
            b"TGQs" | b"pQGT" | b"MUVf" => Self::Tgq,
            b"pIQT" | b"UV2f" => Self::Tqi,
            b"MADk" | b"MADm" | b"MADe" => Self::Mad,
            b"mTCD" => Self::Mdec,
            b"AVP6" | b"MVhd" | b"MV0K" | b"MV0F" => Self::Vp6,
            b"MPCh" => Self::Mpeg2,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cmv => "EA CMV",
            Self::Tgv => "EA TGV",
            Self::BigEndianTgv => "EA TGV (big-endian)",
            Self::Tgq => "EA TGQ",
            Self::Tqi => "EA TQI",
            Self::Mad => "EA MAD",
            Self::Mdec => "PlayStation MDEC",
            Self::Vp6 => "On2 VP6",
            Self::Mpeg2 => "MPEG-2 Video",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Header {
    pub codec: Codec,
    pub width: u32,
    pub height: u32,
    pub frame_rate: Option<(u32, u32)>,
    pub pixel_aspect: (u32, u32),
}

/// The width and height, if this kind of block repeats them.
pub fn size(block: &Block, payload: &[u8]) -> Option<(u32, u32)> {
    let mut fields = Fields::little(payload);
    match &block.id {
        b"TGQs" | b"pQGT" | b"MUVf" => fields = Fields::new(payload, block.endian),
        b"kVGT" | b"pIQT" | b"UV2f" => {}
        b"MVIh" | b"mTCD" | b"MVhd" => _ = fields.skip(4),
        b"MADk" | b"MADm" | b"MADe" => _ = fields.skip(8),
        _ => return None,
    }
    Some((fields.u16().into(), fields.u16().into()))
}

impl Header {
    /// `offset` is for errors.
    pub fn parse(block: &Block, payload: &[u8], offset: u64) -> Result<Self> {
        let no_header = || {
            Error::malformed(format!("a video that begins with \"{}\" and no header", block.id.escape_ascii()), offset)
        };
        let header = match Codec::of(&block.id).ok_or_else(no_header)? {
            Codec::BigEndianTgv => return Err(Error::unsupported(Codec::BigEndianTgv.name())),
            Codec::Mpeg2 => Self::of_mpeg(payload).ok_or_else(no_header)?,
            codec => {
                let ((width, height), mut fields) =
                    (size(block, payload).ok_or_else(no_header)?, Fields::little(payload));
                let frame_rate = match codec {
                    Codec::Cmv => (fields.skip(10).u16().into(), 1),
                    // The period is in 65536ths of a millisecond.
                    Codec::Mad => (65_536_000, fields.skip(4).u32()),
                    Codec::Vp6 => (fields.skip(16).u32(), fields.u32()),
                    _ => (0, 0),
                };
                // Theme Park World shows 320 x 352 at twice the width.
                let pixel_aspect = if codec == Codec::Tqi && height > width { (2, 1) } else { (1, 1) };
                let is_stated = frame_rate.0 > 0 && frame_rate.1 > 0;
                Self { codec, width, height, frame_rate: is_stated.then_some(frame_rate), pixel_aspect }
            }
        };
        if header.width == 0 || header.height == 0 {
            return Err(Error::malformed(format!("picture size {}x{}", header.width, header.height), offset));
        }
        limits::PICTURE_SIDE.check(header.width.max(header.height).into())?;
        Ok(header)
    }

    /// From a sequence header.
    fn of_mpeg(payload: &[u8]) -> Option<Self> {
        const RATES: [(u32, u32); 8] =
            [(24000, 1001), (24, 1), (25, 1), (30000, 1001), (30, 1), (50, 1), (60000, 1001), (60, 1)];
        let word = Fields::big(payload.strip_prefix(b"\0\0\x01\xB3")?).u32();
        let (width, height) = (word >> 20, word >> 8 & 0xFFF);
        let pixel_aspect = match word >> 4 & 15 {
            2 => (4 * height, 3 * width),
            3 => (16 * height, 9 * width),
            _ => (1, 1),
        };
        let frame_rate = RATES.get((word as usize & 15).wrapping_sub(1)).copied();
        Some(Self { codec: Codec::Mpeg2, width, height, frame_rate, pixel_aspect })
    }
}
