// SPDX-License-Identifier: MPL-2.0

//! The audio pad: raw samples, or packets when downstream is one of our decoders.

use super::families;
use super::imp::Demux;
use super::session::Halt;
use crate::codecs::Shape;
use crate::elements::caps;
use crate::elements::packets::{self, Family};

use crate::playback::{Block, Content};

pub struct SoundPad {
    pad: gst::Pad,
    /// The decoder downstream, if raw sound was refused.
    family: Option<&'static Family>,
    /// Of the caps that the pad has.
    shape: Option<Shape>,
}

impl SoundPad {
    pub fn new(demux: &Demux, pad: gst::Pad, accepted: &gst::Caps, shape: Shape) -> Result<Self, Halt> {
        let raw = caps::sound(shape);
        let family = if accepted.can_intersect(&raw) {
            None
        } else {
            Some(
                families(demux.reader())
                    .find(|family| accepted.can_intersect(&family.caps(shape)))
                    .ok_or(Halt::Refused(raw))?,
            )
        };
        let mut sound = Self { pad, family, shape: None };
        sound.set_shape(demux, shape);
        Ok(sound)
    }

    pub fn pad(&self) -> &gst::Pad {
        &self.pad
    }

    pub fn is_coded(&self) -> bool {
        self.family.is_some()
    }

    fn set_shape(&mut self, demux: &Demux, shape: Shape) {
        if self.shape != Some(shape) {
            let caps = self.family.map_or_else(|| caps::sound(shape), |family| family.caps(shape));
            // A flush can swallow the event.
            self.shape = demux.change_caps(&self.pad, &caps).then_some(shape);
        }
    }

    /// The block as a buffer, once the pad has the caps for it.
    pub fn buffer(&mut self, demux: &Demux, block: Block) -> Result<gst::Buffer, Halt> {
        self.set_shape(demux, block.shape);
        match block.content {
            Content::Samples(samples) => Ok(caps::sample_buffer(samples)),
            Content::Coded { packet, skip } if self.family.is_some_and(|family| family.decodes(&packet.coding)) => {
                Ok(packets::pack(packet, skip, block.frames)?)
            }
            Content::Coded { packet, .. } => {
                let suitable = families(demux.reader()).find(|family| family.decodes(&packet.coding));
                Err(Halt::Refused(suitable.map_or_else(|| caps::sound(block.shape), |family| family.caps(block.shape))))
            }
        }
    }
}
