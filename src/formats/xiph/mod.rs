// SPDX-License-Identifier: MPL-2.0

//! Xiph.Org: Ogg Vorbis, which later games keep in their archives.

mod pages;
pub mod vorbis;
