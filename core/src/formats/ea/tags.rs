// SPDX-License-Identifier: MPL-2.0

//! The tagged `PT` and `GSTR` headers.

use super::header::{Header, IMA, signed_pcm};
use crate::codecs::audio::nintendo::{GAMECUBE_FRAME_BYTES, GAMECUBE_FRAME_SAMPLES};
use crate::codecs::audio::{AudioSpec, Coding, Weights, mpeg};
use crate::error::{Error, Result};
use crate::fields::Endian::{self, Big, Little};
use crate::fields::Fields;

const PICTURES_PER_SECOND: u8 = 0x1B;
pub const VERSION: u8 = 0x80;
const BITS: u8 = 0x81;
pub const CHANNELS: u8 = 0x82;
pub const OLD_CODEC: u8 = 0x83;
pub const RATE: u8 = 0x84;
pub const FRAMES: u8 = 0x85;
pub const LOOP_FIRST: u8 = 0x86;
pub const LOOP_LAST: u8 = 0x87;
/// Flags, or in old banks the distance between the channels.
const FLAGS: u8 = 0x8C;
pub const NEW_CODEC: u8 = 0xA0;
const DATA_OFFSETS: [u8; 6] = [0x88, 0x89, 0x94, 0x95, 0xA2, 0xA3];
const LOOP_OFFSETS: [u8; 6] = [0x1A, 0x26, 0x27, 0x28, 0x29, 0x2A];
const WEIGHT_TABLES: [u8; 6] = [0x8F, 0x90, 0x91, 0xAB, 0xAC, 0xAD];
const PADDING: u8 = 0xFC;
pub const DESCRIPTION: u8 = 0xFD;
const NEXT_LAYER: u8 = 0xFE;
pub const END: u8 = 0xFF;

/// On the PlayStation 2: each channel begins with bytes that are no sound.
const HAS_LEAD: u32 = 0x100;
const LEAD_BYTES: u64 = 16;

const PC: u8 = 0;
const MAC: u8 = 3;
const PLAYSTATION_2: u8 = 5;
const GENERIC: u8 = 8;
const NINTENDO_3DS: u8 = 0x14;

/// What a platform's headers leave unsaid.
#[derive(Clone, Copy)]
struct Platform {
    number: u8,
    endian: Endian,
    version: u32,
    /// For version 0.
    old_codec: u32,
    new_codec: u32,
    rate: u32,
}

impl Platform {
    fn new(number: u8) -> Result<Self> {
        let (endian, version, old_codec, new_codec, rate) = match number {
            PC => (Little, 0, 0, 0x0A, 22050),
            1 => (Little, 0, 6, 0x05, 22050),    // PlayStation
            2 => (Big, 0, 5, 0x06, 22050),       // Nintendo 64
            MAC | 4 => (Big, 0, 0, 0x0A, 22050), // and Saturn
            PLAYSTATION_2 => (Little, 1, 6, 0x05, 22050),
            6 => (Big, 2, 0, 0x07, 24000),    // GameCube
            7 => (Little, 2, 0, 0x08, 24000), // Xbox
            GENERIC => (Big, 2, 0, 0x0A, 48000),
            9 | 0x0E => (Big, 3, 0, 0x0A, 44100), // Xbox 360, PlayStation 3
            0x0A => (Little, 3, 0, 0x0A, 22050),  // PSP
            0x10 => (Big, 3, 0, 0x12, 32000),     // Wii
            NINTENDO_3DS => (Little, 3, 0, 0x12, 32000),
            other => return Err(Error::unsupported(format!("EA platform number {other}"))),
        };
        Ok(Self { number, endian, version, old_codec, new_codec, rate })
    }

    /// The coding, and whether it is planar.
    fn old_coding(self, codec: u32, bits: u32, revised: bool) -> Result<(Coding, bool)> {
        Ok(match codec {
            0 => (signed_pcm(bits != 8, self.endian), self.number != PC),
            2 => (IMA, false),
            5 => (Coding::N64(Weights::default()), true),
            6 => (Coding::PsAdpcm, true),
            7 if matches!(self.number, PC | MAC) => (Coding::EaXa { revised: false }, false),
            7 => (Coding::EaXa { revised }, true),
            9 => (Coding::MicroTalk { revised }, true),
            other => return Err(Error::unsupported(format!("old-style EA codec {other}"))),
        })
    }
}

