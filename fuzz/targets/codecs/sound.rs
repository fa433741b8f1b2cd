// SPDX-License-Identifier: MPL-2.0

//! The sound decoders and the encoders.

use retromedia_core::codecs::audio::{AudioSpec, Packet, State};
use retromedia_core::formats::{DECODERS, WRITERS};
use retromedia_core::media::{FileWriter, Options, unframed};

fn spec(rate: u32, channels: usize) -> AudioSpec {
    AudioSpec::new(rate, channels as u32, 0).unwrap()
}

pub fn encode(variant: usize, rate: u32, data: &[u8]) {
    let format = WRITERS[variant / 16 % WRITERS.len()];
    let (_, coding) = &format.codecs[variant / 2 % format.codecs.len()];
    let mut writer = FileWriter::new(format, spec(rate, 1 + variant % 2), Some(coding.clone()));
    writer.write(data.as_chunks().0.iter().copied().map(i16::from_le_bytes).take(200)).unwrap();
    writer.finish().unwrap();
    writer.header();
}

/// A packet can name any coding and any state. Twice, to use the state that it leaves.
pub fn decode_packet(variant: usize, data: &[u8]) {
    let Ok((packet, ..)) = retromedia_core::media::packets::unpack(data, spec(22050, 1 + variant % 3)) else { return };
    if packet.frames < 3000 {
        let mut state = State::Fresh;
        packet.clone().decode(&mut state, &mut Vec::new());
        Packet { start: None, ..packet }.decode(&mut state, &mut Vec::new());
    }
}

pub fn decode_unframed(variant: usize, buffer_size: usize, data: &[u8]) {
    let layouts: Vec<_> = DECODERS.iter().filter_map(|decoder| decoder.unframed).collect();
    let layout = layouts[variant / 32 % layouts.len()];
    let description = unframed::Description {
        spec: spec(22050, 1 + variant % usize::from(layout.most_channels)),
        depth: [None, Some(8), Some(16), Some(0)][variant / 2 % 4],
        codec_data: &data[..data.len().min([0, 2, 8, 32][variant / 8 % 4])],
    };
    let Ok(mut decoder) = (layout.begin)(&description, &Options::default()) else { return };
    let (mut waiting, mut buffers) = (Vec::new(), data.chunks(buffer_size).peekable());
    while let Some(buffer) = buffers.next() {
        waiting.extend_from_slice(buffer);
        let ready = decoder.decodable(waiting.len(), buffers.peek().is_none());
        if ready > 0 {
            _ = decoder.decode(waiting.drain(..ready).collect());
        }
    }
}
