// SPDX-License-Identifier: MPL-2.0

//! What the decoders from Symphonia share.

use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia_core::audio::{Audio, GenericAudioBufferRef};
use symphonia_core::codecs::audio::AudioDecoder;
use symphonia_core::packet::PacketRef;

use super::pcm;

/// Symphonia trusts some of a stream's tables, and panics where they do not fit each other.
pub fn guarded<T>(call: impl FnOnce() -> symphonia_core::errors::Result<T>) -> Result<T, String> {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(result) => result.map_err(|error| error.to_string()),
        Err(_) => Err("its tables do not fit each other".into()),
    }
}

/// Appends the frames that `packet` completes, with the channels that `order` picks for their count.
/// An error is the reason in words, and resets the decoder.
pub fn decode(
    decoder: &mut impl AudioDecoder,
    packet: &[u8],
    order: fn(usize) -> &'static [usize],
    out: &mut Vec<i16>,
) -> Result<(), String> {
    let decoded = guarded(|| decoder.decode_ref(&PacketRef::new(0, 0.into(), 0_u64.into(), packet)).map(drop));
    if decoded.is_err() {
        decoder.reset();
        return decoded;
    }
    if let GenericAudioBufferRef::F32(buffer) = decoder.last_decoded() {
        let planes: Vec<_> = order(buffer.num_planes()).iter().filter_map(|&index| buffer.plane(index)).collect();
        let start = out.len();
        out.resize(start + planes.len() * buffer.frames(), 0);
        for (channel, plane) in planes.iter().enumerate() {
            for (frame, &sample) in out[start..].chunks_exact_mut(planes.len()).zip(*plane) {
                frame[channel] = pcm::from_float(sample);
            }
        }
    }
    Ok(())
}
