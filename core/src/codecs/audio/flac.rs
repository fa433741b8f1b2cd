// SPDX-License-Identifier: MPL-2.0

//! FLAC frames, by way of Symphonia.

use symphonia_bundle_flac::FlacDecoder;
use symphonia_core::checksum::Crc8Ccitt;
use symphonia_core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia_core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia_core::io::Monitor;

use super::guard::guarded;
use super::symphonia;
use crate::fields::Fields;

/// An error is the reason in words.
pub struct Decoder(FlacDecoder);

impl Decoder {
    pub fn new(stream_info: &[u8]) -> Result<Self, String> {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_FLAC).with_extra_data(stream_info.into());
        guarded(|| FlacDecoder::try_new(&parameters, &AudioDecoderOptions::default())).map(Self)
    }

    /// Other bytes may follow the frame.
    pub fn decode(&mut self, frame: &[u8], out: &mut Vec<i16>) -> Result<(), String> {
        symphonia::decode(&mut self.0, frame, out)
    }
}

#[derive(Clone, Copy)]
pub struct FrameHeader {
    /// Of its first sample frame.
    pub position: u64,
    pub frames: u64,
}

impl FrameHeader {
    pub(crate) const LONGEST: usize = 16;

    /// Most streams number their blocks instead of their samples, and all but the last have `usual_frames`.
    pub fn parse(bytes: &[u8], usual_frames: u64) -> Option<Self> {
        let mut fields = Fields::big(bytes);
        let [0xFF, sync @ (0xF8 | 0xF9), sizes, _] = fields.array() else { return None };
        let number = read_number(&mut fields)?;
        let frames = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            6 => u64::from(fields.u8()) + 1,
            7 => u64::from(fields.u16()) + 1,
            code => 1 << code,
        };
        let rate_bytes = match sizes & 15 {
            12 => 1,
            13 | 14 => 2,
            _ => 0,
        };
        let mut checksum = Crc8Ccitt::new(0);
        checksum.process_buf_bytes(bytes.get(..fields.skip(rate_bytes).position() + 1)?);
        let position = if sync == 0xF9 { number } else { number * usual_frames };
        (checksum.crc() == 0).then_some(Self { position, frames })
    }

    pub fn end(self) -> u64 {
        self.position + self.frames
    }
}

/// Coded as UTF-8 codes a character, in up to seven bytes.
fn read_number(fields: &mut Fields) -> Option<u64> {
    let first = fields.u8();
    let length = first.leading_ones();
    if length == 1 || length == 8 {
        return None;
    }
    let mut number = u64::from(first & 0x7F >> length);
    for _ in 1..length {
        let byte = fields.u8();
        if byte >> 6 != 2 {
            return None;
        }
        number = number << 6 | u64::from(byte & 0x3F);
    }
    Some(number)
}
