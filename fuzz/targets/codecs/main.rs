// SPDX-License-Identifier: MPL-2.0

//! The codecs, unpackers and encoders without a container in the way. The first four bytes choose one, and its shape.

#![no_main]

mod pictures;
mod sound;

use retromedia_core::codecs::compression::{lcw, sci};
use retromedia_core::formats::ea::map;

const UNPACKED: usize = 4096;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[kind, variant, width, height, ref data @ ..] = data else { return };
    let (variant, size) = (usize::from(variant), (u32::from(width) + 1, u32::from(height % 32) + 1));
    match kind % 24 {
        0 => _ = lcw::unpack(data, UNPACKED, 0, &mut Vec::new()),
        1 => _ = sci::unpack_lzs(data, UNPACKED),
        2 => _ = sci::unpack_dcl(data, UNPACKED),
        3 => _ = map::parse(data),
        4 => sound::encode(variant, 1 + u32::from(u16::from_le_bytes([width, height])), data),
        5 => sound::decode_unframed(variant, usize::from(width) + 1, data),
        6..=9 => sound::decode_packet(variant, data),
        10 => pictures::flic(variant, size, data),
        11 => pictures::fst(size, data),
        12 => pictures::vqa(variant, size, data),
        13 => pictures::ea_tiles(variant, size, data),
        14..=17 => pictures::ea_macroblocks(kind % 4, size, data),
        18 => pictures::hnm4(variant, size, data),
        19 => pictures::ubb2(size, data),
        20 | 21 => pictures::hnm6(variant, size, data),
        22 => pictures::vmd(variant, size, data),
        _ => pictures::mve(variant, size, data),
    }
});
