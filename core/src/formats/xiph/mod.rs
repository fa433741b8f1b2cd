// SPDX-License-Identifier: MPL-2.0

//! Xiph.Org: Ogg Vorbis and FLAC, which later games keep in their archives, and rips of discs for their tracks.

mod comments;
pub mod flac;
mod links;
mod pages;
pub mod vorbis;