fn new_coding(codec: u32, revised: bool) -> Result<(Coding, bool)> {
    let refused = match codec {
        0x00 | 0x08 => return Ok((signed_pcm(true, Little), codec == 0x08)),
        0x01 | 0x07 => return Ok((signed_pcm(true, Big), codec == 0x07)),
        0x02 | 0x09 => return Ok((signed_pcm(false, Little), codec == 0x09)),
        0x03 => return Ok((Coding::EaXa { revised: false }, false)),
        0x04 | 0x16 => return Ok((Coding::MicroTalk { revised }, true)),
        0x05 => return Ok((Coding::PsAdpcm, true)),
        0x0A => return Ok((Coding::EaXa { revised }, true)),
        0x0D => return Ok((IMA, false)),
        0x06 => return Ok((Coding::N64(Weights::default()), true)),
        0x0F => return Ok((Coding::Mpeg(mpeg::Variant::Layer2), true)),
        0x10 => return Ok((Coding::Mpeg(mpeg::Variant::Layer3), true)),
        0x12 => return Ok((Coding::GameCube(Weights::default()), true)),
        0x14 => return Ok((Coding::XboxIma, true)),
        0x17 => return Ok((Coding::Mpeg(mpeg::Variant::EaLayer3), true)),
        0x1A => "ATRAC3",
        0x1B => "ATRAC3plus",
        _ => "unknown",
    };
    Err(Error::unsupported(format!("the {refused} codec (EA codec {codec:#04X})")))
}

pub fn starts(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PT") || bytes.starts_with(b"GSTR")
}

/// The layers of a header: sounds that the game plays together. A stream has only the first.
pub struct Layers<'a> {
    fields: Fields<'a>,
    platform: Platform,
    offset: u64,
    ended: bool,
}

impl<'a> Layers<'a> {
    pub fn new(bytes: &'a [u8], offset: u64) -> Result<Self> {
        const HAS_SIZE: u8 = 2;
        let mut fields = Fields::big(bytes);
        let (platform, spare) = match fields.array() {
            [b'G', b'S', b'T', b'R'] => (GENERIC, 4),
            [b'P', b'T', platform, flags] => (platform, if flags & HAS_SIZE != 0 { 4 } else { 0 }),
            _ if fields.overran() => {
                return Err(Error::Truncated { what: "a sound header", offset });
            }
            other => {
                return Err(Error::malformed(format!("header kind \"{}\"", other.escape_ascii()), offset));
            }
        };
        fields.skip(spare);
        Ok(Self { fields, platform: Platform::new(platform)?, offset, ended: false })
    }

    /// Whether the tags went on beyond the bytes given.
    pub fn overran(&self) -> bool {
        self.fields.overran()
    }

    pub fn first(mut self) -> Result<Header> {
        self.read_layer()
    }

    /// With the number of bytes up to its end.
    pub fn first_with_length(mut self) -> Result<(Header, u64)> {
        Ok((self.read_layer()?, self.fields.position() as u64))
    }

    fn read_values(&mut self) -> Result<Vec<(u8, &'a [u8])>> {
        let mut values = Vec::new();
        loop {
            let id = self.fields.u8();
            self.ended = id != NEXT_LAYER;
            match id {
                _ if self.fields.overran() => {
                    return Err(Error::Truncated { what: "a header's tags", offset: self.offset });
                }
                PADDING | DESCRIPTION => continue,
                NEXT_LAYER | END => return Ok(values),
                _ => {}
            }
            let length = match self.fields.u8() {
                0xFF => self.fields.u32() as usize,
                short => short.into(),
            };
            let bytes = self.fields.take(length);
            // Unsigned, as third-party banks store 44100 without a leading zero. But -1 is "no loop".
            let no_loop = matches!(id, LOOP_FIRST | LOOP_LAST) && length > 0 && bytes.iter().all(|&byte| byte == 0xFF);
            if !no_loop {
                values.push((id, bytes));
            }
        }
    }

