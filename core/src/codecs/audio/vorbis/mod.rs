// SPDX-License-Identifier: MPL-2.0

//! Vorbis packets, by way of lewton.

mod codebooks;

use std::sync::Arc;

use lewton::audio::{self, PreviousWindowRight};
use lewton::header::{self, IdentHeader, SetupHeader};

use super::guard::guarded;
use super::pcm;

/// Real streams have a few hundred thousand.
const MOST_CODEBOOK_VALUES: u64 = 8 << 20;

/// By the number of channels: the stored channel for each place in the order of WAV, FLAC and GStreamer.
const STORED_CHANNELS: [&[usize]; 8] = [
    &[0],
    &[0, 1],
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

/// What a stream's headers say. Errors here are reasons in words.
pub struct Setup {
    identification: IdentHeader,
    tables: SetupHeader,
    /// By a packet's first byte, which has its mode. `None` for a byte that begins no sound packet.
    block_sizes: [Option<u16>; 256],
    pub codebook_values: u64,
}

impl Setup {
    /// From the first and the third header.
    pub fn new(identification: &[u8], setup: &[u8]) -> Result<Self, String> {
        let codebook_values = codebooks::count_values(setup).ok_or("it ends among its codebooks")?;
        if codebook_values > MOST_CODEBOOK_VALUES {
            return Err("its codebooks are too large".into());
        }
        let identification = guarded(|| header::read_header_ident(identification))?;
        let (channels, short, long) =
            (identification.audio_channels, identification.blocksize_0, identification.blocksize_1);
        if usize::from(channels) > STORED_CHANNELS.len() {
            return Err(format!("it has {channels} channels"));
        }
        let tables = guarded(|| header::read_header_setup(setup, channels, (short, long)))?;
        let block_sizes = std::array::from_fn(|byte| {
            let frames =
                guarded(|| audio::get_decoded_sample_count(&identification, &tables, &[byte as u8, 0])).ok()?;
            Some(1 << if frames == 1 << (short - 1) { short } else { long })
        });
        Ok(Self { identification, tables, block_sizes, codebook_values })
    }

    /// `None` for what is no sound packet, which decoders pass over.
    pub fn block_size(&self, packet: &[u8]) -> Option<u64> {
        self.block_sizes[usize::from(*packet.first()?)].map(u64::from)
    }

    fn channels(&self) -> usize {
        self.identification.audio_channels.into()
    }
}

/// The frames that a packet completes: from the middle of the block before it to the middle of its own.
pub fn frames_between(earlier_block: u64, block: u64) -> u64 {
    earlier_block / 4 + block / 4
}

pub struct Decoder {
    setup: Arc<Setup>,
    overlap: PreviousWindowRight,
    last_packet: Vec<u8>,
    /// Before a short block, lewton goes beyond the middle of a long one. These are the samples from there on.
    ahead: Vec<i16>,
}

impl Decoder {
    /// `primer` is the packet before the first to decode; empty at the start of a stream.
    pub fn new(setup: Arc<Setup>, primer: &[u8]) -> Self {
        Self { setup, overlap: PreviousWindowRight::new(), last_packet: primer.into(), ahead: Vec::new() }
    }

    /// Appends just the frames that `packet` completes. Those of a bad packet are silence.
    pub fn decode(&mut self, packet: &[u8], out: &mut Vec<i16>) -> Result<(), String> {
        let Some(block) = self.setup.block_size(packet) else { return Ok(()) };
        let earlier_packet = std::mem::replace(&mut self.last_packet, packet.into());
        let Some(earlier_block) = self.setup.block_size(&earlier_packet) else { return Ok(()) };
        let channels = self.setup.channels();
        let samples_ahead = (earlier_block.saturating_sub(block) / 4) as usize * channels;
        if self.overlap.is_empty() {
            self.prime(&earlier_packet, samples_ahead > 0);
        }

        let end = out.len() + frames_between(earlier_block, block) as usize * channels;
        out.resize(out.len() + samples_ahead.saturating_sub(self.ahead.len()), 0);
        out.extend(&self.ahead[self.ahead.len().saturating_sub(samples_ahead)..]);
        let decoded = self.run(packet, out);
        self.ahead = out.split_off(end.min(out.len()));
        out.resize(end, 0);
        decoded
    }

    /// lewton gives nothing of a first packet. Fed it again, it gives the part after the middle rightly.
    fn prime(&mut self, packet: &[u8], needs_its_end: bool) {
        let mut samples = Vec::new();
        // A bad one was reported when it was played, and leaves the decoder fresh.
        if self.run(packet, &mut samples).is_ok() && needs_its_end {
            let _ = self.run(packet, &mut samples);
        }
        self.ahead = samples;
    }

    fn run(&mut self, packet: &[u8], out: &mut Vec<i16>) -> Result<(), String> {
        let (setup, mut overlap) = (&self.setup, std::mem::replace(&mut self.overlap, PreviousWindowRight::new()));
        let planes: Vec<Vec<f32>> =
            guarded(|| audio::read_audio_packet_generic(&setup.identification, &setup.tables, packet, &mut overlap))?;
        let ordered: Vec<_> = STORED_CHANNELS[setup.channels() - 1].iter().map(|&stored| &planes[stored][..]).collect();
        pcm::interleave(&ordered, pcm::from_float, out);
        self.overlap = overlap;
        Ok(())
    }
}
