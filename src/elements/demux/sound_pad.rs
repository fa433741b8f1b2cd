// SPDX-License-Identifier: MPL-2.0

//! The audio pad: raw samples, or packets when downstream is one of our decoders.

use gst::prelude::*;

use super::halt::Halt;
use super::imp::Demux;
use crate::codecs::Shape;
use crate::elements::{caps, packets};
use crate::formats::decoders::PacketDecoder;
use crate::playback::{Block, Content};

pub struct SoundPad {
    pad: gst::Pad,
    /// The decoder downstream, if raw sound was refused.
    decoder: Option<&'static PacketDecoder>,
    /// Of the caps that the pad has.
    shape: Option<Shape>,
}

impl SoundPad {
    pub fn new(demux: &Demux, pad: gst::Pad, accepted: &gst::Caps, shape: Shape) -> Result<Self, Halt> {
        let raw = caps::sound(shape);
        let decoder = if accepted.can_intersect(&raw) {
            None
        } else {
            let is_accepted = |decoder: &&PacketDecoder| accepted.can_intersect(&caps::packets(decoder, shape));
            Some(demux.reader().decoders.iter().copied().find(is_accepted).ok_or(Halt::Refused(raw))?)
        };
        let mut sound = Self { pad, decoder, shape: None };
        sound.set_shape(demux, shape);
        Ok(sound)
    }

    pub fn pad(&self) -> &gst::Pad {
        &self.pad
    }

    pub fn is_coded(&self) -> bool {
        self.decoder.is_some()
    }

    fn set_shape(&mut self, demux: &Demux, shape: Shape) {
        if self.shape != Some(shape) {
            self.drain_decoder();
            let caps = caps_for(self.decoder, shape);
            // A flush can swallow the event.
            self.shape = demux.change_caps(&self.pad, &caps).then_some(shape);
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
    pub fn buffer(&mut self, demux: &Demux, block: Block) -> Result<gst::Buffer, Halt> {
        self.set_shape(demux, block.shape);
        match block.content {
            Content::Samples(samples) => Ok(caps::sample_buffer(samples)),
            Content::Coded { packet, skip } if self.decoder.is_some_and(|decoder| decoder.decodes(&packet.coding)) => {
                Ok(packets::pack(packet, skip, block.frames)?)
            }
            Content::Coded { packet, .. } => {
                let suitable = demux.reader().decoders.iter().copied().find(|decoder| decoder.decodes(&packet.coding));
                Err(Halt::Refused(caps_for(suitable, block.shape)))
            }
        }
    }
}

fn caps_for(decoder: Option<&PacketDecoder>, shape: Shape) -> gst::Caps {
    decoder.map_or_else(|| caps::sound(shape), |decoder| caps::packets(decoder, shape))
}
