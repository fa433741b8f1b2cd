// SPDX-License-Identifier: MPL-2.0

//! MPEG audio: MP3 files, and the frames in other makers' blocks.

mod frames;
pub mod mp3;
mod stream;

pub use self::stream::{counted, decoded};
