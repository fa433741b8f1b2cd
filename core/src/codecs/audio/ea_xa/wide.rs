// SPDX-License-Identifier: MPL-2.0

//! Lines up the frames of several packets for the vector kernel.

use std::array::from_fn;

use fearless_simd::{Level, Simd, dispatch};

use super::vector::{self, Frame, STRETCHES};
use super::{FRAME_BYTES, FRAME_SAMPLES, PLAIN_SIGNATURE, rounding};
use crate::codecs::audio::{History, Packet};

/// As [`super::decode`]. False, with nothing done, for what the kernel cannot take.
pub fn decode(
    level: Level,
    packets: &[Packet],
    revised: bool,
    history: &mut [History],
    samples: &mut Vec<i16>,
) -> bool {
    let (channels, count) = (history.len(), packets.iter().map(|packet| packet.frames).sum::<usize>());
    let mut headers =
        packets.iter().flat_map(|packet| &packet.planes).flat_map(|plane| plane.iter().step_by(FRAME_BYTES));
    if count < FRAME_SAMPLES || (revised && headers.any(|&header| header == PLAIN_SIGNATURE)) {
        return false;
    }

    let (before, padded) = (samples.len(), count.next_multiple_of(STRETCHES * FRAME_SAMPLES));
    let decode_pair = |sides: [usize; 2], out: &mut [i16]| {
        let mut frames = vec![[Frame::default(); 2]; padded / FRAME_SAMPLES];
        let (history, out) = (sides.map(|side| history[side]), bytemuck::cast_slice_mut(out));
        dispatch!(level, simd => line_up(simd, packets, sides, &mut frames));
        dispatch!(level, simd => vector::decode(simd, &frames, rounding(revised), history, out));
    };
    samples.resize(before + padded * channels, 0);
    if channels == 2 {
        decode_pair([0, 1], &mut samples[before..]);
    } else {
        let mut pair = vec![0; 2 * padded];
        for first in (0..channels).step_by(2) {
            let second = (first + 1).min(channels - 1);
            decode_pair([first, second], &mut pair);
            for (frame, both) in samples[before..].chunks_exact_mut(channels).zip(pair.as_chunks().0) {
                [frame[first], frame[second]] = *both;
            }
        }
    }
    samples.truncate(before + count * channels);
    for (channel, history) in history.iter_mut().enumerate() {
        *history = [1, 2].map(|past| samples[samples.len() - past * channels + channel].into());
    }
    true
}

#[inline(always)]
fn line_up(simd: impl Simd, packets: &[Packet], sides: [usize; 2], mut frames: &mut [[Frame; 2]]) {
    for packet in packets {
        let own;
        (own, frames) = frames.split_at_mut(packet.frames.div_ceil(FRAME_SAMPLES));
        if packet.planes.len() < packet.spec.channels() {
            fill(
                own,
                &packet.planes[0],
                #[inline(always)]
                |frame, bytes| *frame = vector::part_channels(simd, bytes),
            );
            continue;
        }
        for (side, channel) in sides.into_iter().enumerate() {
            fill(own, &packet.planes[channel], |frame, bytes: &[u8; FRAME_BYTES]| {
                frame[side][..FRAME_BYTES].copy_from_slice(bytes);
            });
        }
    }
}

/// Gives `take` each frame with its `N` bytes of `data`. The last may be cut short.
#[inline(always)]
fn fill<const N: usize>(frames: &mut [[Frame; 2]], data: &[u8], take: impl Fn(&mut [Frame; 2], &[u8; N])) {
    let (whole, rest) = data.as_chunks();
    for (frame, bytes) in frames.iter_mut().zip(whole) {
        take(frame, bytes);
    }
    if let Some(frame) = frames.get_mut(whole.len()) {
        take(frame, &from_fn(|index| rest.get(index).copied().unwrap_or(0)));
    }
}
