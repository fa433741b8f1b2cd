// SPDX-License-Identifier: MPL-2.0

//! Coded sound between a demuxer and a packet decoder.
//!
//! A buffer is a small header and then the file's own bytes. The header brings the decoder's
//! state after a seek, and the frames to keep, so that both routes give the same samples.
//! The layout is private to one build of the plugin, and is not for storage.

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::caps;
use crate::codecs::dpcm::Dpcm;
use crate::codecs::{Coding, Packet, Shape, State};
use crate::error::{Error, Result};
use crate::limits;

/// A packet decoder, and the caps that lead to it.
pub struct Family {
    pub element: &'static str,
    pub codec: &'static str,
    media_type: &'static str,
    suits: fn(&Coding) -> bool,
}

impl Family {
    pub const fn new(
        element: &'static str,
        codec: &'static str,
        media_type: &'static str,
        suits: fn(&Coding) -> bool,
    ) -> Self {
        Self { element, codec, media_type, suits }
    }

    /// Every decoder takes PCM too, because files mix it in among their coded sound.
    pub fn decodes(&self, coding: &Coding) -> bool {
        matches!(coding, Coding::Pcm(_) | Coding::Silence) || (self.suits)(coding)
    }

    /// With the rate and channels of `raw`.
    fn caps_like(&self, raw: &gst::Caps) -> gst::Caps {
        let mut structure = gst::Structure::new_empty(self.media_type);
        for field in ["rate", "channels"] {
            if let Some(value) = raw.structure(0).and_then(|raw| raw.value(field).ok()) {
                structure.set_value(field, value.clone());
            }
        }
        structure.into()
    }

    pub fn any_caps(&self) -> gst::Caps {
        self.caps_like(&caps::any_sound())
    }

    pub fn caps(&self, shape: Shape) -> gst::Caps {
        self.caps_like(&caps::sound(shape))
    }
}

pub fn is_ima(coding: &Coding) -> bool {
    matches!(coding, Coding::Ima(_))
}

pub fn is_ea(coding: &Coding) -> bool {
    matches!(coding, Coding::EaXa { .. } | Coding::PsAdpcm | Coding::MicroTalk { .. })
}

pub fn is_sierra(coding: &Coding) -> bool {
    matches!(coding, Coding::Dpcm(Dpcm::Sol8(_) | Dpcm::Sol16))
}

/// Cryo's older films have DPCM where the later ones have APC.
pub fn is_cryo(coding: &Coding) -> bool {
    matches!(coding, Coding::Ima(_) | Coding::Dpcm(Dpcm::Stored(_)))
}

#[derive(Serialize, Deserialize)]
struct Header {
    coding: Coding,
    frames: usize,
    kept: (usize, usize),
    start: Option<State>,
    plane_sizes: Vec<usize>,
}

/// Wraps `packet`, of which the `frames` after `skip` are to be heard.
pub fn pack(packet: Packet, skip: usize, frames: usize) -> Result<gst::Buffer> {
    let is_delta = packet.start.is_none() && !packet.coding.is_stateless();
    let plane_sizes = packet.planes.iter().map(Bytes::len).collect();
    let header =
        Header { coding: packet.coding, frames: packet.frames, kept: (skip, frames), start: packet.start, plane_sizes };
    let mut bytes = postcard::to_allocvec(&header).map_err(|error| Error::Io(error.to_string()))?;
    packet.planes.iter().for_each(|plane| bytes.extend_from_slice(plane));
    let mut buffer = gst::Buffer::from_mut_slice(bytes);
    if is_delta {
        buffer.make_mut().set_flags(gst::BufferFlags::DELTA_UNIT);
    }
    Ok(buffer)
}

/// The packet, the frames to skip, and the frames to keep after those.
pub fn unpack(bytes: &[u8], shape: Shape) -> Result<(Packet, usize, usize)> {
    let malformed = |what: String| Error::malformed(what, 0);
    let (header, mut rest) =
        postcard::take_from_bytes::<Header>(bytes).map_err(|error| malformed(format!("packet header ({error})")))?;
    let Header { coding, frames, kept: (skip, keep), start, plane_sizes } = header;
    limits::BLOCK_FRAMES.check(frames as u64)?;
    let planes_fit = plane_sizes.len() == shape.channels()
        || (plane_sizes.len() == 1 && shape.channels() <= coding.most_interleaved());
    if !planes_fit || skip.saturating_add(keep) > frames {
        return Err(malformed(format!("packet of {} planes and {frames} frames", plane_sizes.len())));
    }
    let plane = |&size| {
        rest.split_off(..size).map(Bytes::copy_from_slice).ok_or(Error::Truncated { what: "a packet", offset: 0 })
    };
    let planes = plane_sizes.iter().map(plane).collect::<Result<_>>()?;
    Ok((Packet { coding, shape, frames, planes, start }, skip, keep))
}
