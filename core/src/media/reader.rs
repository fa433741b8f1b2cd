// SPDX-License-Identifier: MPL-2.0

//! How a file-reading element describes itself to the core.

use super::{Format, PacketDecoder, Property, VideoFormat};

pub struct Reader {
    pub element: &'static str,
    pub long_name: &'static str,
    pub description: &'static str,
    pub formats: &'static [&'static Format],
    /// For a file that none of them claims, instead of refusing it.
    pub fallback: Option<&'static Format>,
    /// The names that libav's typefinders give the same files, in GStreamer 1.22 and in 1.28.
    pub libav_caps: &'static [&'static str],
    /// Beyond `num-loops`, which all have.
    pub properties: &'static [Property],
    /// `demuxer ! sink` links whichever pad it sees first. That is the sound's, unless the element had only pictures once.
    pub video_comes_first: bool,
    pub video_formats: &'static [VideoFormat],
    /// The packet decoders that its sound may suit.
    pub decoders: &'static [&'static PacketDecoder],
    /// It makes its sound at whatever rate downstream prefers.
    pub synthesizes: bool,
}

impl Reader {
    pub const fn new(element: &'static str, long_name: &'static str, description: &'static str) -> Self {
        Self {
            element,
            long_name,
            description,
            formats: &[],
            fallback: None,
            libav_caps: &[],
            properties: &[],
            video_comes_first: false,
            video_formats: &[],
            decoders: &[],
            synthesizes: false,
        }
    }
}
