// SPDX-License-Identifier: MPL-2.0

//! Disc images and their CUE sheets. No typefinder claims either: most are not games.

pub mod cue;
pub mod iso9660;
mod sheet;
