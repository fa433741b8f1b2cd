// SPDX-License-Identifier: MPL-2.0

//! Microsoft's formats, which games keep among their own.

pub(crate) mod blocks;
pub(crate) mod series;
pub mod wav;
pub(crate) mod wav_writer;
