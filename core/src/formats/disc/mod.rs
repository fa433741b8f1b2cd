// SPDX-License-Identifier: MPL-2.0

//! Disc images and their lists of tracks. No typefinder claims either: most are not games.

pub mod alcohol;
mod byte_order;
pub mod clonecd;
pub mod cue;
mod cue_text;
pub mod iso9660;
pub mod nero;
pub mod sheets;
mod tracks;
