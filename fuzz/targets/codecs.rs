// SPDX-License-Identifier: MPL-2.0

//! The codecs without a container in the way, and the two parsers that no reader reaches.

#![no_main]

use gstretromedia::codecs::audio::{AudioSpec, State};
use gstretromedia::codecs::compression::lcw;
use gstretromedia::codecs::video::picture::{Depth, Picture};
use gstretromedia::codecs::video::vqa::{self, Pointers};
use gstretromedia::codecs::video::{flic, fst};
use gstretromedia::formats::WRITERS;
use gstretromedia::formats::ea::map;
use gstretromedia::media::FileWriter;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [kind, width, height, data @ ..] = data else { return };
    let variant = usize::from(kind >> 3);
    let picture = |depth| Picture::new(u32::from(*width) + 1, u32::from(*height % 32) + 1, depth, 0).unwrap();
    match kind & 7 {
        0 => _ = flic::paint(&mut picture([Depth::Indexed, Depth::Rgb555, Depth::Bgr24][variant % 3]), data, 0, 8),
        1 => fst::paint(&mut picture(Depth::Indexed), data),
        2 => {
            let pointers = [Pointers::Words, Pointers::Planes, Pointers::Commands][variant % 3];
            _ = vqa::draw(&mut picture(pointers.depth()), data, 2 << (variant / 16), pointers, data, 0);
        }
        3 => _ = lcw::unpack(data, 4096, 0, &mut Vec::new()),
        4 => _ = map::parse(data),
        5 => {
            let (format, spec) = (
                WRITERS[usize::from(*width) % WRITERS.len()],
                AudioSpec::new(1 + 257 * u32::from(*height), 1 + variant as u32 % 2, 0).unwrap(),
            );
            let mut writer =
                FileWriter::new(format, spec, Some(format.codecs[variant / 2 % format.codecs.len()].1.clone()));
            writer.write(data.as_chunks().0.iter().copied().map(i16::from_le_bytes).take(200)).unwrap();
            writer.finish().unwrap();
            writer.header();
        }
        // A decoder's packet can name any sound coding and any state. Twice, to use the state it leaves.
        _ => {
            let spec = AudioSpec::new(22050, 1 + variant as u32 % 3, 0).unwrap();
            let Some((packet, ..)) =
                gstretromedia::unpack_packet(data, spec).ok().filter(|(packet, ..)| packet.frames < 3000)
            else {
                return;
            };
            let mut state = State::Fresh;
            packet.clone().decode(&mut state, &mut Vec::new());
            gstretromedia::codecs::audio::Packet { start: None, ..packet }.decode(&mut state, &mut Vec::new());
        }
    }
});