    /// Fills in those of a coding that has them.
    fn read_weights(&self, values: &[(u8, &[u8])], coding: &mut Coding, channels: usize) -> Result<()> {
        // The Nintendo 64's tables begin with their order and their count of entries.
        let (weights, endian, lead) = match coding {
            Coding::GameCube(weights) => (weights, self.platform.endian, 0),
            Coding::N64(weights) => (weights, Big, 8),
            _ => return Ok(()),
        };
        let of_channel = |channel: usize| {
            let table = values.iter().rfind(|(id, _)| Some(id) == WEIGHT_TABLES.get(channel)).map(|(_, table)| *table);
            let table = table.filter(|table| table.len() >= lead + 32);
            let table = table.ok_or_else(|| {
                Error::malformed(format!("no table of weights for channel {}", channel + 1), self.offset)
            })?;
            let stated = if lead == 0 { 16 } else { 16 * Fields::big(table).skip(4).u32().min(8) as usize };
            Ok(table[lead..].chunks_exact(2).take(stated).map(|word| Fields::new(word, endian).i16()).collect())
        };
        *weights = (0..channels).map(of_channel).collect::<Result<_>>()?;
        Ok(())
    }

    fn read_layer(&mut self) -> Result<Header> {
        let values = self.read_values()?;
        let tag = |wanted: u8| {
            let (_, bytes) = values.iter().rfind(|(id, bytes)| *id == wanted && bytes.len() <= 4)?;
            Some(bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
        };
        let list = |ids: [u8; 6]| ids.into_iter().map_while(tag).map(u64::from).collect();
        let platform = self.platform;

        let version = tag(VERSION).unwrap_or(platform.version);
        let revised = version >= 3 || (version == 2 && matches!(platform.number, PC | MAC | GENERIC));
        let (mut coding, planar) = match (tag(NEW_CODEC), tag(OLD_CODEC)) {
            (Some(codec), _) => new_coding(codec, revised)?,
            (None, None) if version > 0 => new_coding(platform.new_codec, revised)?,
            (None, codec) => {
                platform.old_coding(codec.unwrap_or(platform.old_codec), tag(BITS).unwrap_or(16), revised)?
            }
        };
        let spec = AudioSpec::new(tag(RATE).unwrap_or(platform.rate), tag(CHANNELS).unwrap_or(1), self.offset)?;

        if version == 0 && matches!(coding, Coding::GameCube(_) | Coding::XboxIma | Coding::Mpeg(_)) {
            return Err(Error::unsupported(format!("{} under a header of version 0", coding.name())));
        }
        self.read_weights(&values, &mut coding, spec.channels())?;

        let mut data_offsets: Vec<u64> = list(DATA_OFFSETS);
        let flags = tag(FLAGS).unwrap_or(0);
        if version == 0 && matches!(coding, Coding::MicroTalk { .. } | Coding::N64(_)) {
            if let ([first], 1..) = (&data_offsets[..], flags) {
                data_offsets =
                    (0..spec.channels.into()).map(|channel: u64| first + channel * u64::from(flags)).collect();
            }
        } else if let (Coding::GameCube(_), &[first, second, ..]) = (&coding, &data_offsets[..])
            && first == second
        {
            let whole_frames = u64::from(tag(FRAMES).unwrap_or(0)) / GAMECUBE_FRAME_SAMPLES as u64;
            let distance = whole_frames * GAMECUBE_FRAME_BYTES as u64;
            data_offsets = (0..spec.channels.into()).map(|channel: u64| first + channel * distance).collect();
        } else if platform.number == PLAYSTATION_2 && flags & HAS_LEAD != 0 {
            for offset in &mut data_offsets {
                *offset += LEAD_BYTES;
            }
        }
        Ok(Header {
            planar,
            version,
            stores_history: platform.number == NINTENDO_3DS,
            frames: tag(FRAMES).map(u64::from),
            looped: tag(LOOP_LAST)
                .filter(|&last| last > 0)
                .map(|last| tag(LOOP_FIRST).unwrap_or(0).into()..u64::from(last) + 1),
            pictures_per_second: tag(PICTURES_PER_SECOND),
            data_offsets,
            loop_offsets: list(LOOP_OFFSETS),
            ..Header::new(coding, spec, platform.endian)
        })
    }
}

impl Iterator for Layers<'_> {
    type Item = Result<Header>;

    fn next(&mut self) -> Option<Self::Item> {
        (!self.ended).then(|| self.read_layer())
    }
}
