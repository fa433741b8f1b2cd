// SPDX-License-Identifier: MPL-2.0

//! What the decoders from Symphonia share.

use symphonia_core::audio::sample::Sample;
use symphonia_core::audio::{Audio, AudioBuffer, GenericAudioBufferRef};
use symphonia_core::codecs::audio::AudioDecoder;
use symphonia_core::packet::PacketRef;

use super::guard::guarded;
use super::pcm;

/// Appends the frames that `packet` completes. An error is the reason in words, and resets the decoder.
pub fn decode(decoder: &mut impl AudioDecoder, packet: &[u8], out: &mut Vec<i16>) -> Result<(), String> {
    let decoded = guarded(|| decoder.decode_ref(&PacketRef::new(0, 0.into(), 0_u64.into(), packet)).map(drop));
    if decoded.is_err() {
        decoder.reset();
        return decoded;
    }
    match decoder.last_decoded() {
        GenericAudioBufferRef::F32(buffer) => interleave(buffer, pcm::from_float, out),
        GenericAudioBufferRef::S32(buffer) => interleave(buffer, |sample| (sample >> 16) as i16, out),
        _ => return Err("its samples are of an unknown type".into()),
    }
    Ok(())
}

fn interleave<S: Sample>(buffer: &AudioBuffer<S>, convert: impl Fn(S) -> i16, out: &mut Vec<i16>) {
    let planes: Vec<_> = (0..buffer.num_planes()).filter_map(|index| buffer.plane(index)).collect();
    pcm::interleave(&planes, convert, out);
}
