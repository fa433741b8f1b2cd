// SPDX-License-Identifier: MPL-2.0

//! The formats, codecs and player of the `retromedia` GStreamer plugin.
//!
//! It exports what the plugin, the command, and their tests need, and that changes without notice.

#![warn(clippy::unwrap_used)]

pub mod codecs;
pub mod error;
mod fields;
pub mod formats;
pub mod limits;
pub mod log;
pub mod media;
pub mod midi;
pub mod playback;
mod simd;
pub mod source;
pub mod time;
pub mod tracker;
