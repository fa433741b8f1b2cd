// SPDX-License-Identifier: MPL-2.0

//! Bytes to samples, pixels or bytes, and back. Nothing here knows about files or GStreamer.

pub mod audio;
pub mod compression;
pub mod video;
