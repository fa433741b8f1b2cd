// SPDX-License-Identifier: MPL-2.0

//! Coded sound between a demuxer and a packet decoder.
//!
//! A buffer is a small header and then the file's own bytes. The header brings the decoder's
//! state after a seek, and the frames to keep, so that both routes give the same samples.
//! The layout is private to one build of the plugin, and is not for storage.

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::codecs::audio::{AudioSpec, Coding, Packet, State};
use crate::error::{Error, Result};
use crate::limits;

#[derive(Serialize, Deserialize)]
struct Header {
    coding: Coding,
    frames: usize,
    kept: (usize, usize),
    start: Option<State>,
    plane_sizes: Vec<usize>,
}

/// Wraps `packet`, of which the `frames` after `skip` are to be heard.
pub fn pack(packet: Packet, skip: usize, frames: usize) -> Result<Vec<u8>> {
    let plane_sizes = packet.planes.iter().map(Bytes::len).collect();
    let header =
        Header { coding: packet.coding, frames: packet.frames, kept: (skip, frames), start: packet.start, plane_sizes };
    let mut bytes = postcard::to_allocvec(&header).map_err(|error| Error::Io(error.to_string()))?;
    for plane in packet.planes.iter() {
        bytes.extend_from_slice(plane);
    }
    Ok(bytes)
}

/// The packet, the frames to skip, and the frames to keep after those.
pub fn unpack(bytes: &[u8], spec: AudioSpec) -> Result<(Packet, usize, usize)> {
    let malformed = |what: String| Error::malformed(what, 0);
    let (header, mut rest) =
        postcard::take_from_bytes::<Header>(bytes).map_err(|error| malformed(format!("packet header ({error})")))?;
    let Header { coding, frames, kept: (skip, keep), start, plane_sizes } = header;
    limits::BLOCK_FRAMES.check(frames as u64)?;
    let planes_fit = plane_sizes.len() == spec.channels()
        || (plane_sizes.len() == 1 && spec.channels() <= coding.most_interleaved());
    if !planes_fit || skip.saturating_add(keep) > frames {
        return Err(malformed(format!("packet of {} planes and {frames} frames", plane_sizes.len())));
    }
    let plane = |&size| {
        rest.split_off(..size).map(Bytes::copy_from_slice).ok_or(Error::Truncated { what: "a packet", offset: 0 })
    };
    let planes = plane_sizes.iter().map(plane).collect::<Result<_>>()?;
    Ok((Packet { coding, spec, frames, planes, start }, skip, keep))
}
