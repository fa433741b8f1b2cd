// SPDX-License-Identifier: MPL-2.0

//! The codecs, unpackers and encoders without a container in the way. The first four bytes choose one, and its shape.

#![no_main]

mod pictures;
mod sound;

use retromedia_core::codecs::compression::{arj, hsq, lcw, rnc, sci};
use retromedia_core::formats::ea::map;

const UNPACKED: usize = 4096;
type Unpack = fn(&[u8], usize) -> Option<Vec<u8>>;
/// Some are guarded by checksums in their files, which the `readers` target cannot get past.
const UNPACKERS: [Unpack; 8] = [
    sci::unpack_first_lzw,
    sci::unpack_second_lzw,
    sci::unpack_huffman,
    arj::unpack,
    arj::unpack_fastest,
    rnc::unpack,
    hsq::unpack_start,
    |data, _| hsq::unpack_second(data).map(|(_, pixels)| pixels),
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[kind, variant, width, height, ref data @ ..] = data else { return };
    let (variant, size) = (usize::from(variant), (u32::from(width) + 1, u32::from(height % 32) + 1));
    match kind % 24 {
        0 => _ = lcw::unpack(data, UNPACKED, 0, &mut Vec::new()),
        1 => _ = sci::unpack_lzs(data, UNPACKED),
        2 => _ = sci::unpack_dcl(data, UNPACKED),
        3 if variant >= 128 => _ = UNPACKERS[variant % UNPACKERS.len()](data, UNPACKED),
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
