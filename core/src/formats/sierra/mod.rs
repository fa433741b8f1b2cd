// SPDX-License-Identifier: MPL-2.0

//! Sierra On-Line: SOL clips and volumes, the maps that name them, the CD speech of SCI1, songs and videos.

mod audio_maps;
mod cd_speech;
mod palette;
mod resources;
pub mod robot;
pub mod seq;
pub mod sol;
pub mod sound;
pub mod vmd;
mod volumes;

use crate::error::{Error, Result};
use crate::source::Source;

/// ScummVM's tools replace a volume with one of their own, under the same name.
fn refuse_recompressed(volume: &Source) -> Result<()> {
    if let codec @ (b"MP3 " | b"OGG " | b"FLAC") = &volume.read(0, 4)?[..] {
        let codec = codec.trim_ascii().escape_ascii();
        return Err(Error::unsupported(format!("a volume recompressed for ScummVM as {codec}")));
    }
    Ok(())
}
