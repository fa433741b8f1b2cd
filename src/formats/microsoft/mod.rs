// SPDX-License-Identifier: MPL-2.0

//! Microsoft's formats, which games keep among their own.

pub mod blocks;
pub mod series;
pub mod wav;
