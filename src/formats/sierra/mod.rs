// SPDX-License-Identifier: MPL-2.0

//! Sierra On-Line: SOL clips and volumes, the maps that name them, and the CD speech of SCI1.

mod audio_maps;
mod cd_speech;
mod resources;
pub mod sol;
pub mod vmd;
