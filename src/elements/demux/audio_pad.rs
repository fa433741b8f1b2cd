// SPDX-License-Identifier: MPL-2.0

//! The audio pad: raw samples, or packets when downstream is one of our decoders.

use std::sync::Arc;

use gst::prelude::*;

use super::pause::PauseReason;
use super::src_pads::SrcPads;
use crate::elements::caps;
use retromedia_core::codecs::audio::AudioSpec;
use retromedia_core::media::PacketDecoder;
use retromedia_core::playback::{Block, Content};

pub struct AudioPad {
    pads: Arc<SrcPads>,
    pad: gst::Pad,
    /// Those that the format may suit.
    decoders: &'static [&'static PacketDecoder],
    /// The decoder downstream, if raw sound was refused.
    decoder: Option<&'static PacketDecoder>,
    /// Of the caps that the pad has.
    spec: Option<AudioSpec>,
}

impl AudioPad {
    pub fn new(
        pads: Arc<SrcPads>,
        pad: gst::Pad,
        decoders: &'static [&'static PacketDecoder],
        accepted: &gst::Caps,
        spec: AudioSpec,
    ) -> Result<Self, PauseReason> {
        let raw = caps::sound(spec);
        let decoder = if accepted.can_intersect(&raw) {
            None
        } else {
            let is_accepted = |decoder: &&PacketDecoder| accepted.can_intersect(&caps::packets(decoder, spec));
            Some(decoders.iter().copied().find(is_accepted).ok_or(PauseReason::Refused(raw))?)
        };
        let mut sound = Self { pads, pad, decoders, decoder, spec: None };
        sound.set_spec(spec);
        Ok(sound)
    }

    pub fn pad(&self) -> &gst::Pad {
        &self.pad
    }

    pub fn is_coded(&self) -> bool {
        self.decoder.is_some()
    }

    fn set_spec(&mut self, spec: AudioSpec) {
        if self.spec != Some(spec) {
            self.drain_decoder();
            let caps = caps_for(self.decoder, spec);
            // A flush can swallow the event.
            self.spec = self.pads.push_caps(&self.pad, &caps).then_some(spec);
        }
    }

    /// Backwards, GstAudioDecoder holds a packet until the next, and would decode it under the new caps.
    /// An empty one makes it finish first.
    fn drain_decoder(&self) {
        let is_backwards =
            self.pad.sticky_event::<gst::event::Segment>(0).is_some_and(|event| event.segment().rate() < 0.0);
        if self.is_coded() && is_backwards {
            let mut empty = gst::Buffer::new();
            empty.make_mut().set_flags(gst::BufferFlags::DISCONT);
            // The next push meets the same trouble, and reports it.
            let _ = self.pad.push(empty);
        }
    }

    /// The block as a buffer, once the pad has the caps for it.
    pub fn buffer(&mut self, block: Block) -> Result<gst::Buffer, PauseReason> {
        self.set_spec(block.spec);
        match block.content {
            Content::Samples(samples) => Ok(caps::sample_buffer(samples)),
            Content::Coded { packet, skip } if self.decoder.is_some_and(|decoder| decoder.decodes(&packet.coding)) => {
                Ok(caps::packet_buffer(packet, skip, block.frames)?)
            }
            Content::Coded { packet, .. } => {
                let suitable = self.decoders.iter().copied().find(|decoder| decoder.decodes(&packet.coding));
                Err(PauseReason::Refused(caps_for(suitable, block.spec)))
            }
        }
    }
}

fn caps_for(decoder: Option<&PacketDecoder>, spec: AudioSpec) -> gst::Caps {
    decoder.map_or_else(|| caps::sound(spec), |decoder| caps::packets(decoder, spec))
}
